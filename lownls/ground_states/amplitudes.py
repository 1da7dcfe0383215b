"""The descent varies the shape of u. Its amplitude follows from the mass, or from λ."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
from scipy.optimize import brentq

from lownls.ground_states.stationary import MODULI, Stationary, inner
from lownls.space.grid import Array

# Ever longer steps in the logarithm of the amplitude, up to a factor of 1e19.
_STEPS = 0.02 * 1.5 ** np.arange(20)


class Amplitude(Protocol):
    def factor(self, u: Array, linear: Array) -> float | None:
        """What u must be multiplied by, if anything will do. `linear` is ω(D)u + Vu."""

    def objective(self, u: Array) -> float:
        """What the descent lowers."""


@dataclass(frozen=True)
class ForMass:
    """The state has the least energy among those of this mass."""

    equation: Stationary
    mass: float

    def factor(self, u: Array, linear: Array) -> float:
        return math.sqrt(self.mass / (self.equation.problem.grid.volume * inner(u, u)))

    def objective(self, u: Array) -> float:
        return self.equation.energy(u)

    def scaled(self, shape: Array) -> Array:
        return math.sqrt(self.mass / self.equation.mass(shape)) * shape


@dataclass(frozen=True)
class ForChemicalPotential:
    """The state has the least action E - λM among those whose action is stationary in their size.

    For a focusing power these make up Nehari's manifold, on which there is a minimum even if the
    energy for a given mass has none.
    """

    equation: Stationary
    chemical_potential: float
    is_focusing: bool  # whether the nonlinearity has to lower the λ of a faint state

    def factor(self, u: Array, linear: Array) -> float | None:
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
        """The smallest multiple of `shape` that has this chemical potential."""
        linear = self.equation.linear(shape)
        wanted = self.chemical_potential - inner(shape, linear) / inner(shape, shape)
        reached = self.equation.frequency(MODULI)
        is_enough = reached < wanted if self.is_focusing else reached > wanted
        if is_enough[0] or not is_enough.any():
            return None
        # The peak gets there first, and the mean over the shape follows.
        least = MODULI[is_enough.argmax()] / np.abs(shape).max()
        factor = self.factor(least * shape, least * linear)
        return None if factor is None else np.asarray(factor * least * shape)


def _falling_root(function: Callable[[float], float]) -> float | None:
    """The nearest place to 0 at which the function goes from positive to negative."""
    sign = 1 if function(0.0) > 0 else -1
    near = 0.0
    for far in sign * _STEPS:
        if not math.isfinite(function(far)):
            return None
        if sign * function(far) <= 0:
            return float(brentq(function, near, far, xtol=1e-16))
        near = far
    return None
