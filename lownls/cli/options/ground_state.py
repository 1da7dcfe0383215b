"""The options of `lownls ground-state`."""

import argparse
from pathlib import Path

from lownls.cli.options.equation import add_equation
from lownls.cli.options.grid import add_boundary, add_domain, add_length, add_points
from lownls.cli.options.values import as_number


def add_ground_state(command: argparse.ArgumentParser) -> None:
    command.set_defaults(module="ground_state")
    wanted = command.add_mutually_exclusive_group(required=True).add_argument
    wanted("--mass", type=as_number, metavar="M", help="the integral of |u|^2")
    wanted(
        "--chemical-potential",
        type=as_number,
        metavar="LAMBDA",
        help="in place of --mass: the state turns as exp(-i LAMBDA t)",
    )
    command.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="the .npz to write"
    )
    add_equation(command)
    add_points(command)
    add_length(command)
    add_domain(command)
    add_boundary(command)
