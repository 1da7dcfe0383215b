"""What each job read and wrote, by checksum. This alone decides whether it has to run again."""

import json
import os
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from lownls.base.outputs import Output
from lownls.base.paths import RECEIPTS
from lownls.base.storage import write_bytes
from lownls.config.user_code import Reads, state_of
from lownls.pipeline.job import Job
from lownls.studies.keys import digest


@dataclass(frozen=True)
class Receipt:
    """The record that a finished job leaves under its key."""

    inputs: dict[str, str]  # the checksum of each path
    outputs: dict[str, str]
    reads: dict[str, Any] | None  # what the user's code read, as `record_of` gives it
    notes: list[str] = field(default_factory=list)  # of this job and of all before it


def _load(path: Path) -> Receipt | None:
    try:
        metadata = json.loads(path.read_bytes())
        return Receipt(
            metadata["inputs"],
            metadata["outputs"],
            metadata.get("reads"),
            metadata.get("notes", []),
        )
    except (OSError, ValueError, TypeError, KeyError):
        return None


def read(folder: Path, key: str) -> Receipt | None:
    """Return the receipt of the job with this key, or None if it has none."""
    return _load(folder / RECEIPTS / f"{key}.json")


def everything(folder: Path) -> Iterator[tuple[Path, Receipt]]:
    """Yield each receipt of the folder, with its path."""
    for path in sorted((folder / RECEIPTS).glob("*.json")):
        if receipt := _load(path):
            yield path, receipt


def write(folder: Path, key: str, receipt: Receipt) -> None:
    """Store the receipt of the job with this key."""
    write_bytes(folder / RECEIPTS / f"{key}.json", json.dumps(vars(receipt)).encode())


def files_of(folder: Path, outputs: Iterable[Output]) -> set[str]:
    """Return the files of these jobs, with the further ones that only their receipts list."""
    files: set[str] = set()
    for output in outputs:
        receipt = read(folder, output.key)
        files.update(output.paths, receipt.outputs if receipt else ())
    return files


def notes_of(folder: Path, outputs: Iterable[Output]) -> list[str]:
    """Return the warnings of these jobs and of all before them."""
    found = (read(folder, output.key) for output in outputs)
    return list(dict.fromkeys(note for receipt in found if receipt for note in receipt.notes))


def _place(code_folder: Path) -> str:
    """Return a hash of where the code runs, since after a move its paths may mean other files."""
    return digest(str(code_folder.resolve()), os.getcwd())


def record_of(reads: Reads) -> dict[str, Any]:
    """Return what the user's code has read, as a receipt stores it."""
    return {"place": _place(reads.folder), "states": dict(reads.states)}


def changed_reads(record: dict[str, Any], code_folder: Path) -> list[str]:
    """Return what the user's code read and would now find different."""
    if record["place"] != _place(code_folder):
        return ["its folder"]
    folder = code_folder.resolve()
    return [name for name, state in record["states"].items() if state_of(name, folder) != state]


def _holds(receipt: Receipt | None, job: Job, state: Callable[[str], str | None]) -> bool:
    """Return whether the job's files, and all that it read, are as its receipt says."""
    if receipt is None or any(
        state(path) != receipt.outputs.get(path, "") for path in (*job.outputs, *receipt.outputs)
    ):
        return False
    # By content alone, as an input is named after the first study that asked for it.
    if sorted(receipt.inputs.values()) != sorted(state(path) or "" for path in job.input_paths):
        return False
    if job.code_folder is None:
        return True
    return receipt.reads is not None and not changed_reads(receipt.reads, job.code_folder)


def outdated(folder: Path, jobs: Iterable[Job], forced: Container[str] = ()) -> dict[str, Job]:
    """Return the jobs that have to run, by key. Each of `jobs` must follow its inputs."""
    state = cache(lambda path: state_of(path, folder))
    found: dict[str, Job] = {}
    for job in jobs:
        follows_another = any(earlier.key in found for earlier in job.inputs)
        if follows_another or job.key in forced or not _holds(read(folder, job.key), job, state):
            found[job.key] = job
    return found
