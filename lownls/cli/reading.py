"""The options that settle how a data file is read."""

import argparse
from typing import Any

from lownls.cli.values import typed
from lownls.io.options import CHOICES, ReadOptions
from lownls.space.formula import integer


def answers_in(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options that the user has given, as keywords of `read_data`."""
    typed_in = {key: getattr(arguments, key) for key in vars(ReadOptions())}
    answers = {key: value for key, value in typed_in.items() if value not in (None, "auto")}
    if "header" in answers:
        answers["header"] = answers["header"] == "yes"
    return answers


def add_reading_options(command: argparse.ArgumentParser) -> None:
    """Add the options that settle an ambiguous data file, as the keywords of `read_data` do."""
    add = command.add_argument_group("reading an ambiguous file").add_argument
    add("--variable", metavar="NAME", help="the array or column that is u")
    add(
        "--columns",
        metavar="ROLES",
        help="what each column is, as in x,re,im; or by name, as in x=t,u=psi",
    )
    add(
        "--header",
        type=str.lower,
        choices=("yes", "no"),
        help="whether a first row of numbers is a header",
    )
    add("--holds", type=str.lower, choices=CHOICES["holds"], help="what the numbers are")
    add(
        "--order",
        type=str.lower,
        choices=CHOICES["order"],
        help="the order of the Fourier modes: 0..-1, -N/2..N/2-1 or -N/2+1..N/2",
    )
    add("--axes", metavar="NAMES", help="the axes of the array in order, such as xy, yx or xt")
    add(
        "--slice",
        type=typed(integer),
        metavar="N",
        help="the time to take: 1 is the first, -1 the last",
    )
    add(
        "--endpoint",
        default="auto",
        metavar="keep|drop",
        help="whether the last point repeats the first and is dropped",
    )
