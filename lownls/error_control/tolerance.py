"""Finds the steps, and if asked the grid, for a tolerance; or says why there are none."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lownls.base import limits
from lownls.base.errors import AccuracyWarning, ToleranceError
from lownls.diagnostics.monitor import Monitor
from lownls.diagnostics.sampling_error import hidden_sampling_error
from lownls.error_control.abort import AbortCheck, below_round_off, check_reach
from lownls.error_control.grid_error import GridError, measure_grid_error, unresolved_data
from lownls.error_control.messages import GridCheck, tolerance_warnings
from lownls.error_control.refinement import grids_to_try
from lownls.error_control.resolution import error_if_well_resolved, least_resolved
from lownls.error_control.run_sequence import SearchRequest
from lownls.error_control.search import first_scheme, search_for
from lownls.error_control.step_error import SELF_CHECKING, EstimatedSolution, round_off
from lownls.error_control.step_sizes import StepSizes
from lownls.schemes import find_scheme
from lownls.stepping.forcing import Piece
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

# A scheme that cannot estimate its error is compared with a solution that has this fraction of it.
_TRUSTED_FRACTION = 1 / 8


class Answer(NamedTuple):
    """The result of `to_tolerance`: the solution, the error of its grid, and the warnings."""

    problem: Problem  # on the grid that was used
    solution: EstimatedSolution
    grid_error: float | None  # None if it was not asked for
    warnings: list[AccuracyWarning]


def find_steps(
    runner: Runner, request: SearchRequest, scheme: str | UserStep | None
) -> tuple[EstimatedSolution, EstimatedSolution | None]:
    """Return the solution, and the one by a self-checking scheme that verifies it.

    The target of the request is a tolerance, which does not depend on the solution.
    """
    problem, budget, tolerance = request.problem, request.budget, request.target(request.problem.u0)
    if isinstance(scheme, str):
        scheme = find_scheme(scheme).name
    stepper = runner.stepper(problem, scheme) if scheme else None  # refuses one that does not fit
    check, monitored = AbortCheck(runner, request, tolerance), replace(request, is_monitored=True)
    if scheme is None or scheme in SELF_CHECKING:
        found = trusted = search_for(runner, monitored, scheme, check=check)
    else:
        sharper = replace(monitored, target=lambda _: _TRUSTED_FRACTION * tolerance)
        trusted = search_for(runner, sharper, check=check)
        if trusted and trusted.steps < budget and trusted.error > tolerance:
            raise below_round_off(tolerance, trusted.error, trusted.error)
        found = search_for(runner, request, scheme, trusted)
    if found and found.error <= tolerance:
        return found, trusted
    if (
        found is None
    ):  # the finest run diverged, and taking it again raises the error that says when
        schedule = request.sizes.uniform().schedule(budget)
        runner.run(problem, scheme or first_scheme(problem), schedule).complete()
    estimate = min(found.error, problem.most_error(found.u)) if found else math.inf
    if found and found.steps < budget:
        raise below_round_off(tolerance, estimate, estimate)
    advice = "raise the budget, loosen the tolerance or use a scheme of higher order"
    if stepper and stepper.has_other_limit:
        advice += "; on rough data this scheme has a limit of its own unless dealiased"
    raise ToleranceError(
        f"a budget of {budget} steps did not suffice for the tolerance {tolerance:g}: "
        f"the estimated error after {budget} steps is {estimate:.2g}; {advice}",
        estimate,
    )


def _check_the_grid(
    runner: Runner, request: SearchRequest, trusted: EstimatedSolution | None, goal: float
) -> GridCheck:
    """Estimate the grid's error at the end, and at the snapshot that the grid resolves least."""
    problem = request.problem
    if trusted is None:
        hidden = hidden_sampling_error(problem, abs(problem.u0), goal)
        return GridCheck(GridError(math.nan), hidden, None)
    finest, stepper = trusted.trials[-1], runner.stepper(problem, trusted.scheme)
    if (monitor := finest.monitor) is None:  # the search ended sooner than it expected
        monitor = Monitor(stepper)
        runner.run(problem, trusted.scheme, finest.schedule, observer=monitor)
    diagnostics = monitor.diagnostics
    worst, tail = least_resolved(problem, request.snapshots, finest.samples)
    noise = round_off(stepper, trusted.steps, problem.size(trusted.u))
    if (error := error_if_well_resolved(problem, diagnostics, goal, noise, tail)) is not None:
        return GridCheck(GridError(error), None, diagnostics)
    hidden = hidden_sampling_error(problem, diagnostics.envelope, goal)
    if hidden.name != "u0":  # perturbation theory knows no bound
        hidden = hidden._replace(error=min(hidden.error, problem.most_error(trusted.u)))
    measured = measure_grid_error(runner, problem, trusted, goal)
    if worst is not None:
        earlier = measure_grid_error(
            runner, problem, trusted, goal, (request.snapshots[worst], worst)
        )
        measured = max(measured, earlier, key=lambda each: each.error)
    return GridCheck(measured, hidden, diagnostics)


def to_tolerance(
    runner: Runner,
    start: Problem,
    scheme: str | UserStep | None,
    tolerance: float,
    *,
    pieces: Sequence[Piece],
    snapshots: Sequence[float],
    budget: int,
    refine: bool,
    check: bool,
) -> Answer:
    """Solve the problem to an absolute tolerance, at the end and at each of the `snapshots`.

    With `refine` the steps and the grid share the tolerance; otherwise each may use all of it.
    Without `check` there are no warnings, and the grid's error is measured only for `refine`.
    """
    sizes, goal = StepSizes(pieces), tolerance / 2 if refine else tolerance
    limits.check_memory(start.grid.torus.size, limits.SEARCHING)
    check_reach(start, tolerance, budget, sizes)
    for problem in grids_to_try(runner, start, sizes, goal, budget) if refine else [start]:
        # Four runs hold their snapshots at a time, and the limit counts each snapshot twice.
        limits.check_memory(problem.grid.torus.size, limits.SEARCHING, 2 * len(snapshots))
        request = SearchRequest(problem, lambda _: goal, budget, sizes, snapshots)
        found, trusted = find_steps(runner, request, scheme)
        if not (check or refine):
            return Answer(problem, found, None, [])
        grid = _check_the_grid(runner, request, trusted, goal)
        if math.isnan(grid.error) or found.error + grid.error <= tolerance:
            break
    grid = grid._replace(unresolved=unresolved_data(start))
    grid_goal = tolerance - found.error if refine else tolerance
    warnings = (
        tolerance_warnings(problem, found, pieces, grid, tolerance, grid_goal) if check else []
    )
    return Answer(problem, found, grid.error, warnings)
