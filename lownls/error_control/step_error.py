"""The error of the steps, estimated from runs of one scheme with more and more of them.

Halving a step proves nothing on rough data: a mode that resonates with n steps does so with 2n
too, and both runs are wrong alike. So the counts are different primes. Two runs then share no
resonance, and their difference holds what resonance costs each.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lownls.diagnostics.monitor import Monitor
from lownls.error_control.fast_waves import averaging_error
from lownls.error_control.step_sizes import StepSizes
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.stepping.schedule import Schedule
from lownls.stepping.steppers import Stepper

# These schemes can be trusted to estimate their own error. lri2 is often cheaper, but on very
# rough data its error levels off for a while, and its runs agree long before they are right.
SELF_CHECKING = ("strang", "splitting4", "splitting4-optimised", "splitting6", "lawson4", "etd4")
# The least budget, and the least count of the third run with a constant step.
FEWEST_STEPS = 16
# From one run to the next. With less, the difference of two runs says too little about a scheme
# of order one; with more, the last run overshoots.
STEP_GROWTH = 2.1
# Two runs that differ by less than this fraction of their size follow the same solution.
SAME_SOLUTION = 0.05

# No order is taken to be lower, or runs that hardly converge would give an endless estimate.
SLOWEST_ORDER = 0.25
# A scheme is relied on to converge with its order once it shows this fraction of it.
_ESTABLISHED = 0.7
# The estimate is so many times the error that the observed order implies, as that order is noisy.
_SAFETY_FACTOR = 1.5

Target = Callable[[Array], float]  # the error to get under, given the best solution so far


class Trial(NamedTuple):
    """One run of a search."""

    steps: int  # the count that was asked of `sizes`
    sizes: StepSizes
    schedule: Schedule
    times: Sequence[float]  # of the snapshots, and the end
    samples: Array  # the solution at these times
    monitor: Monitor | None = None

    @property
    def u(self) -> Array:
        return np.asarray(self.samples[-1])


@dataclass(frozen=True, eq=False)
class EstimatedSolution:
    """The solution at the end of a problem, with an estimate of its error."""

    u: Array
    scheme: str
    steps: int
    error: float  # of the steps, at the worst snapshot or the end; infinite if there is no estimate
    witness: Array  # the solution that `u` was compared with
    grid_error: float = 0.0  # measured only where the grid is not that of the problem
    trials: Sequence[Trial] = ()  # the run that gave `u` is the last; they are not stored

    @property
    def total_error(self) -> float:
        return self.error + self.grid_error


def round_off(stepper: Stepper, steps: int, size: float) -> float:
    """Return what the transforms of a run may lose of a solution of this size."""
    return 2.0**-53 * steps * stepper.cost * size


def is_prime(n: int) -> bool:
    return all(n % d for d in range(2, math.isqrt(n) + 1))


def prime_near(steps: float) -> int:
    """Return a count of steps that shares no resonance with round ones."""
    return next(filter(is_prime, range(max(round(steps), 2), 1, -1)))


def observed_order(counts: Sequence[int], fall: float, most: float) -> float:
    """Return the p for which errors of the size steps^(-p) explain three runs with these `counts`.

    `fall` is the change from the second run to the third, over that from the first to the second.
    """
    a, b, c = counts
    low, high = SLOWEST_ORDER, most
    for _ in range(20):
        p = (low + high) / 2
        if (1 - (b / c) ** p) / ((b / a) ** p - 1) > fall:
            low = p
        else:
            high = p
    return low


@dataclass(frozen=True)
class ConvergenceEstimate:
    """The error and the observed order of the finest run, as the last three runs show them."""

    error: float = math.inf  # the estimate, with a margin
    expected_error: float = math.inf  # the same without one, for a forecast
    order: float = 0.0  # as observed
    is_under_way: bool = False  # the last two runs follow the same solution
    is_established: bool = False  # and the scheme shows its order
    is_at_round_off: bool = False


def largest_distance(
    problem: Problem, us: Sequence[Array] | Array, vs: Sequence[Array] | Array
) -> float:
    with np.errstate(all="ignore"):
        return float(np.max([problem.distance(u, v) for u, v in zip(us, vs, strict=True)]))


def largest_size(problem: Problem, trial: Trial) -> float:
    with np.errstate(all="ignore"):
        return float(np.max([problem.size(u) for u in trial.samples]))


def _change(problem: Problem, stepper: Stepper, coarse: Trial, fine: Trial) -> float:
    """Return the largest difference of two runs, or what both may miss alike if that is more."""
    change = largest_distance(problem, coarse.samples, fine.samples)
    if stepper.name != "etd4":
        return change
    later = [u for t, u in zip(fine.times, fine.samples, strict=True) if t != problem.t_start]
    return max(change, averaging_error(problem, fine.schedule, later))


def convergence_of(
    trials: Sequence[Trial], problem: Problem, stepper: Stepper
) -> ConvergenceEstimate:
    """Judge the last three runs. The estimate is at least half the difference of the last two."""
    if len(trials) < 3:
        return ConvergenceEstimate()
    coarse, middle, fine = trials[-3:]
    before, change = (
        _change(problem, stepper, coarse, middle),
        _change(problem, stepper, middle, fine),
    )
    size = largest_size(problem, fine)
    if not (change < math.inf and size < math.inf):
        return ConvergenceEstimate()
    nominal, counts = max(stepper.order, 1), (coarse.steps, middle.steps, fine.steps)
    order = observed_order(counts, change / before if before else 1, nominal)
    is_under_way = change <= SAME_SOLUTION * size
    is_established = is_under_way and order >= _ESTABLISHED * nominal
    implied = change / ((fine.steps / middle.steps) ** order - 1)
    floor = round_off(stepper, fine.steps, size)
    if change <= floor:
        error = max(change, floor / 4)
    elif is_established:
        error = max(change / 2, _SAFETY_FACTOR * implied)
    else:
        error = max(change, implied)
    expected = implied if is_established else change / 2
    return ConvergenceEstimate(
        error, expected, order, is_under_way, is_established, change <= floor
    )
