"""The error of the steps, estimated from runs of one scheme with more and more of them.

Halving a step proves nothing on rough data: a mode that resonates with n steps does so with 2n
too, and both runs are wrong alike. So the counts are different primes. Two runs then share no
resonance, and their difference holds what resonance costs each.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from lownls.diagnostics.monitor import Monitor
from lownls.error_control.step_sizes import StepSizes
from lownls.space.grid import Array, to_values
from lownls.space.resampling import cut
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.schedule import Schedule
from lownls.stepping.steppers import Stepper, UserStep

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
# From so many steps on, a run of a search is always monitored, to see whether to give up.
LONG_RUN = 1000

# No order is taken to be lower, or runs that hardly converge would give an endless estimate.
_SLOWEST_ORDER = 0.25
# A scheme is relied on to converge with its order once it shows this fraction of it.
_ESTABLISHED = 0.7
# The estimate is so many times the error that the observed order implies, as that order is noisy.
_SAFETY_FACTOR = 1.5
# A forecast aims at this fraction of the goal, so that a near miss does not cost another run.
_AIM = 0.75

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
    low, high = _SLOWEST_ORDER, most
    for _ in range(20):
        p = (low + high) / 2
        if (1 - (b / c) ** p) / ((b / a) ** p - 1) > fall:
            low = p
        else:
            high = p
    return low


@dataclass(frozen=True)
class ConvergenceEstimate:
    """What the runs so far say about the finest of them."""

    error: float = math.inf  # the estimate, with a margin
    expected_error: float = math.inf  # the same without one, for a forecast
    order: float = 0.0  # as observed
    is_under_way: bool = False  # the last two runs follow the same solution
    is_established: bool = False  # and the scheme shows its order
    is_at_round_off: bool = False


def _largest_distance(
    problem: Problem, us: Sequence[Array] | Array, vs: Sequence[Array] | Array
) -> float:
    with np.errstate(all="ignore"):
        return float(np.max([problem.distance(u, v) for u, v in zip(us, vs, strict=True)]))


def _largest_size(problem: Problem, trial: Trial) -> float:
    with np.errstate(all="ignore"):
        return float(np.max([problem.size(u) for u in trial.samples]))


def _change(problem: Problem, stepper: Stepper, coarse: Trial, fine: Trial) -> float:
    """Return the largest difference of two runs, or what both may miss alike if that is more.

    etd4 averages away the force on a wave that turns by more than half a turn in a step. That can
    cost up to twice the size of such waves.
    """
    change = _largest_distance(problem, coarse.samples, fine.samples)
    if stepper.name != "etd4":
        return change
    discretisation, grid = problem.discretisation, problem.grid
    longest = max(abs(segment.tau) for segment in fine.schedule.segments)
    is_fast = np.abs(discretisation.linear.at_every_mode(stepper.torus).real) * longest > np.pi
    if not is_fast.any():
        return change
    with np.errstate(all="ignore"):
        for t, u in zip(fine.times, fine.samples, strict=True):
            if t != problem.t_start:
                modes = discretisation.modes_on_torus(u) * is_fast
                waves = grid.restricted(to_values(cut(modes, grid) if problem.dealias else modes))
                change = max(change, 2 * problem.size(waves))
    return change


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
    size = _largest_size(problem, fine)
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


@dataclass(frozen=True, eq=False)
class SearchRequest:
    """What a search is to reach, and with which runs."""

    problem: Problem
    target: Target
    budget: int  # the most steps of a run
    sizes: StepSizes
    snapshots: Sequence[float] = ()  # times at which the target has to hold too
    is_monitored: bool = False  # whether a run that may be the last gets a monitor


class RunSequence:
    """Runs of one scheme with more and more steps, towards the target of a request.

    The three finest judge each other. A scheme that cannot be trusted to do that also gets a
    `trusted` solution, by one that can.
    """

    def __init__(
        self,
        runner: Runner,
        request: SearchRequest,
        scheme: str | UserStep,
        trusted: EstimatedSolution | None = None,
    ) -> None:
        self._runner, self._request, self._scheme, self._trusted = runner, request, scheme, trusted
        self._problem = request.problem
        self.stepper = runner.stepper(request.problem, scheme)
        # A scheme of low order is taken for rough data, whose peak says nothing of the error.
        is_of_high_order = self.stepper.order > 2 and not trusted
        self.sizes = request.sizes if is_of_high_order else request.sizes.uniform()
        self._adapts = (
            is_of_high_order and not self.sizes.is_constant and self._problem.equation.mu != 0
        )
        self._trials: list[Trial] = []
        self.most_steps = 0  # of any run so far
        self.convergence = ConvergenceEstimate()
        self.result: EstimatedSolution | None = None  # None while the finest run diverges
        self._was_established = False
        self.setbacks = 0  # runs in a row that converged, but below the scheme's order

    @property
    def is_exhausted(self) -> bool:
        """Whether more steps are not allowed, or would only add round-off."""
        return self.convergence.is_at_round_off or self.most_steps >= self._request.budget

    @property
    def work(self) -> int:
        """The transforms of the finest run."""
        return self.most_steps * self.stepper.cost

    def begin(self, steps: float) -> None:
        """Take as many runs as an estimate needs, the finest with about so many steps."""
        fewest = FEWEST_STEPS if self.sizes.is_constant else 11  # after 3 and 5
        steps = min(max(steps, fewest, self.sizes.fewest), self._request.budget)
        if self._trusted is None:
            self._add_runs_below(steps)
        self.run(self._count_near(steps))

    def run(self, steps: int) -> None:
        """Take one more run, and estimate anew."""
        is_monitored = False
        if steps > self.most_steps:
            if steps < self.sizes.fewest:
                steps = self._count_near(min(self.sizes.fewest, self._request.budget))
            # Samples slow a short run down, and one far from converging is seldom the last.
            may_be_last = self.result is None or self.convergence.is_under_way
            is_monitored = self._request.is_monitored and (may_be_last or steps >= LONG_RUN)
            self.result = None  # and with it go the states that the last monitor holds
            self._trials = [trial._replace(monitor=None) for trial in self._trials]
        self._add(steps, Monitor(self.stepper, is_lazy=True) if is_monitored else None)
        if not self._trials:
            self.convergence, self.result = ConvergenceEstimate(), None
            return
        if self._trusted is None:
            self.convergence = convergence_of(self._trials, self._problem, self.stepper)
            witness = self._trials[-2:][0].u
        else:
            self.convergence, witness = self._against(self._trusted), self._trusted.u
        finest, error = self._trials[-1], self.convergence.error
        self.result = EstimatedSolution(
            finest.u, self.stepper.name, finest.steps, error, witness, trials=self._trials
        )
        self._adapts &= not self.convergence.is_under_way
        if self.convergence.is_established:
            self.setbacks, self._was_established = 0, True
        elif self.convergence.is_under_way:
            self.setbacks += 1
            if self._was_established:  # what is left is resonance, which the longest step sets
                self.sizes = replace(self.sizes, density=None)

    def _add(self, steps: int, monitor: Monitor | None = None) -> None:
        problem, is_finest = self._problem, steps > self.most_steps
        # A run that is only there to judge the finest one has the same distribution of steps.
        sizes = self.sizes if is_finest or not self._trials else self._trials[-1].sizes
        schedule, times = sizes.schedule(steps), [*self._request.snapshots, problem.t_end]
        adapts, self.most_steps = self._adapts and is_finest, max(self.most_steps, steps)
        trajectory = self._runner.run(
            problem, self._scheme, schedule, times, observer=monitor, records_peaks=adapts
        )
        if trajectory.divergence:
            self._trials = [trial for trial in self._trials if trial.steps > steps]
            return
        if trajectory.peaks is not None:
            peaks = np.concatenate([[np.abs(problem.u0).max() ** 2], trajectory.peaks])
            self.sizes = sizes.following(schedule, peaks)
        new = Trial(steps, sizes, schedule, times, trajectory.samples, monitor)
        trials = sorted([*self._trials, new], key=lambda trial: trial.steps)
        # The check of the grid can use the ends of a few coarser runs.
        coarser = [
            t._replace(times=times[-1:], samples=t.samples[-1:].copy()) if len(t.samples) > 1 else t
            for t in trials[-6:-3]
        ]
        self._trials = coarser + trials[-3:]

    def _add_runs_below(self, steps: float) -> None:
        """Make sure of the two runs that one with so many steps is to be compared with."""
        for wanted in (steps / STEP_GROWTH**2, steps / STEP_GROWTH):
            distances = (abs(math.log(trial.steps / wanted)) for trial in self._trials[-3:])
            if min(distances, default=math.inf) > math.log(STEP_GROWTH) / 2:
                self._add(self._count_near(wanted))

    def _against(self, trusted: EstimatedSolution) -> ConvergenceEstimate:
        """Estimate the error by the distance to the trusted solution, plus the error of that."""
        problem, finest, order = self._problem, self._trials[-1], float(max(self.stepper.order, 1))
        samples = trusted.trials[-1].samples if trusted.trials else [trusted.u]
        *earlier, gap = (_largest_distance(problem, t.samples, samples) for t in self._trials[-2:])
        if not gap < math.inf:
            return ConvergenceEstimate()
        if earlier and gap > 0 and 0 < earlier[0] < math.inf:
            seen = math.log(earlier[0] / gap) / math.log(finest.steps / self._trials[-2].steps)
            order = min(order, max(seen, 2 * _SLOWEST_ORDER))
        error, size = gap + trusted.error, _largest_size(problem, finest)
        if error > self._request.target(finest.u) and trusted.error > gap / 4:
            # The trusted solution may be the worse one. It still bounds the error from both sides.
            self._add_runs_below(finest.steps)
            by_itself = convergence_of(self._trials, problem, self.stepper).error
            error = min(error, max(by_itself, gap - trusted.error))
        is_at_round_off = error <= round_off(self.stepper, finest.steps, size)
        return ConvergenceEstimate(error, error, order, gap <= size, gap <= size, is_at_round_off)

    def work_for(self, goal: float, order: float | None = None) -> float:
        """Return the work of a run that would meet the goal, if errors fell with this order."""
        found = self.convergence
        if not (found.is_under_way and goal > 0):
            return math.inf
        order = order or found.order
        return float(self.work * (found.expected_error / goal) ** (1 / order))

    def next_steps(self, goal: float) -> int:
        """Return the count of the run that brings the goal nearest for its cost."""
        most, growth = self.most_steps, STEP_GROWTH
        if not (self.convergence.is_established and goal > 0):
            return self._count_near(most * growth)
        if self._trusted is not None:
            # It judges a single run, so any that cannot suffice is skipped.
            enough = self.work_for(_AIM * goal) / self.stepper.cost
            return self._count_near(max(enough, most * math.sqrt(growth)))
        # Two runs suffice: one with twice the error that is allowed, and one with a quarter of it.
        ratio = 4 ** (1 / self.convergence.order)
        first = self.work_for(2 * _AIM * goal) / self.stepper.cost
        if max(first, self._trials[-2].steps * math.sqrt(ratio)) < most / ratio:
            return self._count_near(most / ratio)  # the finest run is the second already
        if first > growth * most:  # errors drop at once where resonance ends, so skip no count
            first = min(first / ratio, growth * most)
        return self._count_near(max(first, most * ratio))

    def _count_near(self, steps: float) -> int:
        """Return a prime that divides no count in use. Just below the budget, return the budget."""
        budget = self._request.budget
        if steps * math.sqrt(STEP_GROWTH) > budget > self.most_steps:
            return budget
        in_use = budget * max(self.most_steps, 1) * math.prod(t.steps for t in self._trials[-3:])
        return next(n for n in count(max(round(steps), 2)) if in_use % n and is_prime(n))
