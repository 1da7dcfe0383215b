"""Does one job: runs its module, writes its receipt and then its outputs."""

import hashlib
import json
import os
import shutil
import time
import warnings
from pathlib import Path

from lownls.base.errors import AccuracyWarning, InputError
from lownls.base.storage import checksum, write_bytes
from lownls.config.user_code import Reads
from lownls.pipeline import receipts
from lownls.pipeline.job import Assignment, Files


def _watch(checkpoints: Path, code_folder: Path) -> Reads:
    """Checkpoints of the user's code hold only while all that it has read stays the same."""
    path = checkpoints / "reads.json"

    def save() -> None:
        write_bytes(path, json.dumps(receipts.own_record(reads)).encode())

    reads = Reads(code_folder, save)
    before = json.loads(path.read_bytes()) if path.exists() else None
    if before and not receipts.own_changes(before, code_folder):
        reads.states |= before["states"]
    else:
        shutil.rmtree(checkpoints, ignore_errors=True)
    return reads


def _run(assignment: Assignment) -> tuple[Files, list[str]]:
    """The content of the outputs, and the job's own notes."""
    job, notes = assignment.job, []

    def record(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        print(f"{category.__name__}: {message}")
        if issubclass(category, AccuracyWarning):
            notes.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", AccuracyWarning)
        warnings.showwarning = record
        return job.function(job.parameters, assignment), notes


def _check_unchanged(assignment: Assignment) -> None:
    files, reads = assignment.job.contents.files, assignment.reads
    changed = [str(path) for path, state in files.items() if checksum(path) != state]
    if reads and not changed:
        changed = receipts.own_changes(receipts.own_record(reads), reads.folder)
    if changed:
        raise InputError(f"{', '.join(changed)} changed during the run; start it again")


def execute(assignment: Assignment) -> None:
    job, folder = assignment.job, assignment.folder
    for name in job.input_paths:
        if (folder / name).stat().st_mtime > time.time():
            os.utime(folder / name)  # Snakemake rejects an output that is older than an input
    states = {name: checksum(folder / name) for name in sorted(job.input_paths)}
    if job.code_folder:
        assignment.reads = _watch(assignment.checkpoints, job.code_folder)
    contents, notes = _run(assignment)
    _check_unchanged(assignment)
    outputs = (
        contents if isinstance(contents, dict) else dict(zip(job.outputs, contents, strict=True))
    )
    # What is doubtful about an input is doubtful about all that is made from it.
    notes = [*receipts.notes_of(folder, job.inputs), *(f"{job.label}: {note}" for note in notes)]
    receipt = receipts.Receipt(
        inputs=states,
        outputs={name: hashlib.sha256(content).hexdigest() for name, content in outputs.items()},
        own=receipts.own_record(assignment.reads) if assignment.reads else None,
        notes=list(dict.fromkeys(notes)),
    )
    # The receipt comes first, so that after a kill every file there is known to be ours.
    receipts.write(folder, job.key, receipt)
    for name, content in outputs.items():
        write_bytes(folder / name, content)
    shutil.rmtree(assignment.checkpoints, ignore_errors=True)
