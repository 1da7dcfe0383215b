"""What the reference and curve jobs share: their problem and scheme, and references on disk."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lownls.base.storage import load_arrays, packed
from lownls.integrate.problem import Problem
from lownls.integrate.runner import Progress, Runner
from lownls.integrate.step_error import EstimatedSolution
from lownls.pipeline.jobs.job import Job
from lownls.studies import problems

_QUIET_SECONDS = 15


def _reporter() -> Progress:
    last = time.monotonic()

    def report(taken: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS:
            last = time.monotonic()
            print(f"step {taken:,} of {total:,}")

    return report


def problem_of(job: Job) -> Problem:
    _, arrays = load_arrays(job.inputs["initial"][0], "initial")
    return problems.problem_of(job.params["problem"], job.params["data"], arrays["u"], job.reads)


def runner_of(job: Job) -> Runner:
    return Runner(job.threads, job.checkpoints, _reporter())


def with_reference(kind: str, reference: EstimatedSolution | None, **facts: Any) -> bytes:
    fields = dict(vars(reference)) if reference else {}
    arrays = {name: fields.pop(name) for name in ("u", "witness") if reference}
    return packed(kind, {"reference": fields, **facts}, arrays)


def load_reference(paths: Sequence[Path], kind: str = "reference") -> EstimatedSolution | None:
    """The reference in the one file of `paths`; None if there is none, or if it diverged."""
    if not paths:
        return None
    facts, arrays = load_arrays(paths[0], kind)
    return EstimatedSolution(**facts["reference"], **arrays) if arrays else None
