"""The base class of the equations. What depends on a grid is in `discretisation`."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from lownls.base.errors import InputError, finite, instance, suggestion
from lownls.equations import dispersion, potentials
from lownls.operators import Coefficient, Field, analysis
from lownls.operators.arrays import evaluated
from lownls.operators.coefficients import Kind
from lownls.operators.fields import given
from lownls.operators.graph import Node, with_coefficients
from lownls.operators.symbols import Environment, Symbols, constant
from lownls.space.formula import evaluate
from lownls.space.grid import Array, Grid, grid_values

Values = TypeVar("Values", Field, Array)
U = given("u", "complex")  # the argument of a recorded nonlinearity


def checked_mu(mu: object) -> float:
    """Return the factor μ as a float. The refusal of a complex one names a workaround."""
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
    """The base class of all equations i u_t = ω(D)u + Vu + μ f(u) + S.

    Use one of its subclasses, such as `PowerNLS`. Each states `nonlinearity`, and if it has them
    `flow` and `energy_density`. An equation cannot be changed; `changed` makes another.

    Parameters
    ----------
    mu : float, optional
        The real coefficient μ, by default 1.
    dispersion : float or str, optional
        A number a for ω = a|k|², so that ω(D) = -aΔ; by default 1. Or ω as a formula in `k`, such
        as "k^2/2 + 0.05*k^3". In 2D and 3D, `k` is |k| and has the parts `kx`, `ky` and `kz`. A
        negative imaginary part damps.
    potential : str, callable, array_like or dict, optional
        V, as a formula or a function of the coordinates and perhaps `t`, or as grid values. The
        keys `theta`, `seed` and `amplitude` give a random function. A negative imaginary part is a
        loss.
    source : str, callable or array_like, optional
        S, in the same forms.

    Raises
    ------
    ValueError
        If an argument is wrong.

    Examples
    --------
    >>> import lownls
    >>> isinstance(lownls.PowerNLS(), lownls.notation.Equation)
    True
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
        """Return f(u) for a symbolic field. For grid values, use `f`."""
        raise NotImplementedError

    def force(self, u: Field, potential: Field | None = None) -> Field:
        """Return Vu + μ f(u) for a symbolic field, where `potential` is the symbol of V."""
        if potential is None:
            return self.mu * self.nonlinearity(u)
        return potential * u + self.mu * self.nonlinearity(u)

    def flow(self, u: Field, t: Coefficient, potential: Field | None = None) -> Field:
        """Return the solution of u' = -i(Vu + μ f(u)) after the time t, or a splitting of it."""
        raise NotImplementedError

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        """Return G(ρ) with G' = g and G(0) = 0, for f = g(ρ)u and ρ = |u|² on a periodic grid."""
        raise NotImplementedError

    def traits(self, symbols: Symbols) -> set[str]:
        """Return the properties of f that a scheme may need. `symbols` evaluates multipliers."""
        found = {self.kind}
        if self.monomials is not None:
            found.add("polynomial")
        if self.is_odd:
            found.add("odd")
        return found

    @cached_property
    def recorded_f(self) -> Node:
        """The expression graph of f in the symbol `U`, at the grid points."""
        return self.with_dispersion_symbol(self.nonlinearity(U).node_in("grid"), "complex")

    def with_dispersion_symbol(self, expression: Node, kind: Kind) -> Node:
        """Return an expression with LAPLACIAN read as -ω(D), if ω is a formula of this kind."""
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
        """The coefficient of u^m ū^n in f under the key (m, n).

        It is None unless f is a pointwise polynomial with at most a few hundred terms.
        """
        return analysis.monomials_of(self.recorded_f)

    @property
    def is_odd(self) -> bool:
        """Whether f(-u) = -f(u) is known to hold."""
        return self.monomials is not None and all((m + n) % 2 for m, n in self.monomials)

    def f(self, u: Values, grid: Grid | None = None) -> Values:
        """Return the nonlinearity f(u), without μ.

        Parameters
        ----------
        u : array_like or Field
            Grid values, or a symbolic field.
        grid : Grid, optional
            The grid of the values. It is needed if f has derivatives or other multipliers.

        Returns
        -------
        numpy.ndarray or Field
            The values of f at the same points, or a field for a field.

        Raises
        ------
        ValueError
            If `u` holds no numbers, or the grid is missing or does not fit it.

        Examples
        --------
        >>> import lownls
        >>> lownls.PowerNLS(p=1).f([1.0, 2.0]).real
        array([1., 8.])
        """
        if isinstance(u, Field):
            return self.nonlinearity(u)
        if self.is_pointwise:
            if (values := np.asarray(u)).dtype.kind not in "biufc":
                raise InputError(f"u must be an array of numbers, not of {values.dtype}")
            return np.asarray(evaluated(self.recorded_f, {U.value: values}, constant))
        if grid is None:
            raise InputError("this f has multipliers, so it needs the grid: equation.f(u, grid)")
        instance("grid", grid, Grid, "Grid(256)")
        values = grid.reflected(grid_values(u, grid)[0])
        symbol = dispersion.linear_part(self.dispersion, grid, grid.torus).symbol
        symbols = Symbols(Environment(grid, grid.torus, symbol, {U.value: values}))
        return grid.restricted(symbols.value(self.recorded_f, tau=0.0))

    @property
    def spec(self) -> dict[str, Any]:
        """The kind of the equation and all of its arguments, by name."""
        return {"kind": self.kind, **{f.name: getattr(self, f.name) for f in fields(self)}}

    def changed(self, **keys: Any) -> Self:
        """Return the same kind of equation with other arguments.

        Parameters
        ----------
        **keys
            The arguments that differ.

        Returns
        -------
        Equation
            A new equation of the same class.

        Raises
        ------
        ValueError
            If the equation has no such argument, or a value is wrong.

        Examples
        --------
        >>> import lownls
        >>> lownls.PowerNLS(mu=-1).changed(p=2) == lownls.PowerNLS(mu=-1, p=2)
        True
        """
        arguments = self.spec
        del arguments["kind"]
        for key in keys:
            if key not in arguments:
                raise InputError(f"the equation has no {key}; {suggestion(key, arguments)}")
        return type(self)(**arguments | keys)

    def _identity(self) -> tuple[Any, ...]:
        return tuple((key, potentials.identity(value)) for key, value in self.spec.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equation) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())
