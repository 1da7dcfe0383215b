"""The equations with f(u) = g(|u|²)u for a real g. Their nonlinear flow only turns the phase."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lownls.equations.equation import Equation
from lownls.operators import Coefficient, Field
from lownls.operators.functions import is_real
from lownls.operators.symbols import Symbols
from lownls.space.grid import Array

# "real density" says that f has this form, and "energy" that `energy_density` belongs to it.
TRAITS = frozenset({"real density", "nonlinear flow", "energy"})


def turning_flow(
    frequency: Callable[[Field], Field],
    u: Field,
    t: Coefficient,
    mu: float,
    potential: Field | None,
) -> Field:
    """Return the solution of u' = -i(V + μg)u after the time t, where `frequency` gives g.

    It is exact for a real V. Loss changes |u| on the way, so half of it comes before the turn of
    the phase and half after.
    """
    if potential is None:
        return (-(mu * t) * frequency(u)).cis() * u
    if is_real(potential):
        return (-(mu * t) * frequency(u) - t * potential).cis() * u
    half_decay = (t / 2 * potential.imag).function("exp")
    return half_decay * turning_flow(frequency, half_decay * u, t, mu, potential.real)


def integral_to_one(function: Callable[[float], Any]) -> Array:
    """Return the integral from 0 to 1 by the tanh-sinh rule, which allows a logarithm at 0."""
    t = np.arange(-64, 53) / 16
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    weights = np.pi * np.cosh(t) * nodes * (1 - nodes) / 16
    return np.asarray(sum(w * function(s) for s, w in zip(nodes, weights, strict=True)))


class ModulusEquation(Equation):
    """An equation with f(u) = g(|u|²)u for a real g, which a subclass states as `frequency`."""

    def frequency(self, u: Field) -> Field:
        """Return g(|u|²) for a symbolic field, by which the nonlinearity turns the phase."""
        raise NotImplementedError

    @property
    def is_odd(self) -> bool:
        return True

    def traits(self, symbols: Symbols) -> set[str]:
        return super().traits(symbols) | TRAITS | {"power or density"}

    def nonlinearity(self, u: Field) -> Field:
        return self.frequency(u) * u

    def flow(self, u: Field, t: Coefficient, potential: Field | None = None) -> Field:
        return turning_flow(self.frequency, u, t, self.mu, potential)
