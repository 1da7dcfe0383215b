"""One function on several grids of the same domain: modes are padded with zeros, or cut."""

import math
from collections.abc import Iterator

import numpy as np

from lownls.space.grid import Array, Grid, mode_numbers, to_modes, to_values


def _kept(grid: Grid) -> Iterator[tuple[Array, Array]]:
    """Yield for each axis of the torus the modes that the grid holds, and their weights.

    With Neumann boundaries the highest mode is a cosine, half at +n/2 and half at -n/2. With
    Dirichlet boundaries it is a sine, which vanishes at every point.
    """
    for n, boundary in zip(grid.torus.shape, grid.boundaries, strict=True):
        highest = n // 2 - 1 if boundary == "dirichlet" else n // 2
        k = mode_numbers(n) if boundary == "periodic" else np.arange(-highest, highest + 1)
        yield k, np.where((boundary == "neumann") & (2 * np.abs(k) == n), 0.5, 1.0)


def resolved(grid: Grid, shape: tuple[int, ...]) -> tuple[Array, ...]:
    """Return where the modes of `grid` lie among those of a finer torus."""
    return np.ix_(*(k % m for (k, _), m in zip(_kept(grid), shape, strict=True)))


def _add(zeros: Array, places: tuple[Array, ...], modes: Array) -> None:
    if any(index.size > n for index, n in zip(places, zeros.shape, strict=True)):
        np.add.at(zeros, places, modes)  # two halves of a cosine meet; this is far slower
    else:
        zeros[places] = modes


def padded(modes: Array, grid: Grid, shape: tuple[int, ...]) -> Array:
    """Return the modes of `grid` as those of a finer torus."""
    result, weights = np.zeros(shape, complex), np.ix_(*(weight for _, weight in _kept(grid)))
    _add(result, resolved(grid, shape), modes[resolved(grid, modes.shape)] * math.prod(weights))
    return result


def cut(modes: Array, grid: Grid) -> Array:
    """Return the modes of a finer torus that `grid` holds."""
    result = np.zeros(grid.torus.shape, complex)
    _add(result, resolved(grid, result.shape), modes[resolved(grid, modes.shape)])
    return result


def shifted(modes: Array, old: Grid, new: Grid) -> Array:
    """Return the modes as they count from the first point of `new`, and not that of `old`."""
    sides = zip(modes.shape, old.coordinates, new.coordinates, old.torus.lengths, strict=True)
    for axis, (n, before, after, length) in enumerate(sides):
        if turn := (after.flat[0] - before.flat[0]) / length:
            phases = np.exp(2j * np.pi * turn * mode_numbers(n))
            modes = modes * np.expand_dims(phases, tuple(range(1, modes.ndim - axis)))
    return modes


def resampled(u: Array, grid: Grid, other: Grid, even: bool = False) -> Array:
    """Return the values on `other` of the modes of `u` that it holds. `even` is for a potential."""
    if other == grid:
        return u
    if even:
        grid, other = grid.even_mirrored, other.even_mirrored
    modes = to_modes(grid.reflected(u))
    shared = grid.with_points(np.minimum(grid.shape, other.shape).tolist())
    modes = shifted(modes, grid, other)
    if shared != grid:
        modes = cut(modes, shared)
    return other.restricted(to_values(padded(modes, shared, other.torus.shape)))


def at_points(u: Array, grid: Grid, other: Grid) -> Array:
    """Return the values at the points of `other` of the sum of all modes of `u`."""
    modes = shifted(to_modes(grid.reflected(u)), grid, other)
    folded = np.zeros(other.torus.shape, complex)
    sides = zip(modes.shape, folded.shape, strict=True)
    np.add.at(folded, np.ix_(*(mode_numbers(n) % m for n, m in sides)), modes)
    return other.restricted(to_values(folded))
