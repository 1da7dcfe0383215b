"""Measures the error of the grid, by taking the same steps on twice the points.

The same steps make nearly equal time errors, which cancel in the difference. So the steps may be
far longer than those that the tolerance needs, and a well-resolved run pays little.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.equations import potentials
from lownls.equations.padding import working_grid
from lownls.equations.terms import Steady
from lownls.error_control.step_error import (
    FEWEST_STEPS,
    SAME_SOLUTION,
    STEP_GROWTH,
    EstimatedSolution,
    prime_near,
)
from lownls.space.grid import Array, Grid, mode_numbers, to_modes, to_values
from lownls.space.norms import difference
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.schedule import Schedule

# An error below this fraction of the goal needs no sharper measurement.
CLEARLY_BELOW = 0.5
# Two measurements of an error agree if they differ by less than this factor.
AGREEMENT = 1.5
# No sequence of errors is taken to fall more slowly, or what lies beyond it would be endless.
_SLOWEST_CONTRACTION = 0.8
# A potential is smoothed from so many times the points an axis. The factor is odd, so that these
# points do not lie as those of the grid do beside a jump. In 3D it would take too much memory.
_OVERSAMPLING = {1: 9, 2: 3}
# Smoothing may change V by this fraction of the grid's highest frequency. Beside a higher barrier
# its ripples would be deep enough to trap the solution, so there the finer grid takes point values.
_MOST_SMOOTHING = 0.05


@dataclass(frozen=True)
class GridError:
    """The measured error of a grid, and the estimate for one with twice the points an axis."""

    error: float  # NaN if no finer grid fits into memory
    doubled: float = math.nan  # that of a grid with twice the points an axis, if it was estimated

    def factor_for(self, goal: float) -> int:
        """Return the factor on the points that should meet the goal, if convergence is spectral."""
        if math.isnan(self.doubled):
            return 2
        factor, error = 2, self.doubled
        gain = self.doubled / self.error if self.error else 0.0
        while error > goal and factor < 16:
            if gain < _SLOWEST_CONTRACTION:
                gain = gain**2
            factor, error = 2 * factor, error * gain
        return factor


def _low_pass(n: int, stride: int) -> Array:
    """Return factors for n modes that fall to 0 around the highest mode of n/stride points."""
    beyond = 8 * (np.abs(mode_numbers(n)) * 2 * stride / n - 1)
    factors = np.where(beyond < 0, 1.0, 0.0)
    is_falling = np.abs(beyond) < 6.5  # erfc(6.5) < 1e-19
    factors[is_falling] = list(map(math.erfc, beyond[is_falling].tolist()))
    factors[is_falling] /= 2
    return factors


def _smoothed(potential: Any, grid: Grid) -> tuple[Array, float]:
    """Return V at the points without what they cannot resolve, and the most that this changes it.

    Point values can miss a jump alike on two grids, and so hide what that costs. A sharp cut of
    the modes would spread the kink of a trap at the edge over the whole domain.
    """
    stride = _OVERSAMPLING[grid.dimension]
    values = potentials.sampled(potential, grid.refined(stride))
    dense = grid.even_mirrored.refined(stride)
    modes = to_modes(dense.reflected(values))
    for factors in np.ix_(*(_low_pass(n, stride) for n in modes.shape)):
        modes *= factors
    sides = zip(grid.coordinates, dense.coordinates, strict=True)
    firsts = [int(np.abs(fine - x.flat[0]).argmin()) for x, fine in sides]
    grid_points = tuple(slice(j, None, stride) for j in firsts)
    smooth = dense.restricted(to_values(modes))[grid_points]
    change = float(np.abs(smooth - values[grid_points]).max())
    return smooth if np.iscomplexobj(values) else smooth.real, change


def finer(problem: Problem, factor: int = 2) -> Problem | None:
    """Return the problem with `factor` times the points an axis, or None if that is too large."""
    grid, potential = problem.grid.refined(factor), problem.discretisation.potential
    if not limits.fits_memory(working_grid(grid, problem.equation, problem.dealias).size):
        return None
    is_sampled = isinstance(potential, Steady) and not problem.dealias
    is_function = potential and (isinstance(potential.form, str) or callable(potential.form))
    if potential and is_sampled and is_function and grid.dimension in _OVERSAMPLING:
        smooth, change = _smoothed(potential.form, grid)
        omega = problem.discretisation.linear.at_every_mode(problem.discretisation.torus)
        if change <= _MOST_SMOOTHING * np.abs(omega).max():
            return problem.on(grid, potential=smooth)
    return problem.on(grid)


def band_size(problem: Problem, u: Array, low: float, high: float) -> float:
    """Return the size of the modes of `u` between these fractions of the problem's highest."""
    grid = problem.grid.with_points(u.shape)
    modes = to_modes(grid.reflected(u))
    sides = zip(modes.shape, problem.grid.torus.shape, strict=True)
    height = reduce(np.maximum, np.ix_(*(np.abs(mode_numbers(m)) / (n // 2) for m, n in sides)))
    return problem.size(grid.restricted(to_values(modes * ((height > low) & (height <= high)))))


def _beyond_its_modes(problem: Problem, u: Array) -> float:
    """Estimate what lies beyond the modes of `u`, from how the two highest eighths of them fall."""
    before, last = (band_size(problem, u, low, low + 1 / 8) for low in (3 / 4, 7 / 8))
    fall = min(last / before if before else 1.0, _SLOWEST_CONTRACTION)
    return last * fall / math.sqrt(1 - fall**2)  # the further eighths are orthogonal


def unresolved_data(problem: Problem) -> float:
    """Estimate what is missing of data that are only known at the grid points."""
    return 0.0 if problem.data_on else _beyond_its_modes(problem, problem.u0)


def gap_between(problem: Problem, u: Array | None, v: Array | None) -> float:
    """Return the distance of two runs, which is infinite if one of them diverged."""
    if u is None or v is None:
        return math.inf
    with np.errstate(all="ignore"):
        gap = problem.distance(u, v)
    return gap if gap < math.inf else math.inf


def _without_noise(problem: Problem, trusted: Array, u: Array | None, v: Array | None) -> float:
    """Return the gap between two grids, with the highest modes taken from `trusted`.

    Long steps excite those modes by resonance, and differently on each grid. What really arises
    beyond the grid is aliased into it, and so shows in one part or the other.
    """
    if problem.dealias or u is None or v is None:
        return math.inf
    low = band_size(problem, difference(u, v, problem.grid, problem.norm)[0], -1, 3 / 4)
    return low + 2 * band_size(problem, trusted, 3 / 4, 1)


def _coarse_runs(
    runner: Runner, problem: Problem, trusted: EstimatedSolution, row: int
) -> Iterator[tuple[int, Schedule, Array | None]]:
    """Yield runs on the grid of the problem with more and more steps, and their solutions.

    The first has so few that the finer grid costs about a third of the trusted run. Those that the
    search has taken cost nothing, if they still have this `row` of their samples.
    """
    fewest = min(max(FEWEST_STEPS, trusted.trials[-1].sizes.fewest), trusted.steps) / 2
    wanted = max(trusted.steps / (3 * 2**problem.grid.dimension), fewest)
    at_hand = [trial for trial in trusted.trials if row < 0 or len(trial.samples) > 1]
    while True:
        near = (
            each for each in at_hand if 1 / STEP_GROWTH < (each.steps / wanted) ** 2 < STEP_GROWTH
        )
        if trial := next(near, None):
            steps = trial.steps
            yield steps, trial.schedule, trial.samples[row]
        else:
            schedule = trusted.trials[-1].sizes.schedule(steps := prime_near(wanted))
            yield steps, schedule, runner.final(problem, trusted.scheme, schedule)
        wanted = steps * STEP_GROWTH


def measure_grid_error(
    runner: Runner,
    problem: Problem,
    trusted: EstimatedSolution,
    goal: float,
    snapshot: tuple[float, int] | None = None,
) -> GridError:
    """Return the error of the grid at the end, or at a `snapshot`, given by its time and index.

    `trusted` is a solution by a self-checking scheme. Well below `goal`, a bound is enough.
    """
    row = -1
    if snapshot:
        problem, row = replace(problem, t_end=snapshot[0]), snapshot[1]
        trusted = replace(trusted, u=trusted.trials[-1].samples[row])
    if (twice := finer(problem)) is None:
        return GridError(math.nan)
    near, small = SAME_SOLUTION * problem.size(trusted.u), CLEARLY_BELOW * goal
    earlier = math.nan  # the gap with fewer steps
    for steps, schedule, coarse in _coarse_runs(runner, problem, trusted, row):
        is_near = gap_between(problem, coarse, trusted.u) <= near
        if not is_near and steps < trusted.steps:
            continue
        fine = runner.final(twice, trusted.scheme, schedule)
        if (gap := gap_between(problem, coarse, fine)) <= small:
            return GridError(gap)
        if is_near and (bound := _without_noise(problem, trusted.u, coarse, fine)) <= small:
            return GridError(bound)
        # The gap is that of the grids once shorter steps leave it as it is.
        if earlier / AGREEMENT <= gap <= earlier * AGREEMENT or steps > 2 * trusted.steps:
            break
        earlier = gap
    most = problem.most_error(trusted.u)
    if fine is None or gap == math.inf:
        return GridError(most)
    doubled = _beyond_its_modes(twice, fine)
    return GridError(min(math.hypot(gap, doubled), max(gap, most)), doubled)
