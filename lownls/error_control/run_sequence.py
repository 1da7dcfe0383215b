"""Repeats a run with more and more steps, and forecasts how many will meet a target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from lownls.diagnostics.monitor import Monitor
from lownls.error_control.fast_waves import isolated_wave_error
from lownls.error_control.step_error import (
    FEWEST_STEPS,
    SLOWEST_ORDER,
    STEP_GROWTH,
    ConvergenceEstimate,
    EstimatedSolution,
    Target,
    Trial,
    convergence_of,
    is_prime,
    largest_distance,
    largest_size,
    round_off,
)
from lownls.error_control.step_sizes import StepSizes
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

# From so many steps on, a run of a search is always monitored, to see whether to give up.
LONG_RUN = 1000
# A forecast aims at this fraction of the goal, so that a near miss does not cost another run.
_AIM = 0.75
# Variable steps begin with the counts 3, 5 and this one. On a large grid that often suffices.
_FEWEST_VARIABLE_STEPS = 11


@dataclass(frozen=True, eq=False)
class SearchRequest:
    """The problem and the target of a search, and the limits on its runs."""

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
        fewest = FEWEST_STEPS if self.sizes.is_constant else _FEWEST_VARIABLE_STEPS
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
            self.convergence = self._by_itself()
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

    def _by_itself(self) -> ConvergenceEstimate:
        """Judge the runs by each other. Before they meet a tolerance, allow for chance."""
        found, finest = convergence_of(self._trials, self._problem, self.stepper), self._trials[-1]
        is_reference = self._request.sizes.is_constant
        if is_reference or found.is_at_round_off or found.error > self._request.target(finest.u):
            return found
        error = isolated_wave_error(self._problem, finest.schedule)
        if error <= found.error:
            return found
        return replace(found, error=error, expected_error=error, order=1.0, is_established=False)

    def _against(self, trusted: EstimatedSolution) -> ConvergenceEstimate:
        """Estimate the error by the distance to the trusted solution, plus the error of that."""
        problem, finest, order = self._problem, self._trials[-1], float(max(self.stepper.order, 1))
        samples = trusted.trials[-1].samples if trusted.trials else [trusted.u]
        *earlier, gap = (largest_distance(problem, t.samples, samples) for t in self._trials[-2:])
        if not gap < math.inf:
            return ConvergenceEstimate()
        if earlier and gap > 0 and 0 < earlier[0] < math.inf:
            seen = math.log(earlier[0] / gap) / math.log(finest.steps / self._trials[-2].steps)
            order = min(order, max(seen, 2 * SLOWEST_ORDER))
        error, size = gap + trusted.error, largest_size(problem, finest)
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
