"""Ends a search that cannot succeed, early and for the right reason."""

import math
from dataclasses import replace

from lownls.base.errors import InputError, ToleranceError
from lownls.diagnostics.checks import filled_tails, points_for_tails, points_of
from lownls.diagnostics.monitor import Diagnostics
from lownls.error_control.grid_error import finer
from lownls.error_control.refinement import STAGES, compare_in_time
from lownls.error_control.run_sequence import LONG_RUN, RunSequence, SearchRequest
from lownls.error_control.stability import EPSILON, Stability, measure_stability
from lownls.error_control.step_error import STEP_GROWTH, EstimatedSolution, round_off
from lownls.error_control.step_sizes import StepSizes
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner

# With so many steps for each radian of nonlinear phase a smooth and stable problem has converged,
# and long steps no longer fill the highest modes.
_STEPS_A_RADIAN = 100
# With such a tail the grid is compared with a finer one. It is given up if the two differ by such a
# fraction of the norm. With a smaller error the solution is still of use, and comes with a warning.
_HOPELESS_TAIL, _HOPELESS_GAP = 0.05, 0.25
# A search has stalled if a run leaves more than this fraction of the error. Order 1/4 would not.
_STALLED = 0.85
# Round-off that grows to less than this fraction of the tolerance will not matter with more steps.
_HARMLESS_NOISE = 1e-3
# An unstable problem is given up once the steps meet the tolerance for this fraction of the time
# for which round-off does, so that the time that is named is near the best.
_NEAR_THE_LIMIT = 0.7


def _nonlinear_phase(problem: Problem) -> float:
    """Return the nonlinear phase of the run, in radians. A step resolves about one radian."""
    return problem.discretisation.nonlinear_rate(problem.u0) * problem.duration


def below_round_off(tolerance: float, floor: float, estimate: float) -> ToleranceError:
    """Return the error for a tolerance below the round-off `floor`."""
    return ToleranceError(
        f"the tolerance {tolerance:g} is below the round-off of this problem, which is at least "
        f"{floor:.2g}; loosen the tolerance",
        estimate,
    )


def check_reach(problem: Problem, tolerance: float, budget: int, sizes: StepSizes) -> None:
    """Refuse a tolerance that is out of reach for the budget or for round-off, before any step."""
    if (steps := _nonlinear_phase(problem)) > max(10 * budget, 1e7):
        raise InputError(
            f"a tolerance at t = {problem.t_end:g} takes at least {steps:.2g} steps, one for each "
            f"radian of nonlinear phase, and the budget is {budget}; use an earlier t_end, or "
            "raise the budget"
        )
    if sizes.fewest > budget:
        raise ToleranceError(
            f"it takes {sizes.fewest} steps to follow the potential and the source, or to keep to "
            f"max_step, and the budget is {budget}; raise the budget"
        )
    floor = EPSILON * problem.size(problem.u0)
    if tolerance < floor and problem.discretisation.keeps_mass:  # or else u may shrink
        raise below_round_off(tolerance, floor, floor)


class AbortCheck:
    """Examines a search after each run, and raises ToleranceError once it cannot succeed.

    It takes extra runs only after so many steps that a well-posed problem would long have
    converged. Such a problem therefore pays nothing for it.
    """

    def __init__(self, runner: Runner, request: SearchRequest, tolerance: float) -> None:
        self._runner, self._problem, self._tolerance = runner, request.problem, tolerance
        self._sizes = request.sizes
        self._least_steps = max(LONG_RUN, _STEPS_A_RADIAN * _nonlinear_phase(request.problem))
        self._last_seen: dict[str, tuple[int, float]] = {}  # the steps and error of each scheme
        self._accurate_before = -math.inf  # the stages that met the tolerance in the last check
        # A linear problem neither blows up nor amplifies its errors beyond itself.
        self._may_lose_the_solution = self._may_be_unstable = request.problem.equation.mu != 0

    def __call__(self, sequence: RunSequence) -> None:
        found, convergence = sequence.result, sequence.convergence
        if found is None:
            return
        steps_before, before = self._last_seen.get(found.scheme, (0, math.inf))
        if found.steps == steps_before:
            return
        self._last_seen[found.scheme] = found.steps, found.error
        if found.steps >= self._least_steps:
            if self._may_lose_the_solution and (monitor := found.trials[-1].monitor):
                self._check_the_grid(found, monitor.diagnostics)
            is_stalled = not convergence.is_under_way or found.error > _STALLED * before
            if self._may_be_unstable and is_stalled:
                self._check_stability(found)
        if convergence.is_under_way:
            # No estimate is below a quarter of the round-off, which grows with the steps.
            floor = round_off(sequence.stepper, found.steps, self._problem.size(found.u)) / 4
            if floor > self._tolerance:
                raise below_round_off(self._tolerance, floor, found.error)

    def _check_the_grid(self, found: EstimatedSolution, diagnostics: Diagnostics) -> None:
        """Abort if the grid cannot represent the solution at all, which no shorter step mends."""
        problem, tails = self._problem, filled_tails(diagnostics)
        if tails.max() < _HOPELESS_TAIL or (twice := finer(problem)) is None:
            return
        self._may_lose_the_solution = False
        far = _HOPELESS_GAP * max(problem.size(problem.u0), problem.size(found.u))
        lost = compare_in_time(self._runner, problem, twice, self._sizes, max(far, self._tolerance))
        if lost.agree_until == problem.t_end:
            return
        coarse, fine = (replace(each, t_end=lost.agree_until) for each in (problem, twice))
        t = compare_in_time(self._runner, coarse, fine, self._sizes, self._tolerance).agree_until
        raise ToleranceError(
            f"the grid of {points_of(problem.grid)} points loses the solution after "
            f"t = {lost.agree_until:.3g}, which no shorter step mends. On it the tolerance can be "
            f"met up to t = {t:.4g}. The solution may blow up; try "
            f"{points_for_tails(problem.grid, tails)} points, or refine to learn how long it can "
            "be trusted",
            min(lost.gap, problem.most_error(found.u)),
            t,
        )

    def _counts_to_compare(self, most: int) -> list[int]:
        """Return the step counts of the last two runs, and of up to three earlier ones if long."""
        counts = [round(most / STEP_GROWTH**back) for back in range(5)]
        return counts[:2] + [steps for steps in counts[2:] if steps >= self._least_steps]

    def _has_reached_its_limit(self, seen: Stability) -> bool:
        """Return whether more steps would hardly extend the time for which the tolerance holds."""
        is_lost_to_round_off = seen.noise > self._tolerance
        if is_lost_to_round_off and seen.accurate >= _NEAR_THE_LIMIT * seen.stable:
            return True
        if seen.accurate == STAGES:
            return False
        # The twins share much of their round-off, which shows only in that more steps gain no time.
        gains_little = seen.accurate <= self._accurate_before + 2
        return gains_little or seen.accurate_by_the_finest < seen.accurate

    def _check_stability(self, found: EstimatedSolution) -> None:
        """Abort if the solution amplifies round-off beyond the tolerance."""
        problem, tolerance = self._problem, self._tolerance
        schedules = list(map(found.trials[-1].sizes.schedule, self._counts_to_compare(found.steps)))
        seen = measure_stability(self._runner, problem, schedules, tolerance)
        if seen is None:
            return
        if seen.noise <= _HARMLESS_NOISE * tolerance:
            self._may_be_unstable = False
        elif seen.is_physical and self._has_reached_its_limit(seen):
            fraction = min(seen.accurate, seen.stable) / STAGES
            t = problem.t_start + fraction * (problem.t_end - problem.t_start)
            raise ToleranceError(
                "the solution is unstable and amplifies every error, which no shorter step mends: "
                f"a change in the last bit of the data grows to {seen.noise:.2g}. The tolerance "
                f"can be met up to t = {t:.4g}; end there, or loosen the tolerance",
                min(max(seen.noise, found.error), problem.most_error(found.u)),
                t,
            )
        self._accurate_before = seen.accurate
