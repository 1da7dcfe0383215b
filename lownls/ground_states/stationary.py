"""The terms of the stationary equation ω(D)u + Vu + μ f(u) = λu, on the torus of a problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from lownls.equations.discretisation import Discretisation
from lownls.operators.symbols import at_minus_k
from lownls.space.grid import Array

# The values of |u| at which g is looked at. They cover any system of units.
MODULI = np.geomspace(1e-30, 1e30, 24001)
_ROUND_OFF = 1e-12
_NUDGE = 1e-3  # the relative change of u from which the slope of g is taken
_SHIFT = 4  # typical energies; less suits free solitons a little better, and more steep traps
_STEEP = 1e3  # times the range of ω; under such a barrier a point hardly feels its neighbours
_LEAST_MODULUS = 1e-20  # of the peak; g is not evaluated below it


def inner(u: Array, v: Array) -> float:
    """The mean of Re ūv. BLAS would give other last digits with another number of threads."""
    if np.iscomplexobj(u):
        return inner(u.real, v.real) + inner(u.imag, v.imag)
    return float(np.einsum("i,i", u.ravel(), v.ravel())) / u.size


def size(u: Array) -> float:
    """The root mean square."""
    return math.sqrt(inner(u, u))


def multiplied(symbol: Array, u: Array) -> Array:
    """A real even multiplier applied to u. It keeps a real u real, at half the cost."""
    if np.iscomplexobj(u):
        return np.asarray(fft.ifftn(symbol * fft.fftn(u)))
    modes = fft.rfftn(u)
    modes *= symbol[..., : modes.shape[-1]]
    return np.asarray(fft.irfftn(modes, u.shape, overwrite_x=True))


@dataclass(frozen=True, eq=False)
class Stationary:
    """Its fields are values on the torus. They are real, unless a complex state is lower."""

    problem: Discretisation
    mu: float
    symbol: Array
    potential: Array
    gap: float  # from the least value of ω to the next: the smallest energy that the box knows

    @classmethod
    def of(cls, problem: Discretisation) -> "Stationary":
        torus = problem.torus
        symbol = problem.linear.at_every_mode(torus)
        symbol = (symbol + at_minus_k(symbol)) / 2  # kx*ky is not even at the highest mode
        above = symbol - symbol.min()
        gap = above[above > 1e-15 * above.max()].min()
        potential = problem.potential.on_torus(0.0) if problem.potential else np.zeros(torus.shape)
        return cls(problem, problem.equation.mu, symbol, potential, float(gap))

    @property
    def without_nonlinearity(self) -> "Stationary":
        return replace(self, mu=0.0)

    def linear(self, u: Array) -> Array:
        """ω(D)u + Vu, without the round-off that lacks the symmetry of the walls."""
        return self.problem.grid.symmetrised(multiplied(self.symbol, u) + self.potential * u)

    def nonlinear(self, u: Array) -> Array:
        """μ f(u)."""
        if self.mu == 0:
            return np.zeros_like(u)
        f = self.problem.equation.f(u)
        return self.mu * (f if np.iscomplexobj(u) else f.real)

    def frequency(self, modulus: Array) -> Array:
        """μ g(|u|²), for |u| > 0."""
        return np.asarray(self.nonlinear(modulus) / modulus)

    @property
    def may_focus(self) -> bool:
        """Whether μg falls at some density. Otherwise the energy has one minimum and no other."""
        frequencies = self.frequency(MODULI)
        return bool((np.diff(frequencies) < -_ROUND_OFF * np.abs(frequencies[1:])).any())

    def mass(self, u: Array) -> float:
        return self.problem.mass(self.problem.grid.restricted(u))

    def energy(self, u: Array) -> float:
        return self.problem.energy(self.problem.grid.restricted(u), 0.0)

    def chemical_potential(self, u: Array) -> float:
        """The λ with which u comes nearest to solving the equation."""
        return inner(u, self.linear(u) + self.nonlinear(u)) / inner(u, u)

    def residual(self, u: Array, chemical_potential: float) -> float:
        """What is left of the equation, relative to its terms, so that units do not matter."""
        terms = [multiplied(self.symbol, u), self.potential * u, self.nonlinear(u)]
        left = size(sum(terms) - chemical_potential * u)
        return left / max(sum(map(size, terms)), self.gap * size(u))

    def typical_energy(self, u: Array, linear: Array, nonlinear: Array) -> float:
        """What a change of the shape of u costs: its kinetic energy and that of compressing it."""
        density = inner(u, u)
        kinetic = inner(u, linear - self.potential * u) / density - self.symbol.min()
        nudged = self.nonlinear((1 + _NUDGE) * u) / (1 + _NUDGE)
        compression = inner(u, nudged - nonlinear) / (2 * _NUDGE * density)
        return float(max(kinetic + abs(compression), self.gap))

    def preconditioner(
        self, u: Array, chemical_potential: float, typical_energy: float
    ) -> Callable[[Array], Array]:
        """About the inverse of shift + ω(D) + V + μg - λ: a factor in k between two in x.

        So neither a fine grid nor a steep trap slows the descent.
        """
        modulus = np.abs(u)
        frequency = self.frequency(modulus + _LEAST_MODULUS * modulus.max())
        barrier = np.maximum(self.potential + frequency - chemical_potential, 0)
        shift = _SHIFT * typical_energy
        in_x = 1 / np.sqrt(shift + barrier)
        in_k = shift / (shift - self.symbol.min() + self.symbol)
        # Steep points are kept out of the transforms, whose round-off V would magnify.
        is_steep = barrier > _STEEP * np.ptp(self.symbol)
        in_x[is_steep] = 0

        def applied(residual: Array) -> Array:
            gradient = in_x * multiplied(in_k, in_x * residual)
            gradient[is_steep] = residual[is_steep] / (shift + barrier[is_steep])
            # Round-off must not let in a state without the walls' symmetry, which may be lower.
            return self.problem.grid.symmetrised(gradient)

        return applied
