"""Measures how long a solution can be followed before it has amplified its own round-off.

A run is taken again side by side with a twin, whose data differ in the last bit, and with runs of
longer steps. All are compared after each of a hundred equal stages.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lownls.base.errors import DivergenceError
from lownls.error_control.grid_error import gap_between
from lownls.error_control.refinement import STAGES
from lownls.error_control.search import first_scheme
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.runs import Run
from lownls.stepping.schedule import Schedule

EPSILON = 2.0**-52


class Stability(NamedTuple):
    """How long runs of one problem agree with each other, counted in stages of equal length."""

    noise: float  # the gap between the twins at the end
    stable: int  # the stages in which that gap keeps to the tolerance
    accurate: int  # the stages in which the closest two runs do
    accurate_by_the_finest: int  # and those in which the two with the most steps do
    is_physical: bool  # whether the equation amplifies the gap, and not a resonance of steps


def _in_stages(runner: Runner, problem: Problem, schedule: Schedule) -> Iterator[Array | None]:
    """Yield the solution after each of the equal stages of a run, or None once it has diverged."""
    stepper = runner.stepper(problem, first_scheme(problem))
    run = Run(stepper, schedule, stepper.begin(problem.u0))
    for t in np.linspace(problem.t_start, problem.t_end, STAGES + 1)[1:].tolist():
        try:
            for _ in run.march(schedule.locate(t)[0]):
                pass
            yield run.values_at(t)
        except DivergenceError:
            yield None


def _accurate_stages(gaps: Array, tolerance: float) -> int:
    """Return the last stage that is well within the tolerance, before any is beyond it.

    An error may swell and shrink again, as it does at the peak of a breather.
    """
    accurate = 0
    for stage, gap in enumerate(gaps, start=1):
        if gap > tolerance:
            break
        if gap <= tolerance / 4:
            accurate = stage
    return accurate


def _is_followed(problem: Problem, change: Array, tau: float) -> bool:
    """Return whether a change lies mostly in modes that turn by less than a radian in a step.

    Steps that are too long make faster modes grow by resonance, which shorter ones mend.
    """
    discretisation = problem.discretisation
    power = np.abs(discretisation.modes_on_torus(change)) ** 2
    is_slow = np.abs(discretisation.linear.at_every_mode(discretisation.torus)) * tau <= 1
    return bool(power[is_slow].sum() > power.sum() / 2)


def measure_stability(
    runner: Runner, problem: Problem, schedules: Sequence[Schedule], tolerance: float
) -> Stability | None:
    """Compare at least two runs, the finest first. Return None if that one diverges."""
    last_bits = EPSILON * np.random.default_rng(0).choice([-1, 1], problem.u0.shape)
    twin_problem = replace(problem, u0=problem.u0 * (1 + last_bits))
    stages = zip(
        _in_stages(runner, twin_problem, schedules[0]),
        *(_in_stages(runner, problem, schedule) for schedule in schedules),
        strict=True,
    )
    tau = problem.duration / schedules[0].locate(problem.t_end)[0]
    gaps = []  # one row a stage: from each run to the next with fewer steps
    noise, stable, is_followed = 0.0, 0, False
    for stage, (twin, *runs) in enumerate(stages):
        u = runs[0]
        if u is None or twin is None:
            return None
        noise = gap_between(problem, u, twin)
        gaps.append([gap_between(problem, fine, coarse) for fine, coarse in pairwise(runs)])
        if stable == stage:  # the gap is examined until it first exceeds the tolerance
            is_followed = _is_followed(problem, u - twin, tau)
            if noise <= tolerance:
                stable += 1
    return Stability(
        noise,
        stable,
        # Round-off grows with the steps, so the finest runs need not get farthest.
        accurate=_accurate_stages(np.min(gaps, axis=1), tolerance),
        accurate_by_the_finest=_accurate_stages(np.array(gaps)[:, 0], tolerance),
        is_physical=is_followed,
    )
