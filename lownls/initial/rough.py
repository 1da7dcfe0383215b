"""Random initial data: noise, and noise that is smoothed to a given regularity."""

import math
from dataclasses import dataclass

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, flag, instance, whole
from lownls.initial.data import Loader, Profile, normalised
from lownls.space.grid import TWO_PI, Array, Grid, to_modes, to_values
from lownls.space.noise import random_function, smoothing
from lownls.space.sampling import formula_data


def _draws(grid: Grid, seed: int) -> Array:
    """Return numbers with real and imaginary parts uniform in [0, 1), mirrored to the torus."""
    limits.check_memory(grid.size)
    generator = np.random.default_rng(whole("seed", seed, 0))
    return grid.reflected(generator.random(grid.shape) + 1j * generator.random(grid.shape))


def _smoothed(u: Array, grid: Grid, theta: float, keep_mean: bool) -> Array:
    """Return `u` with mode k scaled by |k|^(-ϑ), and its mean either removed or left as it is."""
    weights = smoothing(grid, theta, keep_mean)
    return grid.restricted(to_values(weights * to_modes(grid.reflected(u))))


def _as_in_matlab(grid: Grid, theta: float, seed: int) -> Array:
    """Return what this field's MATLAB codes draw after `rng(seed)`.

    That is (rand + i rand)/k^ϑ for the modes k = -N/2+1..N/2, with the principal power for k < 0,
    and undivided for k = 0.
    """
    if grid.boundaries != ("periodic",) or (n := grid.size) % 2 or seed >= 2**32:
        raise InputError(
            "noise: matlab needs one periodic axis with an even number of points, and seed < 2^32"
        )
    # MATLAB takes the seed 0 for the generator's default.
    draws, k = np.random.RandomState(seed or 5489).rand(2, n), np.arange(1 - n // 2, n // 2 + 1)
    modes = (draws[0] + 1j * draws[1]) / (np.where(k, k, 1) + 0j) ** theta
    modes *= np.exp(1j * k * (TWO_PI / grid.lengths[0]) * grid.x[0])
    return to_values(np.roll(modes, 1 - n // 2))


def check_has_mean(grid: Grid) -> None:
    """Refuse `keep_mean` on a grid whose functions are sums of sines."""
    if "dirichlet" in grid.boundaries:
        raise InputError("keep_mean: data with a Dirichlet boundary have no constant mode to keep")


@dataclass(frozen=True)
class Noise(Profile):
    """Unsmoothed noise."""

    seed: int
    noise: str  # how it is drawn: grid, fourier, nested or matlab

    @property
    def is_one_function(self) -> bool:
        return self.noise == "nested"

    def values(self, grid: Grid, loader: Loader) -> Array:
        if self.noise == "nested":
            return random_function(grid, 0, self.seed)
        if self.noise == "matlab":
            return _as_in_matlab(grid, 0, self.seed)
        draws = _draws(grid, self.seed)
        return grid.restricted(draws if self.noise == "grid" else to_values(draws))

    def size(self, u: Array, grid: Grid, normalise: str) -> float:
        if self.noise == "nested" and normalise in ("l2", "mean"):
            # It comes scaled on one fixed grid, so that studies on different grids share it.
            return math.sqrt(grid.volume) if normalise == "l2" else 1.0
        return super().size(u, grid, normalise)


@dataclass(frozen=True)
class Rough(Noise):
    """Noise whose mode k is scaled by |k|^(-ϑ)."""

    theta: float
    keep_mean: bool = False

    def values(self, grid: Grid, loader: Loader) -> Array:
        if self.noise == "nested":
            return random_function(grid, self.theta, self.seed, keep_mean=self.keep_mean)
        if self.noise == "matlab":
            return _as_in_matlab(grid, self.theta, self.seed)
        return _smoothed(super().values(grid, loader), grid, self.theta, self.keep_mean)


@dataclass(frozen=True)
class Perturbed(Profile):
    """√(1 - f) B + √f R, for a background B and rough data R that are each normalised in L²."""

    background: str  # a formula
    rough: Rough
    fraction: float

    @property
    def is_one_function(self) -> bool:
        return self.rough.is_one_function

    def values(self, grid: Grid, loader: Loader) -> Array:
        background = normalised(formula_data(self.background, grid), grid)
        rough = self.rough.values(grid, loader)
        weight = math.sqrt(self.fraction) / self.rough.size(rough, grid, "l2")
        return np.asarray(math.sqrt(1 - self.fraction) * background + weight * rough)


def noise_data(grid: Grid, seed: int = 0) -> Array:
    """Return uniform complex noise at the grid points, normalised in L².

    The real and imaginary parts are drawn from [0, 1), so the noise has a mean. It is zero at
    a Dirichlet boundary.

    Parameters
    ----------
    grid : Grid
        The points.
    seed : int, optional
        The seed of NumPy's default generator, at least 0. The same seed gives unrelated noise on
        another grid.

    Returns
    -------
    numpy.ndarray
        Complex values of the shape `grid.shape`, with ∫|u|² = 1.

    Raises
    ------
    ValueError
        If `grid` is no Grid or too large for the memory, or `seed` is no whole number.

    Examples
    --------
    >>> import lownls
    >>> u = lownls.noise_data(lownls.Grid(64), seed=1)
    >>> u.shape, round(lownls.mass(u), 12)
    ((64,), 1.0)
    """
    instance("grid", grid, Grid, "Grid(256)")
    return normalised(grid.restricted(_draws(grid, seed)), grid)


def rough_data(grid: Grid, theta: float, seed: int = 0, *, keep_mean: bool = False) -> Array:
    """Return random data of a given regularity, normalised in L².

    These are the data of Ostermann and Schratz (2018): the noise of `noise_data`, with mode k
    scaled by |k|^(-ϑ) and the mean removed. As the grid is refined, they stay bounded in H^s only
    for s < ϑ - d/2, where d is the dimension.

    Parameters
    ----------
    grid : Grid
        The points. Wavenumbers count in units of 2π/L, where L is the length of the first axis.
    theta : float
        The exponent ϑ. A larger one gives smoother data.
    seed : int, optional
        The seed of the noise, at least 0. The same seed gives an unrelated function on another
        grid.
    keep_mean : bool, optional
        If true, the mean of the noise is left as it is. The data are then a constant with a small
        rough perturbation, and the finer the grid, the smaller that is.

    Returns
    -------
    numpy.ndarray
        Complex values of the shape `grid.shape`, with ∫|u|² = 1.

    Raises
    ------
    ValueError
        If an argument has the wrong type, if the weights overflow, if the grid is too large for
        the memory, or if `keep_mean` is asked for with a Dirichlet boundary.

    Examples
    --------
    >>> import lownls
    >>> grid = lownls.Grid(2048)
    >>> u = lownls.rough_data(grid, 1.5, seed=0)
    >>> round(lownls.mass(u), 12), bool(abs(u.mean()) < 1e-14)
    (1.0, True)

    With the mean kept, nearly all of the mass is in the constant:

    >>> u = lownls.rough_data(grid, 1.5, seed=0, keep_mean=True)
    >>> round(lownls.mass(u - u.mean()), 4)
    0.0004
    """
    instance("grid", grid, Grid, "Grid(256)")
    if keep_mean := flag("keep_mean", keep_mean):
        check_has_mean(grid)
    noise = grid.restricted(_draws(grid, seed))
    return normalised(_smoothed(noise, grid, theta, keep_mean), grid)
