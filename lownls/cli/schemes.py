"""`lownls schemes`."""

import textwrap
from argparse import Namespace

from lownls.cli.derivation import derivation
from lownls.cli.equation import OPTIONS, equation_of
from lownls.equations import EQUATIONS, AbsSquareNLS, DensityNLS, PowerNLS, SquareNLS
from lownls.equations.discretisation import Discretisation, discretise
from lownls.schemes import SCHEMES, default_scheme
from lownls.space.grid import Grid

_EQUATIONS = {
    "cubic": PowerNLS(),
    "whole p": PowerNLS(p=2),
    "any p": PowerNLS(p=0.5),
    "density": DensityNLS("log(rho)"),
    "square": SquareNLS(),
    "abs-square": AbsSquareNLS(),
}
# What a scheme may allow beyond a periodic line without a potential.
_MARKS = {
    "3": (Grid((4, 4, 4)), None),
    "V": (Grid(4), "x"),
    "N": (Grid(4, boundary="neumann"), None),
    "D": (Grid(4, boundary="dirichlet"), None),
}


def _cell(scheme: str, key: str) -> str:
    step_for, equation = SCHEMES[scheme].step_for, _EQUATIONS[key]
    if not step_for(discretise(equation, Grid(4))):
        return "-"
    return "1" + "".join(
        mark
        for mark, (grid, potential) in _MARKS.items()
        if step_for(discretise(equation.changed(potential=potential), grid))
    )


def _print_all() -> None:
    rows = [["scheme", "order", *_EQUATIONS]]
    for name, scheme in SCHEMES.items():
        rows.append([name, str(scheme.order or "-"), *(_cell(name, key) for key in _EQUATIONS)])
    for name, *cells in rows:
        print(f"{name:<27}" + "".join(f"{cell:<9}" for cell in cells).rstrip())
    print(
        "\n1: periodic in 1D.  3: also 2D and 3D.  V: a potential.  N, D: Neumann, Dirichlet walls."
    )
    print("Name an equation, as with --p 2, to see its schemes and their derived formulas.")
    print("; ".join(f"{kind}: {equation.summary}" for kind, equation in EQUATIONS.items()) + "\n")
    for name, scheme in SCHEMES.items():
        print(f"{name:<27}{scheme.about}")


def _print_for(problem: Discretisation) -> None:
    suitable = [
        name for name, scheme in SCHEMES.items() if scheme.order and scheme.step_for(problem)
    ]
    listing = f"In {problem.grid.dimension}D, without walls, these solve it: {', '.join(suitable)}."
    print(textwrap.fill(listing, 100, break_on_hyphens=False))
    print(f"With a step and no scheme, {default_scheme(problem)} runs.\n")
    if "lri2" in suitable:
        print(derivation(problem))
    else:
        print("lri and lri2 are derived only for a pointwise polynomial f and a real, even symbol.")


def run(arguments: Namespace) -> int:
    if all(getattr(arguments, option) is None for option in OPTIONS):
        _print_all()
    else:
        grid = Grid((15,) * arguments.dimension)  # without the point 0, where V may be singular
        _print_for(discretise(equation_of(arguments), grid))
    return 0
