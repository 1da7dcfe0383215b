"""One equation on one grid. Whatever steps, measures or stores a solution takes it from here."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, shown
from lownls.equations import real
from lownls.equations.dispersion import LinearPart, linear_part
from lownls.equations.equation import Equation, U
from lownls.equations.padding import needs_sign, working_grid
from lownls.equations.potentials import POTENTIAL, SOURCE, Table
from lownls.equations.terms import Called, Steady, Term, term_of
from lownls.operators import Coefficient, Field
from lownls.operators.coefficients import RESOLVED, Kind
from lownls.operators.fields import given
from lownls.operators.graph import Node, ancestors
from lownls.operators.symbols import Environment, Symbols
from lownls.space import resampling
from lownls.space.grid import Array, Grid, grid_values, to_modes, to_values
from lownls.space.noise import random_function

_SIGN = given("sign")
_ROUND_OFF = 1e-13  # of a mode, relative to the norm
_CANCELLED = 0.01  # an energy below this fraction of its parts counts as zero


@dataclass(frozen=True, eq=False)
class Discretisation:
    """An equation on a grid, made by `discretise`. It takes the values of V and S once."""

    equation: Equation  # where it was given a steady function, with the values that were taken
    grid: Grid
    dealias: bool
    torus: Grid  # on which steps work: `grid` mirrored at its boundaries, perhaps padded
    linear: LinearPart
    potential: Term | None
    source: Term | None
    is_real: bool = False  # whether steps keep the solution real; `for_data` decides that

    @property
    def terms(self) -> list[Term]:
        return [term for term in (self.potential, self.source) if term is not None]

    @property
    def is_steady(self) -> bool:
        """Whether nothing in the equation depends on the time."""
        return all(isinstance(term, Steady) for term in self.terms)

    @property
    def calls_python(self) -> bool:
        """Whether V or S is a user's function of the time."""
        return any(isinstance(term, Called) for term in self.terms)

    @property
    def sign(self) -> Field | None:
        """The symbol for the sign of u beyond Dirichlet boundaries, if f must know it."""
        return _SIGN if needs_sign(self.equation, self.grid) else None

    @cached_property
    def environment(self) -> Environment:
        """The grid and the values that the symbols of a step stand for."""
        values: dict[Any, Any] = {}
        for term in self.terms:
            values |= term.given
            if self.is_real and isinstance(term, Called):
                values |= dict.fromkeys(term.given, real.checked_function(term))
        if self.sign is not None:
            values[self.sign.value] = self.grid.reflected(np.ones(self.grid.shape))
        return Environment(self.grid, self.torus, self.linear.symbol, values, self.is_real)

    def for_steps(self, expression: Node) -> Node:
        """Return a recorded expression with its multipliers as they are to be applied here."""
        kind: Kind = "real" if self.linear.is_real else "complex"
        expression = self.equation.with_dispersion_symbol(expression, kind)
        if not self.is_real:
            return expression
        check_dimension(expression, self.grid)
        return real.with_real_multipliers(expression, Symbols(self.environment))

    @cached_property
    def _real_version(self) -> Discretisation | None:
        """The discretisation of a real run, if ω and f allow one. It is made only once."""
        if not (
            self.linear.keeps_real and real.f_keeps_real(self.equation, Symbols(self.environment))
        ):
            return None
        return replace(self, linear=self.linear.for_a_real_run(), is_real=True)

    def keeps_real(self, t_start: float, t_end: float) -> bool:
        """Return whether real data stay real between these times."""
        return self._real_version is not None and all(
            real.term_keeps_real(term, self.grid, t_start, t_end) for term in self.terms
        )

    def for_data(self, u0: Array, t_start: float, t_end: float) -> Discretisation:
        """Return the discretisation for a run from `u0`: a real one if the solution stays real."""
        if self.is_real:
            return self if real.is_real_data(u0) else self.on(self.grid)
        if self._real_version and real.is_real_data(u0) and self.keeps_real(t_start, t_end):
            return self._real_version
        return self

    @cached_property
    def traits(self) -> frozenset[str]:
        """The properties that it has, of those that a scheme may list as its `needs`."""
        of_f = self.equation.traits(Symbols(self.environment))
        potential, linear = self.potential, self.linear
        is_real_potential = potential is None or potential.kind == "real"
        # Otherwise `flow` is a symmetric splitting, with an error of its own.
        has_formula_for_flow = (
            potential is None or "power" in of_f or ("real density" in of_f and is_real_potential)
        )
        holds = {
            "no potential": potential is None,
            "real potential": is_real_potential,
            "steady potential": potential is None or isinstance(potential, Steady),
            "no source": self.source is None,
            "exact flow": "nonlinear flow" in of_f and has_formula_for_flow and not self.source,
            "quadratic symbol": isinstance(linear.symbol, float) and linear.symbol != 0,
            "real even symbol": linear.is_real and linear.is_even,
            "bounded damping": not (linear.damps_without_bound or linear.grows_without_bound),
            "no Dirichlet wall": "dirichlet" not in self.grid.boundaries,
            "periodic 1D": self.grid.boundaries == ("periodic",),  # where ∂⁻¹ splits pairs of modes
        }
        return frozenset(of_f | {word for word, is_so in holds.items() if is_so})

    @property
    def keeps_mass(self) -> bool:
        needed = {"real density", "real potential", "no source"}
        return self.linear.is_real and needed <= self.traits

    @property
    def has_energy(self) -> bool:
        """Whether `energy` is defined. With a potential that depends on t it is not kept."""
        return self.keeps_mass and "energy" in self.traits

    @property
    def keeps_energy(self) -> bool:
        return self.has_energy and self.is_steady

    def on(self, grid: Grid, **changes: Any) -> Discretisation:
        """Return the same equation on another grid of the same domain, perhaps with changes."""
        for term in self.terms:
            if isinstance(term.form, np.ndarray):
                changes.setdefault(term.role.name, Table(term.form, self.grid))
        equation = self.equation.changed(**changes) if changes else self.equation
        return discretise(equation, grid, self.dealias)

    def checked(self, u: Any, name: str = "u") -> Array:
        """Return `u` as complex values, if it has the shape of the grid."""
        return grid_values(u, self.grid, name)[0]

    def modes_on_torus(self, u: Array) -> Array:
        """Return the Fourier coefficients of grid values, as the steps hold them."""
        modes = to_modes(self.grid.reflected(u))
        if not self.dealias:
            return modes
        modes = resampling.padded(modes, self.grid, self.torus.shape)
        if self.is_real:  # which has no Nyquist mode
            modes *= Symbols(self.environment).at_every_mode(RESOLVED, tau=0.0)
        return modes

    def _density(self, u: Array) -> Array:
        """Return |u|² on the torus. A dealiased run keeps integrals over the padded one."""
        values = to_values(self.modes_on_torus(u)) if self.dealias else self.grid.reflected(u)
        return np.asarray(values.real**2 + values.imag**2)

    def mass(self, u: Array) -> float:
        """Return ∫ |u|², in the form that the discretised equation keeps."""
        return self.grid.volume * float(np.mean(self._density(u)))

    def _energy_densities(self, u: Array, t: float) -> tuple[float, Array, Array | None]:
        """Return the mean of ū ω(D)u, and the values of μG(|u|²) and of V|u|² on the torus."""
        rho, omega = self._density(u), self.linear.at_every_mode(self.torus)
        kinetic = float(np.sum(omega * np.abs(self.modes_on_torus(u)) ** 2))
        nonlinear = self.equation.mu * self.equation.energy_density(rho, self.torus)
        return kinetic, nonlinear, self.potential.on_torus(t) * rho if self.potential else None

    def energy(self, u: Array, t: float) -> float:
        """Return ∫ ū ω(D)u + V|u|² + μG(|u|²) in that form at the time t; NaN if there is none."""
        if not self.has_energy:
            return np.nan
        kinetic, nonlinear, potential = self._energy_densities(u, t)
        local = nonlinear if potential is None else nonlinear + potential
        return self.grid.volume * float(kinetic + np.mean(local))

    def energy_size(self, u: Array, t: float) -> float:
        """Return what a change of the energy is relative to.

        That is |E|, or the summed size of its three parts if these nearly cancel. It is 0 if they
        are mere round-off, as for a constant in a linear equation.
        """
        if not self.has_energy:
            return np.nan
        densities = [each for each in self._energy_densities(u, t) if each is not None]
        parts = self.grid.volume * np.array([np.mean(each) for each in densities])
        total, size = float(abs(parts.sum())), float(np.abs(parts).sum())
        if size <= _ROUND_OFF**2 * np.abs(self.linear.at_every_mode(self.torus)).max() * self.mass(
            u
        ):
            return 0.0
        return total if total > _CANCELLED * size else size

    def f_on_torus(self, values: Array) -> Array:
        """Return the nonlinearity, without μ and without a sign at Dirichlet boundaries."""
        return np.asarray(
            Symbols(self.environment).value(self.equation.recorded_f, 0, {U.value: values})
        )

    def nonlinear_rate(self, u: Array) -> float:
        """Return how fast the nonlinearity changes u: about |μ f(u)| / |u| where u is largest."""
        peak = u.flat[np.abs(u).argmax()]
        if not peak:
            return 0.0
        with np.errstate(all="ignore"):
            if self.equation.is_pointwise:
                f = self.equation.f(np.array(peak))
            else:
                f = self.f_on_torus(to_values(self.modes_on_torus(u)))
            return float(np.abs(self.equation.mu * f / peak).max())

    def fingerprint(self, times: Sequence[float]) -> str:
        """Return a hash of equation and grid. A function of t enters by its values at `times`."""
        spec = self.equation.spec
        spec |= {
            term.role.name: hashlib.sha256(term.fingerprint(times)).hexdigest()
            for term in self.terms
        }
        if "f" in spec:
            spec["f"] = Symbols(self.environment).fingerprint([self.equation.recorded_f], tau=0.0)
        return hashlib.sha256(repr((spec, self.grid, self.dealias)).encode()).hexdigest()


def _check_symmetry(discretisation: Discretisation) -> None:
    """Refuse an f with multipliers that breaks the mirror symmetry which the boundaries give."""
    grid = discretisation.grid
    u = to_values(discretisation.modes_on_torus(random_function(grid, theta=2, seed=0)))
    with np.errstate(all="ignore"):
        f = discretisation.f_on_torus(u)
    if np.abs(grid.symmetrised(f) - f).max() > 1e-9 * np.abs(f).max():
        raise InputError(
            "this f does not keep the symmetry of the boundaries, as an odd derivative or, with "
            "Dirichlet boundaries, an even power does not; use a periodic boundary"
        )


def discretise(equation: Equation, grid: Grid, dealias: bool = False) -> Discretisation:
    """Return the equation on a grid, and refuse all that does not fit that grid."""
    if not isinstance(equation, Equation):
        raise InputError(f"equation must be a PowerNLS or the like, not {shown(equation)}")
    torus = working_grid(grid, equation, dealias)
    limits.check_memory(torus.size)
    if not equation.is_pointwise:
        check_dimension(equation.recorded_f, grid)
    potential = term_of(equation.potential, POTENTIAL, grid, torus, dealias)
    source = term_of(equation.source, SOURCE, grid, torus, dealias)
    sampled = {
        term.role.name: term.form
        for term in (potential, source)
        if term and term.form is not getattr(equation, term.role.name)
    }
    if sampled:
        equation = equation.changed(**sampled)
    linear = linear_part(equation.dispersion, grid, torus)
    discretisation = Discretisation(equation, grid, dealias, torus, linear, potential, source)
    if grid.has_boundaries and not equation.is_pointwise:
        _check_symmetry(discretisation)
    return discretisation


def check_dimension(expression: Node, grid: Grid) -> None:
    """Refuse an expression with a multiplier for one dimension on a grid of more."""
    multipliers = [n.data for n in ancestors([expression]) if isinstance(n.data, Coefficient)]
    if grid.dimension > 1 and any(
        c.symbols & {"derivative", "antiderivative"} for c in multipliers
    ):
        raise InputError(
            "DERIVATIVE and ANTIDERIVATIVE are for one dimension; write "
            "multiplier(lambda kx, ky: 1j * kx) and the like, or dx(u) in a formula for f"
        )
