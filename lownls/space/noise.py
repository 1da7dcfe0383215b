"""Random functions that are the same on every grid, since a mode's number seeds its draw."""

from functools import lru_cache

import numpy as np

from lownls.base.errors import InputError, finite, whole
from lownls.space.grid import TWO_PI, Array, Grid, mode_numbers, to_values
from lownls.space.resampling import shifted

# By dimension, the intervals along each axis of the fixed grid on which a function is normalised.
_SCALING_POINTS = {1: 2**14, 2: 2**8, 3: 2**6}


def _mixed(bits: Array) -> Array:
    """Return bits mixed by the output function of the generator SplitMix64."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))


def smoothing(grid: Grid, theta: float, keep_mean: bool = False) -> Array:
    """Return the weights |k|^(-ϑ) of the modes of the torus, with k in units of 2π/L.

    L is the length of the first axis. The mean has the weight 0, or 1 with `keep_mean`.
    """
    with np.errstate(divide="ignore", over="ignore"):
        squares = grid.torus.k_squared * (grid.lengths[0] / TWO_PI) ** 2
        weights = np.asarray(squares ** (-finite("theta", theta) / 2))
    weights.flat[0] = 1 if keep_mean else 0
    if not np.isfinite(weights).all():
        raise InputError(f"theta = {theta:g} overflows on this grid; use a value nearer to 0")
    return weights


def _unscaled(grid: Grid, theta: float, seed: int, is_real: bool, keep_mean: bool) -> Array:
    bits = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    modes = smoothing(grid, theta, keep_mean)
    for k, n in zip(np.ix_(*map(mode_numbers, modes.shape)), modes.shape, strict=True):
        bits = _mixed(bits ^ k.astype(np.uint64))
        modes = modes * (2 * k != n)  # that mode has no mirror image
    re, im = (draw / 2.0**63 - 1 for draw in (bits, _mixed(bits)))
    u = to_values(shifted(modes * (re + 1j * im), grid.from_left_end, grid))
    return grid.symmetrised(u.real if is_real else u)


@lru_cache(maxsize=8)
def _size(grid: Grid, theta: float, seed: int, is_real: bool, keep_mean: bool) -> float:
    return float(np.sqrt(np.mean(np.abs(_unscaled(grid, theta, seed, is_real, keep_mean)) ** 2)))


def random_function(
    grid: Grid, theta: float, seed: int, is_real: bool = False, keep_mean: bool = False
) -> Array:
    """Return a random function whose mode k is uniform in a square of side |k|^(-ϑ).

    It is scaled so that |u|² has the mean 1 on one fixed grid.
    """
    intervals = _SCALING_POINTS[grid.dimension]
    points = [intervals if b == "periodic" else intervals + 1 for b in grid.boundaries]
    size = _size(grid.with_points(points), theta, whole("seed", seed, 0), is_real, keep_mean)
    return grid.restricted(_unscaled(grid, theta, seed, is_real, keep_mean)) / size
