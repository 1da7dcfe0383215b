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
    add("--dispersion", type=as_number, metavar="A", help="the factor of -Δ (default: 1)")
