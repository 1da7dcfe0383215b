"""`lownls schemes`."""

from argparse import Namespace

from lownls.equations import EQUATIONS, AbsSquareNLS, DensityNLS, PowerNLS, SquareNLS
from lownls.equations.discretisation import discretise
from lownls.schemes import SCHEMES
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


def run(arguments: Namespace) -> int:
    rows = [["scheme", "order", *_EQUATIONS]]
    for name, scheme in SCHEMES.items():
        rows.append([name, str(scheme.order or "-"), *(_cell(name, key) for key in _EQUATIONS)])
    for name, *cells in rows:
        print(f"{name:<27}" + "".join(f"{cell:<9}" for cell in cells).rstrip())
    print(
        "\n1: periodic in 1D.  3: also 2D and 3D.  V: a potential.  N, D: Neumann, Dirichlet walls."
    )
    print("; ".join(f"{kind}: {equation.summary}" for kind, equation in EQUATIONS.items()) + "\n")
    for name, scheme in SCHEMES.items():
        print(f"{name:<27}{scheme.about}")
    return 0
