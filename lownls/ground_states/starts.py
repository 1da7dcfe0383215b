"""The shapes from which a descent starts, as values on the torus."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from lownls.ground_states.stationary import Stationary, multiplied
from lownls.space.grid import Array, Grid

_NARROWEST = 1.5  # grid spacings; a Gaussian that is narrower has the wrong energy
_WIDER = 1.6  # from one Gaussian to the next
_WARMER = 4  # from one thermal profile to the next
_SAME_DEPTH = 1e-9  # of the range of V; wells that differ by less are equal
_TILT = 0.1  # enough to leave a saddle, and too little to leave a minimum
_IMPENETRABLE = 1e6  # times the range of ω; a start is 0 where V has risen by more

Point = tuple[int, ...]  # the indices of a point of the grid


def is_accessible(equation: Stationary) -> Array:
    """Return False at the points of the grid where V is so high that u vanishes."""
    potential = equation.potential_on_grid
    return np.asarray(potential - potential.min() < _IMPENETRABLE * np.ptp(equation.symbol))


def _left_end(grid: Grid, axis: int) -> float:
    return -grid.lengths[axis] / 2 if grid.start is None else grid.start[axis]


def _widths(grid: Grid) -> Array:
    """Return widths from that of the domain down to the narrowest that the grid resolves."""
    widest = max(grid.lengths) / 2
    narrowest = _NARROWEST * min(np.divide(grid.lengths, grid.intervals))
    count = 1 + max(math.ceil(math.log(widest / narrowest, _WIDER)), 0)
    return np.geomspace(widest, narrowest, count)


def _is_flat(potential: Array) -> bool:
    return bool(np.ptp(potential[np.isfinite(potential)]) == 0)


def deepest_well(equation: Stationary) -> Point:
    """Return a point where V is least: of several, the one nearest to their centre."""
    potential = equation.potential_on_grid
    lowest = np.argwhere(potential == potential.min())
    return tuple(lowest[np.square(lowest - lowest.mean(axis=0)).sum(axis=1).argmin()])


def _is_local_minimum(equation: Stationary) -> Array:
    potential = equation.potential_on_grid
    modes = ["wrap" if name == "periodic" else "nearest" for name in equation.grid.boundaries]
    return np.asarray(potential == ndimage.minimum_filter(potential, 3, mode=modes))


def best_wells(equation: Stationary) -> list[Point]:
    """Return the deepest well, and each other that is the lowest for a Gaussian of some width.

    A soliton feels the mean of V over its width, so it may prefer a wide well to a deep one.
    """
    grid, potential = equation.grid, equation.potential_on_grid
    found, is_a_well = [deepest_well(equation)], _is_local_minimum(equation)
    if is_a_well.sum() == 1 or _is_flat(potential):
        return found
    height = np.minimum(potential - potential.min(), np.ptp(equation.symbol))
    on_torus = grid.even_mirrored.reflected(height)
    for width in _widths(grid):
        smoothing = np.exp(-grid.torus.k_squared * width**2 / 4)
        mean = multiplied(smoothing, on_torus)[tuple(map(slice, grid.shape))]
        best = np.unravel_index(np.where(is_a_well, mean, np.inf).argmin(), grid.shape)
        if mean[best] < min(mean[well] for well in found) - _SAME_DEPTH * height.max():
            found.append(tuple(map(int, best)))
    return found


def basins(equation: Stationary) -> Array:
    """Return for each point of the grid the number of the nearest well of V, counted from 0."""
    grid = equation.grid
    is_a_well = _is_local_minimum(equation) & is_accessible(equation)
    labels, count = ndimage.label(is_a_well, np.ones([3] * grid.dimension))  # a plateau is one well
    if count == 1:
        return np.zeros(grid.shape, int)
    spacings = np.divide(grid.lengths, grid.intervals)
    tree = KDTree(np.argwhere(is_a_well) * spacings, boxsize=grid.torus.lengths)
    nearest = tree.query(np.argwhere(np.ones(grid.shape)) * spacings)[1]
    return np.asarray(labels[is_a_well][nearest].reshape(grid.shape) - 1)


def _centre(equation: Stationary, well: Point) -> list[float]:
    """Return the position of a well, or the best one along an axis on which V is flat."""
    grid, potential = equation.grid, equation.potential_on_grid
    centre = []
    for axis, (x, boundary) in enumerate(zip(grid.coordinates, grid.boundaries, strict=True)):
        line = np.moveaxis(potential, axis, -1)[tuple(np.delete(well, axis))]
        if not _is_flat(line):
            centre.append(x.flat[well[axis]])
        elif boundary == "neumann":  # half a soliton at the boundary is lower than a whole one
            centre.append(_left_end(grid, axis))
        else:
            centre.append(_left_end(grid, axis) + grid.lengths[axis] / 2)
    return centre


def _gaussian(grid: Grid, centre: list[float], width: float) -> Array:
    gaussian = np.ones(grid.shape)
    for axis, (x, length) in enumerate(zip(grid.coordinates, grid.lengths, strict=True)):
        distance = x - centre[axis]
        if grid.boundaries[axis] == "periodic":
            distance = length / np.pi * np.sin(np.pi * distance / length)
        resolved = max(width, _NARROWEST * length / grid.intervals[axis])
        gaussian *= np.exp(-0.5 * (distance / resolved) ** 2)
    return gaussian


def _common_factor(equation: Stationary, centre: list[float]) -> Array:
    """Return the standing wave at which ω is least, with zeros where u has to vanish.

    For most symbols that wave is the constant 1.
    """
    grid, symbol = equation.grid, equation.symbol
    mode = np.unravel_index(symbol.argmin(), symbol.shape)
    sides = zip(grid.torus.wavenumbers, mode, grid.coordinates, centre, strict=True)
    factor = np.cos(sum(k.flat[j] * (x - middle) for k, j, x, middle in sides))
    for axis, (x, length) in enumerate(zip(grid.coordinates, grid.lengths, strict=True)):
        if grid.boundaries[axis] == "dirichlet":
            factor = factor * np.sin(np.pi * (x - _left_end(grid, axis)) / length)
    return np.asarray(factor * is_accessible(equation))


def gaussians(equation: Stationary, well: Point) -> Iterator[Array]:
    """Yield ever narrower Gaussians in one well of V."""
    grid, centre = equation.grid, _centre(equation, well)
    factor = _common_factor(equation, centre)
    for width in _widths(grid):
        yield grid.reflected(factor * _gaussian(grid, centre, width))


def thermal_profiles(equation: Stationary) -> Iterator[Array]:
    """Yield exp(-V/e) for rising energies e. They fill equal wells alike.

    From a Gaussian in one of two wells, tunnelling may be too slow to show in the residual.
    """
    potential = equation.potential_on_grid
    height = potential - potential.min()
    highest = max(height[is_accessible(equation)].max(), equation.gap)
    count = 1 + math.ceil(math.log(highest / equation.gap, _WARMER))
    factor = _common_factor(equation, _centre(equation, deepest_well(equation)))
    for energy in np.geomspace(equation.gap, highest, count):
        yield equation.grid.reflected(factor * np.exp(-height / energy))


def tilted(equation: Stationary, u: Array) -> Array:
    """Return u with a little more weight in the deepest well.

    A descent keeps the symmetry of its start, and so could end on a saddle: in two equal wells, or
    spread evenly along a waveguide.
    """
    if _is_flat(equation.potential_on_grid):
        return u
    grid, centre = equation.grid, _centre(equation, deepest_well(equation))
    gaussian = _gaussian(grid, centre, min(grid.lengths) / 4)
    return np.asarray(u * grid.even_mirrored.reflected(1 + _TILT * gaussian))


def filling_orders(equation: Stationary, spread: Array, u: Array) -> list[Array]:
    """Return for each point of the torus the turn of its well, as the wells are filled one by one.

    In one order the wells that `spread` favours come first, and in the other those nearest to
    the centre of the state `u`. There is none if V has a single well.
    """
    grid, wells = equation.grid, basins(equation)
    if not wells.any():
        return []
    weights = np.bincount(wells.ravel(), np.abs(grid.restricted(spread)).ravel() ** 2)
    peak = np.unravel_index(np.abs(grid.restricted(u)).argmax(), grid.shape)
    centre = [x.flat[j] for x, j in zip(grid.coordinates, peak, strict=True)]
    nearness = ndimage.mean(_gaussian(grid, centre, max(grid.lengths)), wells, range(len(weights)))
    turns = {tuple(np.argsort(np.argsort(-merit, stable=True))) for merit in (weights, nearness)}
    return [grid.even_mirrored.reflected(np.array(turn)[wells]) for turn in sorted(turns)]
