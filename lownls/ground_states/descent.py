"""Preconditioned nonlinear conjugate gradients over the shape of u.

The amplitude of u follows from a constraint: a given mass, or a given chemical potential λ.

SciPy's optimisers take no preconditioner, and compare values of the energy, whose round-off hides
a residual below 1e-8. This descent uses slopes alone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from lownls.ground_states.stationary import MODULI, Stationary, inner, rms
from lownls.space.grid import Array

_TOLERANCE = 1e-12  # for the residual, in units of the typical energy
_ROUND_OFF = 1e-14  # of the terms that the residual is the difference of
_MOST_ITERATIONS = 4000  # tens are usual; two wells with a weak link may take thousands
_MOST_TRIALS = 16  # along one line; two are usual
_FLAT_ENOUGH = 0.01  # the fraction of the first slope at which the search along a line ends
_LONGEST_STEP = 0.25  # relative to u, so that no step crosses the barrier round a local minimum
_REAL_PROGRESS = 1e-6  # relative to u; a step that round-off cannot account for
# Ever longer steps in the logarithm of the amplitude, up to a factor of 1e19.
_AMPLITUDE_STEPS = 0.02 * 1.5 ** np.arange(20)


@dataclass(frozen=True)
class FixedMass:
    """The state has the least energy among those of this mass."""

    equation: Stationary
    mass: float

    def factor(self, u: Array, linear: Array | None = None) -> float:
        """Return the factor that gives u this mass."""
        return math.sqrt(self.mass / (self.equation.grid.volume * inner(u, u)))

    def objective(self, u: Array) -> float:
        return self.equation.energy(u)


@dataclass(frozen=True)
class FixedChemicalPotential:
    """The state has the least action E - λM among those whose action is stationary in their size.

    For a focusing power these make up Nehari's manifold, on which there is a minimum even if the
    energy for a given mass has none.
    """

    equation: Stationary
    chemical_potential: float
    is_focusing: bool  # whether the nonlinearity has to lower the λ of the linear ground state

    def factor(self, u: Array, linear: Array) -> float | None:
        """Return the factor that gives u this λ, if there is one. `linear` is ω(D)u + Vu."""
        density = inner(u, u)
        wanted = self.chemical_potential - inner(u, linear) / density

        @cache
        def shortfall(logarithm: float) -> float:
            factor = math.exp(logarithm)
            reached = inner(u, self.equation.nonlinear(factor * u)) / (factor * density)
            return reached - wanted if self.is_focusing else wanted - reached

        logarithm = _falling_root(shortfall)
        return None if logarithm is None else math.exp(logarithm)

    def objective(self, u: Array) -> float:
        return self.equation.energy(u) - self.chemical_potential * self.equation.mass(u)

    def first_guess(self, shape: Array) -> Array | None:
        """Return the smallest multiple of `shape` that has this λ, if there is one."""
        linear = self.equation.linear(shape)
        wanted = self.chemical_potential - inner(shape, linear) / inner(shape, shape)
        reached = self.equation.frequencies
        is_enough = reached < wanted if self.is_focusing else reached > wanted
        if is_enough[0] or not is_enough.any():
            return None
        # The peak gets there first, and the mean over the shape follows.
        least = MODULI[is_enough.argmax()] / np.abs(shape).max()
        factor = self.factor(least * shape, least * linear)
        return None if factor is None else np.asarray(factor * least * shape)


Constraint = FixedMass | FixedChemicalPotential


def _falling_root(function: Callable[[float], float]) -> float | None:
    """Return the nearest place to 0 at which a function goes from positive to negative.

    The function may be undefined from some place on, as where g is sqrt(1 - rho).
    """
    sign = 1 if function(0.0) > 0 else -1
    near = 0.0
    for far in sign * _AMPLITUDE_STEPS:
        if math.isfinite(function(near)):
            has_passed = not sign * function(far) > 0
        else:
            has_passed = function(far) >= 0
        if has_passed:
            return root_between(function, near, far, 1e-16)
        near = far
    return None


def root_between(
    function: Callable[[float], float], a: float, b: float, tolerance: float
) -> float | None:
    """Return a root between a and b if one is found. The function may be NaN towards one end."""
    if not math.isfinite(function(a)):
        a, b = b, a
    for _ in range(_MOST_TRIALS):
        if math.isfinite(function(b)):
            break
        middle = (a + b) / 2
        a, b = (middle, b) if function(middle) * function(a) > 0 else (a, middle)
    try:
        return float(brentq(function, a, b, xtol=tolerance))
    except ValueError:  # the ends have the same sign, or a value is NaN
        return None


class DescentResult(NamedTuple):
    """The last iterate of a descent, and whether its residual is small enough."""

    u: Array
    has_converged: bool


@dataclass(frozen=True)
class _Iterate:
    u: Array
    linear: Array  # ω(D)u + Vu, which is carried along so that a trial needs no transform
    nonlinear: Array
    chemical_potential: float
    residual: Array  # which is also the gradient, for either constraint
    factor: float  # by which the trial was multiplied to give u


def _iterate(constraint: Constraint, u: Array, linear: Array) -> _Iterate | None:
    """Return the multiple of u that meets the constraint, if there is one."""
    factor = constraint.factor(u, linear)
    if factor is None:
        return None
    u, linear = factor * u, factor * linear
    nonlinear = constraint.equation.nonlinear(u)
    total = linear + nonlinear
    chemical_potential = inner(u, total) / inner(u, u)
    if not math.isfinite(chemical_potential):
        return None
    residual = total - chemical_potential * u
    return _Iterate(u, linear, nonlinear, chemical_potential, residual, factor)


def _line_search(
    constraint: Constraint, start: _Iterate, direction: Array, step: float
) -> tuple[_Iterate, float] | None:
    """Return the first minimum in a direction and the step to it, by secants from `step`."""
    linear = constraint.equation.linear(direction)
    longest = _LONGEST_STEP * rms(start.u) / rms(direction)
    first_slope = inner(start.residual, direction)
    if not first_slope < 0:  # round-off has swamped the residual
        return None
    downhill = None  # the farthest trial that is well on the way to the minimum
    low, low_slope = 0.0, first_slope
    high, high_slope = math.inf, math.nan
    for _ in range(_MOST_TRIALS):
        step = min(step, longest)
        trial = _iterate(constraint, start.u + step * direction, start.linear + step * linear)
        slope = math.nan
        if trial is not None:
            slope = trial.factor * inner(trial.residual, direction)
            if abs(slope) <= _FLAT_ENOUGH * -first_slope or (slope < 0 and step == longest):
                return trial, step
        if slope < 0:
            low, low_slope = step, slope
            if trial is not None and step * rms(direction) > _REAL_PROGRESS * rms(start.u):
                downhill = trial, step
        else:
            high, high_slope = step, slope
        if high == math.inf:
            step /= max(1 - slope / first_slope, 0.1)
        elif math.isnan(high_slope):  # no amplitude fits the shape there
            step = (low + high) / 2
        else:
            fraction = low_slope / (low_slope - high_slope)
            step = low + (high - low) * min(max(fraction, 0.1), 0.9)
    return downhill  # next to a saddle, the first slope is too slight to be matched


def _descend_once(constraint: Constraint, u: Array) -> DescentResult:
    """Iterate nonlinear conjugate gradients from u, until the residual is small or stalls."""
    equation = constraint.equation
    now = _iterate(constraint, u, equation.linear(u))
    if now is None:
        return DescentResult(u, has_converged=False)
    direction = last_residual = np.zeros_like(u)
    step, last_product = 1.0, math.inf
    for _ in range(_MOST_ITERATIONS):
        u, residual = now.u, now.residual
        typical = equation.typical_energy(u, now.linear, now.nonlinear)
        noise = _ROUND_OFF * (rms(now.linear) + rms(now.nonlinear))
        if rms(residual) <= max(_TOLERANCE * typical * rms(u), noise):
            return DescentResult(u, has_converged=True)
        gradient = equation.preconditioner(u, now.chemical_potential, typical)(residual)
        polak_ribiere = max(inner(residual - last_residual, gradient) / last_product, 0)
        direction = polak_ribiere * direction - gradient
        if inner(direction, residual) >= 0:
            direction = -gradient
        direction -= inner(u, direction) / inner(u, u) * u  # that part would change no shape
        last_residual, last_product = residual, inner(residual, gradient)
        found = _line_search(constraint, now, direction, step)
        if found is None:
            break
        now, step = found
    # A descent that round-off has stopped has done all that can be done.
    size, round_off = equation.residual(now.u, now.chemical_potential)
    return DescentResult(now.u, has_converged=size <= round_off)


def descend(constraint: Constraint, start: Array) -> DescentResult:
    """Return the local minimum to which `start` leads."""
    # What is carried along gathers round-off, which a second start sheds.
    return _descend_once(constraint, _descend_once(constraint, start).u)
