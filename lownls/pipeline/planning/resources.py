"""The threads, memory and time that a task asks for. Only a cluster holds it to the last two."""

import math
from typing import Any

from lownls.base import limits
from lownls.config.cases import Case
from lownls.config.specs import OwnScheme
from lownls.pipeline.job import Resources
from lownls.studies.references import HEAD_START
from lownls.studies.tasks.curve import CurveTask
from lownls.studies.tasks.reference import ReferenceTask
from lownls.studies.tasks.task import Task

_THREADED_POINTS = 2**17  # on smaller grids threads gain nothing
_START_MINUTES = 3  # for Snakemake and Numba to load from a slow disk, and for kernels to compile
_SECONDS_A_POINT = 5e-8  # for one step; a few times what our schemes of order one and two take
_FEWEST_POINTS = 1024  # on smaller grids a step gets no cheaper
_NUMPY_SLOWNESS = 5  # a user's scheme may not be compiled
_ALL_RUNS = 2  # a reference's coarser runs and its witness take about as long as its finest
_BELOW_RESONANCE = 4  # times as many steps as leave no mode resonant suffice on rough data


def _reference_steps(case: Case) -> float:
    """A forecast. The budget is only the most, and few references come near it."""
    settings, duration = case.reference, abs(case.problem.t_end)
    if settings.is_fixed:
        return _ALL_RUNS * settings.budget
    finest_curve = duration / case.kind.taus[0] if case.kind.taus else 0
    likely = max(HEAD_START * finest_curve, _BELOW_RESONANCE * case.unresonant_steps)
    return _ALL_RUNS * min(likely, settings.budget)


def _curve_steps(case: Case) -> float:
    steps = sum(abs(case.problem.t_end) / tau for tau in case.kind.taus)
    if case.kind.is_timed:
        steps *= 2
    if case.kind.runs_like_a_reference:
        steps += _reference_steps(case)
    return steps


def resources_of(task: Task[Any], case: Case) -> Resources:
    memory = 400 + 2 * limits.memory_bytes(case.size) // 2**20
    if not isinstance(task, ReferenceTask | CurveTask):
        return Resources(1, memory, _START_MINUTES)
    steps = _curve_steps(case) if isinstance(task, CurveTask) else _reference_steps(case)
    seconds = steps * max(case.size, _FEWEST_POINTS) * _SECONDS_A_POINT
    if isinstance(task.scheme, OwnScheme):
        seconds *= _NUMPY_SLOWNESS
    threads = 4 if case.size >= _THREADED_POINTS and not case.kind.is_timed else 1
    return Resources(threads, memory, _START_MINUTES + math.ceil(seconds / 60))
