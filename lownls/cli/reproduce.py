"""`lownls reproduce` runs one of the study files that ship with lownls."""

from argparse import ArgumentParser

from lownls.cli.run import add_workflow_options, run

__all__ = ["add_options", "run"]


def add_options(command: ArgumentParser) -> None:
    command.set_defaults(study=None)
    command.add_argument(
        "--target",
        choices=("paper", "audit", "compare", "field"),
        default="paper",
        help="what to make: the paper (default), the audit of its claims, the comparison of all "
        "schemes, or other authors' results; the last three write to a subfolder of their name",
    )
    add_workflow_options(command)
