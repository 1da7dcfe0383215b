"""The error that a scheme makes in one small mode on a smooth background, at a resonant step."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lownls.base.errors import DivergenceError
from lownls.error_control.step_error import prime_near
from lownls.error_control.tuning import STEP_GROWTH
from lownls.space.grid import Array
from lownls.space.resonances import MARGIN, POWERS, resonance_of
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

# Of the disturbance in the modes 1, m and m². The high ones are tiny, or their harmonics would
# resonate too.
_SIZES = (1e-3, 1e-6, 1e-6)
_SHARE = 0.03  # a reference is refined until its own error is this share of the measured one
_MOST_STEPS = 40_000


class Response(NamedTuple):
    power: int
    mode: int
    tau: float
    error: float  # NaN if the scheme diverged
    reference_error: float


class Responses:
    """Measures schemes around the solution of `problem`, and keeps the references."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._problem, self._runner = problem, Runner(threads)
        self._on_fewer_points: dict[int, Problem] = {}
        # By power and mode: the steps of the reference, its response, and its own error.
        self._references: dict[tuple[int, int], tuple[int, Array, float]] = {}

    def _response(self, scheme: str | UserStep, tau: float, power: int, mode: int) -> Array:
        whole = self._problem.grid
        points = min(whole.shape[0], 1 << (2 * (mode + MARGIN) - 1).bit_length())
        if points not in self._on_fewer_points:
            grid = whole.with_points([points, *whole.shape[1:]])
            self._on_fewer_points[points] = self._problem.on(grid)
        problem = self._on_fewer_points[points]
        wave = np.exp(2j * np.pi * mode * problem.grid.coordinates[0] / whole.lengths[0])
        disturbed = replace(problem, u0=problem.u0 + _SIZES[power] * wave)
        plain, changed = (
            self._runner.run(each, scheme, tau).complete()[0] for each in (problem, disturbed)
        )
        return np.asarray((changed - plain) / _SIZES[power])

    def _error(self, found: Array, power: int, mode: int) -> tuple[float, float]:
        """The error of a response, and that of the reference which it was measured against."""
        steps, truth, own_error = self._references.get((power, mode), (101, 0 * found, math.inf))
        while own_error > _SHARE * root_mean_square(found - truth) and steps < _MOST_STEPS:
            coarser, coarser_error = truth, own_error
            steps = prime_near(steps * STEP_GROWTH)
            truth = self._response("splitting4", self._problem.duration / steps, power, mode)
            own_error = root_mean_square(truth - coarser)
            if coarser_error <= own_error < 1e-11 / _SIZES[power]:
                steps = _MOST_STEPS  # it is at round-off, so it is never refined again
        self._references[power, mode] = steps, truth, own_error
        return root_mean_square(found - truth), own_error

    def of(self, scheme: str | UserStep, tau: float) -> Iterator[Response]:
        m = resonance_of(tau, self._problem.equation.dispersion, self._problem.grid)
        for power in POWERS:
            try:
                with np.errstate(all="ignore"):
                    found = self._response(scheme, tau, power, m**power)
                    yield Response(power, m**power, tau, *self._error(found, power, m**power))
            except DivergenceError:
                yield Response(power, m**power, tau, math.nan, math.inf)


def root_mean_square(u: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(u) ** 2)))
