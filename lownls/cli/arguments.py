"""The commands, and the parser of the command line."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from lownls import __version__
from lownls.base.errors import InputError
from lownls.cli.options.check import add_check
from lownls.cli.options.ground_state import add_ground_state
from lownls.cli.options.plot import add_plot
from lownls.cli.options.schemes import add_schemes
from lownls.cli.options.solve import add_solve
from lownls.cli.options.studies import add_workflow


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # A value may start with a minus, as in --mu -1/2 and --potential -x^2.
        self._negative_number_matcher = re.compile(r"-(?!h$)[^-]")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="lownls",
        description="Low-regularity time integrators for i u_t = ω(D)u + Vu + μ f(u) + S, and "
        "convergence studies of them.",
        epilog="Exit status: 0 for success, 1 for a failed run or check, 2 for bad input.",
    )
    top.add_argument("--version", action="version", version=f"lownls {__version__}")
    commands = top.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")

    reproduce = command(
        "reproduce", "make the figures, tables and verdicts for Ostermann and Schratz (2018)"
    )
    reproduce.set_defaults(study=None)
    reproduce.add_argument(
        "--target",
        choices=("paper", "audit", "compare", "field"),
        default="paper",
        help="field has other authors' results; all but paper write to a subfolder of their name",
    )
    add_workflow(reproduce)

    run = command("run", "run the studies in a YAML file, and any scheme's code that it names")
    run.set_defaults(target="paper")
    run.add_argument(
        "study", type=Path, metavar="STUDY.yaml", help="paths in it start from its folder"
    )
    add_workflow(run)

    add_solve(command("solve", "integrate one initial value and store the solution"))

    add_ground_state(command("ground-state", "find the state of least energy and store it"))

    add_plot(command("plot", "draw or animate a solution"))

    add_check(command("check", "measure a scheme's order, and the derivatives that it needs"))

    verify = command("verify", "check a run's files against its manifest")
    verify.set_defaults(module="verify")
    verify.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a run")
    verify.add_argument(
        "--against",
        metavar="OTHER",
        help="also compare the numbers with another run's folder, or with `paper`, the record that "
        "ships with lownls",
    )

    prune = command("prune", "delete what a run's folder keeps of earlier runs in .lownls/")
    prune.set_defaults(module="prune")
    prune.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a run")

    examples = command("examples", "copy the example studies into a folder")
    examples.set_defaults(module="examples")
    examples.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")

    add_schemes(
        command("schemes", "list the schemes, or those for one equation with their formulas")
    )
    return top
