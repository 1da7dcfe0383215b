"""Finds the count of steps, and if none is named the scheme, that reach a target.

Work is counted in transforms, not in seconds, so the choice is the same from run to run.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from lownls.error_control import tuning
from lownls.error_control.step_error import EstimatedSolution, RunSequence, Target
from lownls.error_control.time_scales import time_scale
from lownls.schemes import SCHEMES
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep


@dataclass
class _Candidates:
    first: str | UserStep
    if_slow: list[str] = field(default_factory=list)  # they join if the leader lacks its order
    if_sharp: list[str] = field(default_factory=list)  # and these for very many digits

    def joining(self, leader: RunSequence | None, problem: Problem, goal: float) -> str | None:
        """The scheme that the evidence now speaks for. Each is given out once."""
        if leader is None or leader.result is None or leader.setbacks >= tuning.PATIENCE:
            return self.if_slow.pop(0) if self.if_slow else None
        if self.if_sharp and leader.convergence.is_established:
            is_sharp = goal < tuning.MANY_DIGITS * problem.size(leader.result.u)
            return self.if_sharp.pop(0) if is_sharp else None
        return None


def _candidates(problem: Problem) -> _Candidates:
    def able(*names: str) -> list[str]:
        return [name for name in names if SCHEMES[name].step_for(problem.discretisation)]

    if problem.dealias:  # which costs the splittings their order
        return _Candidates("lawson4", able("strang"))
    if able("splitting4-optimised"):
        return _Candidates("splitting4-optimised", ["strang"], able("splitting6"))
    return _Candidates("lawson4", able("strang", "splitting4"))


def _next_to_run(leader: RunSequence, going: list[RunSequence], goal: float) -> RunSequence:
    """Another scheme if its next run is cheap beside what the leader still needs at best."""
    if leader.convergence.is_under_way:
        allowance = tuning.PROBE_SHARE * leader.work_for(goal, max(leader.stepper.order, 1))
        for other in going:
            if other is not leader and other.next_steps(goal) * other.stepper.cost <= allowance:
                return other
    return leader


def search(
    runner: Runner,
    problem: Problem,
    target: Target,
    budget: int,
    scheme: str | UserStep | None = None,
    anchor: EstimatedSolution | None = None,
    first_steps: float = 0,
    review: Callable[[RunSequence], None] | None = None,
    least_steps: int | None = None,
) -> EstimatedSolution | None:
    """A solution that meets the target, or else the best. None if the finest runs diverge.

    budget: the most steps of any run.
    scheme: if None, one of those that judge themselves starts, and others join once the evidence
        speaks for them. The one that promises the least work leads.
    anchor: a solution that the runs of `scheme` are held against.
    first_steps: where to begin: in steps of `scheme`, or without one in the work of Strang steps.
    review: sees the leader before each further run, and may raise. With it the runs are watched.
    least_steps: that it takes to see what V and S do in time, if the caller has found that out.
    """
    candidates = _candidates(problem) if scheme is None else _Candidates(scheme)
    is_watched = review is not None
    first = RunSequence(runner, problem, candidates.first, target, budget, anchor, is_watched)
    if scheme is None:
        first_steps *= 2 / first.stepper.cost
    if least_steps is None and not problem.discretisation.is_steady:
        least_steps = time_scale(
            problem, tuning.TIME_PROBE_ACCURACY * problem.size(problem.u0)
        ).steps
    first.begin(max(first_steps, least_steps or 0))
    sequences = [first]
    while True:
        results = [sequence.result for sequence in sequences if sequence.result]
        best = min(results, key=lambda result: result.error, default=None)
        goal = target(best.u) if best else 0.0
        is_at_round_off = any(sequence.convergence.is_at_round_off for sequence in sequences)
        if best and (best.error <= goal or is_at_round_off):
            return best
        going = [sequence for sequence in sequences if not sequence.is_exhausted]
        leader = min(going, key=lambda s: (s.work_for(goal), s.work), default=None)
        if review and leader:
            review(leader)
        if joining := candidates.joining(leader, problem, goal):
            sequences.append(
                RunSequence(runner, problem, joining, target, budget, None, is_watched)
            )
            sequences[-1].begin(first.work / sequences[-1].stepper.cost)
        elif leader is None:
            return best
        else:
            sequence = _next_to_run(leader, going, goal)
            sequence.run(sequence.next_steps(goal))
