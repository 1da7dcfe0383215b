"""The reference of each curve, refined until its error is small beside the curve's.

A case has one base reference from a self-checking scheme. It serves all curves, or, where
the study asks for another scheme or for `self`, it is the anchor that theirs are held to.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lownls.base.errors import InputError
from lownls.config.specs import ReferenceSpec
from lownls.error_control.grid_error import finer, gap_between, measure_grid_error
from lownls.error_control.search import search
from lownls.error_control.step_error import EstimatedSolution, Target, round_off
from lownls.error_control.tuning import SELF_CHECKING, STEP_GROWTH
from lownls.schemes import first_able
from lownls.space.grid import Array
from lownls.space.norms import difference, norm
from lownls.space.resampling import resampled
from lownls.space.sampling import formula_data
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

PROBES = 3  # the finest step sizes stand in for the curve, which is not known yet
HEAD_START = 64  # a reference starts where smooth data would make it this much more accurate
STEPS_WITHOUT_A_CURVE = 32  # stand in for the finest run of a study that has no step sizes
# A formula that is further than this share of its size from the solution is refused. A smaller
# gap, as a soliton has on a finite period, is its reference error.
WRONG_FORMULA = 1e-3


@dataclass(frozen=True)
class Reference:
    """What a curve is measured against."""

    settings: ReferenceSpec
    reference: EstimatedSolution | None  # None if it diverged, or if the kind of study has none
    anchor: EstimatedSolution | None  # what the reference was held to, if anything
    own_scheme: str | UserStep | None  # that of the reference, if it is not built in

    def scheme_of(self, reference: EstimatedSolution) -> str | UserStep:
        """What to run the reference again with."""
        return self.own_scheme or reference.scheme


def base_scheme(settings: ReferenceSpec) -> str:
    return settings.scheme if settings.scheme in (*SELF_CHECKING, "auto") else "strang"


def on_reference_grid(problem: Problem, settings: ReferenceSpec) -> Problem:
    return problem.on(problem.grid.with_points(settings.points or problem.grid.shape))


def _target(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    taus: Sequence[float],
    settings: ReferenceSpec,
) -> Target:
    """Without `taus` the steps are to be negligible, and the error is what the grid cannot hold."""
    grid = problem.grid
    finals = [u for tau in taus[:PROBES] for u in runner.run(problem, scheme, tau).samples]

    def target(u: Array) -> float:
        if taus:
            smallest = min((problem.distance(final, u) for final in finals), default=math.inf)
        else:
            # On all modes, since the distance of a problem with a cut reference would be 0.
            held = resampled(u, grid.with_points(u.shape), grid)
            smallest = norm(*difference(held, u, grid, problem.norm), problem.norm)
        enough = WRONG_FORMULA / 10 * problem.size(u) if settings.exact else math.inf
        return float(min(settings.tolerance * smallest, enough))

    return target


def _anchor_for(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep | None,
    settings: ReferenceSpec,
    base: EstimatedSolution | None,
) -> EstimatedSolution | None:
    """The error of a self-reference is its distance from that scheme's own limit, if it has one."""
    if scheme is None:
        return None
    if settings.scheme == "self" and runner.stepper(problem, scheme).has_own_limit:
        return None
    return base


def formula_error(
    problem: Problem, formula: str, t: float, u: Array, own_error: float
) -> tuple[Array, float]:
    """A formula's values at t and their error, given a solution `u` with the error `own_error`."""
    exact = formula_data(formula, problem.grid.with_points(u.shape), t)
    gap, limit = problem.distance(exact, u), WRONG_FORMULA * problem.size(u)
    if gap > 3 * own_error and gap > limit:
        raise InputError(
            f"reference.exact: {formula!r} does not solve the problem: at t = {t:g} it is "
            f"{gap:.2g} from the computed solution, whose own error is {own_error:.2g}; check the "
            "signs, the factors, and that the domain is wide enough"
        )
    # A gap that the computation explains is not the formula's, if the check was sharp.
    return exact, gap if gap > own_error or not own_error <= limit else 0.0


def _as_formula(
    problem: Problem, found: EstimatedSolution | None, formula: str
) -> EstimatedSolution:
    if found is None:
        raise InputError("reference.exact cannot be checked, as the computed solution diverges")
    exact, error = formula_error(problem, formula, problem.t_end, found.u, found.total_error)
    # Its values at the points stand for a function, which they may not resolve.
    grid = problem.grid.with_points(exact.shape)
    sampling = problem.distance(exact, formula_data(formula, grid.refined(2), problem.t_end))
    return replace(found, u=exact, witness=exact, error=error, grid_error=sampling)


def _by_one_scheme(
    runner: Runner,
    fine: Problem,
    scheme: str | UserStep,
    settings: ReferenceSpec,
    target: Target,
    finest_steps: float,
    anchor: EstimatedSolution | None,
) -> EstimatedSolution | None:
    """`finest_steps` are those of the curve's finest run."""
    held_to = _anchor_for(runner, fine, scheme, settings, anchor)
    if not settings.is_fixed:
        order = max(runner.stepper(fine, scheme).order, 1)
        first_steps = finest_steps * HEAD_START ** (1 / order)
        return search(runner, fine, target, settings.budget, scheme, held_to, first_steps)
    # The budget is the fixed count. Beside an anchor, other runs only sharpen a poor estimate.
    aim = target if held_to else lambda _: 0.0
    return search(runner, fine, aim, settings.budget, scheme, held_to, settings.budget)


def _error_of_its_grid(
    runner: Runner,
    fine: Problem,
    scheme: str | UserStep,
    found: EstimatedSolution,
    target: Target,
    anchor: EstimatedSolution | None,
) -> float:
    """Infinite if it cannot be measured."""
    if found.scheme in SELF_CHECKING:
        goal = max(target(found.u), found.error)
        error = measure_grid_error(runner, fine, found, goal).error
        return math.inf if math.isnan(error) else error
    if anchor and math.isfinite(anchor.grid_error):
        return anchor.grid_error
    # No scheme that judges itself can solve the problem, so the reference's own has to do.
    if (twice := finer(fine)) is None:
        return math.inf
    return gap_between(fine, found.u, runner.final(twice, scheme, found.steps))


def find_reference(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    settings: ReferenceSpec,
    taus: Sequence[float],
    anchor: EstimatedSolution | None,
) -> EstimatedSolution | None:
    """A reference by `scheme`, or by the cheapest for "auto". None if the finest run diverges."""
    fine = on_reference_grid(problem, settings)
    plain = first_able(problem.discretisation, "strang")
    if scheme == "strang":  # the base of other references, which not every equation admits
        scheme = plain
    target = _target(runner, problem, plain if scheme == "auto" else scheme, taus, settings)
    if scheme == "auto" and settings.is_fixed:  # there is no search that could choose
        scheme = first_able(problem.discretisation, "splitting4")

    finest_steps = problem.duration / taus[0] if taus else STEPS_WITHOUT_A_CURVE
    if scheme == "auto":
        first_steps = finest_steps * math.sqrt(HEAD_START)
        found = search(runner, fine, target, settings.budget, first_steps=first_steps)
    else:
        found = _by_one_scheme(runner, fine, scheme, settings, target, finest_steps, anchor)
    if found and settings.points:
        grid_error = _error_of_its_grid(runner, fine, scheme, found, target, anchor)
        found = replace(found, grid_error=grid_error)
    return _as_formula(problem, found, settings.exact) if settings.exact else found


def refined(
    runner: Runner,
    problem: Problem,
    reference: EstimatedSolution,
    scheme: str | UserStep,
    settings: ReferenceSpec,
    anchor: EstimatedSolution | None,
    smallest: float,
) -> EstimatedSolution:
    """`reference`, or a finer one if a curve came out smaller than its probes foretold."""
    target, fine = settings.tolerance * smallest, on_reference_grid(problem, settings)
    floor = round_off(runner.stepper(fine, scheme), reference.steps, fine.size(reference.u))
    is_enough = reference.error <= max(target, reference.grid_error / 4, floor)
    if settings.exact or is_enough or reference.steps >= settings.budget:
        return reference
    if settings.scheme == "auto":
        by, first_steps = None, float(reference.steps)
    else:
        by, first_steps = scheme, reference.steps * STEP_GROWTH
    held_to = _anchor_for(runner, fine, by, settings, anchor)
    better = search(runner, fine, lambda _: target, settings.budget, by, held_to, first_steps)
    if better is None or better.error >= reference.error:
        return reference
    return replace(better, grid_error=reference.grid_error)
