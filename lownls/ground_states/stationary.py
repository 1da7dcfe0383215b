"""The terms of the stationary equation ω(D)u + Vu + μ f(u) = λu on a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from lownls.equations.discretisation import Discretisation
from lownls.operators.symbols import at_minus_k
from lownls.space.grid import Array, Grid

# The values of |u| at which g is sampled. They cover any system of units.
MODULI = np.geomspace(1e-30, 1e30, 24001)
_ROUND_OFF = 1e-12  # relative, of g
_TRANSFORM_ERROR = 4 * np.finfo(float).eps  # relative to the root mean square of the values
_INCREMENT = 1e-3  # the relative change of u from which the slope of g is taken
_SHIFT = 4  # typical energies; less suits free solitons a little better, and more steep traps
_STEEP = 1e3  # times the range of ω; under such a barrier a point hardly feels its neighbours
_LEAST_MODULUS = 1e-20  # of the peak; g is not evaluated below it


def inner(u: Array, v: Array) -> float:
    """Return the mean of Re ūv. BLAS would give other last digits with other thread counts."""
    if np.iscomplexobj(u):
        return inner(u.real, v.real) + inner(u.imag, v.imag)
    return float(np.einsum("i,i", u.ravel(), v.ravel())) / u.size


def rms(u: Array) -> float:
    """Return the root mean square."""
    return math.sqrt(inner(u, u))


def multiplied(symbol: Array, u: Array) -> Array:
    """Apply a real even Fourier multiplier. A real u stays real, and costs half as much."""
    if np.iscomplexobj(u):
        return np.asarray(fft.ifftn(symbol * fft.fftn(u)))
    modes = fft.rfftn(u)
    modes *= symbol[..., : modes.shape[-1]]
    return np.asarray(fft.irfftn(modes, u.shape, overwrite_x=True))


@dataclass(frozen=True, eq=False)
class Stationary:
    """The stationary equation. Its fields are values on the torus, and real where they can be."""

    discretisation: Discretisation
    mu: float
    symbol: Array
    potential: Array
    gap: float  # from the least value of ω to the next: the smallest energy scale of the domain

    @classmethod
    def of(cls, discretisation: Discretisation) -> "Stationary":
        torus, term = discretisation.torus, discretisation.potential
        symbol = discretisation.linear.at_every_mode(torus)
        symbol = (symbol + at_minus_k(symbol)) / 2  # kx*ky is not even at the highest mode
        above = symbol - symbol.min()
        gap = above[above > 1e-15 * above.max()].min()
        potential = term.on_torus(0.0) if term else np.zeros(torus.shape)
        return cls(discretisation, discretisation.equation.mu, symbol, potential, float(gap))

    @property
    def grid(self) -> Grid:
        return self.discretisation.grid

    @property
    def without_nonlinearity(self) -> "Stationary":
        return replace(self, mu=0.0)

    @property
    def potential_on_grid(self) -> Array:
        """Return V at the points of the grid, with infinity on Dirichlet boundaries."""
        potential = self.potential[tuple(map(slice, self.grid.shape))].copy()
        for axis, boundary in enumerate(self.grid.boundaries):
            if boundary == "dirichlet":
                np.moveaxis(potential, axis, 0)[[0, -1]] = np.inf
        return potential

    def linear(self, u: Array) -> Array:
        """Return ω(D)u + Vu, without the round-off that violates the boundary conditions."""
        return self.grid.symmetrised(multiplied(self.symbol, u) + self.potential * u)

    def nonlinear(self, u: Array) -> Array:
        """Return μ f(u)."""
        if self.mu == 0:
            return np.zeros_like(u)
        f = self.discretisation.equation.f(u)
        return self.mu * (f if np.iscomplexobj(u) else f.real)

    def frequency(self, modulus: Array) -> Array:
        """Return μ g(|u|²), for |u| > 0."""
        return np.asarray(self.nonlinear(modulus) / modulus)

    @cached_property
    def frequencies(self) -> Array:
        """Return μg at each of the `MODULI`."""
        return self.frequency(MODULI)

    @property
    def may_focus(self) -> bool:
        """Return whether μg falls at some density. Otherwise the energy has a single minimum."""
        return bool((np.diff(self.frequencies) < -_ROUND_OFF * np.abs(self.frequencies[1:])).any())

    def mass(self, u: Array) -> float:
        return self.discretisation.mass(self.grid.restricted(u))

    def energy(self, u: Array) -> float:
        return self.discretisation.energy(self.grid.restricted(u), 0.0)

    def chemical_potential(self, u: Array) -> float:
        """Return the λ with which u comes nearest to solving the equation."""
        return inner(u, self.linear(u) + self.nonlinear(u)) / inner(u, u)

    def residual(self, u: Array, chemical_potential: float) -> tuple[float, float]:
        """Return the residual relative to the equation's terms, and its level of round-off.

        A transform puts round-off into every mode, and ω multiplies it. So that level grows with
        the number of points and with the order of the dispersion.
        """
        terms = [multiplied(self.symbol, u), self.potential * u, self.nonlinear(u)]
        scale = max(sum(map(rms, terms)), self.gap * rms(u))
        round_off = _TRANSFORM_ERROR * np.abs(self.symbol).max() * rms(u)
        return rms(sum(terms) - chemical_potential * u) / scale, float(round_off / scale)

    def typical_energy(self, u: Array, linear: Array, nonlinear: Array) -> float:
        """Return the kinetic energy of u and that of compressing it, for each unit of mass."""
        density = inner(u, u)
        kinetic = inner(u, linear - self.potential * u) / density - self.symbol.min()
        smaller = self.nonlinear((1 - _INCREMENT) * u) / (1 - _INCREMENT)
        compression = inner(u, nonlinear - smaller) / (2 * _INCREMENT * density)
        return float(max(kinetic + abs(compression), self.gap))

    def preconditioner(
        self, u: Array, chemical_potential: float, typical_energy: float
    ) -> Callable[[Array], Array]:
        """Return about the inverse of shift + ω(D) + V + μg - λ, as factors in x and in k.

        So neither a fine grid nor a steep trap slows the descent.
        """
        modulus = np.abs(u)
        frequency = self.frequency(modulus + _LEAST_MODULUS * modulus.max())
        shift = _SHIFT * typical_energy
        excess = self.potential + frequency - chemical_potential
        in_k = shift / (shift - self.symbol.min() + self.symbol)
        if "quadratic symbol" in self.discretisation.traits:
            barrier = np.maximum(excess, 0)
        else:  # a dispersion of higher order would magnify the kinks of an outer factor in x
            barrier = (excess + np.hypot(excess, shift)) / 2
            if _STEEP * barrier.max() < np.ptp(self.symbol):
                root = np.sqrt(in_k)
                return lambda residual: self.grid.symmetrised(
                    multiplied(root, multiplied(root, residual) / (shift + barrier))
                )
        in_x = 1 / np.sqrt(shift + barrier)
        # Steep points are kept out of the transforms, whose round-off V would magnify.
        is_steep = barrier > _STEEP * np.ptp(self.symbol)
        in_x[is_steep] = 0

        def applied(residual: Array) -> Array:
            gradient = in_x * multiplied(in_k, in_x * residual)
            gradient[is_steep] = residual[is_steep] / (shift + barrier[is_steep])
            # Round-off must not let in a state that violates the boundary conditions, and is lower.
            return self.grid.symmetrised(gradient)

        return applied
