"""The reference solution of each curve, refined until its error is small beside the curve's.

A case has one base reference, by a scheme that can estimate its own error. It serves all curves,
unless the study asks for another scheme or for `self`. Then it is the trusted solution that their
references are compared with.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lownls.base.errors import InputError
from lownls.config.problems import WRONG_FORMULA, formula_error, on_reference_grid
from lownls.config.specs import ReferenceSpec
from lownls.error_control.grid_error import finer, gap_between, measure_grid_error
from lownls.error_control.search import search
from lownls.error_control.step_error import (
    SELF_CHECKING,
    STEP_GROWTH,
    EstimatedSolution,
    Target,
    prime_near,
    round_off,
)
from lownls.schemes import first_applicable
from lownls.space.grid import Array
from lownls.space.norms import difference, norm
from lownls.space.resampling import resampled
from lownls.space.sampling import formula_data
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep

FINEST_TAUS = 3  # the finest step sizes stand in for the curve, which is not known yet
HEAD_START = 64  # a reference starts where smooth data would make it this much more accurate
STEPS_WITHOUT_A_CURVE = 32  # stand in for the finest run of a study that has no step sizes
# To judge a reference with a fixed count, a search may take so many steps. Beyond that the estimate
# stays an upper bound, but may be far too high.
MOST_TRUSTED_STEPS = 2**15


@dataclass(frozen=True)
class Reference:
    """What a curve is measured against."""

    settings: ReferenceSpec
    solution: EstimatedSolution | None  # None if it diverged, or if the kind of study has none
    trusted: EstimatedSolution | None  # what that solution was compared with, if anything
    user_scheme: str | UserStep | None  # that of the reference, if it is not built in

    def scheme_of(self, solution: EstimatedSolution) -> str | UserStep:
        """Return the scheme that computes the reference again."""
        return self.user_scheme or solution.scheme


class Snapshot(NamedTuple):
    """The reference at one time."""

    u: Array
    witness: Array  # the solution that `u` was checked with
    error: float


def base_scheme(settings: ReferenceSpec) -> str:
    """Return the name of the scheme of a case's base reference."""
    return settings.scheme if settings.scheme in (*SELF_CHECKING, "auto") else "strang"


def _target(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    taus: Sequence[float],
    settings: ReferenceSpec,
) -> Target:
    """Return the error that a reference has to stay below, as a function of the solution.

    That is a fraction of the smallest error of the curve, which the runs with `taus` stand in for.
    A study over grids has no `taus`; there the curve's error is the part that its grid lacks.
    """
    grid = problem.grid

    @cache  # a reference with a fixed count of steps may never ask
    def finals() -> list[Array]:
        return [u for tau in taus[:FINEST_TAUS] for u in runner.run(problem, scheme, tau).samples]

    def target(u: Array) -> float:
        if taus:
            smallest = min((problem.distance(final, u) for final in finals()), default=math.inf)
        else:
            # On all modes, since the distance of a problem with a cut reference would be 0.
            held = resampled(u, grid.with_points(u.shape), grid)
            smallest = norm(*difference(held, u, grid, problem.norm), problem.norm)
        enough = WRONG_FORMULA / 10 * problem.size(u) if settings.exact else math.inf
        return float(min(settings.tolerance * smallest, enough))

    return target


def _trusted_for(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep | None,
    settings: ReferenceSpec,
    base: EstimatedSolution | None,
) -> EstimatedSolution | None:
    """Return the solution that a reference by `scheme` is compared with, if there is one.

    Without dealiasing, some schemes converge to another limit than the others as τ → 0. With
    `reference: self` such a scheme is measured against that limit, and so gets None.
    """
    if scheme is None:
        return None
    if settings.scheme == "self" and runner.stepper(problem, scheme).has_other_limit:
        return None
    return base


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
    base: EstimatedSolution | None,
) -> EstimatedSolution | None:
    """Return a reference by this scheme. `finest_steps` are those of the curve's finest run."""
    trusted = _trusted_for(runner, fine, scheme, settings, base)
    if not settings.is_fixed:
        order = max(runner.stepper(fine, scheme).order, 1)
        first_steps = finest_steps * HEAD_START ** (1 / order)
        return search(runner, fine, target, settings.budget, scheme, trusted, first_steps)
    if trusted is None:  # the budget is the fixed count
        return search(runner, fine, lambda _: 0.0, settings.budget, scheme, None, settings.budget)
    return _with_fixed_count(runner, fine, scheme, settings.budget, target, trusted)


def _with_fixed_count(
    runner: Runner,
    fine: Problem,
    scheme: str | UserStep,
    steps: int,
    target: Target,
    trusted: EstimatedSolution,
) -> EstimatedSolution | None:
    """Return the reference by a scheme that cannot estimate its error, with so many steps.

    Its error is at most its distance from a trusted solution plus the error of that. The base
    reference has as few steps as this one, so a better one is computed if that can sharpen the sum.
    """
    if (u := runner.final(fine, scheme, steps)) is None:
        return None

    def enough(v: Array) -> float:
        gap = gap_between(fine, u, v)
        return max(gap / 4, target(u) - gap)

    if trusted.error > enough(trusted.u) and steps < MOST_TRUSTED_STEPS:
        better = search(runner, fine, enough, MOST_TRUSTED_STEPS, first_steps=2 * steps)
        if better and better.error < trusted.error:
            trusted = better
    error = gap_between(fine, u, trusted.u) + trusted.error
    return EstimatedSolution(u, runner.stepper(fine, scheme).name, steps, error, trusted.u)


def _grid_error(
    runner: Runner,
    fine: Problem,
    scheme: str | UserStep,
    found: EstimatedSolution,
    target: Target,
    base: EstimatedSolution | None,
) -> float:
    """Return the error of the reference's grid, or infinity if it cannot be measured."""
    if found.scheme in SELF_CHECKING:
        goal = max(target(found.u), found.error)
        error = measure_grid_error(runner, fine, found, goal).error
        return math.inf if math.isnan(error) else error
    if base and math.isfinite(base.grid_error):
        return base.grid_error
    # No scheme that estimates its error can solve the problem, so that of the reference has to do.
    if (twice := finer(fine)) is None:
        return math.inf
    return gap_between(fine, found.u, runner.final(twice, scheme, found.steps))


def find_reference(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    settings: ReferenceSpec,
    taus: Sequence[float],
    base: EstimatedSolution | None,
) -> EstimatedSolution | None:
    """Return a reference by `scheme`, or by the cheapest for "auto". Return None if it diverges."""
    fine = on_reference_grid(problem, settings)
    plain = first_applicable(problem.discretisation, "strang")
    if scheme == "strang":  # the base of other references, which not every equation admits
        scheme = plain
    target = _target(runner, problem, plain if scheme == "auto" else scheme, taus, settings)
    if scheme == "auto" and settings.is_fixed:  # there is no search that could choose
        scheme = first_applicable(problem.discretisation, "splitting4")

    finest_steps = problem.duration / taus[0] if taus else STEPS_WITHOUT_A_CURVE
    if scheme == "auto":
        first_steps = finest_steps * math.sqrt(HEAD_START)
        found = search(runner, fine, target, settings.budget, first_steps=first_steps)
    else:
        found = _by_one_scheme(runner, fine, scheme, settings, target, finest_steps, base)
    if found and settings.points:
        found = replace(found, grid_error=_grid_error(runner, fine, scheme, found, target, base))
    found = found and replace(found, trials=())  # which a batch of references has no room for
    return _as_formula(problem, found, settings.exact) if settings.exact else found


def refined(
    runner: Runner,
    problem: Problem,
    reference: Reference,
    found: EstimatedSolution,
    smallest: float,
) -> EstimatedSolution:
    """Return `found`, or a finer reference if the `smallest` error of the curve needs one."""
    settings, scheme = reference.settings, reference.scheme_of(found)
    target = settings.tolerance * smallest
    is_enough = found.error <= max(target, found.grid_error / 4)
    if settings.exact or is_enough or found.steps >= settings.budget:
        return found
    fine = on_reference_grid(problem, settings)
    if found.error <= round_off(runner.stepper(fine, scheme), found.steps, fine.size(found.u)):
        return found
    if settings.scheme == "auto":
        by, first_steps = None, float(found.steps)
    else:
        by, first_steps = scheme, found.steps * STEP_GROWTH
    trusted = _trusted_for(runner, fine, by, settings, reference.trusted)
    better = search(runner, fine, lambda _: target, settings.budget, by, trusted, first_steps)
    if better is None or better.error >= found.error:
        return found
    return replace(better, grid_error=found.grid_error, trials=())


def _gaps(problem: Problem, us: Array, vs: Array) -> Array:
    """Return the distance of two runs at each time of the first, or infinity once one diverged."""
    gaps = np.full(len(us), math.inf)
    gaps[: len(vs)] = [problem.distance(u, v) for u, v in zip(us, vs, strict=False)]
    return gaps


def snapshots(
    runner: Runner, problem: Problem, reference: Reference, times: Sequence[float]
) -> dict[float, Snapshot]:
    """Return the reference at those of the `times` that it reaches, with its error at each.

    For any time but the end it is run again beside its witness, and beside a finer grid if it has
    a grid of its own. Its error at the end alone would not do, as damping or a recurrence can make
    that the smallest.
    """
    found, settings = reference.solution, reference.settings
    if found is None:
        return {}
    if len(times) == 1:
        return {problem.t_end: Snapshot(found.u, found.witness, found.total_error)}

    def along(problem: Problem, scheme: str | UserStep, steps: int) -> Array:
        return runner.run(problem, scheme, problem.duration / steps, times).samples

    fine, scheme = on_reference_grid(problem, settings), reference.scheme_of(found)
    other: tuple[str | UserStep, int] = scheme, prime_near(found.steps / STEP_GROWTH)
    if reference.trusted:
        other = reference.trusted.scheme, reference.trusted.steps
    values, witnesses = along(fine, scheme, found.steps), along(fine, *other)
    errors = _gaps(problem, values, witnesses)
    if len(errors) and 0 < errors[-1] < found.error and not settings.exact:
        errors *= found.error / errors[-1]  # as the estimate at the end was enlarged
    if settings.points:
        on_twice = along(twice, *other) if (twice := finer(fine)) else np.empty(0)
        errors[: len(witnesses)] += _gaps(problem, witnesses, on_twice)[: len(errors)]
    result = {}
    for i, (t, u, error) in enumerate(zip(times, values, errors.tolist(), strict=False)):
        result[t] = Snapshot(u, witnesses[i] if i < len(witnesses) else u * math.nan, error)
        if settings.exact:
            exact, error = formula_error(problem, settings.exact, t, u, error)
            result[t] = Snapshot(exact, exact, error + found.grid_error)
    return result
