"""Two reasons why an error may say nothing about a scheme's order: round-off, and a coarse grid."""

import math
from functools import lru_cache

import numpy as np

from lownls.equations.dispersion import linear_part
from lownls.space.grid import Array, Grid, to_modes
from lownls.space.norms import Norm, norm
from lownls.space.resampling import resampled
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import Stepper

_UNIT_ROUND_OFF = 2.0**-53
_FEWEST_TRANSFORMS = 4  # of a step; one in NumPy does not say how many it takes
_FEWEST_INTERVALS = 8  # of an axis whose highest modes can be told from its lowest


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


def is_grid_limited(problem: Problem, tau: float, u: Array, exact: Array, error: float) -> bool:
    """Return whether the error of `u` is one that a finer grid would change.

    Rough data cost a scheme its order through the modes that resonate with the step. Only a mode
    that turns by more than π in a step can do so, and of those about the fraction τω₁ does, where
    ω₁ is the lowest frequency. A grid that holds less than one such mode looks smooth to the step.
    That matters if the data are too rough for the scheme, and they are if the upper half of the
    modes holds most of the squared error: the next octave would then add as much again.
    """
    grid = problem.grid
    if min(grid.intervals) < _FEWEST_INTERVALS:
        return False
    if _resonant_modes(problem.equation.dispersion, grid, tau) >= 1:
        return False
    if exact.shape != grid.shape:
        exact = resampled(exact, grid.with_points(exact.shape), grid)
    gap, half = (u - exact) / error, _with_half_the_modes(grid)
    return problem.size(gap) ** 2 - norm(resampled(gap, grid, half), half, problem.norm) ** 2 > 0.5


@lru_cache(maxsize=4)
def _with_half_the_modes(grid: Grid) -> Grid:
    sides = zip(grid.shape, grid.intervals, strict=True)
    return grid.with_points([points - intervals // 2 for points, intervals in sides])
