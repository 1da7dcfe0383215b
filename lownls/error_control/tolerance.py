"""Finds the step, and if asked the grid, for a tolerance; or says why there is none."""

import math
from typing import NamedTuple

from lownls.base.errors import AccuracyWarning, ToleranceError
from lownls.diagnostics import checks
from lownls.diagnostics.monitor import Diagnostics, Monitor
from lownls.diagnostics.sampling_error import SamplingError, hidden_sampling_error
from lownls.error_control import tuning
from lownls.error_control.abort import Review, below_round_off, check_reach
from lownls.error_control.grid_error import GridError, measure_grid_error, unresolved_data
from lownls.error_control.refinement import grids_to_try
from lownls.error_control.resolution import error_if_ample
from lownls.error_control.search import search
from lownls.error_control.step_error import EstimatedSolution, round_off
from lownls.error_control.time_scales import TimeScale, time_scale
from lownls.schemes import find_scheme, first_able
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep


class Answer(NamedTuple):
    problem: Problem  # on the grid that was used
    solution: EstimatedSolution
    grid_error: float | None
    warnings: list[AccuracyWarning]


class _GridCheck(NamedTuple):
    measured: GridError  # against finer grids
    hidden: SamplingError | None  # what those miss as well
    diagnostics: Diagnostics | None

    @property
    def error(self) -> float:
        """NaN if it could not be measured."""
        return max(self.measured.error, self.hidden.error if self.hidden else 0.0)


def find_steps(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep | None,
    tolerance: float,
    budget: int,
    least_steps: int = 0,
) -> tuple[EstimatedSolution, EstimatedSolution | None]:
    """The solution, and the one by a self-checking scheme that vouches for it."""
    if isinstance(scheme, str):
        scheme = find_scheme(scheme).name
    last_resort = scheme or first_able(problem.discretisation, "strang")
    stepper = runner.stepper(problem, scheme) if scheme else None  # refuses one that does not fit
    review = Review(runner, problem, tolerance)
    if scheme is None or scheme in tuning.SELF_CHECKING:
        found = trusted = search(
            runner,
            problem,
            lambda _: tolerance,
            budget,
            scheme,
            review=review,
            least_steps=least_steps,
        )
    else:
        sharper = tuning.ANCHOR_SHARE * tolerance
        trusted = search(
            runner, problem, lambda _: sharper, budget, review=review, least_steps=least_steps
        )
        if trusted and trusted.steps < budget and trusted.error > tolerance:
            raise below_round_off(tolerance, trusted.error, trusted.error)
        found = search(runner, problem, lambda _: tolerance, budget, scheme, anchor=trusted)
    if found and found.error <= tolerance:
        return found, trusted
    if found is None:
        # The finest run diverged; taking it again raises the error that says when.
        runner.run(problem, last_resort, problem.duration / budget).complete()
    estimate, steps = math.inf, budget
    if found:
        estimate, steps = min(found.error, problem.most_error(found.u)), found.steps
    if steps < budget:
        raise below_round_off(tolerance, estimate, estimate)
    advice = "raise the budget, loosen the tolerance or use a scheme of higher order"
    if stepper and stepper.has_own_limit:
        advice += "; on rough data this scheme has a limit of its own unless dealiased"
    raise ToleranceError(
        f"a budget of {budget} steps did not suffice for the tolerance {tolerance:g}: "
        f"the estimated error after {steps} steps is {estimate:.2g}; {advice}",
        estimate,
    )


def _check_the_grid(
    runner: Runner, problem: Problem, trusted: EstimatedSolution | None, goal: float
) -> _GridCheck:
    if trusted is None:
        return _GridCheck(
            GridError(math.nan), hidden_sampling_error(problem, abs(problem.u0), goal), None
        )
    watch, stepper = trusted.watch, runner.stepper(problem, trusted.scheme)
    if watch is None:  # the search ended sooner than it expected
        watch = Monitor(stepper)
        runner.run(problem, trusted.scheme, problem.duration / trusted.steps, observer=watch)
    diagnostics, noise = (
        watch.diagnostics,
        round_off(stepper, trusted.steps, problem.size(trusted.u)),
    )
    if (error := error_if_ample(problem, diagnostics, goal, noise)) is not None:
        return _GridCheck(GridError(error), None, diagnostics)
    hidden = hidden_sampling_error(problem, diagnostics.envelope, goal)
    if hidden.name != "u0":  # perturbation theory knows no bound
        hidden = hidden._replace(error=min(hidden.error, problem.most_error(trusted.u)))
    return _GridCheck(measure_grid_error(runner, problem, trusted, goal), hidden, diagnostics)


def _loose_tolerance_warning(tolerance: float, size: float) -> AccuracyWarning | None:
    """`size` is the norm of the solution, which is itself only known to the tolerance."""
    if size == 0 or tolerance <= checks.WARNING_LEVEL * (size + 2 * tolerance):
        return None
    return AccuracyWarning(
        f"the tolerance allows an absolute error of {tolerance:.2g}, and the norm of the solution "
        f"is only {size:.2g}, so it may be far off; ask for less, as with a small rtol "
        "(in the command --rtol), which is relative to the norm of the data",
        "tolerance",
        tolerance=tolerance,
        norm=size,
    )


def grid_advice(
    problem: Problem, measured: GridError, diagnostics: Diagnostics | None, goal: float
) -> str:
    """For a grid whose measured error misses the goal."""
    advice = f"try {checks.points_of(problem.grid, measured.factor_for(goal))} points, or refine"
    if not measured.doubled > measured.error / 2:
        return advice
    if measured.error < tuning.NEAR_ROUND_OFF * problem.size(problem.u0):
        return "doubling the points gains little, so this may be round-off; loosen the tolerance"
    has_risen = (
        diagnostics is None or diagnostics.peak.max() > tuning.PEAK_GROWTH * diagnostics.peak[0]
    )
    if problem.equation.mu and has_risen:
        cause = "the solution may blow up or be rough"
        advice += " to learn how long it can be trusted"
    else:
        cause = "the data or the potential may be rough"
    return f"doubling the points gains little so far, so {cause}; {advice}"


def _grid_warning(
    problem: Problem, check: _GridCheck, unresolved: float, goal: float
) -> AccuracyWarning | None:
    """What to say if the grid, or what the data hold beyond it, misses the goal."""
    error = max(check.error, unresolved)
    if math.isnan(error):
        return AccuracyWarning(
            "the error of the grid could not be measured: a finer one exceeds LOWNLS_MAX_MEMORY_GB",
            "grid",
            error=error,
            tolerance=goal,
        )
    if error <= goal:
        return None
    # A jump is the cause if it is high enough to explain the error.
    jump = checks.jump_warning(problem, error / max(problem.size(problem.u0), error) / 2)
    numbers = {"points": checks.refined_shape(problem.grid, check.measured.factor_for(goal))}
    if jump:
        advice, numbers = str(jump), jump.numbers
    elif unresolved > goal:
        points = checks.points_of(problem.grid, check.measured.factor_for(goal))
        advice = (
            f"the initial values do not fix a function to better than about {unresolved:.2g}, "
            f"which no refining mends; give them on {points} points, with more digits, or as a "
            "formula"
        )
    elif check.hidden and check.hidden.error > max(
        goal, tuning.SETTLED_FACTOR * check.measured.error
    ):
        cause = checks.sampling_warning(problem, check.hidden, goal)
        advice, numbers = str(cause), cause.numbers
    else:
        advice = grid_advice(problem, check.measured, check.diagnostics, goal)
    return AccuracyWarning(
        f"the error of the grid is about {error:.2g}, above the tolerance {goal:g}; {advice}",
        "box" if jump else "grid",
        error=error,
        tolerance=goal,
        **numbers,
    )


def _time_warning(scale: TimeScale, steps: int, goal: float) -> AccuracyWarning | None:
    """What a jump in time costs falls like the step, however high the scheme's order is."""
    error = scale.error * scale.steps / steps
    if error <= goal:
        return None
    return AccuracyWarning(
        f"the {scale.name} jumps or changes very fast near t = {scale.t:.4g}, which may cost up to "
        f"{error:.1g} that the estimate leaves out; solve up to that time, and go on from there",
        "step",
        error=error,
        t=scale.t,
    )


def _edge_warning(
    problem: Problem, diagnostics: Diagnostics | None, error: float, size: float
) -> AccuracyWarning | None:
    """What wraps round counts if it stands out from the `error` that is known of already."""
    if diagnostics is None or size == 0:
        return None
    return checks.edge_warning(problem, diagnostics, error / size)


def to_tolerance(
    runner: Runner,
    start: Problem,
    scheme: str | UserStep | None,
    tolerance: float,
    budget: int,
    refine: bool,
    is_checked: bool,
) -> Answer:
    """With `refine` the steps and the grid share the tolerance; otherwise each may use it all."""
    check_reach(start, tolerance, budget)
    step_share = tolerance / 2 if refine else tolerance
    scale = time_scale(start, step_share)
    for problem in grids_to_try(runner, start, tolerance / 2, budget) if refine else [start]:
        found, trusted = find_steps(runner, problem, scheme, step_share, budget, scale.steps)
        if not (is_checked or refine):
            return Answer(problem, found, None, [])
        check = _check_the_grid(runner, problem, trusted, step_share)
        if math.isnan(check.error) or found.error + check.error <= tolerance:
            break
    unresolved, size = unresolved_data(start), problem.size(found.u)
    grid_share = tolerance - found.error if refine else tolerance
    grid_error = max(check.error, unresolved)
    if not is_checked:
        return Answer(problem, found, grid_error, [])
    found_warnings = (
        _loose_tolerance_warning(tolerance, size),
        _time_warning(scale, found.steps, step_share),
        _grid_warning(problem, check, unresolved, grid_share),
        _edge_warning(problem, check.diagnostics, max(tolerance, grid_error), size),
    )
    return Answer(problem, found, grid_error, [each for each in found_warnings if each])
