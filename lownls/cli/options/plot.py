"""The options of `lownls plot`."""

import argparse
from pathlib import Path

from lownls.cli.options.answers import add_answers
from lownls.cli.options.grid import add_boundary, add_length


def add_plot(command: argparse.ArgumentParser) -> None:
    command.set_defaults(module="plot")
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="a solution, a ground state, or any initial data")
    add(
        "--out",
        type=Path,
        required=True,
        metavar="PICTURE",
        help="the .png or .pdf to write; a .gif animates the snapshots",
    )
    add_length(command)
    add_boundary(command)
    add_answers(command)
