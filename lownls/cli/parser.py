"""The list of commands, and the parser of the command line."""

import argparse
import re
from collections.abc import Collection
from importlib import import_module
from typing import Any, NoReturn

from lownls import __version__
from lownls.base.errors import InputError

# Each command has a module in this folder, with the functions `add_options` and `run`.
COMMANDS = {
    "reproduce": "make the figures, tables and verdicts for Ostermann and Schratz (2018)",
    "run": "run the studies in a YAML file, and any scheme's code that it names",
    "solve": "integrate one initial value and store the solution",
    "ground-state": "find the state of least energy and store it",
    "plot": "draw or animate a solution",
    "check": "measure a scheme's order, and the derivatives that it needs",
    "diff": "show what differs between two runs, in numbers and in figures",
    "verify": "check a run's files against its manifest",
    "prune": "delete what a run's folder keeps of earlier runs in .lownls/",
    "examples": "copy the example studies into a folder",
    "schemes": "list the schemes, or those for one equation with their formulas",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # A value may start with a minus, as in --mu -1/2 and --potential -x^2.
        self._negative_number_matcher = re.compile(r"-(?!h$)[^-]")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def parser(commands: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """Return the parser, with the options of the given commands only.

    The others are listed but not imported, so that `lownls solve` does not wait for Snakemake.
    """
    top = _Parser(
        prog="lownls",
        description="Low-regularity time integrators for i u_t = ω(D)u + Vu + μ f(u) + S, and "
        "convergence studies of them.",
        epilog="Exit status: 0 for success, 1 for a failed run or check, 2 for bad input.",
    )
    top.add_argument("--version", action="version", version=f"lownls {__version__}")
    choices = top.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name, text in COMMANDS.items():
        command = choices.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        if name in commands:
            module = import_module(f"lownls.cli.{name.replace('-', '_')}")
            module.add_options(command)
            command.set_defaults(run=module.run)
    return top
