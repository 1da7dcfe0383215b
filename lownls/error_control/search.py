"""Finds the count of steps, and if none is named the scheme, that reach a target.

Work is counted in transforms and not in seconds, so the choice is the same from run to run.
"""

import sys
from collections.abc import Callable

from lownls.error_control.run_sequence import RunSequence, SearchRequest
from lownls.error_control.step_error import EstimatedSolution, Target
from lownls.error_control.step_sizes import StepSizes
from lownls.schemes import SCHEMES
from lownls.stepping.forcing import time_pieces
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

# Another scheme joins after so many runs in a row that converge below the scheme's order.
_PATIENCE = 2
# A scheme that does not lead may spend this fraction of the leader's remaining work on a run.
_PROBE_FRACTION = 1 / 6
# A reference does not know its goal yet. It resolves a pulse that changes u0 by this fraction.
_PULSE_FRACTION = 1e-4


def first_scheme(problem: Problem) -> str:
    """Return the scheme with which a search starts. Dealiasing costs a splitting its order."""
    splits = SCHEMES["splitting4-optimised"].step_for(problem.discretisation)
    return "splitting4-optimised" if splits and not problem.dealias else "etd4"


def _for_rough_data(problem: Problem) -> list[str]:
    """Return the schemes that join the search one by one, while the leader lacks its order."""
    names = ["strang", "lawson4"] if first_scheme(problem) == "etd4" else ["strang"]
    return [name for name in names if SCHEMES[name].step_for(problem.discretisation)]


def _next_to_run(leader: RunSequence, going: list[RunSequence], goal: float) -> RunSequence:
    """Return another scheme if its next run is cheap beside what the leader needs at best."""
    if leader.convergence.is_under_way:
        allowance = _PROBE_FRACTION * leader.work_for(goal, max(leader.stepper.order, 1))
        for other in going:
            if other is not leader and other.next_steps(goal) * other.stepper.cost <= allowance:
                return other
    return leader


def search_for(
    runner: Runner,
    request: SearchRequest,
    scheme: str | UserStep | None = None,
    trusted: EstimatedSolution | None = None,
    first_steps: float = 0,
    check: Callable[[RunSequence], None] | None = None,
) -> EstimatedSolution | None:
    """Return a solution that meets the target, or else the best. Return None if all diverge.

    scheme: if None, one of order four starts, and others join if that order does not show, as on
        rough data. The one that promises the least work leads.
    trusted: a solution that the runs of `scheme` are compared with.
    first_steps: where to begin: in steps of `scheme`, or without one in the work of Strang steps.
    check: sees the leader before each further run, and may raise.
    """
    problem = request.problem
    first = RunSequence(runner, request, scheme or first_scheme(problem), trusted)
    first.begin(first_steps if scheme else first_steps * (2 / first.stepper.cost))
    sequences = [first]
    reserve = [] if scheme else _for_rough_data(problem)
    while True:
        results = [sequence.result for sequence in sequences if sequence.result]
        best = min(results, key=lambda result: result.error, default=None)
        goal = request.target(best.u) if best else 0.0
        is_at_round_off = any(each.convergence.is_at_round_off for each in sequences)
        if best and (best.error <= goal or is_at_round_off):
            return best
        going = [sequence for sequence in sequences if not sequence.is_exhausted]
        leader = min(going, key=lambda s: (s.work_for(goal), s.work), default=None)
        if check and leader:
            check(leader)
        is_slow = leader is None or leader.setbacks >= _PATIENCE
        diverges = leader and leader.result is None  # which Strang does not, for any step
        if reserve and (is_slow or (diverges and reserve[0] == "strang")):
            sequences.append(joining := RunSequence(runner, request, reserve.pop(0)))
            joining.begin(first.work / joining.stepper.cost)
        elif leader is None:
            return best
        else:
            del results, best  # so that the next run can let go of what they hold
            sequence = _next_to_run(leader, going, goal)
            sequence.run(sequence.next_steps(goal))


def constant_steps(problem: Problem) -> StepSizes:
    """Return equal steps, of which there are enough to see all that V and S do."""
    # Data that are 0 give no scale to what a source builds up, so then any pulse counts.
    faintest = _PULSE_FRACTION * problem.size(problem.u0) or sys.float_info.epsilon
    return StepSizes(time_pieces(problem, faintest), is_constant=True)


def search(
    runner: Runner,
    problem: Problem,
    target: Target,
    budget: int,
    scheme: str | UserStep | None = None,
    trusted: EstimatedSolution | None = None,
    first_steps: float = 0,
) -> EstimatedSolution | None:
    """Do as `search_for` with constant steps, as the references of studies take them."""
    request = SearchRequest(problem, target, budget, constant_steps(problem))
    return search_for(runner, request, scheme, trusted, first_steps)
