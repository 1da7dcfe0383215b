"""Symbolic functions of x. Products are pointwise; transforms are placed as needed."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from lownls.base.errors import InputError, function
from lownls.operators.coefficients import Coefficient, Kind, coefficient
from lownls.operators.graph import Given, Node, Space, ancestors, in_space, leaf, node
from lownls.operators.mistakes import Symbol, plain_number

_MODE_ZERO = node("mode_zero", space="modes")
# Gives the values of a field, while a step is evaluated on plain arrays.
VALUES: ContextVar[Callable[[Field], Any] | None] = ContextVar("values", default=None)


@dataclass(frozen=True, eq=False, repr=False)
class Field(Symbol):
    """A function of x within a step or a nonlinearity, or a number that is computed from one.

    It is a symbol: the step runs once, and what it does with its fields is recorded and compiled.
    Sums, products, quotients, powers and `abs` are pointwise, and may involve numbers and `tau`.
    Transforms are placed where they are needed. You never construct a field yourself.

    Raises
    ------
    ValueError
        If it is compared, used in an `if` or passed to NumPy, since it has no values yet.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import Field
    >>> def f(u: Field) -> Field:
    ...     return u - u.mean()
    >>> grid = lownls.Grid(16)
    >>> u = 1 + np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(f).f(u, grid)
    >>> np.allclose(v, u - 1)
    True
    """

    value: Node
    # Conjugation is put off, since m ū = conj(m̃ u) spares a transform and an index reversal.
    conjugated: bool = False

    __eq__ = Symbol.__bool__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        values = VALUES.get()
        return repr(values(self)) if values and not self._is_being_iterated else "<a field>"

    def __array__(self, *_: Any, **__: Any) -> Any:
        return values(self) if (values := VALUES.get()) else super().__array__()

    @property
    def _is_being_iterated(self) -> bool:
        outside = ancestors([self.value], lambda n: n.op == "fixed_point")
        return any(n.op == "iterate" for n in outside)

    def spread(self) -> Field:
        """Return the same field, but a number as the constant function."""
        if self.space != "number":
            return self
        return Field(node("mul", self.node_in("modes"), _MODE_ZERO, space="modes"))

    @property
    def _modes(self) -> Node:
        return self.spread().node_in("modes")

    def node_in(self, space: Space) -> Node:
        """Return its node in the expression graph, at the grid points or at the modes."""
        if not self.conjugated:
            return in_space(self.value, space)
        values = in_space(self.value, "grid")
        return in_space(node("conj", values, space=values.space), space)

    @property
    def space(self) -> Space:
        """Where its values are held: at the grid points, at the modes, or as one number."""
        return "grid" if self.conjugated and self.value.space == "modes" else self.value.space

    def _pointwise(self, op: str, *others: Operand) -> Field:
        args = [as_field(operand).node_in("grid") for operand in (self, *others)]
        constant = all(arg.space == "number" for arg in args)
        return Field(node(op, *args, space="number" if constant else "grid"))

    def _sum(self, op: str, other: Field) -> Field:
        if "modes" not in (self.space, other.space):
            return self._pointwise(op, other)
        return Field(node(op, self._modes, other._modes, space="modes"))

    def __add__(self, other: Operand) -> Field:
        return self._sum("add", as_field(other))

    def __sub__(self, other: Operand) -> Field:
        return self._sum("sub", as_field(other))

    def __rsub__(self, other: Coefficient | complex) -> Field:
        return as_field(other) - self

    def __mul__(self, other: Operand) -> Field:
        other = as_field(other)
        for number, field in ((self, other), (other, self)):
            if number.space == "number":
                space = field.space
                return Field(node("mul", number.node_in(space), field.node_in(space), space=space))
        return self._pointwise("mul", other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Field:
        return self._pointwise("div", other)

    def __rtruediv__(self, other: Coefficient | complex) -> Field:
        return as_field(other) / self

    def __neg__(self) -> Field:
        return self * -1

    def __pow__(self, p: float) -> Field:
        """Return a power: by squaring if p is whole, else on the principal branch, with 0 at 0."""
        if (p := _exponent(p)) <= 0:
            return 1 / self**-p if p else as_field(1)
        if p != int(p):
            return self._pointwise("principal_power", p)
        if p == 1:
            return self
        square = (self ** (p // 2))._pointwise("square")
        return square * self if p % 2 else square

    def __abs__(self) -> Field:
        return _Modulus(self.abs_power(1).value)

    def abs_power(self, q: float) -> Field:
        """Return |u|^q for a real number q. It is taken to be 0 where u is."""
        if q > 0 and q % 2 == 0:
            return self._pointwise("abs2") ** (q // 2)
        return self._pointwise("abs_power", q)

    def on_grid(self) -> Field:
        """Return u itself, held so that sums with it are formed at the grid points."""
        return Field(self.node_in("grid"))

    def conj(self) -> Field:
        """Return the complex conjugate."""
        return Field(self.value, not self.conjugated)

    conjugate = conj

    @property
    def real(self) -> Field:
        """The real part."""
        return self._pointwise("real")

    @property
    def imag(self) -> Field:
        """The imaginary part."""
        return self._pointwise("imag")

    def cis(self) -> Field:
        """Return e^(iu) of a real field."""
        return self._pointwise("cis")

    def function(self, name: str, *others: Operand) -> Field:
        """Return a pointwise operation of the kernels. Most are for real fields alone."""
        return self._pointwise(name, *others)

    def sinc(self) -> Field:
        """Return sin(u)/u of a real field."""
        return self._pointwise("sinc")

    def provided(self, *conditions: Field) -> Field:
        """Return u where one of the real `conditions` is positive, and else NaN to end a run."""
        return self._pointwise("provided", *conditions)

    def multiplied(self, multiplier: Coefficient) -> Field:
        """Return the field with each mode multiplied by a coefficient, as `multiplier(u)` does."""
        if self.conjugated:
            return self.conj().multiplied(multiplier.mirrored()).conj()
        modes = self._modes
        factor = modes.args[0].data if modes.op == "mul" else None
        # A constant factor such as μ joins the multiplier, which saves a product.
        if isinstance(factor, Coefficient) and factor.op == "constant":
            multiplier, modes = multiplier * factor, modes.args[1]
        return Field(node("mul", leaf(multiplier), modes, space="modes"))

    def turned(self, multiplier: Coefficient, amount: Field) -> Field:
        """Return exp(i amount multiplier)u, such as u shifted by a distance that depends on u.

        Parameters
        ----------
        multiplier : Coefficient
            A multiplier with real values, such as `1j * DERIVATIVE`.
        amount : Field
            A real number that is computed from u, such as `u.inner(u).real`.

        Raises
        ------
        ValueError
            If `amount` depends on x.
        """
        if (amount := as_field(amount)).space != "number":
            raise InputError("turned takes a number as its amount, such as u.inner(u).real")
        angle = node("mul", amount.node_in("modes"), leaf(multiplier), space="modes")
        return Field(node("cis", angle, space="modes")).convolve(self)

    def resolved(self) -> Field:
        """Return u without the modes that dealiasing pads the grid with, if there are any."""
        return Field(node("resolved", self._modes, space="modes"))

    def convolve(self, other: Field) -> Field:
        """Return the field with the modes û_k v̂_k, where v is `other`."""
        return Field(node("mul", self._modes, as_field(other)._modes, space="modes"))

    def autocorrelation(self) -> Field:
        """Return the field with the modes |û_k|²."""
        return Field(node("abs2", self._modes, space="modes"))

    def mode_sum(self) -> Field:
        """Return the number Σ û_k."""
        return Field(node("sum", self._modes, space="number"))

    def mean(self) -> Field:
        """Return the mean û_0."""
        if self.conjugated:
            return self.conj().mean().conj()
        return self.convolve(Field(_MODE_ZERO)).mode_sum()

    def inner(self, other: Field) -> Field:
        """Return the mean of ū v, where v is `other`."""
        return Field(node("conj", self._modes, space="modes")).convolve(other).mode_sum()


class _Modulus(Field):
    """The field abs(u), whose even powers need no square root."""

    def __pow__(self, p: float) -> Field:
        return Field(self.value.args[0]).abs_power(_exponent(p))


def _exponent(p: Any) -> float:
    if isinstance(p, Symbol) or plain_number(p).imag:
        raise InputError("an exponent must be a real number, such as equation.p; else write exp(z)")
    if not abs(p) <= 2**64:
        raise InputError(f"the exponent {p.real:g} is too large")
    return float(p.real)


Operand = Field | Coefficient | complex


def as_field(operand: Operand) -> Field:
    """Return a number as a constant field, and a field as it is."""
    if isinstance(operand, Field):
        return operand
    number = coefficient(operand)
    if not number.is_number:
        raise InputError(
            "a multiplier acts on the modes, so it has no product or sum with a field; apply it by "
            "a call, as in free_flow(tau)(u)"
        )
    return Field(leaf(number))


def exp(z: Any) -> Any:
    """Return e^z: pointwise for a field, and as a multiplier for a multiplier.

    Parameters
    ----------
    z : Field, Coefficient or complex
        The exponent.

    Returns
    -------
    Field or Coefficient
        A field if `z` is one.

    Raises
    ------
    ValueError
        If `z` is neither a symbol nor a number.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import LAPLACIAN, exp
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(lambda u: exp(LAPLACIAN)(u) + exp(u)).f(u, grid)
    >>> np.allclose(v, np.exp(-4) * u + np.exp(u))
    True
    """
    return z.function("exp") if isinstance(z, Field) else Coefficient("exp", (coefficient(z),))


def given(name: str, kind: Kind = "real") -> Field:
    """Return a symbol for fixed values that the problem supplies, or for a function of the time."""
    return Field(node("given", space="grid", data=Given(name, kind)))


def called(function: Field, time: Field, space: Space) -> Field:
    """Return the value of a given function at a time: a number, or values at the grid points."""
    return Field(node("call", function.value, time.value, space=space))


def fixed_point(update: Callable[[Field], Field], guess: Field) -> Field:
    """Return the field v with v = update(v), found by iteration. It makes a scheme implicit.

    The iteration ends when v changes by no more than round-off. If it does not converge, `solve`
    raises a `DivergenceError`.

    Parameters
    ----------
    update : callable
        A function from a field to a field. It should be a contraction for short steps.
    guess : Field
        The field to start from.

    Returns
    -------
    Field
        The fixed point.

    Raises
    ------
    ValueError
        If `update` does not return a field, `guess` is none, or one fixed point lies within
        another.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import fixed_point, free_flow
    >>> @lownls.scheme(order=1)
    ... def implicit_euler(u, tau, equation):
    ...     free = free_flow(tau)(u)
    ...     return fixed_point(lambda v: free - 1j * tau * equation.at(tau).force(v), free)
    >>> v = implicit_euler(np.ones(8), 0.1, lownls.PowerNLS())
    >>> np.allclose(v, 1 - 0.1j * abs(v) ** 2 * v)
    True
    """
    v = Field(Node("iterate", (), "modes"))
    new = function("update", update, "update(v)", 1)(v)
    if not (isinstance(new, Field) and isinstance(guess, Field)):
        raise InputError("fixed_point takes a function that returns a field, and a field to start")
    new = new.resolved()
    change, size = (w.autocorrelation().mode_sum().value for w in (new - v, new))
    start = guess.resolved().value
    outside = ancestors([new.value, start], lambda n: n.op == "fixed_point")
    if any(n.op == "iterate" and n is not v.value for n in outside):
        raise InputError("a fixed point cannot lie within another; solve for both in one update")
    return Field(node("fixed_point", v.value, start, new.value, change, size, space="modes"))
