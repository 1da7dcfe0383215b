"""The options that state an equation."""

import argparse

from lownls.cli.options.values import as_number
from lownls.equations import EQUATIONS


def add_equation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--equation", type=str.lower, choices=EQUATIONS, help="the nonlinearity (default: power)")
    add("--mu", type=as_number, help="its factor; negative is focusing (default: 1)")
    add("--p", type=as_number, help="the exponent in |u|^(2p) u (default: 1)")
    add("--g", metavar="FORMULA", help="g(rho) of the density equation, such as log(rho)")
    add("--f", metavar="FORMULA|FILE.py", help="any other f(u), such as conj(u)^2")
    add(
        "--dispersion",
        metavar="A|FORMULA",
        help="the factor of -Δ (default: 1), or any symbol in k, such as k^2/2+0.05*k^3",
    )
    add(
        "--potential",
        metavar="FORMULA|FILE",
        help="V; it may be complex and depend on t. FILE:NAME picks an array or a function, and "
        "none removes it",
    )
    add("--source", metavar="FORMULA|FILE.py", help="S, in the coordinates and t; none removes it")
