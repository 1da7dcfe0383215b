"""Norms and the mass of grid values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lownls.base.errors import InputError, finite, suggestion
from lownls.space import resampling
from lownls.space.formula import number
from lownls.space.grid import Array, Grid, Lengths, grid_of, grid_values, to_modes

# What the size of a mode is multiplied by, for |k| and the index r.
WEIGHTS: dict[str, Callable[[Array, float], Any]] = {
    "linear": lambda k, r: (1 + k) ** r,
    "bessel": lambda k, r: (1 + k * k) ** (r / 2),
    "max": lambda k, r: np.maximum(1, k) ** r,
    "sum": lambda k, r: np.sqrt(1 + k ** (2 * r)) if r else np.ones_like(k),
    "homogeneous": lambda k, r: np.where(k > 0, k, 1) ** r * ((k > 0) | (r == 0)),
}
_CHOICES = {"weight": tuple(WEIGHTS), "scale": ("integral", "mean")}


@dataclass(frozen=True)
class Norm:
    """A Sobolev norm, or the max norm if `index` is None."""

    index: float | None = 0.0
    weight: str = "linear"
    scale: str = "integral"

    @classmethod
    def of(cls, given: Any) -> "Norm":
        """From an index, "max", or a mapping with `index`, `weight` and `scale`."""
        if isinstance(given, Norm):
            return given
        keys = dict(given) if isinstance(given, Mapping) else {"index": given}
        index = keys.pop("index", 0.0)
        if isinstance(index, str) and index.strip().lower() == "max" and not keys:
            return cls(None)
        for key, word in keys.items():
            if key not in _CHOICES:
                raise InputError(f"a norm has no key {key!r}; it has index, weight and scale")
            choices = _CHOICES[key]
            keys[key] = word = str(word).strip().lower()
            if word not in choices:
                raise InputError(
                    f"the norm's {key} {word!r} is unknown; {suggestion(word, choices)}"
                )
        return cls(finite("norm", number(index) if isinstance(index, str) else index), **keys)

    @property
    def spec(self) -> Any:
        """The shortest argument of `of`."""
        if self.index is None:
            return "max"
        return self.index if self == Norm(self.index) else dict(vars(self))


@lru_cache(maxsize=4)
def _weights(grid: Grid, kind: Norm) -> Array:
    with np.errstate(over="ignore", divide="ignore"):
        weights = WEIGHTS[kind.weight](np.sqrt(grid.torus.k_squared), kind.index or 0.0)
        weights = (np.sqrt(grid.volume) if kind.scale == "integral" else 1) * weights
    if not np.isfinite(weights).all():
        raise InputError(
            f"the Sobolev index {kind.index:g} overflows on this grid; use one nearer to 0"
        )
    return np.asarray(weights)


def weighted_modes(u: Array, grid: Grid, kind: Any) -> Array:
    """The contribution of each mode to a Sobolev norm, which is their Euclidean length."""
    return np.asarray(np.abs(to_modes(grid.reflected(u))) * _weights(grid, Norm.of(kind)))


def norm(u: Array, grid: Grid, kind: Any) -> float:
    """`sobolev_norm` without the argument checks."""
    kind = Norm.of(kind)
    if kind.index is None:
        return float(np.abs(u).max())
    if kind.index == 0:  # by Parseval's identity
        parts = np.ascontiguousarray(grid.reflected(u), complex).view(float).ravel()
        total = float(np.einsum("i,i", parts, parts))
        if 1e-200 < total < np.inf:  # the squares have neither underflowed nor overflowed
            volume = grid.volume if kind.scale == "integral" else 1
            return math.sqrt(2 * total / parts.size * volume)
    terms = weighted_modes(u, grid, kind)
    # Scaled, since a run close to divergence is finite long after its square is not.
    largest = float(terms.max())
    if not 0 < largest < np.inf:
        return largest
    return largest * float(np.sqrt(np.square(terms / largest).sum()))


def difference(u: Array, v: Array, box: Grid, kind: Any) -> tuple[Array, Grid]:
    """u - v on the finer of their grids, so that what the other cannot hold counts.

    For the max norm it is taken at the points of the coarser one.
    """
    if u.shape == v.shape:
        return u - v, box if u.shape == box.shape else box.with_points(u.shape)
    coarse, fine = sorted((u, v), key=np.size)
    few, many = box.with_points(coarse.shape), box.with_points(fine.shape)
    if Norm.of(kind).index is None:
        return coarse - resampling.at_points(fine, many, few), few
    return resampling.resampled(coarse, few, many) - fine, many


def _measured(
    measure: Callable[[Array, Grid], float], u: ArrayLike, length: Lengths | None, grid: Grid | None
) -> Any:
    """The measure of grid values, or an array with that of each snapshot in a stack of them."""
    where = grid_of(length, grid)
    if is_stack(u, grid):
        return np.array([measure(*grid_values(snapshot, where)) for snapshot in np.asarray(u)])
    return measure(*grid_values(u, where))


def is_stack(u: ArrayLike, grid: Grid | None) -> bool:
    """Only a grid tells snapshots in 1D from one field in 2D."""
    return isinstance(grid, Grid) and np.shape(u)[1:] == grid.shape


def sobolev_norm(
    u: ArrayLike,
    r: float = 0.0,
    length: Lengths | None = None,
    *,
    grid: Grid | None = None,
    weight: str = "linear",
    scale: str = "integral",
) -> Any:
    """The square root of L^d Σ (1 + |k|)^(2r) |û_k|², where û_0 is the mean.

    Other weights are "bessel", (1 + |k|²)^r; "max", max(1, |k|)^(2r); "sum", 1 + |k|^(2r); and
    "homogeneous", |k|^(2r). The scale "mean" leaves out L^d.

    Given `grid`, `u` may be a stack of snapshots, and the result is an array with a norm for each.
    """
    kind = Norm.of({"index": finite("r", r), "weight": weight, "scale": scale})
    return _measured(partial(norm, kind=kind), u, length, grid)


def _mass(u: Array, grid: Grid) -> float:
    return grid.integral(u.real**2 + u.imag**2)


def mass(u: ArrayLike, length: Lengths | None = None, *, grid: Grid | None = None) -> Any:
    """∫ |u|². Given `grid`, `u` may be a stack of snapshots, and the result is an array."""
    return _measured(_mass, u, length, grid)
