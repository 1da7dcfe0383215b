"""The shapes from which a descent starts, as values on the torus."""

import math
from collections.abc import Iterator

import numpy as np

from lownls.integrate.ground.stationary import Stationary
from lownls.space.grid import Array, Grid

_NARROWEST = 1.5  # grid spacings; a bell that is narrower has the wrong energy
_WIDER = 1.6  # from one bell to the next
_WARMER = 4  # from one cloud to the next


def potential_in_the_box(equation: Stationary) -> Array:
    """V at the points of the grid, and infinite on Dirichlet walls."""
    grid = equation.problem.grid
    potential = equation.potential[tuple(map(slice, grid.shape))].copy()
    for axis, boundary in enumerate(grid.boundaries):
        if boundary == "dirichlet":
            np.moveaxis(potential, axis, 0)[[0, -1]] = np.inf
    return potential


def _left_end(grid: Grid, axis: int) -> float:
    return -grid.lengths[axis] / 2 if grid.start is None else grid.start[axis]


def _centre(equation: Stationary) -> list[float]:
    """Where V is least. Of two equal wells it is one, as a focusing state may choose one too."""
    grid, potential = equation.problem.grid, potential_in_the_box(equation)
    lowest = np.argwhere(potential == potential.min())
    chosen = lowest[np.square(lowest - lowest.mean(axis=0)).sum(axis=1).argmin()]
    centre = []
    for axis, (x, boundary) in enumerate(zip(grid.coordinates, grid.boundaries, strict=True)):
        line = np.moveaxis(potential, axis, -1)[tuple(np.delete(chosen, axis))]
        if np.ptp(line[np.isfinite(line)]) > 0:
            centre.append(x.flat[chosen[axis]])
        elif boundary == "neumann":  # half a soliton at the wall is lower than a whole one
            centre.append(_left_end(grid, axis))
        else:
            centre.append(_left_end(grid, axis) + grid.lengths[axis] / 2)
    return centre


def _empty_box(grid: Grid) -> Array:
    """The lowest mode: half a sine between Dirichlet walls, and else a constant."""
    mode = np.ones(grid.shape)
    for axis, (x, length) in enumerate(zip(grid.coordinates, grid.lengths, strict=True)):
        if grid.boundaries[axis] == "dirichlet":
            mode *= np.sin(np.pi * (x - _left_end(grid, axis)) / length)
    return mode


def _bell(grid: Grid, centre: list[float], width: float) -> Array:
    bell = _empty_box(grid)
    for axis, (x, length) in enumerate(zip(grid.coordinates, grid.lengths, strict=True)):
        distance = x - centre[axis]
        if grid.boundaries[axis] == "periodic":
            distance = length / np.pi * np.sin(np.pi * distance / length)
        own_width = max(width, _NARROWEST * length / grid.intervals[axis])
        bell *= np.exp(-0.5 * (distance / own_width) ** 2)
    return bell


def _carrier(equation: Stationary, centre: list[float]) -> Array:
    """The standing wave at which ω is least. For most symbols that is the constant 1."""
    grid, symbol = equation.problem.grid, equation.symbol
    mode = np.unravel_index(symbol.argmin(), symbol.shape)
    sides = zip(equation.problem.torus.wavenumbers, mode, grid.coordinates, centre, strict=True)
    return np.asarray(np.cos(sum(k.flat[j] * (x - middle) for k, j, x, middle in sides)))


def bells(equation: Stationary) -> Iterator[Array]:
    """Bells at the bottom of V, from as wide as the box to as narrow as the grid allows."""
    grid, centre = equation.problem.grid, _centre(equation)
    widest = max(grid.lengths) / 2
    narrowest = _NARROWEST * min(np.divide(grid.lengths, grid.intervals))
    count = 1 + max(math.ceil(math.log(widest / narrowest, _WIDER)), 0)
    carrier = _carrier(equation, centre)
    for width in np.geomspace(widest, narrowest, count):
        yield grid.reflected(carrier * _bell(grid, centre, width))


def clouds(equation: Stationary) -> Iterator[Array]:
    """exp(-V/e) for rising energies e. They fill equal wells alike, as a repulsive state does.

    From a bell in one of two wells, tunnelling may be too slow to show in the residual.
    """
    grid, potential = equation.problem.grid, potential_in_the_box(equation)
    height = potential - potential.min()
    highest = np.clip(height[np.isfinite(height)].max(), equation.gap, np.ptp(equation.symbol))
    count = 1 + math.ceil(math.log(highest / equation.gap, _WARMER))
    envelope = _carrier(equation, _centre(equation)) * _empty_box(grid)
    for energy in np.geomspace(equation.gap, highest, count):
        yield grid.reflected(envelope * np.exp(-height / energy))
