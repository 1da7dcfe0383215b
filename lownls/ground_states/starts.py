"""The shapes from which a descent starts, as values on the torus."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import minimum_filter

from lownls.ground_states.stationary import Stationary, multiplied
from lownls.space.grid import Array, Grid

_NARROWEST = 1.5  # grid spacings; a bell that is narrower has the wrong energy
_WIDER = 1.6  # from one bell to the next
_WARMER = 4  # from one cloud to the next
_SAME_DEPTH = 1e-9  # of the range of V; wells that differ by less are equal
_TILT = 0.1  # enough to leave a saddle, and too little to leave a minimum
_IMPENETRABLE = 1e6  # times the range of ω; a start is 0 where V has risen by more

Point = tuple[int, ...]  # the indices of a point of the grid


def potential_in_the_box(equation: Stationary) -> Array:
    """V at the points of the grid, and infinite on Dirichlet walls."""
    grid = equation.problem.grid
    potential = equation.potential[tuple(map(slice, grid.shape))].copy()
    for axis, boundary in enumerate(grid.boundaries):
        if boundary == "dirichlet":
            np.moveaxis(potential, axis, 0)[[0, -1]] = np.inf
    return potential


def is_open(equation: Stationary) -> Array:
    """False at the points of the grid where V is as good as a wall."""
    potential = potential_in_the_box(equation)
    return np.asarray(potential - potential.min() < _IMPENETRABLE * np.ptp(equation.symbol))


def _left_end(grid: Grid, axis: int) -> float:
    return -grid.lengths[axis] / 2 if grid.start is None else grid.start[axis]


def _widths(grid: Grid) -> Array:
    """From as wide as the box to as narrow as the grid allows."""
    widest = max(grid.lengths) / 2
    narrowest = _NARROWEST * min(np.divide(grid.lengths, grid.intervals))
    count = 1 + max(math.ceil(math.log(widest / narrowest, _WIDER)), 0)
    return np.geomspace(widest, narrowest, count)


def deepest_well(equation: Stationary) -> Point:
    """Where V is least. Of two equal wells it is one, as a focusing state may choose one too."""
    potential = potential_in_the_box(equation)
    lowest = np.argwhere(potential == potential.min())
    return tuple(lowest[np.square(lowest - lowest.mean(axis=0)).sum(axis=1).argmin()])


def wells(equation: Stationary) -> list[Point]:
    """The deepest, and each other that is the lowest for a bell of some width.

    A soliton feels the mean of V over its width, so it may prefer a wide well to a deep one.
    """
    grid, potential = equation.problem.grid, potential_in_the_box(equation)
    found = [deepest_well(equation)]
    is_a_well = potential == minimum_filter(potential, 3, mode="nearest")
    if is_a_well.sum() == 1 or _is_flat(potential):
        return found
    height = np.minimum(potential - potential.min(), np.ptp(equation.symbol))
    on_torus = grid.with_even_walls.reflected(height)
    for width in _widths(grid):
        smoothing = np.exp(-grid.torus.k_squared * width**2 / 4)
        felt = multiplied(smoothing, on_torus)[tuple(map(slice, grid.shape))]
        best = np.unravel_index(np.where(is_a_well, felt, np.inf).argmin(), grid.shape)
        if felt[best] < min(felt[well] for well in found) - _SAME_DEPTH * height.max():
            found.append(tuple(map(int, best)))
    return found


def _is_flat(potential: Array) -> bool:
    return bool(np.ptp(potential[np.isfinite(potential)]) == 0)


def _centre(equation: Stationary, well: Point) -> list[float]:
    """The position of a well, or the best one along an axis on which V is flat."""
    grid, potential = equation.problem.grid, potential_in_the_box(equation)
    centre = []
    for axis, (x, boundary) in enumerate(zip(grid.coordinates, grid.boundaries, strict=True)):
        line = np.moveaxis(potential, axis, -1)[tuple(np.delete(well, axis))]
        if not _is_flat(line):
            centre.append(x.flat[well[axis]])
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
    bell = np.ones(grid.shape)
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


def _envelope(equation: Stationary, centre: list[float]) -> Array:
    """What all starts share: the carrier, and zeros at walls, be they of the box or of V."""
    grid = equation.problem.grid
    return np.asarray(_carrier(equation, centre) * _empty_box(grid) * is_open(equation))


def bells(equation: Stationary, well: Point) -> Iterator[Array]:
    """Ever narrower bells in one well of V."""
    grid, centre = equation.problem.grid, _centre(equation, well)
    envelope = _envelope(equation, centre)
    for width in _widths(grid):
        yield grid.reflected(envelope * _bell(grid, centre, width))


def tilted(equation: Stationary, u: Array) -> Array:
    """u with a little more weight in the deepest well.

    A descent keeps the symmetry of its start, and so could end on a saddle: in two equal wells, or
    spread evenly along a waveguide.
    """
    if _is_flat(potential_in_the_box(equation)):
        return u
    grid, centre = equation.problem.grid, _centre(equation, deepest_well(equation))
    bell = _bell(grid, centre, min(grid.lengths) / 4)
    return np.asarray(u * grid.with_even_walls.reflected(1 + _TILT * bell))


def clouds(equation: Stationary) -> Iterator[Array]:
    """exp(-V/e) for rising energies e. They fill equal wells alike, as a repulsive state does.

    From a bell in one of two wells, tunnelling may be too slow to show in the residual.
    """
    grid, potential = equation.problem.grid, potential_in_the_box(equation)
    height = potential - potential.min()
    highest = max(height[is_open(equation)].max(), equation.gap)
    count = 1 + math.ceil(math.log(highest / equation.gap, _WARMER))
    envelope = _envelope(equation, _centre(equation, deepest_well(equation)))
    for energy in np.geomspace(equation.gap, highest, count):
        yield grid.reflected(envelope * np.exp(-height / energy))
