"""Initial data without randomness: classical shapes, and a user's formula, function or array."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, instance
from lownls.initial.data import Loader, Profile, normalised
from lownls.space.grid import TWO_PI, Array, Grid, grid_values
from lownls.space.sampling import formula_data, values_on


def smooth_data(grid: Grid) -> Array:
    """Return sin x cos x along each axis, stretched to its length and normalised in L².

    On an axis with boundaries, x counts from the left end. Neumann boundaries get cos 2x.

    Parameters
    ----------
    grid : Grid
        The points, at least 5 along each axis.

    Returns
    -------
    numpy.ndarray
        Complex values of the shape `grid.shape`, with ∫|u|² = 1.

    Raises
    ------
    ValueError
        If `grid` is no Grid, has too few points, or is too large for the memory.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> grid = lownls.Grid(16)
    >>> np.allclose(lownls.smooth_data(grid), np.sin(2 * grid.x) / np.sqrt(np.pi))
    True
    """
    if min(instance("grid", grid, Grid, "Grid(256)").shape) < 5:
        raise InputError("sin x cos x needs at least 5 points an axis")
    limits.check_memory(grid.size)
    factors = []
    for x, length, boundary in zip(grid.coordinates, grid.lengths, grid.boundaries, strict=True):
        x = (x if boundary == "periodic" else x - x.flat[0]) * (TWO_PI / length)
        factors.append(np.cos(2 * x) if boundary == "neumann" else np.sin(x) * np.cos(x))
    return normalised(np.asarray(math.prod(factors), complex), grid)


@dataclass(frozen=True)
class Smooth(Profile):
    """The data of `smooth_data`."""

    def values(self, grid: Grid, loader: Loader) -> Array:
        return smooth_data(grid)


@dataclass(frozen=True)
class Soliton(Profile):
    """a √(-2/μ) sech(ax), which the cubic equation on a long period multiplies by e^(ia²t)."""

    a: float
    mu: float  # the equation's μ, divided by its dispersion

    def values(self, grid: Grid, loader: Loader) -> Array:
        if self.mu >= 0 or grid.dimension != 1:
            raise InputError(
                "a soliton needs one dimension and a focusing equation, mu / dispersion < 0"
            )
        decay = np.exp(-self.a * np.abs(grid.x))
        return np.asarray(self.a * math.sqrt(-2 / self.mu) * 2 * decay / (1 + decay**2), complex)


@dataclass(frozen=True)
class PlaneWave(Profile):
    """A e^(ik·x) with k = 2π mode/L. Axes that are left out have mode 0."""

    amplitude: float
    mode: tuple[int, ...]

    def values(self, grid: Grid, loader: Loader) -> Array:
        if len(self.mode) > grid.dimension or any(
            not -n < 2 * m <= n for m, n in zip(self.mode, grid.shape, strict=False)
        ):
            raise InputError(
                f"mode {list(self.mode)} does not fit a grid of {list(grid.shape)} points"
            )
        sides = zip(self.mode, grid.coordinates, grid.lengths, strict=False)
        phase = sum(m * x * (TWO_PI / L) for m, x, L in sides)
        return np.asarray(self.amplitude * np.exp(1j * phase) * np.ones(grid.shape))


@dataclass(frozen=True)
class Step(Profile):
    """A constant in the central cube, and 0 outside it."""

    amplitude: float
    width: float | None  # the side of the cube; by default half of each axis

    def values(self, grid: Grid, loader: Loader) -> Array:
        inside = []
        for x, length in zip(grid.coordinates, grid.lengths, strict=True):
            # The interval is half-open, so that a side of L/2 holds half of the points.
            half, edge = (self.width or length / 2) / 2, 1e-12 * length
            x = x - (0 if grid.start is None else x.flat[0] + length / 2)
            inside.append((x > edge - half) & (x <= edge + half))
        return np.asarray(self.amplitude * math.prod(inside), complex)


@dataclass(frozen=True)
class Formula(Profile):
    """A formula in the coordinates."""

    formula: str

    def values(self, grid: Grid, loader: Loader) -> Array:
        return formula_data(self.formula, grid)


@dataclass(frozen=True)
class Function(Profile):
    """A Python function of the coordinates."""

    function: Any  # what `Loader.function` takes

    def values(self, grid: Grid, loader: Loader) -> Array:
        return values_on(loader.function(self.function), grid, "initial")


@dataclass(frozen=True, eq=False)
class GridValues(Profile):
    """An array that was handed to `run_study`."""

    is_tied_to_its_grid = True

    array: Array

    def values(self, grid: Grid, loader: Loader) -> Array:
        return grid_values(self.array, grid, "initial")[0]
