"""The options that describe a grid."""

from argparse import ArgumentParser, Namespace, _ArgumentGroup
from typing import Any

from lownls.cli.values import as_numbers, typed
from lownls.space.formula import integer
from lownls.space.grid import Grid


def add_domain_options(command: ArgumentParser) -> _ArgumentGroup:
    """Add the options for what a data file may leave open, and return their group."""
    group = command.add_argument_group("the grid")
    group.add_argument(
        "--length",
        type=as_numbers,
        metavar="L",
        help="the length of the domain (default: 2*pi), or one for each axis, as in 20,10",
    )
    group.add_argument(
        "--boundary",
        type=lambda text: text.split(",") if "," in text else text,
        metavar="B",
        help="periodic (default), dirichlet or neumann; or one for each axis",
    )
    return group


def add_grid_options(command: ArgumentParser, needs_points: bool) -> None:
    """Add the options for the points, the domain and the boundary conditions."""
    add = add_domain_options(command).add_argument
    add(
        "--domain",
        type=_ends,
        metavar="A,B",
        help="in place of --length: the two ends of the domain, or two for each axis",
    )
    add(
        "--points",
        type=typed(lambda text: [*map(integer, text.split(","))]),
        required=needs_points,
        metavar="N",
        help="the number of points along each axis, as in 256 or 64,64",
    )


def grid_of(arguments: Namespace) -> Grid:
    """Return the grid that the options describe."""
    boundary = arguments.boundary or "periodic"
    return Grid(arguments.points, arguments.length, boundary=boundary, domain=arguments.domain)


def _ends(text: str) -> Any:
    """Parse two ends for all axes, or a pair for each."""
    numbers = as_numbers(text)
    if isinstance(numbers, tuple) and len(numbers) in (4, 6):
        return [list(numbers[i : i + 2]) for i in range(0, len(numbers), 2)]
    return numbers
