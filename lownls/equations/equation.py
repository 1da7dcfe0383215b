"""The mathematics that every equation has. What belongs to a grid is in `discretisation`."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from lownls.base.errors import InputError, finite
from lownls.equations import dispersion, potentials
from lownls.operators import Coefficient, Field, analysis
from lownls.operators.arrays import evaluated
from lownls.operators.coefficients import Kind
from lownls.operators.fields import given
from lownls.operators.graph import Node, with_coefficients
from lownls.operators.symbols import Setting, Symbols, constant
from lownls.space.formula import evaluate
from lownls.space.grid import Array, Grid, grid_values

Values = TypeVar("Values", Field, Array)
U = given("u", "complex")  # the argument of a recorded nonlinearity


def checked_mu(mu: object) -> float:
    """Return the factor μ as a float. A complex one is refused with the way round."""
    if isinstance(mu, complex | np.complexfloating):
        raise InputError(
            f"mu must be real; write a complex factor into the f of a semilinear equation, as in "
            f"f = '({mu.real:g}{mu.imag:+g}i)*abs(u)^2*u', and leave mu out"
        )
    return finite("mu", mu)


def mu_from_formula(formula: str) -> float:
    """Return the factor μ from text such as "-1/2"."""
    return checked_mu(np.asarray(evaluate(formula, {})).item())


@dataclass(frozen=True, eq=False)
class Equation:
    """i u_t = ω(D)u + Vu + μ f(u) + S.

    mu: the factor μ.
    dispersion: a number a for ω = a|k|², or ω as a formula in k.
    potential, source: V and S. Each is a formula in the coordinates and perhaps t, a function of
        them, or grid values. V may also be the keys of a random function.

    A subclass states `nonlinearity`, and if it has them `flow` and `energy_density`.
    """

    kind: ClassVar[str]
    summary: ClassVar[str]

    mu: float = field(default=1.0, kw_only=True)
    dispersion: Any = field(default=1.0, kw_only=True)
    potential: Any = field(default=None, kw_only=True)
    source: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        self._keep(
            mu=checked_mu(self.mu),
            dispersion=dispersion.checked(self.dispersion),
            potential=potentials.checked(self.potential, potentials.POTENTIAL),
            source=potentials.checked(self.source, potentials.SOURCE),
        )

    def _keep(self, **checked: Any) -> None:
        """Set attributes while the equation is being made."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def nonlinearity(self, u: Field) -> Field:
        """f(u) on symbols."""
        raise NotImplementedError

    def force(self, u: Field, potential: Field | None = None) -> Field:
        """Vu + μ f(u) on symbols, where `potential` is the symbol of V."""
        if potential is None:
            return self.mu * self.nonlinearity(u)
        return potential * u + self.mu * self.nonlinearity(u)

    def flow(self, u: Field, t: Coefficient, potential: Field | None = None) -> Field:
        """The solution of u' = -i(Vu + μ f(u)) after the time t, or a symmetric splitting of it."""
        raise NotImplementedError

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        """G(ρ) with G' = g and G(0) = 0, for f = g(ρ)u and ρ = |u|²."""
        raise NotImplementedError

    def traits(self, symbols: Symbols) -> set[str]:
        """The words for this f that a scheme may need. `symbols` evaluates its multipliers."""
        found = {self.kind}
        if self.monomials is not None:
            found.add("polynomial")
        if self.is_odd:
            found.add("odd")
        return found

    @cached_property
    def recorded_f(self) -> Node:
        """f as an expression in `U`, at the grid points."""
        return self.with_dispersion_symbol(self.nonlinearity(U).node_in("grid"), "complex")

    def with_dispersion_symbol(self, expression: Node, kind: Kind) -> Node:
        """The expression with LAPLACIAN read as -ω(D), for a formula ω with values of this kind."""
        if not isinstance(self.dispersion, str):
            return expression
        return with_coefficients(expression, lambda c: c.with_symbol(kind))

    @cached_property
    def is_pointwise(self) -> bool:
        """Whether f has neither derivatives nor nonlocal terms."""
        return analysis.is_pointwise(self.recorded_f)

    @cached_property
    def degree(self) -> int | None:
        """The degree of f in u and ū, or None if it is no polynomial."""
        return analysis.degree_of(self.recorded_f)

    @cached_property
    def monomials(self) -> analysis.Polynomial | None:
        """The coefficient of u^m ū^n in f under the key (m, n), if f is a pointwise polynomial."""
        return analysis.monomials_of(self.recorded_f)

    @property
    def is_odd(self) -> bool:
        """Whether f(-u) = -f(u) is known to hold."""
        return self.monomials is not None and all((m + n) % 2 for m, n in self.monomials)

    def f(self, u: Values, grid: Grid | None = None) -> Values:
        """The nonlinearity at grid values, without μ. One with multipliers needs the `grid`."""
        if isinstance(u, Field):
            return self.nonlinearity(u)
        if self.is_pointwise:
            return np.asarray(evaluated(self.recorded_f, {U.value: np.asarray(u)}, constant))
        if grid is None:
            raise InputError("this f has multipliers, so it needs the grid: equation.f(u, grid)")
        values = grid.reflected(grid_values(u, grid)[0])
        symbol = dispersion.linear_part(self.dispersion, grid, grid.torus).symbol
        symbols = Symbols(Setting(grid, grid.torus, symbol, {U.value: values}))
        return grid.restricted(symbols.value(self.recorded_f, tau=0.0))

    @property
    def spec(self) -> dict[str, Any]:
        """The arguments of `make_equation`."""
        return {"kind": self.kind, **{f.name: getattr(self, f.name) for f in fields(self)}}

    def changed(self, **keys: Any) -> Self:
        """The same kind of equation with other arguments."""
        arguments = self.spec | keys
        del arguments["kind"]
        return type(self)(**arguments)

    def _identity(self) -> tuple[Any, ...]:
        return tuple((key, potentials.identity(value)) for key, value in self.spec.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equation) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())
