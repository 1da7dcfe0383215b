"""Ends a search that cannot succeed, early and for the right reason."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lownls.base.errors import DivergenceError, InputError, ToleranceError
from lownls.integrate import tuning
from lownls.integrate.grid_error import finer, gap_between
from lownls.integrate.notes import filled_tails, points_for_tails, points_of
from lownls.integrate.problem import Problem
from lownls.integrate.refinement import compare_in_time
from lownls.integrate.resolution import most_growth
from lownls.integrate.runner import Runner
from lownls.integrate.runs import Position, Run
from lownls.integrate.step_error import EstimatedSolution, RunSequence, round_off
from lownls.schemes import first_able
from lownls.space.grid import Array

_EPSILON = 2.0**-52
_STAGES = round(1 / tuning.TIME_RESOLUTION)
_MOST_RUNS = 5  # that are held against each other side by side, each with a state in memory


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
    floor = _EPSILON * problem.size(problem.u0)
    if tolerance < floor and problem.discretisation.keeps_mass:  # or else u may shrink
        raise below_round_off(tolerance, floor, floor)


def _in_stages(runner: Runner, problem: Problem, steps: int) -> Iterator[Array | None]:
    """The solution after each of the equal stages of a run, or None once it has diverged."""
    stepper = runner.stepper(problem, first_able(problem.discretisation, "splitting4-optimised"))
    a_stage = math.ceil(steps / _STAGES)
    tau = (problem.t_end - problem.t_start) / (a_stage * _STAGES)
    run = Run(stepper, tau, Position(stepper.begin(problem.u0), problem.t_start))
    for stage in range(1, _STAGES + 1):
        try:
            for _ in run.march(stage * a_stage):
                pass
            yield stepper.values(run.position.state)
        except DivergenceError:
            yield None


def _accurate_stages(gaps: Array, tolerance: float) -> int:
    """The last stage that is well within the tolerance, before any is beyond it.

    An error may swell and shrink again, as it does at the peak of a breather.
    """
    accurate = 0
    for stage, gap in enumerate(gaps, start=1):
        if gap > tolerance:
            break
        if gap <= tolerance / 4:
            accurate = stage
    return accurate


def _is_followed(problem: Problem, change: Array, tau: float) -> bool:
    """Whether a change lies mostly in modes that turn by less than a radian in a step.

    Steps that are too long make faster modes grow by resonance, which shorter ones mend.
    """
    discretisation = problem.discretisation
    power = np.abs(discretisation.modes_on_torus(change)) ** 2
    is_slow = np.abs(discretisation.linear.at_every_mode(discretisation.torus)) * tau <= 1
    return bool(power[is_slow].sum() > power.sum() / 2)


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
        noise = _EPSILON * problem.size(found.u) * most_growth(problem, found.watch.signs)
        return noise > tuning.HARMLESS_NOISE * self._tolerance

    def _check_the_grid(self, found: EstimatedSolution) -> None:
        """Shorter steps are wasted on a grid that loses the solution altogether."""
        assert found.watch is not None
        problem, tails = self._problem, filled_tails(found.watch.signs)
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

    def _check_stability(self, found: EstimatedSolution) -> None:
        """Take a run again from data that differ in the last bit, and with longer steps."""
        runner, problem, tolerance = self._runner, self._problem, self._tolerance
        counts = [found.steps, round(found.steps / tuning.STEP_GROWTH)]
        while counts[-1] / tuning.STEP_GROWTH >= self._least_steps:
            counts.append(round(counts[-1] / tuning.STEP_GROWTH))
        last_bits = _EPSILON * np.random.default_rng(0).choice([-1, 1], problem.u0.shape)
        stages = zip(
            _in_stages(runner, replace(problem, u0=problem.u0 * (1 + last_bits)), found.steps),
            *(_in_stages(runner, problem, steps) for steps in counts[:_MOST_RUNS]),
            strict=True,
        )
        gaps = []  # one row a stage: from each run to the next with fewer steps
        stable = 0  # the stages in which round-off keeps to the tolerance
        noise, is_followed = 0.0, False
        for stage, (twin, *runs) in enumerate(stages):
            u = runs[0]
            if u is None or twin is None:
                return
            noise = gap_between(problem, u, twin)
            gaps.append([gap_between(problem, fine, coarse) for fine, coarse in pairwise(runs)])
            if stable == stage:
                is_followed = _is_followed(problem, u - twin, problem.duration / found.steps)
                if noise <= tolerance:
                    stable += 1
        # Round-off grows with the steps, so the finest runs need not get farthest.
        accurate = _accurate_stages(np.min(gaps, axis=1), tolerance)
        by_the_finest = _accurate_stages(np.array(gaps)[:, 0], tolerance)
        self._doubts_stability = noise > tuning.HARMLESS_NOISE * tolerance
        is_near_the_best = noise > tolerance and accurate >= tuning.NEAR_THE_HORIZON * stable
        # The twins share much of their round-off, which shows only in that more steps gain no time.
        is_stuck = accurate <= self._accurate_before + 2 or by_the_finest < accurate
        gains_no_time = is_stuck and accurate < _STAGES
        self._accurate_before = accurate
        if self._doubts_stability and is_followed and (is_near_the_best or gains_no_time):
            share = min(accurate, stable) / _STAGES
            t = problem.t_start + share * (problem.t_end - problem.t_start)
            raise ToleranceError(
                "the solution is unstable and amplifies every error, which no shorter step mends: "
                f"a change in the last bit of the data grows to {noise:.2g}. The tolerance can be "
                f"met up to t = {t:.4g}; end there, or loosen the tolerance",
                min(max(noise, found.error), problem.most_error(found.u)),
                t,
            )
