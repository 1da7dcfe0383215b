"""Does one job: calls its function, and writes its receipt and then its files."""

import hashlib
import json
import os
import shutil
import time
import warnings
from pathlib import Path

from lownls.base.errors import AccuracyWarning, InputError
from lownls.base.paths import MANIFEST, WORK
from lownls.base.storage import checksum, write_bytes
from lownls.config.user_code import Reads
from lownls.pipeline import earlier, ownership, receipts
from lownls.pipeline.job import Assignment
from lownls.pipeline.manifests import read_manifest


def _resumed_reads(checkpoints: Path, code_folder: Path) -> Reads:
    """Return the record of what the user's code reads, which is saved beside the checkpoints.

    The checkpoints are dropped if a file that the code had read is no longer the same.
    """
    path = checkpoints / "reads.json"

    def save() -> None:
        write_bytes(path, json.dumps(receipts.record_of(reads)).encode())

    reads = Reads(code_folder, save)
    before = json.loads(path.read_bytes()) if path.exists() else None
    if before and not receipts.changed_reads(before, code_folder):
        reads.states |= before["states"]
    else:
        shutil.rmtree(checkpoints, ignore_errors=True)
    return reads


def _call(assignment: Assignment) -> tuple[dict[str, bytes], list[str]]:
    """Return the content of the job's files by path, and the job's accuracy warnings."""
    job, notes = assignment.job, []

    def record(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        print(f"{category.__name__}: {message}")
        if issubclass(category, AccuracyWarning):
            notes.append(f"{job.label}: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", AccuracyWarning)
        warnings.showwarning = record
        files = job.function(job.parameters, assignment)
    return files if isinstance(files, dict) else dict(zip(job.outputs, files, strict=True)), notes


def _check_unchanged(assignment: Assignment) -> None:
    files, reads = assignment.job.contents.files, assignment.reads
    changed = [str(path) for path, state in files.items() if checksum(path) != state]
    if reads and not changed:
        changed = receipts.changed_reads(receipts.record_of(reads), reads.folder)
    if changed:
        raise InputError(f"{', '.join(changed)} changed during the run; start it again")


def _make_room(assignment: Assignment, checksums: dict[str, str]) -> None:
    """Get the folder ready for published files with these checksums."""
    job, folder = assignment.job, assignment.folder
    ownership.check_free(folder, checksums.keys() - job.outputs)  # the plan could not know these
    manifest = read_manifest(folder / MANIFEST)
    if manifest and not checksums.items() <= manifest["files"].items():
        earlier.withdraw_report(folder)
    if before := receipts.read(folder, job.key):
        earlier.set_aside(folder, before.outputs.keys() - checksums)


def execute(assignment: Assignment) -> None:
    """Run one job, and write its receipt and then its files."""
    job, folder = assignment.job, assignment.folder
    for name in job.input_paths:
        if (folder / name).stat().st_mtime > time.time():
            os.utime(folder / name)  # Snakemake rejects an output that is older than an input
    inputs = {name: checksum(folder / name) for name in sorted(job.input_paths)}
    if job.code_folder:
        assignment.reads = _resumed_reads(assignment.checkpoints, job.code_folder)
    files, notes = _call(assignment)
    _check_unchanged(assignment)
    receipt = receipts.Receipt(
        inputs=inputs,
        outputs={name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
        reads=receipts.record_of(assignment.reads) if assignment.reads else None,
        # A warning about an input applies to all that is made from it.
        notes=list(dict.fromkeys([*receipts.notes_of(folder, job.inputs), *notes])),
    )
    if not job.outputs[0].startswith(WORK):
        _make_room(assignment, receipt.outputs)
    # The receipt comes first, so that after a kill every file there is known to be ours.
    receipts.write(folder, job.key, receipt)
    for name, content in files.items():
        write_bytes(folder / name, content)
    shutil.rmtree(assignment.checkpoints, ignore_errors=True)
