"""Evaluates a recorded expression on plain arrays, with NumPy."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lownls.operators.coefficients import RESOLVED, Coefficient
from lownls.operators.graph import Node, ancestors
from lownls.space.grid import to_modes, to_values


def _away_from_zero(power: Callable[[Any, float], Any]) -> Callable[[Any, float], Any]:
    return lambda z, q: np.where(z == 0, 0, power(np.where(z == 0, 1, z), q))


def phi1(z: Any) -> Any:
    """Return (e^z - 1)/z, to full precision near 0."""
    return np.divide(np.expm1(z), z, out=np.ones_like(z), where=z != 0)


def _log(x: Any) -> Any:
    """Return a logarithm that stays finite at 0, as in the kernels, so that u log|u| is 0 there."""
    return np.log(np.where(x < 0, np.nan, np.maximum(x, 2.0**-1000)))


def _of_real_parts(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args: 1.0 * function(*map(np.real, args))


_POINTWISE: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "conj": np.conj,
    "square": np.square,
    "abs2": lambda z: np.real(z) ** 2 + np.imag(z) ** 2,
    "real": np.real,
    "imag": np.imag,
    "sum": np.sum,
    "cis": lambda x: np.exp(1j * np.real(x)),
    "sinc": lambda x: np.sinc(np.real(x) / np.pi),
    "abs_power": _away_from_zero(lambda z, q: np.abs(z) ** q),
    "principal_power": _away_from_zero(lambda z, p: (z + 0j) ** p),
    "provided": lambda z, *tests: np.where(np.any([np.real(t) > 0 for t in tests], 0), z, np.nan),
    "call": lambda function, t: function(np.real(t)),
    "exp": np.exp,
    "argument": lambda z: np.angle(z + 0j),  # adding 0j turns -0 into +0
    "log": _of_real_parts(_log),
    "phi1": _of_real_parts(phi1),
    "erf": _of_real_parts(np.vectorize(math.erf)),
    **{
        name: _of_real_parts(getattr(np, name))
        for name in ("sqrt", "arctan", "less", "less_equal", "maximum")
    },
}
# An iteration ends when its relative change in L² is below TOLERANCE, or below STAGNATION
# and no longer falling, which is the round-off of ∂⁻¹ on a long period.
TOLERANCE, STAGNATION, MAX_ITERATIONS = 1e-13, 1e-10, 200


def _fixed_point(n: Node, given: Mapping[Node, Any], value_of: Callable[[Coefficient], Any]) -> Any:
    iterate, guess, update = n.args[:3]
    v, before = evaluated(guess, given, value_of), np.inf
    for _ in range(MAX_ITERATIONS):
        old, v = v, evaluated(update, {**given, iterate: v}, value_of)
        change, size = float(np.linalg.norm(v - old)), np.linalg.norm(v)
        if change <= TOLERANCE * size or before <= change <= STAGNATION * size:
            return v
        before = change
    return v * np.nan


def evaluated(root: Node, given: Mapping[Node, Any], value_of: Callable[[Coefficient], Any]) -> Any:
    """Return the value of an expression, from those of the nodes in `given`.

    `value_of` gives a coefficient as a number, or as an array over the modes.
    """
    values = dict(given)
    for node in ancestors([root], given.__contains__):
        if node.op == "fixed_point":
            values[node] = _fixed_point(node, values, value_of)
    for node in ancestors([root], values.__contains__):
        args = [values[arg] for arg in node.args]
        if isinstance(node.data, Coefficient):
            values[node] = value_of(node.data)
            if node.data.kind == "real":
                values[node] = np.real(values[node])
        elif node.op == "transform":
            values[node] = (to_modes if node.space == "modes" else to_values)(args[0])
        elif node.op == "resolved":
            values[node] = args[0] * value_of(RESOLVED)
        elif node.op == "mode_zero":
            values[node] = np.zeros_like(value_of(RESOLVED))
            values[node].flat[0] = 1
        else:
            values[node] = _POINTWISE[node.op](*args)
    return values[root]
