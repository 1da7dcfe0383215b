"""Random and smooth initial data, and a few classical shapes."""

import math
from collections.abc import Sequence

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, whole
from lownls.space.grid import TWO_PI, Array, Grid, to_modes, to_values
from lownls.space.noise import smoothing
from lownls.space.norms import norm

_ROUND_OFF = 1e-13  # of the largest value


def size_of(u: Array, grid: Grid, how: str) -> float:
    """What `u` is divided by so that ∫|u|² (l2), the mean or sum of |u_j|², or max |u_j| is 1."""
    if how == "none":
        return 1.0
    l2 = norm(u, grid, 0)
    mean = l2 / math.sqrt(grid.volume)
    size = {"l2": l2, "mean": mean, "sum": mean * math.sqrt(grid.size), "max": np.abs(u).max()}[how]
    if size == 0:
        raise InputError("the initial data vanish and cannot be normalised")
    return float(size)


def normalised(u: Array, grid: Grid) -> Array:
    return np.asarray(u / size_of(u, grid, "l2"))


def without_mean(u: Array) -> Array:
    """For values on a periodic grid."""
    rest = u - u.mean()
    if np.abs(rest).max() <= _ROUND_OFF * np.abs(u).max():
        raise InputError("zero_mean: the initial data are constant, so nothing is left of them")
    return np.asarray(rest)


def noise(grid: Grid, seed: int, where: str = "grid") -> Array:
    """Real and imaginary parts uniform in [0, 1): as grid values, or as Fourier coefficients."""
    limits.check_memory(grid.size)
    generator = np.random.default_rng(whole("seed", seed, 0))
    draws = generator.random(grid.shape) + 1j * generator.random(grid.shape)
    if where == "grid":
        return grid.restricted(grid.reflected(draws))  # zero at a Dirichlet wall
    return grid.restricted(to_values(grid.reflected(draws)))


def smoothed(u: Array, grid: Grid, theta: float, keep_mean: bool = False) -> Array:
    """Return u with mode k scaled by |k|^(-ϑ), and its mean either removed or left as it is."""
    if keep_mean and "dirichlet" in grid.boundaries:
        raise InputError("keep_mean: data with a Dirichlet boundary have no constant mode to keep")
    weights = smoothing(grid, theta, keep_mean)
    return grid.restricted(to_values(weights * to_modes(grid.reflected(u))))


def matlab_data(grid: Grid, theta: float, seed: int) -> Array:
    """What this field's MATLAB codes draw after `rng(seed)`: (rand + i rand)/k^ϑ for the modes
    k = -N/2+1..N/2, with the principal power for k < 0, and undivided for k = 0."""
    if grid.boundaries != ("periodic",) or (n := grid.size) % 2 or seed >= 2**32:
        raise InputError(
            "noise: matlab needs one periodic axis with an even number of points, and seed < 2^32"
        )
    # MATLAB takes the seed 0 for the generator's own default.
    draws, k = np.random.RandomState(seed or 5489).rand(2, n), np.arange(1 - n // 2, n // 2 + 1)
    modes = (draws[0] + 1j * draws[1]) / (np.where(k, k, 1) + 0j) ** theta
    modes *= np.exp(1j * k * (TWO_PI / grid.lengths[0]) * grid.x[0])
    return to_values(np.roll(modes, 1 - n // 2))


def noise_data(grid: Grid, seed: int = 0) -> Array:
    """Uniform complex noise at the grid points, normalised in L²."""
    return normalised(noise(grid, seed), grid)


def rough_data(grid: Grid, theta: float, seed: int = 0, *, keep_mean: bool = False) -> Array:
    """The noise of `seed` with mode k scaled by |k|^(-ϑ) and no mean, normalised in L².

    As the grid is refined these data stay bounded in H^s only for s < ϑ - d/2.
    """
    return normalised(smoothed(noise(grid, seed), grid, theta, keep_mean), grid)


def smooth_data(grid: Grid) -> Array:
    """sin x cos x along each axis, stretched to its length and normalised in L².

    Between walls x counts from the left one, and Neumann walls get cos 2x.
    """
    if min(grid.shape) < 5:
        raise InputError("sin x cos x needs at least 5 points an axis")
    limits.check_memory(grid.size)
    factors = []
    for x, length, boundary in zip(grid.coordinates, grid.lengths, grid.boundaries, strict=True):
        x = (x if boundary == "periodic" else x - x.flat[0]) * (TWO_PI / length)
        factors.append(np.cos(2 * x) if boundary == "neumann" else np.sin(x) * np.cos(x))
    return normalised(np.asarray(math.prod(factors), complex), grid)


def soliton(grid: Grid, mu: float, a: float) -> Array:
    """a √(-2/μ) sech(ax), which the cubic equation on a long period multiplies by e^(ia²t).

    With a dispersion, `mu` is μ over that.
    """
    if mu >= 0 or grid.dimension != 1:
        raise InputError(
            "a soliton needs one dimension and a focusing equation, mu / dispersion < 0"
        )
    decay = np.exp(-a * np.abs(grid.x))
    return np.asarray(a * math.sqrt(-2 / mu) * 2 * decay / (1 + decay**2), complex)


def plane_wave(grid: Grid, amplitude: float, mode: Sequence[int]) -> Array:
    """A e^(ik·x) with k = 2π mode/L; axes left out have mode 0."""
    if len(mode) > grid.dimension or any(
        not -n < 2 * m <= n for m, n in zip(mode, grid.shape, strict=False)
    ):
        raise InputError(f"mode {list(mode)} does not fit a grid of {list(grid.shape)} points")
    sides = zip(mode, grid.coordinates, grid.lengths, strict=False)
    phase = sum(m * x * (TWO_PI / L) for m, x, L in sides)
    return np.asarray(amplitude * np.exp(1j * phase) * np.ones(grid.shape))


def step(grid: Grid, amplitude: float, width: float | None) -> Array:
    """`amplitude` in the central cube of side `width`, or of half the period; 0 outside."""
    inside = []
    for x, length in zip(grid.coordinates, grid.lengths, strict=True):
        # Half-open, so that a side of L/2 holds half of the points.
        half, edge = (width or length / 2) / 2, 1e-12 * length
        x = x - (0 if grid.start is None else x.flat[0] + length / 2)
        inside.append((x > edge - half) & (x <= edge + half))
    return np.asarray(amplitude * math.prod(inside), complex)
