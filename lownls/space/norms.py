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
        """Return the norm for an index, "max", or a mapping with `index`, `weight` and `scale`."""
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
    """Return the contribution of each mode to a Sobolev norm, which is their Euclidean length."""
    return np.asarray(np.abs(to_modes(grid.reflected(u))) * _weights(grid, Norm.of(kind)))


def norm(u: Array, grid: Grid, kind: Any) -> float:
    """Return a Sobolev norm or the max norm, without checking the arguments."""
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


def difference(u: Array, v: Array, grid: Grid, kind: Any) -> tuple[Array, Grid]:
    """Return u - v on the finer of their grids, and that grid. So what the other lacks counts.

    Both have the domain of `grid`. For the max norm the coarser grid is taken.
    """
    if u.shape == v.shape:
        return u - v, grid if u.shape == grid.shape else grid.with_points(u.shape)
    coarse, fine = sorted((u, v), key=np.size)
    few, many = grid.with_points(coarse.shape), grid.with_points(fine.shape)
    if Norm.of(kind).index is None:
        return coarse - resampling.at_points(fine, many, few), few
    return resampling.resampled(coarse, few, many) - fine, many


def _measured(
    measure: Callable[[Array, Grid], float], u: ArrayLike, length: Lengths | None, grid: Grid | None
) -> Any:
    """Return the measure of grid values, or an array with that of each snapshot in a stack."""
    where = grid_of(length, grid)
    if is_stack(u, grid):
        return np.array([measure(*grid_values(snapshot, where)) for snapshot in np.asarray(u)])
    return measure(*grid_values(u, where))


def is_stack(u: ArrayLike, grid: Grid | None) -> bool:
    """Return whether `u` is a stack of snapshots. Only a grid tells those in 1D from a 2D field."""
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
    """Return the Sobolev norm of grid values: the square root of L^d Σ (1 + |k|)^(2r) |û_k|².

    The coefficients û_k are scaled so that û_0 is the mean, and L^d is the volume of the domain.

    Parameters
    ----------
    u : array_like
        Grid values. Given `grid`, it may be a stack of snapshots along the first axis.
    r : float, optional
        The Sobolev index. The default 0 gives the L² norm.
    length : float or sequence of float, optional
        The period of all axes, or of each. The default is 2π.
    grid : Grid, optional
        The grid of `u`, in place of `length`.
    weight : str, optional
        The factor of |û_k|²: "linear" for (1 + |k|)^(2r), "bessel" for (1 + |k|²)^r, "max" for
        max(1, |k|)^(2r), "sum" for 1 + |k|^(2r), or "homogeneous" for |k|^(2r).
    scale : str, optional
        "integral", or "mean" to leave out L^d.

    Returns
    -------
    float or numpy.ndarray
        The norm, or an array with that of each snapshot.

    Raises
    ------
    ValueError
        If `u` is not an array of finite numbers that fits the grid, or another argument is bad.

    Examples
    --------
    >>> import lownls, numpy as np
    >>> wave = np.exp(2j * lownls.Grid(16).x)
    >>> round(lownls.sobolev_norm(wave, r=1, scale="mean"), 12)
    3.0
    """
    kind = Norm.of({"index": finite("r", r), "weight": weight, "scale": scale})
    return _measured(partial(norm, kind=kind), u, length, grid)


def _mass(u: Array, grid: Grid) -> float:
    return grid.integral(u.real**2 + u.imag**2)


def mass(u: ArrayLike, length: Lengths | None = None, *, grid: Grid | None = None) -> Any:
    """Return the mass of grid values, which is the integral of |u|² over the domain.

    Parameters
    ----------
    u : array_like
        Grid values. Given `grid`, it may be a stack of snapshots along the first axis.
    length : float or sequence of float, optional
        The period of all axes, or of each. The default is 2π.
    grid : Grid, optional
        The grid of `u`, in place of `length`.

    Returns
    -------
    float or numpy.ndarray
        The mass, or an array with that of each snapshot.

    Raises
    ------
    ValueError
        If `u` is not an array of finite numbers that fits the grid, or another argument is bad.

    Examples
    --------
    >>> import lownls, numpy as np
    >>> grid = lownls.Grid(256, length=40)
    >>> round(lownls.mass(1 / np.cosh(grid.x), grid=grid), 10)
    2.0
    """
    return _measured(_mass, u, length, grid)
