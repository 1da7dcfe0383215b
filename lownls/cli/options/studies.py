"""The options of `lownls reproduce` and `lownls run`."""

import argparse
from pathlib import Path

from lownls.cli.options.values import as_count


def add_workflow(command: argparse.ArgumentParser) -> None:
    command.set_defaults(module="studies")
    add = command.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="folder for figures/ and results/")
    add("--cores", type=as_count, metavar="N", help="cores to use (default: all)")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key in every study, as in seed=3 or equation.mu=-1; may be repeated",
    )
    add(
        "--figure",
        action="append",
        default=[],
        metavar="NAME",
        help="run only this figure's studies, as in --figure 2; may be repeated",
    )
    add("--dry-run", action="store_true", help="list the jobs that would run, and write nothing")
    add("--force", action="store_true", help="compute everything again")
    add("--profile", metavar="NAME", help="a Snakemake profile: slurm, or the folder of your own")
    add(
        "--verbose", action="store_true", help="show Snakemake's messages instead of a progress bar"
    )
