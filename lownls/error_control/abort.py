"""Ends a search that cannot succeed, early and for the right reason."""

import math
from dataclasses import replace

from lownls.base.errors import InputError, ToleranceError
from lownls.diagnostics.checks import filled_tails, points_for_tails, points_of
from lownls.error_control import tuning
from lownls.error_control.grid_error import finer
from lownls.error_control.refinement import compare_in_time
from lownls.error_control.resolution import most_growth
from lownls.error_control.stability import EPSILON, STAGES, Stability, measure_stability
from lownls.error_control.step_error import EstimatedSolution, RunSequence, round_off
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner


def _radians(problem: Problem) -> float:
    """Of nonlinear phase. A step can follow about one."""
    return problem.discretisation.nonlinear_rate(problem.u0) * problem.duration


def below_round_off(tolerance: float, floor: float, estimate: float) -> ToleranceError:
    return ToleranceError(
        f"the tolerance {tolerance:g} is below the round-off of this problem, which is at least "
        f"{floor:.2g}; loosen the tolerance",
        estimate,
    )


def check_reach(problem: Problem, tolerance: float, budget: int) -> None:
    """Refuse what can be seen to fail before any step is taken."""
    steps = _radians(problem)
    if steps > max(10 * budget, 1e7):
        raise InputError(
            f"a tolerance at t = {problem.t_end:g} takes at least {steps:.2g} steps, one for each "
            f"radian of nonlinear phase, and the budget is {budget}; use an earlier t_end, or "
            "raise the budget"
        )
    floor = EPSILON * problem.size(problem.u0)
    if tolerance < floor and problem.discretisation.keeps_mass:  # or else u may shrink
        raise below_round_off(tolerance, floor, floor)


class Review:
    """Looks at a search after each run, and raises ToleranceError once it cannot succeed.

    Its own runs begin only where a well-posed problem has long converged, and so cost that nothing.
    """

    def __init__(self, runner: Runner, problem: Problem, tolerance: float) -> None:
        self._runner, self._problem, self._tolerance = runner, problem, tolerance
        self._least_steps = max(tuning.REVIEW_STEPS, tuning.STEPS_A_RADIAN * _radians(problem))
        self._last_seen: dict[str, tuple[int, float]] = {}  # the steps and error of each scheme
        self._accurate_before = -math.inf  # the stages that met the tolerance in the last check
        # A linear problem neither blows up nor amplifies its errors beyond itself.
        self._doubts_the_grid = self._doubts_stability = problem.equation.mu != 0

    def __call__(self, sequence: RunSequence) -> None:
        found, convergence = sequence.result, sequence.convergence
        if found is None:
            return
        steps_before, before = self._last_seen.get(found.scheme, (0, math.inf))
        if found.steps == steps_before:
            return
        self._last_seen[found.scheme] = found.steps, found.error
        if found.steps >= self._least_steps:
            if self._doubts_the_grid:
                self._check_the_grid(found)
            is_stalled = not convergence.is_under_way or found.error > tuning.STALLED * before
            if self._doubts_stability and is_stalled and self._may_amplify(found):
                self._check_stability(found)
        if convergence.is_under_way:
            # No estimate is below a quarter of the round-off, which grows with the steps.
            floor = round_off(sequence.stepper, found.steps, self._problem.size(found.u)) / 4
            if floor > self._tolerance:
                raise below_round_off(self._tolerance, floor, found.error)

    def _may_amplify(self, found: EstimatedSolution) -> bool:
        """Whether the fastest instability could bring round-off anywhere near the tolerance."""
        problem = self._problem
        if found.watch is None or not problem.discretisation.keeps_mass:
            return True
        noise = EPSILON * problem.size(found.u) * most_growth(problem, found.watch.diagnostics)
        return noise > tuning.HARMLESS_NOISE * self._tolerance

    def _check_the_grid(self, found: EstimatedSolution) -> None:
        """Shorter steps are wasted on a grid that loses the solution altogether."""
        assert found.watch is not None
        problem, tails = self._problem, filled_tails(found.watch.diagnostics)
        if tails.max() < tuning.HOPELESS_TAIL or (twice := finer(problem)) is None:
            return
        self._doubts_the_grid = False
        far = tuning.HOPELESS_GAP * max(problem.size(problem.u0), problem.size(found.u))
        lost = compare_in_time(self._runner, problem, twice, max(far, self._tolerance))
        if lost.agree_until == problem.t_end:
            return
        coarse, fine = (replace(each, t_end=lost.agree_until) for each in (problem, twice))
        t = compare_in_time(self._runner, coarse, fine, self._tolerance).agree_until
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
        """Those of the run at hand, of the one before, and of earlier ones that are not too few."""
        counts = [most, round(most / tuning.STEP_GROWTH)]
        while counts[-1] / tuning.STEP_GROWTH >= self._least_steps:
            counts.append(round(counts[-1] / tuning.STEP_GROWTH))
        return counts[: tuning.MOST_RUNS_SIDE_BY_SIDE]

    def _has_reached_its_horizon(self, seen: Stability) -> bool:
        """Whether more steps would hardly meet the tolerance for any longer."""
        is_lost_to_round_off = seen.noise > self._tolerance
        if is_lost_to_round_off and seen.accurate >= tuning.NEAR_THE_HORIZON * seen.stable:
            return True
        if seen.accurate == STAGES:
            return False
        # The twins share much of their round-off, which shows only in that more steps gain no time.
        gains_little = seen.accurate <= self._accurate_before + 2
        return gains_little or seen.accurate_by_the_finest < seen.accurate

    def _check_stability(self, found: EstimatedSolution) -> None:
        """Shorter steps are wasted on a solution that amplifies round-off beyond the tolerance."""
        problem, tolerance = self._problem, self._tolerance
        counts = self._counts_to_compare(found.steps)
        seen = measure_stability(self._runner, problem, counts, tolerance)
        if seen is None:
            return
        if seen.noise <= tuning.HARMLESS_NOISE * tolerance:
            self._doubts_stability = False
        elif seen.is_the_equations and self._has_reached_its_horizon(seen):
            share = min(seen.accurate, seen.stable) / STAGES
            t = problem.t_start + share * (problem.t_end - problem.t_start)
            raise ToleranceError(
                "the solution is unstable and amplifies every error, which no shorter step mends: "
                f"a change in the last bit of the data grows to {seen.noise:.2g}. The tolerance "
                f"can be met up to t = {t:.4g}; end there, or loosen the tolerance",
                min(max(seen.noise, found.error), problem.most_error(found.u)),
                t,
            )
        self._accurate_before = seen.accurate
