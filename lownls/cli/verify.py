"""`lownls verify` checks a run's files, and compares its numbers with those of another run."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lownls.base.paths import shipped
from lownls.config.changes import announcement
from lownls.config.kinds import ERROR_TOLERANCE
from lownls.pipeline.verification import changed_files, changes_of, differences, unknown_files


def add_options(command: ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a run")
    command.add_argument(
        "--against",
        metavar="OTHER",
        help="also compare the numbers with another run's folder, or with `paper`, the record that "
        "ships with lownls",
    )


def run(arguments: Namespace) -> int:
    count, findings = changed_files(arguments.folder)
    print("\n".join(findings) or f"all {count} files match the manifest")
    for name in unknown_files(arguments.folder):
        print(f"not checked, since lownls has no record of it: {name}")
    if arguments.against:
        for line in announcement(changes_of(arguments.folder)):
            print(line)
        is_record = arguments.against == "paper"
        other = shipped("config/record") if is_record else Path(arguments.against)
        count, unequal = differences(arguments.folder, other, is_sample=is_record)
        relative, absolute = ERROR_TOLERANCE
        within = f"errors within {absolute:g} + {relative:g} of their size"
        agreement = f"all {count} rows agree with {arguments.against}: {within}"
        print("\n".join(unequal) or agreement)
        findings += unequal
    return 1 if findings else 0
