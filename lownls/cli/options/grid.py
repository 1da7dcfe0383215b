"""The options that state a grid."""

import argparse
from typing import Any

from lownls.cli.options.values import as_numbers, typed
from lownls.space.formula import integer


def _ends(text: str) -> Any:
    """Two ends for all axes, or a pair for each."""
    numbers = as_numbers(text)
    if isinstance(numbers, tuple) and len(numbers) in (4, 6):
        return [list(numbers[i : i + 2]) for i in range(0, len(numbers), 2)]
    return numbers


def add_points(command: argparse.ArgumentParser, required: bool = True) -> None:
    command.add_argument(
        "--points",
        type=typed(lambda text: [*map(integer, text.split(","))]),
        required=required,
        metavar="N",
        help="of the grid, as in 256 or 64,64",
    )


def add_length(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--length", type=as_numbers, metavar="L", help="of the box, or one for each axis: 20,10"
    )


def add_domain(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--domain",
        type=_ends,
        metavar="A,B",
        help="in place of --length: the ends, or two for each axis",
    )


def add_boundary(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--boundary",
        type=lambda text: text.split(",") if "," in text else text,
        metavar="B",
        help="periodic (default), dirichlet or neumann; or one for each axis",
    )
