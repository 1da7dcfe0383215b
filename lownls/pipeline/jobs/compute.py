"""The job that runs one task of a study: initial data, a reference or a curve."""

import time
from typing import Any

from lownls.base.storage import load_arrays, packed
from lownls.pipeline.job import Assignment
from lownls.stepping.runner import Progress
from lownls.studies.tasks import Context, Task

_QUIET_SECONDS = 15


def _reporter() -> Progress:
    last = time.monotonic()

    def report(taken: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS:
            last = time.monotonic()
            print(f"step {taken:,} of {total:,}")

    return report


def compute_task(task: Task[Any], assignment: Assignment) -> list[bytes]:
    """Return the result of `task.compute`, for which earlier results are read from files."""
    outputs = dict(zip(task.inputs, assignment.job.inputs, strict=True))

    def result_of(earlier: Task[Any]) -> Any:
        return earlier.from_stored(*load_arrays(assignment.path_of(outputs[earlier]), earlier.name))

    context = Context(
        result_of, assignment.reads, assignment.threads, assignment.checkpoints, _reporter()
    )
    return [packed(task.name, *task.to_stored(task.compute(context)))]
