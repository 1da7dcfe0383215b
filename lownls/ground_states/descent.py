"""Preconditioned nonlinear conjugate gradients over the shapes of u.

SciPy's optimisers take no preconditioner, and compare values of the energy, whose round-off hides
a residual below 1e-8. This descent looks at slopes alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lownls.ground_states.amplitudes import Amplitude
from lownls.ground_states.stationary import Stationary, inner, size
from lownls.space.grid import Array
from lownls.space.noise import random_function

_AIM = 1e-12  # for the residual, in units of the typical energy
_ROUND_OFF = 1e-14  # of the terms that the residual is the difference of
_MOST_ITERATIONS = 4000  # tens are usual; two wells with a weak link may take thousands
_MOST_TRIALS = 16  # along one line; two are usual
_FLAT_ENOUGH = 0.01  # the share of the first slope at which the search along a line ends
_LONGEST_STEP = 0.25  # relative to u, so that no step leaps the barrier round a local minimum
_REAL_PROGRESS = 1e-6  # relative to u; a step that round-off cannot account for
_NODE = 1e-6  # of the peak; a value of the other sign that is smaller is noise
_LOWER = 1e-11  # the relative gain for which one state replaces another


class Outcome(NamedTuple):
    u: Array
    has_converged: bool


@dataclass(frozen=True)
class _Point:
    u: Array
    linear: Array  # ω(D)u + Vu, which is carried along so that a trial needs no transform
    nonlinear: Array
    chemical_potential: float
    residual: Array  # which is also the gradient, for either kind of amplitude
    factor: float  # by which the trial was multiplied to give u


def _point(equation: Stationary, amplitude: Amplitude, u: Array, linear: Array) -> _Point | None:
    factor = amplitude.factor(u, linear)
    if factor is None:
        return None
    u, linear = factor * u, factor * linear
    nonlinear = equation.nonlinear(u)
    total = linear + nonlinear
    chemical_potential = inner(u, total) / inner(u, u)
    if not math.isfinite(chemical_potential):
        return None
    return _Point(u, linear, nonlinear, chemical_potential, total - chemical_potential * u, factor)


def _along_a_line(
    equation: Stationary, amplitude: Amplitude, start: _Point, direction: Array, step: float
) -> tuple[_Point, float] | None:
    """The first minimum in this direction and the step to it, by secants from the guess `step`."""
    linear = equation.linear(direction)
    longest = _LONGEST_STEP * size(start.u) / size(direction)
    first_slope = inner(start.residual, direction)
    if not first_slope < 0:  # round-off has swamped the residual
        return None
    downhill = None  # the farthest trial that is well on the way to the minimum
    low, low_slope = 0.0, first_slope
    high, high_slope = math.inf, math.nan
    for _ in range(_MOST_TRIALS):
        step = min(step, longest)
        trial = _point(
            equation, amplitude, start.u + step * direction, start.linear + step * linear
        )
        slope = math.nan
        if trial is not None:
            slope = trial.factor * inner(trial.residual, direction)
            if abs(slope) <= _FLAT_ENOUGH * -first_slope or (slope < 0 and step == longest):
                return trial, step
        if slope < 0:
            low, low_slope = step, slope
            if trial is not None and step * size(direction) > _REAL_PROGRESS * size(start.u):
                downhill = trial, step
        else:
            high, high_slope = step, slope
        if high == math.inf:
            step /= max(1 - slope / first_slope, 0.1)
        elif math.isnan(high_slope):  # no amplitude fits the shape there
            step = (low + high) / 2
        else:
            share = low_slope / (low_slope - high_slope)
            step = low + (high - low) * min(max(share, 0.1), 0.9)
    return downhill  # next to a saddle, the first slope is too slight to be matched


def _descend_once(equation: Stationary, amplitude: Amplitude, u: Array) -> Outcome:
    point = _point(equation, amplitude, u, equation.linear(u))
    if point is None:
        return Outcome(u, has_converged=False)
    direction = last_residual = np.zeros_like(u)
    step, last_product = 1.0, math.inf
    for _ in range(_MOST_ITERATIONS):
        u, residual = point.u, point.residual
        typical = equation.typical_energy(u, point.linear, point.nonlinear)
        noise = _ROUND_OFF * (size(point.linear) + size(point.nonlinear))
        if size(residual) <= max(_AIM * typical * size(u), noise):
            return Outcome(u, has_converged=True)
        gradient = equation.preconditioner(u, point.chemical_potential, typical)(residual)
        polak_ribiere = max(inner(residual - last_residual, gradient) / last_product, 0)
        direction = polak_ribiere * direction - gradient
        if inner(direction, residual) >= 0:
            direction = -gradient
        direction -= inner(u, direction) / inner(u, u) * u  # that part would change no shape
        last_residual, last_product = residual, inner(residual, gradient)
        found = _along_a_line(equation, amplitude, point, direction, step)
        if found is None:
            break
        point, step = found
    return Outcome(point.u, has_converged=False)


def descend(equation: Stationary, amplitude: Amplitude, start: Array) -> Outcome:
    """From `start` to the nearest minimum."""
    # What is carried along gathers round-off, which a second start sheds.
    nearly = _descend_once(equation, amplitude, start).u
    return _descend_once(equation, amplitude, nearly)


def _is_lower(amplitude: Amplitude, one: Outcome, other: Outcome) -> bool:
    to_beat = amplitude.objective(other.u)
    return amplitude.objective(one.u) < to_beat - _LOWER * abs(to_beat)


def _has_nodes(equation: Stationary, u: Array) -> bool:
    in_the_box = equation.problem.grid.restricted(u)
    return bool(min(in_the_box.max(), -in_the_box.min()) > _NODE * np.abs(u).max())


def _with_one_sign(equation: Stationary, amplitude: Amplitude, found: Outcome) -> Outcome:
    """Wells with a weak link may have come to opposite signs, which makes an excited state."""
    if not _has_nodes(equation, found.u):
        return found
    grid = equation.problem.grid
    other = descend(equation, amplitude, grid.reflected(np.abs(grid.restricted(found.u))))
    is_better = other.has_converged and not _is_lower(amplitude, found, other)
    return other if is_better else found


def _or_complex(equation: Stationary, amplitude: Amplitude, real: Outcome) -> Outcome:
    """A symbol such as k⁴ - k² gives a real state nodes, which a complex one may avoid."""
    problem = equation.problem
    if "quadratic symbol" in problem.traits:
        return real
    if not (real.has_converged and _has_nodes(equation, real.u)):
        return real
    even = problem.grid.with_even_walls
    phase = even.reflected(random_function(even, theta=2, seed=0, is_real=True))
    other = descend(equation, amplitude, real.u * np.exp(0.3j * phase))
    return other if _is_lower(amplitude, other, real) else real


def lowest_from(equation: Stationary, amplitude: Amplitude, starts: Sequence[Array]) -> Outcome:
    """The lowest of the minima that these lead to. Of equal ones it is the first to converge."""
    best = descend(equation, amplitude, starts[0])
    for start in starts[1:]:
        other = descend(equation, amplitude, start)
        if other.has_converged and not best.has_converged:
            is_better = not _is_lower(amplitude, best, other)
        else:
            is_better = _is_lower(amplitude, other, best)
        if is_better:
            best = other
    return _or_complex(equation, amplitude, _with_one_sign(equation, amplitude, best))
