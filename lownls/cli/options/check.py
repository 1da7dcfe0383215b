"""The options of `lownls check`."""

import argparse
from pathlib import Path

from lownls.cli.options.equation import add_equation
from lownls.cli.options.values import as_count


def add_check(command: argparse.ArgumentParser) -> None:
    command.set_defaults(module="check")
    add = command.add_argument
    add("schemes", nargs="+", metavar="NAME|FILE.py", help="FILE.py:NAME picks one of several")
    add_equation(command)
    add("--dimension", type=as_count, default=1, metavar="D", help="1 (default) or 2")
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw order against regularity into a .png or .pdf",
    )
