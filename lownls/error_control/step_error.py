"""The error of the steps, estimated from runs of one scheme with more and more of them.

Halving a step proves nothing on rough data: a mode that resonates with n steps does so with 2n
too, and both runs are wrong alike. So the counts are different primes. Two runs then share no
resonance, and their difference holds what resonance costs each.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from lownls.diagnostics.monitor import Monitor
from lownls.error_control import tuning
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import Stepper, UserStep

Target = Callable[[Array], float]  # the error to get under, given the best solution so far


@dataclass(frozen=True, eq=False)
class EstimatedSolution:
    """The solution at the end of a problem, with an estimate of its error."""

    u: Array
    scheme: str
    steps: int
    error: float  # of the steps; infinite if there is no estimate
    witness: Array  # the solution that `u` was held against
    grid_error: float = 0.0  # measured only where the grid is not the problem's own
    watch: Monitor | None = None  # of the run that gave `u`, if the search was watched

    @property
    def total_error(self) -> float:
        return self.error + self.grid_error


def round_off(stepper: Stepper, steps: int, size: float) -> float:
    """What the transforms of a run may lose of a solution of this size."""
    return 2.0**-53 * steps * stepper.cost * size


def is_prime(n: int) -> bool:
    return all(n % d for d in range(2, math.isqrt(n) + 1))


def prime_near(steps: float) -> int:
    """A count of steps that shares no resonance with round ones."""
    return next(filter(is_prime, range(max(round(steps), 2), 1, -1)))


def observed_order(counts: Sequence[int], fall: float, most: float) -> float:
    """The p for which errors of the size steps^(-p) explain three runs with these `counts`.

    `fall` is the change from the second run to the third, over that from the first to the second.
    """
    a, b, c = counts
    low, high = tuning.SLOWEST_ORDER, most
    for _ in range(20):
        p = (low + high) / 2
        if (1 - (b / c) ** p) / ((b / a) ** p - 1) > fall:
            low = p
        else:
            high = p
    return low


class _Run(NamedTuple):
    steps: int
    u: Array


@dataclass(frozen=True)
class Convergence:
    """What the runs so far say about the finest of them."""

    error: float = math.inf  # the estimate, with a margin
    expected_error: float = math.inf  # the same without one, for a forecast
    order: float = 0.0  # as observed
    is_under_way: bool = False  # the last two runs follow the same solution
    is_established: bool = False  # and the scheme shows its order
    is_at_round_off: bool = False


def convergence_of(runs: Sequence[_Run], problem: Problem, stepper: Stepper) -> Convergence:
    """From three runs. The estimate is never less than half the difference of the last two."""
    coarse, middle, fine = runs
    with np.errstate(all="ignore"):
        before, change = problem.distance(coarse.u, middle.u), problem.distance(middle.u, fine.u)
        size = problem.size(fine.u)
    if not (change < math.inf and size < math.inf):
        return Convergence()
    nominal = max(stepper.order, 1)
    order = observed_order([run.steps for run in runs], change / before if before else 1, nominal)
    is_under_way = change <= tuning.SAME_SOLUTION * size
    is_established = is_under_way and order >= tuning.ESTABLISHED_SHARE * nominal
    implied = change / ((fine.steps / middle.steps) ** order - 1)
    floor = round_off(stepper, fine.steps, size)
    if change <= floor:
        error = max(change, floor / 4)
    elif is_established:
        error = max(change / 2, tuning.SAFETY_FACTOR * implied)
    else:
        error = max(change, implied)
    expected = implied if is_established else change / 2
    return Convergence(error, expected, order, is_under_way, is_established, change <= floor)


class RunSequence:
    """Runs of one scheme on one problem, with at most `budget` steps, towards a target.

    The three finest judge each other. A scheme that cannot be trusted to judge itself also gets
    an `anchor`: a solution by one that can. If the sequence `is_watched`, a result
    that may be the last has a watch.
    """

    def __init__(
        self,
        runner: Runner,
        problem: Problem,
        scheme: str | UserStep,
        target: Target,
        budget: int,
        anchor: EstimatedSolution | None = None,
        is_watched: bool = False,
    ) -> None:
        self._runner, self._problem, self._scheme = runner, problem, scheme
        self._target, self._budget, self._anchor = target, budget, anchor
        self.stepper = runner.stepper(problem, scheme)
        self._runs: list[_Run] = []
        self._is_watched = is_watched
        self._watch: Monitor | None = None  # of the finest run alone, since it holds memory
        self.most_steps = 0  # of any run so far
        self.convergence = Convergence()
        self.result: EstimatedSolution | None = None  # None while the finest run diverges
        self.setbacks = 0  # runs in a row that converged, but below the scheme's order

    @property
    def is_exhausted(self) -> bool:
        """Whether more steps are not allowed, or would only add round-off."""
        return self.convergence.is_at_round_off or self.most_steps >= self._budget

    @property
    def work(self) -> int:
        """Of the finest run, in transforms."""
        return self.most_steps * self.stepper.cost

    def begin(self, steps: float) -> None:
        """Take as many runs as an estimate needs, the finest with about so many steps."""
        steps = min(max(steps, tuning.FEWEST_STEPS), self._budget)
        if self._anchor is None:
            self._add_runs_below(steps)
        self.run(self._count_near(steps))

    def run(self, steps: int) -> None:
        """Take one more run, and estimate anew."""
        if steps < self.most_steps:
            self._add(steps)
        else:
            # Looks slow a short run down, and one far from converging is seldom the last.
            may_be_needed = self.result is None or self.convergence.is_under_way
            is_watched = self._is_watched and (may_be_needed or steps >= tuning.REVIEW_STEPS)
            self.result = None  # lets go of the states that the last watch holds
            self._watch = Monitor(self.stepper, is_lazy=True) if is_watched else None
            self._add(steps, self._watch)
        if not self._runs:
            self.convergence, self.result = Convergence(), None
            return
        if self._anchor is None:
            self.convergence, witness = self._by_itself(), self._runs[-2:][0].u
        else:
            self.convergence, witness = self._by_anchor(self._anchor), self._anchor.u
        finest, error = self._runs[-1], self.convergence.error
        self.result = EstimatedSolution(
            finest.u, self.stepper.name, finest.steps, error, witness, watch=self._watch
        )
        if self.convergence.is_established:
            self.setbacks = 0
        elif self.convergence.is_under_way:
            self.setbacks += 1

    def _add(self, steps: int, watch: Monitor | None = None) -> None:
        self.most_steps = max(self.most_steps, steps)
        tau = self._problem.duration / steps
        trajectory = self._runner.run(self._problem, self._scheme, tau, observer=watch)
        if (u := None if trajectory.divergence else trajectory.samples[0]) is None:
            self._runs = [run for run in self._runs if run.steps > steps]
        else:
            self._runs = sorted([*self._runs, _Run(steps, u)], key=lambda run: run.steps)[-3:]

    def _add_runs_below(self, steps: float) -> None:
        """Make sure of the two runs that one with so many steps is to be compared with."""
        for wanted in (steps / tuning.STEP_GROWTH**2, steps / tuning.STEP_GROWTH):
            distances = (abs(math.log(run.steps / wanted)) for run in self._runs)
            if min(distances, default=math.inf) > math.log(tuning.STEP_GROWTH) / 2:
                self._add(self._count_near(wanted))

    def _by_itself(self) -> Convergence:
        if len(self._runs) < 3:
            return Convergence()
        return convergence_of(self._runs, self._problem, self.stepper)

    def _by_anchor(self, anchor: EstimatedSolution) -> Convergence:
        """The distance to the anchor, plus the anchor's own error."""
        finest, order = self._runs[-1], float(max(self.stepper.order, 1))
        with np.errstate(all="ignore"):
            *earlier_gaps, gap = (
                self._problem.distance(run.u, anchor.u) for run in self._runs[-2:]
            )
            size = self._problem.size(finest.u)
        if not gap < math.inf:
            return Convergence()
        if earlier_gaps and gap > 0 and 0 < earlier_gaps[0] < math.inf:
            seen = math.log(earlier_gaps[0] / gap) / math.log(finest.steps / self._runs[-2].steps)
            order = min(order, max(seen, 2 * tuning.SLOWEST_ORDER))
        error = gap + anchor.error
        if error > self._target(finest.u) and anchor.error > gap / 4:
            # The anchor may be the worse of the two. It still bounds the error from both sides.
            self._add_runs_below(finest.steps)
            error = min(error, max(self._by_itself().error, gap - anchor.error))
        is_at_round_off = error <= round_off(self.stepper, finest.steps, size)
        return Convergence(error, error, order, gap <= size, gap <= size, is_at_round_off)

    def work_for(self, goal: float, order: float | None = None) -> float:
        """Of the run that would meet the goal, if the errors fell with this order."""
        found = self.convergence
        if not (found.is_under_way and goal > 0):
            return math.inf
        if order is None:
            order = found.order if found.is_established else tuning.ROUGH_ORDER
            order = min(order, max(self.stepper.order, 1))
        return float(self.work * (found.expected_error / goal) ** (1 / order))

    def next_steps(self, goal: float) -> int:
        """The count of the run that brings the goal nearest for its cost."""
        most, growth = self.most_steps, tuning.STEP_GROWTH
        if not (self.convergence.is_established and goal > 0):
            return self._count_near(most * growth)
        if self._anchor is not None:
            # It judges a single run, so any that cannot suffice is skipped.
            enough = self.work_for(tuning.AIM * goal) / self.stepper.cost
            return self._count_near(max(enough, most * math.sqrt(growth)))
        # Two runs suffice: one with twice the error that is allowed, and one with a quarter of it.
        ratio = 4 ** (1 / self.convergence.order)
        first = self.work_for(2 * tuning.AIM * goal) / self.stepper.cost
        if max(first, self._runs[-2].steps * math.sqrt(ratio)) < most / ratio:
            return self._count_near(most / ratio)  # the finest run is the second already
        if first > growth * most:  # errors drop at once where resonance ends, so never leap
            first = min(first / ratio, growth * most)
        return self._count_near(max(first, most * ratio))

    def _count_near(self, steps: float) -> int:
        """A prime that divides no count in use. Just below the budget, it is the budget."""
        if steps * math.sqrt(tuning.STEP_GROWTH) > self._budget > self.most_steps:
            return self._budget
        in_use = self._budget * max(self.most_steps, 1) * math.prod(run.steps for run in self._runs)
        return next(n for n in count(max(round(steps), 2)) if in_use % n and is_prime(n))
