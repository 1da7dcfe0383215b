"""`lownls prune` deletes the cached results that a run's present outputs do not need."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.paths import EXTRAS, WORK
from lownls.pipeline.pruning import prune


def add_options(command: ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a run")


def run(arguments: Namespace) -> int:
    candidates = [arguments.folder / name for name in ("", *EXTRAS)]
    folders = [folder for folder in candidates if (folder / WORK).is_dir()]
    if not folders:
        raise InputError(f"{arguments.folder} has no {WORK}; name the output folder of a run")
    for folder in folders:
        count, size = prune(folder)
        print(f"{folder / WORK}: deleted {count} files, {size / 2**20:.1f} MB")
    return 0
