"""`lownls schemes`."""

from argparse import Namespace

from lownls.schemes import SCHEMES


def run(arguments: Namespace) -> int:
    print(f"{'scheme':<17}{'order':<7}equations")
    for scheme in SCHEMES.values():
        equations = ", ".join(key + " (1D)" * (key in scheme.pairwise) for key in scheme.steps)
        print(
            f"{scheme.name:<17}{scheme.order or '-':<7}{equations}\n{'':<24}{scheme.summary} "
            f"[{scheme.source}]"
        )
    print(
        "\npower: f = |u|^(2p) u; cubic: power with p = 1; square: f = u^2; abs-square: f = |u|^2."
    )
    print("All work in 1, 2 and 3 dimensions unless marked.")
    return 0
