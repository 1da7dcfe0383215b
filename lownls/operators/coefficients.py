"""Numbers and Fourier multipliers that depend on the step size, held as expressions."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, Self, TypeVar

from lownls.base.errors import InputError
from lownls.operators.mistakes import Symbol, blaming_the_user, plain_number

Kind = Literal["real", "imaginary", "complex"]
_NOT_RADIAL = {"antiderivative", "derivative", "partial", "resolved", "function", "symbol"}


def kind_of_product(a: Kind, b: Kind) -> Kind:
    if "complex" in (a, b):
        return "complex"
    return "real" if a == b else "imaginary"


def kind_of_sum(a: Kind, b: Kind) -> Kind:
    return a if a == b else "complex"


class Multipliable(Protocol):
    def multiplied(self, multiplier: Coefficient) -> Self: ...


Target = TypeVar("Target", bound=Multipliable)


@dataclass(frozen=True, eq=False)
class Coefficient(Symbol):
    """An expression in τ and the wavenumber. Calling one applies it to a field."""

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
        return "laplacian" not in self.symbols and self.is_radial

    def __call__(self, u: Target) -> Target:
        if not hasattr(u, "multiplied"):
            raise InputError(
                "a multiplier is applied to a field, as in m(u); multipliers and numbers are "
                "combined by a product, as in (tau * m)(u)"
            )
        return u.multiplied(self)

    def mirrored(self) -> Coefficient:
        """The multiplier m̃(k) = conj(m(-k)), for which m ū = conj(m̃ u)."""
        return Coefficient("mirror", (self,), self.kind)

    def with_symbol(self, kind: Kind) -> Coefficient:
        """The same expression where LAPLACIAN is -ω(D) for a formula ω, and not aΔ.

        Such a symbol need be neither radial nor real, so what follows from that is found anew.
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
        """On the principal branch, if p is not whole."""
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
LAPLACIAN = Coefficient("laplacian", kind="real")  # -ω(D), which is aΔ for a number a
DERIVATIVE = Coefficient("derivative", kind="imaginary")
ANTIDERIVATIVE = Coefficient("antiderivative", kind="imaginary")  # 1/(ik), and 0 at k = 0
RESOLVED = Coefficient("resolved", kind="real")  # 1 on the modes of the unpadded grid, else 0


def partial_derivative(axis: str) -> Coefficient:
    """Return the multiplier that differentiates along the axis "x", "y" or "z"."""
    return Coefficient("partial", kind="imaginary", value=axis)


def free_flow(t: Coefficient) -> Coefficient:
    """e^(itΔ)."""
    return Coefficient("exp", (1j * coefficient(t) * LAPLACIAN,))


def phi1(z: Coefficient) -> Coefficient:
    """φ₁(z) = (e^z - 1)/z."""
    return Coefficient("phi1", (coefficient(z),))


def phi2(z: Coefficient) -> Coefficient:
    """φ₂(z) = (φ₁(z) - 1)/z."""
    return Coefficient("phi2", (coefficient(z),))


def phi3(z: Coefficient) -> Coefficient:
    """φ₃(z) = (φ₂(z) - 1/2)/z."""
    return Coefficient("phi3", (coefficient(z),))


def cutoff(z: Coefficient) -> Coefficient:
    """1 where |z| ≤ 1, and 0 elsewhere."""
    return Coefficient("cutoff", (coefficient(z),), "real")


def multiplier(function: Callable[..., Any], *arguments: Coefficient | complex) -> Coefficient:
    """`function(k, *arguments)` in NumPy; in 2D and 3D it gets one array of wavenumbers an axis."""
    context = copy_context()  # which may be watching the files that the user's code reads

    def values(*given: Any) -> Any:
        with blaming_the_user():
            return context.copy().run(function, *given)

    return Coefficient("function", tuple(map(coefficient, arguments)), value=values)
