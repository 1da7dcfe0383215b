"""Evaluates coefficients and expressions for one grid and step size."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lownls.base.errors import InputError
from lownls.operators.arrays import evaluated, phi1
from lownls.operators.coefficients import Coefficient
from lownls.operators.graph import Node, ancestors
from lownls.space.grid import TWO_PI, Array, Grid, mode_numbers
from lownls.space.resampling import resolved

_KEPT_POINTS, _KEPT_TABLES = 2048, 1536  # 50 MB at most
_AT_ONCE = 2**13  # values, so that what is computed on the way stays in cache


def phi(n: int, z: Array) -> Array:
    """Return φₙ(z) for n > 1, from its Taylor series where the recursion cancels."""
    z = np.asarray(z, complex)
    near, values = np.abs(z) < 2, np.empty_like(z)
    values[near] = np.polyval([1 / math.factorial(j + n) for j in range(23, -1, -1)], z[near])
    far = phi1(z[~near])
    for j in range(1, n):
        far = (far - 1 / math.factorial(j)) / z[~near]
    values[~near] = far
    return values


_OPERATIONS: dict[str, Any] = {
    "add": np.add,
    "mul": np.multiply,
    "reciprocal": np.reciprocal,
    "power": lambda z, p: (z + 0j) ** p.real,
    "abs": np.abs,
    "exp": np.exp,
    "phi1": phi1,
    "phi2": partial(phi, 2),
    "phi3": partial(phi, 3),
    "cutoff": lambda z: 1.0 * (np.abs(z) <= 1 + 1e-12),
}


def constant(c: Coefficient) -> Any:
    """Return the value of a coefficient that depends neither on τ nor on the wavenumber."""
    return c.value if c.op == "constant" else _OPERATIONS[c.op](*map(constant, c.args))


@dataclass(frozen=True)
class Environment:
    """The grid and the values that the symbols of a step stand for."""

    grid: Grid
    torus: Grid  # on which the step works: `grid` mirrored at its boundaries, perhaps padded
    dispersion: float | Array  # the a of ω = a|k|², or else ω at every mode of the torus
    given: Mapping[Node, Any]  # values on the torus, and functions of the time
    is_real: bool = False  # whether the solution is kept real


def unfolded(values: Array, shape: tuple[int, ...]) -> Array:
    """Return a table at every mode, from `values` that are even in k and may end at the highest."""
    if values.shape == shape:
        return values
    return values[np.ix_(*(np.abs(mode_numbers(n)) for n in shape))]


def at_minus_k(values: Array) -> Array:
    """Return a table over the modes with the sign of k reversed."""
    return np.roll(np.flip(values), 1, range(values.ndim))


class Symbols:
    """Evaluates coefficients on the torus; only for k ≥ 0 on each axis, where that is enough."""

    def __init__(self, environment: Environment) -> None:
        self._environment, self._torus = environment, environment.torus
        # A short last step is often the full step of another run along the same curve.
        self._known: dict[tuple[Coefficient, float], Array] = {}

    def number(self, c: Coefficient, tau: Any) -> Any:
        """Return a coefficient without a wavenumber, for one step size or an array of them."""
        value = self._evaluate(c, tau, None)
        return np.asarray(value, complex) if np.ndim(value) else complex(value)

    def table(self, c: Coefficient, tau: float) -> Array:
        """Return the values of a multiplier. A radial one has them for k ≥ 0; see `unfolded`."""
        if (values := self._known.get((c, tau))) is None:
            values = self._radial(c, tau) if c.is_radial else self._evaluate(c, tau, None)
            if self._torus.size <= _KEPT_POINTS and len(self._known) < _KEPT_TABLES:
                self._known[c, tau] = values
        return np.asarray(values)

    def _radial(self, c: Coefficient, tau: float) -> Array:
        sides = zip(self._torus.shape, self._torus.lengths, strict=True)
        first, *others = np.ix_(*((np.arange(n // 2 + 1) * (TWO_PI / L)) ** 2 for n, L in sides))
        values = np.empty([squares.size for squares in (first, *others)], complex)
        rows = max(1, _AT_ONCE * len(values) // values.size)
        for row in range(0, len(values), rows):
            laplacian = -self._environment.dispersion * sum(others, first[row : row + rows])
            values[row : row + rows] = self._evaluate(c, tau, laplacian)
        return values

    def value(self, n: Node, tau: float | Array, known: Mapping[Node, Any] | None = None) -> Any:
        """Return an expression in what is given or `known`: a number, or an array on the torus."""
        given = {**self._environment.given, **(known or {})}
        return evaluated(n, given, lambda c: self.at_every_mode(c, tau))

    def fingerprint(self, roots: Sequence[Node], tau: float) -> str:
        """Return a hash of these expressions. A user's multiplier enters by its values."""
        numbers = {n: i for i, n in enumerate(ancestors(roots))}
        shape = [(n.op, n.space, [numbers[a] for a in n.args], repr(n.data)) for n in numbers]
        digest = hashlib.sha256(re.sub(r" at 0x\w+", "", repr(shape)).encode())
        for n in numbers:
            if isinstance(n.data, Coefficient) and "function" in n.data.symbols:
                for t in (tau, tau / 3, tau / 30):
                    digest.update(self.table(n.data, t).tobytes())
        return digest.hexdigest()

    def at_every_mode(self, c: Coefficient, tau: Any) -> Any:
        """Return a coefficient as a number, or as an array over all modes of the torus."""
        return (
            self.number(c, tau) if c.is_number else unfolded(self.table(c, tau), self._torus.shape)
        )

    def _evaluate(self, c: Coefficient, tau: float, laplacian: Array | None) -> Any:
        match c.op:
            case "constant":
                return c.value
            case "tau":
                return tau
            case "laplacian":
                return laplacian
            case "symbol":
                return -self._environment.dispersion
            case "antiderivative":
                k = self._torus.wavenumbers[0]
                return np.divide(-1j, k, out=np.zeros(k.shape, complex), where=k != 0)
            case "derivative":
                return 1j * self._torus.wavenumbers[0]
            case "partial":
                if c.value not in self._torus.axes:
                    raise InputError(f"f differentiates along {c.value}; the grid has no such axis")
                k = self._torus.wavenumbers[self._torus.axes.index(c.value)]
                return np.broadcast_to(1j * k, self._torus.shape)
            case "resolved":
                mask = np.zeros(self._torus.shape)
                mask[resolved(self._environment.grid, mask.shape)] = 1
                # A real field cannot have the Nyquist mode of the grid without its partner at -k.
                return mask * at_minus_k(mask) if self._environment.is_real else mask
        if c.is_radial:
            args = [self._evaluate(arg, tau, laplacian) for arg in c.args]
        else:
            args = [self.at_every_mode(arg, tau) for arg in c.args]
        if c.op == "mirror":
            return np.conj(args[0] if c.is_radial else at_minus_k(args[0]))
        if c.op not in ("function", "reciprocal"):
            return _OPERATIONS[c.op](*args)
        with np.errstate(all="ignore"):
            values = self._of_wavenumbers(c, args) if c.op == "function" else np.divide(1, args[0])
        if not np.isfinite(values).all():
            raise InputError(
                f"a multiplier of the scheme is not finite for tau = {tau:g}, as 1/k is at k = 0; "
                "write it with phi1 or ANTIDERIVATIVE, or give it a value there with numpy.where"
            )
        return values

    def _of_wavenumbers(self, c: Coefficient, args: list[Any]) -> Array:
        torus, pairs = self._torus, zip(c.args, args, strict=True)
        args = [np.real(value) if arg.kind == "real" else value for arg, value in pairs]
        named = sorted(zip(torus.axes, torus.wavenumbers, strict=True), key=lambda pair: pair[0])
        try:
            values = c.value(*(k for _, k in named), *args)
            return np.broadcast_to(np.asarray(values) + 0j, torus.shape)
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the function of a multiplier must take {torus.dimension} array of wavenumbers, "
                f"one an axis, and {len(args)} more arguments, and return its values there: {error}"
            ) from None
