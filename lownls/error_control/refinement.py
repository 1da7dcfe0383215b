"""Chooses the grid for a tolerance, or says up to which time no finer one is needed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lownls.base.errors import ToleranceError
from lownls.diagnostics.checks import WARNING_LEVEL, jump_warning, points_of
from lownls.diagnostics.sampling_error import data_gap
from lownls.error_control.grid_error import finer, gap_between
from lownls.error_control.run_sequence import SearchRequest
from lownls.error_control.search import search_for
from lownls.error_control.step_sizes import StepSizes
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner

# The time at which two grids or runs part is found to within one of so many equal stages.
STAGES = 100
# Data that need more points than this are taken to be too rough.
_MOST_DATA_POINTS = 2**21
# Refining is not asked to cut the error of a jump at the edge by more than this factor, which
# takes 16 times the points and 256 times the steps.
_MOST_JUMP_GAIN = 4
# Two grids are compared over stretches of time that take at most so many steps. A longer stretch
# could pass through a blow-up, after which no step is short enough.
_STEPS_A_STRETCH = 128
# There the steps need only keep to this fraction of the solution, since both grids take the same.
_STRETCH_ACCURACY = 1e-3
# Refining ends after so many doublings of the points in a row that gain less than two stages.
_MOST_STALLS = 6
# It also ends when a comparison would take more than the budget in steps on so many points, and
# more than so many times the work of the first.
_POINTS_A_STEP, _MOST_WORK_GROWTH = 16, 64


def _give_up(reason: str, problem: Problem, trusted_until: float, error: float) -> ToleranceError:
    return ToleranceError(
        f"refining the grid does not converge: {reason}. The solution can be trusted up to "
        f"t = {trusted_until:.4g}, on {points_of(problem.grid)} points",
        error,
        trusted_until,
    )


def _check_the_edge(start: Problem, goal: float) -> None:
    """Abort if the data jump at the edge, as that error only halves with four times the points."""
    jump = jump_warning(start, WARNING_LEVEL)
    if jump and (gap := data_gap(start, start.grid)) > _MOST_JUMP_GAIN * goal:
        raise ToleranceError(f"refining the grid does not converge: {jump}", gap, start.t_start)


def _holding_the_data(start: Problem, goal: float) -> Problem:
    """Return the problem on the first grid that holds the initial data. That takes no steps."""
    problem, gaps = start, []
    most_points = max(_MOST_DATA_POINTS, start.grid.size * 2**start.grid.dimension)
    while problem.data_on is not None:
        grid = problem.grid.refined(2)
        on_doubling = problem.distance(problem.u0, problem.data_on(grid))
        gaps.append(max(on_doubling, data_gap(problem, problem.grid)))
        if gaps[-1] <= goal:
            break
        if grid.size > most_points:
            reason = (
                f"the initial data still change by {gaps[-1]:.2g} on more points, "
                f"after {gaps[0]:.2g} at first, so they are too rough for this norm and tolerance"
            )
            raise _give_up(reason, problem, problem.t_start, gaps[-1])
        problem = start.on(grid)
    return problem


class GridComparison(NamedTuple):
    """The time up to which two grids agree, their difference after it, and the work spent."""

    agree_until: float  # the last time at which two grids were seen to agree
    gap: float  # between them, at the next time that was examined
    work: float  # steps times points


def compare_in_time(
    runner: Runner, coarse: Problem, fine: Problem, sizes: StepSizes, goal: float
) -> GridComparison:
    """Take the same steps on two grids, stretch by stretch, until they differ by more than `goal`.

    A stretch is halved if it takes too many steps, or if the grids part within it. So the steps
    follow the pace of the solution, and do not carry both grids past a blow-up alike.
    """

    def target(u: Array) -> float:
        return max(goal, _STRETCH_ACCURACY * coarse.size(u))

    t, u, v = coarse.t_start, coarse.u0, fine.u0
    stretch, gap, work = coarse.t_end - coarse.t_start, math.inf, 0.0
    while t != coarse.t_end:
        until = t + stretch if abs(stretch) < abs(coarse.t_end - t) else coarse.t_end
        stretch = until - t
        part = SearchRequest(
            coarse.between(t, until, u), target, _STEPS_A_STRETCH, sizes.between(t, until)
        )
        found = search_for(runner, part) if part.sizes.fewest <= part.budget else None
        work += (found.steps if found else _STEPS_A_STRETCH) * fine.discretisation.torus.size
        if found is None or found.error > target(found.u):
            if abs(stretch) < coarse.duration / STAGES**3:
                break  # the solution on this grid ends here
            stretch /= 2
            continue
        on_fine = runner.final(fine.between(t, until, v), found.scheme, found.trials[-1].schedule)
        gap = gap_between(coarse, found.u, on_fine)
        if on_fine is None or gap > goal:
            if abs(stretch) <= coarse.duration / STAGES:
                break
            stretch /= 2
            continue
        t, u, v = until, found.u, on_fine
        if found.steps < _STEPS_A_STRETCH / 2:
            stretch *= 2
    return GridComparison(t, gap, work)


def grids_to_try(
    runner: Runner, start: Problem, sizes: StepSizes, goal: float, budget: int
) -> Iterator[Problem]:
    """Yield finer and finer grids that seem to meet the goal, or raise ToleranceError."""
    _check_the_edge(start, goal)
    problem = best = _holding_the_data(start, goal)
    trusted_until, gap, stalls, dimension = start.t_start, math.inf, 0, start.grid.dimension
    first_work = None
    while stalls < _MOST_STALLS / dimension:
        twice = finer(start, 2 * problem.grid.intervals[0] // start.grid.intervals[0])
        if twice is None:
            break
        comparison = compare_in_time(runner, problem, twice, sizes, goal)
        gap, gained = comparison.gap, 0.0
        if comparison.agree_until == start.t_end:
            yield problem  # if the caller comes back, its full check saw what these steps did not
        else:
            gained = abs(comparison.agree_until - start.t_start) - abs(
                trusted_until - start.t_start
            )
        if gained > 0:
            best, trusted_until = problem, comparison.agree_until
        stalls = 0 if gained > 2 * start.duration / STAGES else stalls + 1
        first_work = first_work or comparison.work
        allowed = max(budget * _POINTS_A_STEP, _MOST_WORK_GROWTH * first_work)
        problem = start.on(twice.grid)
        if 2**dimension * comparison.work > allowed:
            break
    reason = (
        f"grids of up to {points_of(problem.grid)} points part ways before "
        f"t = {start.t_end:g}. The solution may blow up or be too rough; if it only has fine "
        "detail, start from more points"
    )
    raise _give_up(reason, best, trusted_until, gap)
