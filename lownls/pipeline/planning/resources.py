"""The threads, memory and time that a task asks for. Only a cluster holds it to the last two."""

import math
from typing import Any

from lownls.base import limits
from lownls.config.cases import Case
from lownls.config.specs import UserScheme
from lownls.pipeline.job import Resources
from lownls.studies.graph import curve_steps, reference_steps
from lownls.studies.runs import SHARED_BYTES
from lownls.studies.tasks import CurveTask, ReferenceTask, Task

_THREADED_POINTS = 2**17  # on smaller grids threads gain nothing
_START_MINUTES = 3  # for Snakemake and Numba to load from a slow disk, and for kernels to compile
_SECONDS_A_POINT = 5e-8  # for one step; a few times what our schemes of order one and two take
_FEWEST_POINTS = 1024  # on smaller grids a step gets no cheaper
_ARRAYS_A_SEED = 8  # of a batch: the data, and the references with their witnesses
_NUMPY_SLOWNESS = 5  # a user's scheme may not be compiled


def resources_of(task: Task[Any], case: Case) -> Resources:
    """Return what a task asks for, by a forecast of its steps. `case` is its first one."""
    memory = 400 + 2 * limits.memory_bytes(case.size) // 2**20
    if not isinstance(task, ReferenceTask | CurveTask):
        return Resources(1, memory, _START_MINUTES)
    if isinstance(task, CurveTask):
        count, steps = len(task.measurements), curve_steps(case)
    else:
        count, steps = len(task.norms), reference_steps(case)
    if count > 1:
        memory += SHARED_BYTES // 2**20
    count *= len(task.initial.data)
    memory += limits.memory_bytes(case.size, _ARRAYS_A_SEED * (count - 1)) // 2**20
    seconds = count * steps * max(case.size, _FEWEST_POINTS) * _SECONDS_A_POINT
    if isinstance(task.scheme, UserScheme):
        seconds *= _NUMPY_SLOWNESS
    threads = 4 if case.size >= _THREADED_POINTS and not case.kind.is_timed else 1
    return Resources(threads, memory, _START_MINUTES + math.ceil(seconds / 60))
