"""Numbers and Fourier multipliers that depend on the step size, held as expressions."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, Self, TypeVar

from lownls.base.errors import InputError, shown
from lownls.operators.mistakes import Symbol, locating_errors, plain_number

Kind = Literal["real", "imaginary", "complex"]
_NOT_RADIAL = {"antiderivative", "derivative", "partial", "resolved", "function", "symbol"}


def kind_of_product(a: Kind, b: Kind) -> Kind:
    """Return whether a product of values of these kinds is real, imaginary or complex."""
    if "complex" in (a, b):
        return "complex"
    return "real" if a == b else "imaginary"


def kind_of_sum(a: Kind, b: Kind) -> Kind:
    """Return whether a sum of values of these kinds is real, imaginary or complex."""
    return a if a == b else "complex"


class Multipliable(Protocol):
    """What a coefficient can be applied to: a field, whose module imports this one."""

    def multiplied(self, multiplier: Coefficient) -> Self: ...


Target = TypeVar("Target", bound=Multipliable)


@dataclass(frozen=True, eq=False)
class Coefficient(Symbol):
    """A number or a Fourier multiplier, which may depend on the step size.

    A step gets `tau` as a coefficient, and `LAPLACIAN`, `free_flow(tau)` and the like are others.
    Combine them with each other and with numbers by `+`, `-`, `*`, `/`, `**` and `abs`. Apply one
    to a field by a call, as in `m(u)`. You never construct one yourself.

    Raises
    ------
    ValueError
        If it is compared, used in an `if` or passed to NumPy, since it has no value yet.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import LAPLACIAN
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(1 / (1 - LAPLACIAN)).f(u, grid)
    >>> np.allclose(v, u / 5)
    True
    """

    op: str
    args: tuple[Coefficient, ...] = ()
    kind: Kind = "complex"  # lets a kernel skip the part that is known to vanish
    value: Any = 0  # a constant, a function of the wavenumber, or the name of an axis
    symbols: frozenset[str] = field(init=False, repr=False)  # the operations that occur in it
    _hash: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        symbols = frozenset({self.op}).union(*[arg.symbols for arg in self.args])
        object.__setattr__(self, "symbols", symbols)
        object.__setattr__(self, "_hash", hash(self._parts))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int | float | complex):
            return bool(self)  # refuses
        return self is other or (isinstance(other, Coefficient) and self._parts == other._parts)

    @property
    def _parts(self) -> tuple[object, ...]:
        return self.op, self.args, self.kind, self.value

    def __hash__(self) -> int:
        return self._hash

    @property
    def is_radial(self) -> bool:
        """Whether it depends on the wavenumber through |k|² at most."""
        return self.symbols.isdisjoint(_NOT_RADIAL)

    @property
    def is_number(self) -> bool:
        """Whether it is the same at every wavenumber."""
        return "laplacian" not in self.symbols and self.is_radial

    def __call__(self, u: Target) -> Target:
        """Return the field `u` with each mode multiplied by this coefficient."""
        if not hasattr(u, "multiplied"):
            raise InputError(
                "a multiplier is applied to a field, as in m(u); multipliers and numbers are "
                "combined by a product, as in (tau * m)(u)"
            )
        return u.multiplied(self)

    def mirrored(self) -> Coefficient:
        """Return the multiplier m̃(k) = conj(m(-k)), for which m ū = conj(m̃ u)."""
        return Coefficient("mirror", (self,), self.kind)

    def with_symbol(self, kind: Kind) -> Coefficient:
        """Return the same expression with LAPLACIAN read as -ω(D) for a formula ω, and not as aΔ.

        Such a symbol need be neither radial nor real, so the kind of each part is found anew.
        """
        if self.op == "laplacian":
            return Coefficient("symbol", kind=kind)
        if "laplacian" not in self.symbols:
            return self
        args = tuple(arg.with_symbol(kind) for arg in self.args)
        if self.op == "mul":
            return args[0] * args[1]
        if self.op == "add":
            return args[0] + args[1]
        follows_argument = self.op in ("mirror", "reciprocal")
        return Coefficient(
            self.op, args, args[0].kind if follows_argument else self.kind, self.value
        )

    def __mul__(self, other: Coefficient | complex) -> Coefficient:
        if _is_field(other):
            return NotImplemented
        other = coefficient(other)
        return Coefficient("mul", (self, other), kind_of_product(self.kind, other.kind))

    def __add__(self, other: Coefficient | complex) -> Coefficient:
        if _is_field(other):
            return NotImplemented
        other = coefficient(other)
        return Coefficient("add", (self, other), kind_of_sum(self.kind, other.kind))

    __rmul__ = __mul__
    __radd__ = __add__

    def __neg__(self) -> Coefficient:
        return self * -1

    def __sub__(self, other: Coefficient | complex) -> Coefficient:
        return NotImplemented if _is_field(other) else self + -coefficient(other)

    def __rsub__(self, other: complex) -> Coefficient:
        return -self + other

    def __truediv__(self, divisor: Coefficient | complex) -> Coefficient:
        return NotImplemented if _is_field(divisor) else self * (1 / divisor)

    def __rtruediv__(self, other: complex) -> Coefficient:
        return other * Coefficient("reciprocal", (self,), self.kind)

    def __pow__(self, p: float) -> Coefficient:
        """Return a power, on the principal branch if p is not whole."""
        if p < 0:
            return 1 / self**-p
        if p % 1 or not p:
            return Coefficient("power", (self, coefficient(p)))
        return self if p == 1 else self * self ** (p - 1)

    def __abs__(self) -> Coefficient:
        return Coefficient("abs", (self,), "real")


def _is_field(value: object) -> bool:
    return isinstance(value, Symbol) and not isinstance(value, Coefficient)


def coefficient(value: Coefficient | complex) -> Coefficient:
    """Return a number as a constant coefficient, and a coefficient as it is."""
    if isinstance(value, Coefficient):
        return value
    if _is_field(value):
        raise InputError(
            "this function takes an expression in tau and LAPLACIAN, and its result is applied to "
            "the field, as in phi1(1j * tau * LAPLACIAN)(u)"
        )
    value = plain_number(value)
    kind: Kind = "real" if value.imag == 0 else "imaginary" if value.real == 0 else "complex"
    return Coefficient("constant", (), kind, complex(value))


TAU = Coefficient("tau", kind="real")
LAPLACIAN = Coefficient("laplacian", kind="real")
"""The multiplier -ω(D) of the equation. It is aΔ if the dispersion is a number a."""
DERIVATIVE = Coefficient("derivative", kind="imaginary")
"""The multiplier ik, which differentiates in one dimension."""
ANTIDERIVATIVE = Coefficient("antiderivative", kind="imaginary")
"""The multiplier 1/(ik), which integrates in one dimension. It is 0 at k = 0."""
RESOLVED = Coefficient("resolved", kind="real")  # 1 on the modes of the unpadded grid, else 0


def partial_derivative(axis: str) -> Coefficient:
    """Return the multiplier that differentiates along the axis "x", "y" or "z"."""
    return Coefficient("partial", kind="imaginary", value=axis)


def free_flow(t: Coefficient) -> Coefficient:
    """Return the solution operator e^(-itω(D)) of the linear part, which is e^(itΔ) by default.

    Parameters
    ----------
    t : Coefficient or float
        The time, such as `tau / 2`.

    Returns
    -------
    Coefficient
        Apply it to a field by a call.

    Raises
    ------
    ValueError
        If `t` is a field, or neither a coefficient nor a number.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import free_flow
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(free_flow(0.1)).f(u, grid)
    >>> np.allclose(v, np.exp(-0.4j) * u)
    True
    """
    return Coefficient("exp", (1j * coefficient(t) * LAPLACIAN,))


def phi1(z: Coefficient) -> Coefficient:
    """Return the multiplier φ₁(z) = (e^z - 1)/z, which is accurate near z = 0 too.

    Parameters
    ----------
    z : Coefficient or complex
        An expression in `tau` and multipliers such as `LAPLACIAN`.

    Returns
    -------
    Coefficient
        Apply it to a field by a call.

    Raises
    ------
    ValueError
        If `z` is a field, or neither a coefficient nor a number.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import LAPLACIAN, phi1
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(phi1(LAPLACIAN)).f(u, grid)
    >>> np.allclose(v, (np.exp(-4) - 1) / -4 * u)
    True
    """
    return Coefficient("phi1", (coefficient(z),))


def phi2(z: Coefficient) -> Coefficient:
    """Return the multiplier φ₂(z) = (φ₁(z) - 1)/z, which is accurate near z = 0 too.

    Parameters
    ----------
    z : Coefficient or complex
        An expression in `tau` and multipliers such as `LAPLACIAN`.

    Returns
    -------
    Coefficient
        Apply it to a field by a call.

    Raises
    ------
    ValueError
        If `z` is a field, or neither a coefficient nor a number.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import LAPLACIAN, phi2
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(phi2(LAPLACIAN)).f(u, grid)
    >>> np.allclose(v, (np.exp(-4) + 3) / 16 * u)
    True
    """
    return Coefficient("phi2", (coefficient(z),))


def phi3(z: Coefficient) -> Coefficient:
    """Return the multiplier φ₃(z) = (φ₂(z) - 1/2)/z, which is accurate near z = 0 too.

    Parameters
    ----------
    z : Coefficient or complex
        An expression in `tau` and multipliers such as `LAPLACIAN`.

    Returns
    -------
    Coefficient
        Apply it to a field by a call.

    Raises
    ------
    ValueError
        If `z` is a field, or neither a coefficient nor a number.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import LAPLACIAN, phi3
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(phi3(0 * LAPLACIAN)).f(u, grid)
    >>> np.allclose(v, u / 6)
    True
    """
    return Coefficient("phi3", (coefficient(z),))


def cutoff(z: Coefficient) -> Coefficient:
    """Return the multiplier that is 1 where |z| ≤ 1, and 0 elsewhere.

    `cutoff(tau * LAPLACIAN)` is the filter of the filtered splittings.

    Parameters
    ----------
    z : Coefficient or complex
        An expression in `tau` and multipliers such as `LAPLACIAN`.

    Returns
    -------
    Coefficient
        Apply it to a field by a call.

    Raises
    ------
    ValueError
        If `z` is a field, or neither a coefficient nor a number.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import LAPLACIAN, cutoff
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(cutoff(LAPLACIAN / 3)).f(u, grid)
    >>> np.allclose(v, 0)
    True
    """
    return Coefficient("cutoff", (coefficient(z),), "real")


def multiplier(function: Callable[..., Any], *arguments: Coefficient | complex) -> Coefficient:
    """Return the Fourier multiplier with the values of a NumPy function.

    Parameters
    ----------
    function : callable
        It is called as `function(k, *arguments)`, and returns its finite values at the wavenumbers
        `k`. In 2D and 3D it gets `kx, ky` or `kx, ky, kz`, which broadcast to the grid.
    *arguments : Coefficient or complex
        Expressions such as `tau`, whose values the function gets.

    Returns
    -------
    Coefficient
        Apply it to a field by a call.

    Raises
    ------
    ValueError
        If `function` is not callable, or an argument is a field.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import multiplier
    >>> grid = lownls.Grid(16)
    >>> u = np.exp(2j * grid.x)
    >>> v = lownls.Semilinear(multiplier(lambda k, s: abs(k) ** s, 0.5)).f(u, grid)
    >>> np.allclose(v, np.sqrt(2) * u)
    True
    """
    if not callable(function) or isinstance(function, Symbol):
        raise InputError(f"multiplier takes a function of the wavenumber, not {shown(function)}")
    context = copy_context()  # which may be recording the files that the user's code reads

    def values(*given: Any) -> Any:
        with locating_errors():
            return context.copy().run(function, *given)

    return Coefficient("function", tuple(map(coefficient, arguments)), value=values)
