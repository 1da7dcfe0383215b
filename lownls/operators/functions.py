"""The operations of a formula on symbolic fields, built from those that the kernels have."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from lownls.base.errors import InputError
from lownls.operators.coefficients import Coefficient, partial_derivative
from lownls.operators.fields import Field, Operand, as_field
from lownls.operators.graph import kind_of_values


def is_real(z: Operand) -> bool:
    """Return whether a field is real by its form, so that NumPy would give it a real type."""
    return kind_of_values(as_field(z).node_in("grid")) == "real"


def _exp(z: Field) -> Field:
    return z.function("exp")


def _log(z: Field) -> Field:
    if is_real(z):
        return z.function("log")
    return abs(z).function("log") + 1j * z.function("argument")


def _sqrt(z: Field) -> Field:
    return z.function("sqrt") if is_real(z) else z**0.5


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(base, Field):
        # As in NumPy, a negative base has no real logarithm.
        return _exp(exponent * _log(as_field(base if is_real(exponent) else complex(base))))
    if isinstance(exponent, Field | complex):
        return _exp(exponent * _log(base))
    if exponent == 0:
        return 1.0
    if exponent < 0:
        return 1 / _power(base, -exponent)
    if exponent % 1 == 0 or not is_real(base):
        return base**exponent
    if exponent % 1 == 0.5:
        return base.function("sqrt") ** (2 * exponent)
    return _exp(exponent * _log(base))


def _divide(a: Any, b: Any) -> Any:
    if isinstance(b, Field):
        return a / b
    if b == 0:
        raise InputError("it divides by zero")
    return a * (1 / b)


def _sinh(z: Field) -> Field:
    return (_exp(z) - _exp(-z)) * 0.5


def _cosh(z: Field) -> Field:
    return (_exp(z) + _exp(-z)) * 0.5


def _sin(z: Field) -> Field:
    return z.cis().imag if is_real(z) else -1j * _sinh(1j * z)


def _cos(z: Field) -> Field:
    return z.cis().real if is_real(z) else _cosh(1j * z)


def _of_real_fields(name: str, function: Callable[..., Field]) -> Callable[..., Field]:
    def checked(*operands: Operand) -> Field:
        if not all(map(is_real, operands)):
            raise InputError(f"{name} takes real numbers here; use abs, real or imag within it")
        return function(*map(as_field, operands))

    return checked


def _kernel_function(name: str, first: Field, *others: Operand) -> Field:
    return first.function(name, *others)


_less, _at_most = partial(_kernel_function, "less"), partial(_kernel_function, "less_equal")
_maximum = partial(_kernel_function, "maximum")


def derivative(axis: str, z: Operand) -> Field | float:
    """Return the derivative of a field along an axis.

    Repeated derivatives become one multiplier. A real run sets an odd one to 0 at the Nyquist mode,
    and must not do so twice for a second derivative.
    """
    if not isinstance(z, Field):
        return 0.0
    multiplier, modes = partial_derivative(axis), z.value
    if modes.op == "mul" and not z.conjugated:
        inner = modes.args[0].data
        if isinstance(inner, Coefficient) and "partial" in inner.symbols:
            multiplier, z = multiplier * inner, Field(modes.args[1])
    return multiplier(z)


# What a nonlinearity g(ρ) may be made of.
SMOOTH: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": _divide,
    "negative": operator.neg,
    "positive": lambda z: z,
    "power": _power,
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda z: _sin(z) / _cos(z),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: 1 - 2 / (_exp(2 * z) + 1),
    "sech": lambda z: 1 / _cosh(z),
    "arctan": _of_real_fields("arctan", partial(_kernel_function, "arctan")),
    "erf": _of_real_fields("erf", partial(_kernel_function, "erf")),
}
ALL: dict[str, Callable[..., Any]] = {
    **SMOOTH,
    "abs": abs,
    "real": lambda z: z.real,
    "imag": lambda z: z.imag,
    "conj": lambda z: z.conj(),
    "arg": lambda z: z.function("argument"),
    "sign": lambda z: _less(as_field(0), z) - _less(z, 0) if is_real(z) else z * z.abs_power(-1),
    "arctan2": _of_real_fields("arctan2", lambda y, x: (x + 1j * y).function("argument")),
    "max": _of_real_fields("max", _maximum),
    "min": _of_real_fields("min", lambda a, b: -_maximum(-a, -b)),
    "less": _of_real_fields("<", _less),
    "less_equal": _of_real_fields("<=", _at_most),
    "greater": _of_real_fields(">", lambda a, b: _less(b, a)),
    "greater_equal": _of_real_fields(">=", lambda a, b: _at_most(b, a)),
}
