"""The options of `lownls schemes`."""

import argparse

from lownls.cli.options.equation import add_equation
from lownls.cli.options.values import as_count


def add_schemes(command: argparse.ArgumentParser) -> None:
    command.set_defaults(module="schemes")
    add_equation(command)
    command.add_argument(
        "--dimension", type=as_count, default=1, metavar="D", help="for that equation (default: 1)"
    )
