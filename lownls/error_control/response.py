"""The error that a scheme makes in one small mode on a smooth background, at a resonant step."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lownls.error_control.run_sequence import RunSequence, SearchRequest
from lownls.error_control.search import constant_steps
from lownls.space.grid import Array
from lownls.space.norms import Norm
from lownls.space.resonances import MARGIN, POWERS, resonance_of
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner, Trajectory
from lownls.stepping.steppers import UserStep

# The size of the disturbance in the modes 1, m and m². The high ones are tiny, or their harmonics
# would resonate too.
_SIZES = (1e-3, 1e-6, 1e-6)
_FRACTION = 0.03  # a reference is refined until its error is this fraction of the measured one
_FIRST_STEPS, _MOST_STEPS = 443, 2**16


class ModeResponse(NamedTuple):
    """The error that one step size makes in the mode m^power, relative to its disturbance."""

    power: int
    mode: int
    tau: float
    error: float  # NaN if the scheme diverged
    reference_error: float


class _Differences(Runner):
    """Gives u0 plus the change that a disturbance of u0 makes to a run.

    The error of the background cancels in that change. With u0 added it has the round-off that a
    search expects of a solution.
    """

    def __init__(self, runner: Runner, disturbed: Problem) -> None:
        super().__init__(runner.threads)
        self._runner, self._disturbed = runner, disturbed

    def stepper(self, problem: Problem, scheme: str | UserStep) -> Any:
        return self._runner.stepper(problem, scheme)

    def run(self, problem: Problem, *arguments: Any, **options: Any) -> Trajectory:
        plain = self._runner.run(problem, *arguments, **options)
        changed = self._runner.run(self._disturbed, *arguments, **options)
        if plain.divergence or changed.divergence:
            return plain if plain.divergence else changed
        return replace(plain, samples=changed.samples - plain.samples + problem.u0)


class Responses:
    """Measures schemes around the solution of `problem`, and keeps the references."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._problem, self._runner = replace(problem, norm=Norm(scale="mean")), Runner(threads)
        self._on, self._case = cache(self._problem.on), cache(self._new_case)

    def _new_case(self, power: int, mode: int) -> tuple[Problem, Runner, RunSequence]:
        """Return the problem on a grid that holds the mode, its runner, and its reference."""
        whole = self._problem.grid
        points = min(whole.shape[0], 1 << (2 * (mode + MARGIN) - 1).bit_length())
        problem = self._on(whole.with_points([points, *whole.shape[1:]]))
        wave = np.exp(2j * np.pi * mode * problem.grid.coordinates[0] / whole.lengths[0])
        runner = _Differences(self._runner, replace(problem, u0=problem.u0 + _SIZES[power] * wave))
        request = SearchRequest(problem, lambda _: 0.0, _MOST_STEPS, constant_steps(problem))
        reference = RunSequence(runner, request, "splitting4")
        reference.begin(_FIRST_STEPS)
        return problem, runner, reference

    def _errors(
        self, scheme: str | UserStep, tau: float, power: int, mode: int
    ) -> tuple[float, float]:
        """Return the error of the response, and that of the reference that measures it."""
        problem, runner, reference = self._case(power, mode)
        trajectory = runner.run(problem, scheme, tau)
        while reference.result and not trajectory.divergence:
            error = root_mean_square(trajectory.samples[0] - reference.result.u)
            if reference.is_exhausted or not reference.result.error > _FRACTION * error:
                return error / _SIZES[power], reference.result.error / _SIZES[power]
            reference.run(reference.next_steps(0))
        return math.nan, math.inf

    def of(self, scheme: str | UserStep, tau: float) -> Iterator[ModeResponse]:
        """Yield the response of a scheme in each mode that resonates with the step tau."""
        m = resonance_of(tau, self._problem.equation.dispersion, self._problem.grid)
        for power in POWERS:
            with np.errstate(all="ignore"):
                errors = self._errors(scheme, tau, power, m**power)
            yield ModeResponse(power, m**power, tau, *errors)


def root_mean_square(u: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(u) ** 2)))
