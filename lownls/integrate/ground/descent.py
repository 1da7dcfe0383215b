"""Preconditioned nonlinear conjugate gradients over the shapes of u.

SciPy's optimisers take no preconditioner, and compare values of the energy, whose round-off hides
a residual below 1e-8. This descent looks at slopes alone.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lownls.integrate.ground.amplitudes import Amplitude
from lownls.integrate.ground.stationary import Stationary, inner, size
from lownls.space.grid import Array
from lownls.space.noise import random_function

_AIM = 1e-12  # for the residual, in units of the typical energy
_ROUND_OFF = 1e-14  # of the terms that the residual is the difference of
_MOST_ITERATIONS = 4000  # tens are usual; two wells with a weak link may take thousands
_MOST_TRIALS = 16  # along one line; two are usual
_FLAT_ENOUGH = 0.01  # the share of the first slope at which the search along a line ends
_LONGEST_STEP = 0.25  # relative to u, so that no step leaps the barrier round a local minimum
_NODE = 1e-6  # of the peak; a value of the other sign that is smaller is noise
_LOWER = 1e-9  # the relative gain for which a complex state replaces a real one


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
        else:
            high, high_slope = step, slope
        if high == math.inf:
            step /= max(1 - slope / first_slope, 0.1)
        elif math.isnan(high_slope):  # no amplitude fits the shape there
            step = (low + high) / 2
        else:
            share = low_slope / (low_slope - high_slope)
            step = low + (high - low) * min(max(share, 0.1), 0.9)
    return None


def _descend_once(equation: Stationary, amplitude: Amplitude, u: Array) -> Outcome:
    point = _point(equation, amplitude, u, equation.linear(u))
    if point is None:
        return Outcome(u, False)
    direction = last_residual = np.zeros_like(u)
    step, last_product = 1.0, math.inf
    for _ in range(_MOST_ITERATIONS):
        u, residual = point.u, point.residual
        typical = equation.typical_energy(u, point.linear, point.nonlinear)
        noise = _ROUND_OFF * (size(point.linear) + size(point.nonlinear))
        if size(residual) <= max(_AIM * typical * size(u), noise):
            return Outcome(u, True)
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
    return Outcome(point.u, False)


def descend(equation: Stationary, amplitude: Amplitude, start: Array) -> Outcome:
    """From `start` to the nearest minimum."""
    # What is carried along gathers round-off, which a second start sheds.
    nearly = _descend_once(equation, amplitude, start).u
    return _descend_once(equation, amplitude, nearly)


def or_complex(equation: Stationary, amplitude: Amplitude, real: Outcome) -> Outcome:
    """A symbol such as k⁴ - k² gives a real state nodes, which a complex one may avoid."""
    u, problem = real.u, equation.problem
    has_nodes = min(u.max(), -u.min()) > _NODE * np.abs(u).max()
    if "quadratic symbol" in problem.traits or not (has_nodes and real.has_converged):
        return real
    even = problem.grid.with_even_walls
    phase = even.reflected(random_function(even, theta=2, seed=0, is_real=True))
    other = descend(equation, amplitude, u * np.exp(0.3j * phase))
    before, after = amplitude.objective(u), amplitude.objective(other.u)
    return other if after < before - _LOWER * abs(before) else real
