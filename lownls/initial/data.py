"""Initial data: a profile of some kind, on a grid, with its normalisation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, ClassVar, Protocol

import numpy as np

from lownls.base.errors import InputError
from lownls.equations import Equation
from lownls.equations.real import is_real_data
from lownls.space.grid import Array, Grid
from lownls.space.norms import norm
from lownls.space.resampling import resampled
from lownls.stepping.validation import zero_on_boundaries

_ROUND_OFF = 1e-13  # relative to the largest value


class Loader(Protocol):
    """Builds the parts of a study that may need a user's Python file to be run."""

    def function(self, spec: Any) -> Callable[..., Any]:
        """Return the function of the coordinates that `spec` is or names."""

    def equation(self, spec: Any, grid: Grid) -> Equation:
        """Return the equation that `spec` describes."""


def size_of(u: Array, grid: Grid, normalise: str) -> float:
    """Return what to divide `u` by, so that the quantity that `normalise` names becomes 1.

    That is ∫|u|² (l2), the mean or the sum of |u_j|², or the max of |u_j|.
    """
    if normalise == "none":
        return 1.0
    l2 = norm(u, grid, 0)
    mean = l2 / math.sqrt(grid.volume)
    sizes = {"l2": l2, "mean": mean, "sum": mean * math.sqrt(grid.size), "max": np.abs(u).max()}
    if sizes[normalise] == 0:
        raise InputError("the initial data vanish and cannot be normalised")
    return float(sizes[normalise])


def normalised(u: Array, grid: Grid) -> Array:
    """Return `u` scaled so that ∫|u|² = 1."""
    return np.asarray(u / size_of(u, grid, "l2"))


def _without_mean(u: Array) -> Array:
    rest = u - u.mean()
    if np.abs(rest).max() <= _ROUND_OFF * np.abs(u).max():
        raise InputError("zero_mean: the initial data are constant, so nothing is left of them")
    return np.asarray(rest)


class Profile(ABC):
    """One kind of initial data, before normalisation. Each kind is a frozen dataclass."""

    is_tied_to_its_grid: ClassVar[bool] = False  # as the values in a file are

    @property
    def is_one_function(self) -> bool:
        """Whether its values on different grids are samples of the same function."""
        return not self.is_tied_to_its_grid

    @abstractmethod
    def values(self, grid: Grid, loader: Loader) -> Array:
        """Return the values at the points of `grid`."""

    def size(self, u: Array, grid: Grid, normalise: str) -> float:
        """Return what its values `u` are divided by to normalise them."""
        return size_of(u, grid, normalise)


@dataclass(frozen=True)
class InitialData:
    """All that decides the initial values of a problem."""

    profile: Profile
    grid: Grid
    normalise: str = "none"
    zero_mean: bool = False
    # A finer grid on which the data are made and normalised, and then cut to the modes of `grid`.
    made_on: Grid | None = None

    def values(self, loader: Loader) -> Array:
        """Return the values at the points of `grid`."""
        return resampled(*self._as_made(loader), self.grid)

    def on_any_grid(self, loader: Loader) -> Callable[[Grid], Array] | None:
        """Return a function that gives the same data, with the same scale, on any grid.

        Return None for values that belong to one grid. On another, they are the sum of their modes.
        """
        if self.made_on and not self.profile.is_tied_to_its_grid:
            made = cache(partial(self._as_made, loader))
            return lambda grid: resampled(*made(), grid)
        if not self.profile.is_one_function:
            return None
        size = cache(lambda: self._size(self._unscaled(self.grid, loader), self.grid))
        return lambda grid: self._unscaled(grid, loader) / size()

    def is_cut_from_real_values(self, loader: Loader) -> bool:
        """Return whether they are real on `made_on`. Cutting leaves a complex Nyquist mode."""
        return self.made_on is not None and is_real_data(self._as_made(loader)[0])

    def _as_made(self, loader: Loader) -> tuple[Array, Grid]:
        grid = self.made_on or self.grid
        u = self._unscaled(grid, loader)
        return u / self._size(u, grid), grid

    def _unscaled(self, grid: Grid, loader: Loader) -> Array:
        u = zero_on_boundaries(self.profile.values(grid, loader), grid)
        return _without_mean(u) if self.zero_mean else u

    def _size(self, u: Array, grid: Grid) -> float:
        return self.profile.size(u, grid, self.normalise)
