"""Two reasons why an error may say nothing about a scheme's order: round-off, and a coarse grid."""

import math
from functools import lru_cache, reduce

import numpy as np

from lownls.equations.dispersion import linear_part
from lownls.space.grid import Array, Grid, mode_numbers, to_modes
from lownls.space.norms import Norm, norm, weighted_modes
from lownls.space.resampling import resampled
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import Stepper

_UNIT_ROUND_OFF = 2.0**-53
_FEWEST_TRANSFORMS = 4  # of a step; one in NumPy does not say how many it takes
_ROUGH_DECAY = 0.1  # from the third quarter of the modes to the highest, as for modes like |k|^-7


@lru_cache(maxsize=4)
def _frequencies(dispersion: float | str, grid: Grid) -> Array:
    """Return how fast each mode turns in the linear flow."""
    return np.asarray(linear_part(dispersion, grid, grid.torus).at_every_mode(grid.torus).real)


@lru_cache(maxsize=4)
def _size_of_noise(grid: Grid, kind: Norm) -> float:
    """Return the norm of white noise of unit variance."""
    return norm(np.random.default_rng(0).standard_normal(grid.shape) + 0j, grid, kind)


class RoundOff:
    """An estimate from above of what round-off adds to a solution like `u`, in a problem's norm.

    It has three parts. Each transform and each rounded multiplier errs by a unit of round-off,
    with a bias that adds up from step to step. Each phase ωt is rounded relative to its size. And
    each transform leaves white noise of √(log₂ N) units, which adds up like a random walk, and
    which a Sobolev norm magnifies. An instability of the solution itself is not allowed for.
    """

    def __init__(self, problem: Problem, u: Array) -> None:
        grid = problem.grid if u.shape == problem.grid.shape else problem.grid.with_points(u.shape)
        modes = np.abs(to_modes(grid.reflected(u)))
        rms, omega = np.linalg.norm(modes), _frequencies(problem.equation.dispersion, grid)
        self._phase = problem.duration * np.linalg.norm(omega * modes) / rms if rms else 0.0
        self._size = problem.size(u)
        self._noise = (
            2 * math.sqrt(math.log2(modes.size)) * rms * _size_of_noise(grid, problem.norm)
        )

    def of_run(self, stepper: Stepper, steps: float) -> float:
        """Return the estimate for a run of so many steps."""
        transforms = steps * max(stepper.cost, _FEWEST_TRANSFORMS)
        units = (transforms + self._phase) * self._size + math.sqrt(transforms) * self._noise
        return float(_UNIT_ROUND_OFF * units)


@lru_cache(maxsize=1024)
def _resonant_modes(dispersion: float | str, grid: Grid, tau: float) -> float:
    """Return how many modes of a grid can be expected to resonate with the step `tau`."""
    omega = _frequencies(dispersion, grid)
    omega = np.abs(omega - omega.flat[0])
    return float(np.sum(tau * omega > np.pi) * tau * omega[omega > 0].min()) if omega.any() else 0


@lru_cache(maxsize=4)
def _quarters(grid: Grid) -> Array:
    """Return for each mode the quarter of the grid's wavenumbers that it lies in, from 0 to 3."""
    axes = (np.ceil(8 * np.abs(mode_numbers(n)) / n) - 1 for n in grid.torus.shape)
    return np.asarray(reduce(np.maximum, np.ix_(*axes)).clip(0).astype(int).ravel())


def _by_quarter(u: Array, grid: Grid, kind: Norm) -> Array:
    """Return the norm of the part of `u` in each quarter of the wavenumbers."""
    terms = weighted_modes(u, grid, kind if kind.index is not None else Norm(scale="mean"))
    return np.sqrt(np.bincount(_quarters(grid), terms.ravel() ** 2, minlength=4))


def is_grid_limited(problem: Problem, tau: float, u: Array, exact: Array, error: float) -> bool:
    """Return whether the error of `u` is one that a finer grid would change.

    That takes three things:

    - The grid holds less than one mode that resonates with the step. It is through those modes that
      rough data cost a scheme its order. Only a mode that turns by more than π in a step can
      resonate, and about the fraction τω₁ of those does, where ω₁ is the lowest frequency.
    - The upper half of the modes holds most of the squared error.
    - The solution is rough, so that the next octave would add about as much again: its highest
      quarter of modes is about as large as the one before, and not small beside the error.
    """
    grid = problem.grid
    if _resonant_modes(problem.equation.dispersion, grid, tau) >= 1:
        return False
    if exact.shape != grid.shape:
        exact = resampled(exact, grid.with_points(exact.shape), grid)
    with np.errstate(all="ignore"):  # a run may be close to overflow
        parts = _by_quarter(u - exact, grid, problem.norm)
        upper = np.linalg.norm(parts[2:]) / np.linalg.norm(parts) * problem.size(u - exact)
    if not upper > error / math.sqrt(2):
        return False
    third, highest = _by_quarter(exact, grid, problem.norm)[2:]
    return bool(_ROUGH_DECAY * max(third, np.linalg.norm(parts)) < highest < third / _ROUGH_DECAY)
