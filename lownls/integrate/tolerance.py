"""Finds the step, and if asked the grid, for a tolerance; or says why there is none."""

import math
import warnings
from typing import NamedTuple

from lownls.base.errors import AccuracyWarning, InputError, ToleranceError
from lownls.integrate import tuning
from lownls.integrate.grid_error import GridError, measure_grid_error, unresolved_data
from lownls.integrate.problem import Problem
from lownls.integrate.refinement import grids_to_try
from lownls.integrate.runner import Runner
from lownls.integrate.search import search
from lownls.integrate.step_error import EstimatedSolution
from lownls.integrate.steppers import UserStep
from lownls.schemes import find_scheme, first_able

_ANCHOR_SHARE = 1 / 8  # of the tolerance, for the error of the solution that a scheme is held to


class Answer(NamedTuple):
    problem: Problem  # on the grid that was used
    solution: EstimatedSolution
    grid_error: float


def _check_reach(problem: Problem, budget: int) -> None:
    """Refuse a search that cannot end well: a step can follow about a radian of nonlinear phase."""
    steps = problem.discretisation.nonlinear_rate(problem.u0) * problem.duration
    if steps > max(10 * budget, 1e7):
        raise InputError(
            f"a tolerance at t = {problem.t_end:g} takes at least {steps:.2g} steps, one for each "
            f"radian of nonlinear phase, and the budget is {budget}; use an earlier t_end, or "
            "raise the budget"
        )


def find_steps(
    runner: Runner, problem: Problem, scheme: str | UserStep | None, tolerance: float, budget: int
) -> tuple[EstimatedSolution, EstimatedSolution | None]:
    """The solution, and the one by a self-checking scheme that vouches for it."""
    if isinstance(scheme, str):
        scheme = find_scheme(scheme).name
    last_resort = scheme or first_able(problem.discretisation, "strang")
    stepper = runner.stepper(problem, scheme) if scheme else None  # refuses one that does not fit
    if scheme is None or scheme in tuning.SELF_CHECKING:
        found = trusted = search(runner, problem, lambda _: tolerance, budget, scheme)
    else:
        trusted = search(runner, problem, lambda _: _ANCHOR_SHARE * tolerance, budget)
        found = search(runner, problem, lambda _: tolerance, budget, scheme, anchor=trusted)
    if found and found.error <= tolerance:
        return found, trusted
    if found is None:
        # The finest run diverged; taking it again raises the error that says when.
        runner.run(problem, last_resort, problem.duration / budget).complete()
    estimate, steps = (found.error, found.steps) if found else (math.inf, budget)
    advice = "raise the budget, loosen the tolerance or use a scheme of higher order"
    if steps < budget:
        advice = "that is round-off, so loosen the tolerance"
    elif stepper and stepper.has_own_limit:
        advice += "; on rough data this scheme has a limit of its own unless dealiased"
    raise ToleranceError(
        f"a budget of {budget} steps did not suffice for the tolerance {tolerance:g}: "
        f"the estimated error after {steps} steps is {estimate:.2g}; {advice}",
        estimate,
    )


def _grid_note(problem: Problem, measured: GridError, unresolved: float, goal: float) -> str | None:
    """What to say if the grid, or what the data hold beyond it, misses the goal."""
    if math.isnan(measured.error):
        return (
            "the error of the grid could not be measured: a finer one exceeds LOWNLS_MAX_MEMORY_GB"
        )
    error = max(measured.error, unresolved)
    if error <= goal:
        return None
    points = "x".join(map(str, problem.grid.refined(measured.factor_for(goal)).shape))
    advice = f"try {points} points, or refine"
    if unresolved > goal:
        advice = (
            f"the initial values do not fix a function to better than about {unresolved:.2g}, "
            f"which no refining mends; give them on {points} points, with more digits, or as a "
            "formula"
        )
    elif measured.doubled > measured.error / 2:
        advice = (
            "doubling the points gains little so far, so the solution may blow up or be rough; "
            f"{advice} to learn how long it can be trusted"
        )
    return f"the error of the grid is about {error:.2g}, above the tolerance {goal:g}; {advice}"


def to_tolerance(
    runner: Runner,
    start: Problem,
    scheme: str | UserStep | None,
    tolerance: float,
    budget: int,
    refine: bool,
) -> Answer:
    """With `refine` the steps and the grid share the tolerance; otherwise each may use it all."""
    _check_reach(start, budget)
    step_share = tolerance / 2 if refine else tolerance
    problems = grids_to_try(runner, start, tolerance / 2, budget) if refine else [start]
    for problem in problems:
        found, trusted = find_steps(runner, problem, scheme, step_share, budget)
        measured = GridError(math.nan)
        if trusted is not None:
            measured = measure_grid_error(runner, problem, trusted, step_share)
        if math.isnan(measured.error) or found.error + measured.error <= tolerance:
            break
    unresolved = unresolved_data(start)
    grid_share = tolerance - found.error if refine else tolerance
    if note := _grid_note(problem, measured, unresolved, grid_share):
        warnings.warn(note, AccuracyWarning, stacklevel=3)
    return Answer(problem, found, max(measured.error, unresolved))
