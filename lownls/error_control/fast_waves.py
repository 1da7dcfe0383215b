"""The errors of waves that turn by more than half a turn in a step, which runs can share.

The difference of two runs does not show an error that both make. These estimates need no such
difference.
"""

import numpy as np

from lownls.equations.dispersion import linear_part
from lownls.space.grid import Array, to_modes, to_values
from lownls.space.resampling import cut
from lownls.stepping.problem import Problem
from lownls.stepping.schedule import Schedule

_ROUND_OFF = 1e-26  # a band of modes with this fraction of the mass is empty


def _longest_step(schedule: Schedule) -> float:
    return max(abs(segment.tau) for segment in schedule.segments)


def averaging_error(problem: Problem, schedule: Schedule, samples: list[Array]) -> float:
    """Return the most that etd4 can lose, as it averages away the force on all fast waves."""
    discretisation, grid = problem.discretisation, problem.grid
    omega = discretisation.linear.at_every_mode(discretisation.torus).real
    is_fast, largest = np.abs(omega) * _longest_step(schedule) > np.pi, 0.0
    with np.errstate(all="ignore"):
        for u in samples if is_fast.any() else ():
            modes = discretisation.modes_on_torus(u) * is_fast
            waves = grid.restricted(to_values(cut(modes, grid) if problem.dealias else modes))
            largest = max(largest, problem.size(waves))
    return 2 * largest


def _isolated_waves(line: Array, half_turns: Array) -> Array | None:
    """Return the part of a periodic line in those fast bands at which its spectrum rises again."""
    modes = to_modes(line)
    power = np.abs(modes) ** 2
    # Each band spans a factor of 4 in the frequency, and those from number 2 on are fast.
    bands = (np.frexp(np.maximum(half_turns, 1 / 8))[1] + 3) // 2
    # The strongest mode counts as at rest, since a common velocity causes no error.
    bands = np.roll(bands, power.argmax())
    masses = np.bincount(bands, power)
    rises = np.diff(masses, prepend=0) > _ROUND_OFF * masses.sum()
    rises[:2] = False
    return to_values(modes * rises[bands]) if rises.any() else None


def isolated_wave_error(problem: Problem, schedule: Schedule) -> float:
    """Estimate what the steps cost the fast waves that stand out of the spectrum of the data.

    With the nonlinear rate r, such a wave gets a phase error of about r²Tτ, times a factor that
    varies erratically with τ. That is a single number, in which two runs often agree by chance.
    The many modes of a falling spectrum do not, so those are left to the comparison of runs.
    For 1 + e^(ikx)/100 on 256 points, with six k from 13 to 57 and ten tolerances from 1e-2 to
    1e-5, the worst error with this estimate is 1.4 tolerances.

    Only the lines through the peak are examined. In 3D the whole grid would cost a tenth of a run.
    """
    grid, tau = problem.grid, _longest_step(schedule)
    u = grid.reflected(problem.u0)
    linear = linear_part(problem.equation.dispersion, grid, grid.torus)  # which is not padded
    omega = linear.at_every_mode(grid.torus).real
    peak, largest = np.unravel_index(np.abs(u).argmax(), u.shape), 0.0
    for axis in range(u.ndim):
        line = np.moveaxis(u, axis, -1)[peak[:axis] + peak[axis + 1 :]]
        frequencies = np.moveaxis(omega, axis, -1)[(0,) * (u.ndim - 1)]
        if (waves := _isolated_waves(line, np.abs(frequencies) * (tau / np.pi))) is not None:
            field = np.empty_like(u)
            np.moveaxis(field, axis, -1)[...] = waves
            largest = max(largest, problem.size(field[tuple(map(slice, grid.shape))]))
    rate = problem.discretisation.nonlinear_rate(problem.u0) if largest else 0.0
    return 2 * largest * min(rate * rate * problem.duration * tau, 1.0)
