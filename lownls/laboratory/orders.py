"""The order on smooth data and the derivatives that it needs, or why they are unclear."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lownls.base.errors import InputError
from lownls.error_control.response import ModeResponse, root_mean_square
from lownls.error_control.step_error import prime_near
from lownls.space.grid import Array
from lownls.space.resonances import POWERS
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

_STEPS = [prime_near(7 * 1.3**j) for j in range(22)]
_SETTLED = 80  # steps; with fewer, the errors may fall faster than the order says
_FITTED_RUNS = 4  # the finest that lie clearly above the reference's error; twice that if all do
_FLOOR = 1e-12
_NO_CONVERGENCE = 0.15  # errors with a lower order do not count as falling
_FAR = 0.2  # an error that is large beside the test data, whose size is 0.67
# A slope is clean if its standard error is below the first, or the second fraction of the slope.
_CLEAN_ORDER, _CLEAN_DERIVATIVES = (0.05, 0.05), (0.3, 0.1)


class Slope(NamedTuple):
    """The slope of a line that was fitted to the logarithms of errors and steps."""

    value: float
    error: float  # the standard error

    def is_clean(self, bounds: tuple[float, float]) -> bool:
        return self.error <= max(bounds[0], bounds[1] * abs(self.value))

    def __str__(self) -> str:
        return f"{self.value:.2f} ± {self.error:.2f}"


def slope(taus: Sequence[float], errors: Sequence[float]) -> Slope:
    """Fit a line to ln error against ln τ. The slope is NaN for fewer than three valid runs."""
    if len(taus) < 3 or not all(0 < error < math.inf for error in errors):
        return Slope(math.nan, math.inf)
    line, covariance = np.polyfit(np.log(taus), np.log(errors), 1, cov=True)
    return Slope(float(line[0]), math.sqrt(covariance[0, 0]))


class Estimate(NamedTuple):
    """A measured number, or the reason why there is none."""

    value: float  # NaN if there is none
    remark: str = ""
    is_fault: bool = False
    reached_round_off: bool = False


def _final(runner: Runner, problem: Problem, scheme: str | UserStep, steps: int) -> Array:
    u = runner.final(problem, scheme, steps)
    return np.full(problem.grid.shape, math.nan) if u is None else u


def smooth_solution(problem: Problem) -> tuple[Array, float]:
    """Return the reference solution, and the least error that can be measured against it."""
    runner = Runner()
    u, coarser = (_final(runner, problem, "lawson4", steps) for steps in (8191, 4093))
    if not (error := _distance(u, coarser)) < 1e-5:
        raise InputError(
            "for this equation the test data give no smooth solution that a scheme could be held "
            "against; use a smaller mu, and a smooth potential of period 2*pi"
        )
    return u, max(_FLOOR, 5 * error)


def _distance(u: Array, v: Array) -> float:
    with np.errstate(all="ignore"):
        return root_mean_square(u - v)


def _limit(taus: Sequence[float], finals: Sequence[Array], floor: float) -> Array | None:
    """Return the limit of the runs as the step tends to 0, if they have one."""
    changes = [_distance(u, v) for u, v in pairwise(finals)]
    if max(changes) < floor:
        return finals[-1]
    middles = [math.sqrt(a * b) for a, b in pairwise(taus)]
    rate = slope(middles, (changes / -np.diff(taus) * middles).tolist())
    if not (rate.is_clean(_CLEAN_ORDER) and rate.value > _NO_CONVERGENCE):
        return None
    rest = (finals[-1] - finals[-2]) / ((taus[-2] / taus[-1]) ** rate.value - 1)
    return np.asarray(finals[-1] + rest)


def smooth_order(problem: Problem, scheme: str | UserStep, truth: Array, floor: float) -> Estimate:
    """Return the order of the errors against `truth`, leaving out those below `floor`."""
    runs: list[tuple[float, float, Array]] = []
    runner = Runner()
    for steps in _STEPS:
        u = _final(runner, problem, scheme, steps)
        error = _distance(u, truth)
        if error < floor:
            break
        runs.append((1 / steps, error, u))
    if not runs or runs[-1][0] > 1 / _SETTLED:
        remark = "The order is unclear: the errors reach round-off before it shows."
        return Estimate(math.nan, remark, reached_round_off=True)
    reached_round_off = len(runs) < len(_STEPS)
    fitted = _FITTED_RUNS if reached_round_off else 2 * _FITTED_RUNS
    taus, errors, finals = zip(*runs[-fitted:], strict=True)
    if not np.isfinite(errors).all():
        return Estimate(
            math.nan, "It does not converge: it diverges even with short steps.", is_fault=True
        )
    order = slope(taus, errors)
    shown = order.value if order.is_clean(_CLEAN_ORDER) else math.nan
    limit = None if reached_round_off else _limit(taus, finals, floor)
    if limit is not None and (gap := _distance(limit, truth)) > errors[-1] / 2:
        remark = (
            f"It solves another equation: its runs converge, to a limit {gap:.2g} from the "
            "solution. Check signs, factors, mu and the potential."
        )
        return Estimate(shown, remark, is_fault=True)
    if order.value < _NO_CONVERGENCE or min(errors) > _FAR:
        remark = f"It does not converge: the error is {errors[-1]:.2g} at tau = {taus[-1]:.2g}."
        return Estimate(shown, remark, is_fault=True)
    remark = f"The order is unclear: the errors lie on no line ({order})."
    return Estimate(shown, remark if math.isnan(shown) else "", reached_round_off=reached_round_off)


def exponents(responses: Sequence[ModeResponse], order: float) -> dict[int, Slope]:
    """Return how fast the error of each kind of mode falls with τ."""
    slopes = {}
    for power in POWERS:
        rows = [r for r in responses if r.power == power and not r.error < 5 * r.reference_error]
        slopes[power] = slope([r.tau for r in rows], [r.error for r in rows])
        is_at_round_off = len(rows) < len(responses) / len(POWERS)
        if power == 0 and (is_at_round_off or slopes[0].value > order):
            slopes[0] = Slope(order, 0.0)  # what these long steps show beyond it does not last
    return slopes


def derivatives(slopes: dict[int, Slope]) -> Estimate:
    """Return the least γ for which no resonant mode lowers the order."""
    full, needs = slopes[0], []
    for power in POWERS[1:]:
        # Each derivative of the data gains power/2 of the order that this mode has lost.
        lost = full.value - slopes[power].value
        error = math.hypot(full.error, slopes[power].error)
        needs.append(Slope(2 * lost / power, 2 * error / power))
    if any(math.isnan(need.value) for need in needs):
        remark = "it diverges at the resonant steps, or its errors there are too small to measure"
        return Estimate(math.nan, f"The derivatives are unclear: {remark}.")
    most = max(needs)
    for need in needs:
        if need.value + 2 * need.error >= most.value and not need.is_clean(_CLEAN_DERIVATIVES):
            return Estimate(math.nan, f"The derivatives are unclear: the fit gives {need}.")
    return Estimate(max(most.value, 0.0))
