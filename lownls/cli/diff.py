"""`lownls diff` shows what differs between two finished runs."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.paths import MANIFEST
from lownls.base.storage import checksum, write_bytes
from lownls.cli.outputs import reserved
from lownls.pipeline.manifests import read_manifest
from lownls.report import diff
from lownls.report.finished_run import FinishedRun

_PAGE = "report.html"
_LISTING = ".lownls-diff.json"  # the checksums of the files that the last comparison wrote


def add_options(command: ArgumentParser) -> None:
    command.epilog = "Nothing is computed again, and the folders may come from any release."
    command.add_argument("old", type=Path, metavar="OLD", help="the output folder of a run")
    command.add_argument("new", type=Path, metavar="NEW", help="that of another run")
    command.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="write report.html there, and into figures/ each figure with both runs",
    )


def _opened(folder: Path) -> FinishedRun:
    manifest = read_manifest(folder / MANIFEST)
    if manifest is None or not {"configuration", "sources", "versions"} <= manifest.keys():
        raise InputError(
            f"{folder / MANIFEST} is missing or damaged; name the output folder of a finished run"
        )
    return FinishedRun(folder, manifest)


def _earlier_files(out: Path) -> set[Path]:
    """Return the files that an earlier comparison wrote, and that nobody has changed since."""
    with suppress(OSError, ValueError, TypeError):
        listed = dict(json.loads((out / _LISTING).read_bytes()))
        files = (file for file in (out / _PAGE, *out.glob("figures/**/*")) if file.is_file())
        return {f for f in files if listed.get(f.relative_to(out).as_posix()) == checksum(f)}
    return set()


def _write(out: Path, contents: Mapping[str, bytes]) -> None:
    """Replace an earlier comparison as a whole, and no other file."""
    files, earlier = {out / name: data for name, data in contents.items()}, _earlier_files(out)
    for file, content in files.items():
        if (
            file.exists()
            and file not in earlier
            and not (file.is_file() and file.read_bytes() == content)
        ):
            raise InputError(f"{file} was not written by `lownls diff`; give another --out")
    for file in earlier:
        file.unlink()
    for file, content in files.items():
        write_bytes(file, content)
    listing = {"format": "lownls diff", "version": 1} | {n: checksum(out / n) for n in contents}
    write_bytes(out / _LISTING, json.dumps(listing).encode())


def run(arguments: Namespace) -> int:
    old, new, out = _opened(arguments.old), _opened(arguments.new), arguments.out
    if out and (out / MANIFEST).exists():
        raise InputError(f"{out} holds a run, whose figures must stay its own; give another --out")
    difference = diff.compare(old, new)
    if out:
        with reserved(out / _PAGE):
            names = [name for name in new.layouts if name in old.layouts]
            figures = {name: diff.figure_files(old, new, name) for name in names}
            drawn = [name for name in names if figures[name]]
            page = diff.page(difference, drawn, [name for name in names if name not in drawn])
            pictures = {
                path: data for files in figures.values() for path, data in (files or {}).items()
            }
            _write(out, pictures | {_PAGE: page.encode()})
    print(*diff.in_lines(difference), sep="\n")
    if out:
        print(f"\nReport: {out / _PAGE}")
    return 0
