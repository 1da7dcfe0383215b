"""The error of a run at many times, with the error of the reference at each."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lownls.config.kinds import History
from lownls.config.specs import ReferenceSpec
from lownls.diagnostics.checks import run_with_checks
from lownls.error_control.grid_error import finer
from lownls.error_control.step_error import EstimatedSolution, prime_near
from lownls.error_control.tuning import STEP_GROWTH
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep
from lownls.studies.references import Reference, formula_error, on_reference_grid


def _along(
    runner: Runner, problem: Problem, scheme: str | UserStep, tau: float, times: Sequence[float]
) -> list[Array]:
    """The solution at `times`, or at as many of them as come before it diverges."""
    return list(runner.run(problem, scheme, tau, times).samples)


def _gaps(problem: Problem, us: list[Array], vs: list[Array]) -> Array:
    """The distance of two runs at each time of the first; infinite once the second diverged."""
    gaps = np.full(len(us), math.inf)
    gaps[: len(vs)] = [problem.distance(u, v) for u, v in zip(us, vs, strict=False)]
    return gaps


def _reference_along(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    reference: EstimatedSolution,
    anchor: EstimatedSolution | None,
    settings: ReferenceSpec,
    times: Sequence[float],
) -> list[tuple[Array, float]]:
    """The reference at each of `times`, with its own error there.

    It is run again beside its witness, and beside a finer grid if it has a grid of its own.
    """
    fine, T = on_reference_grid(problem, settings), problem.duration
    values = _along(runner, fine, scheme, T / reference.steps, times)
    witness_scheme, witness_steps = scheme, prime_near(reference.steps / STEP_GROWTH)
    if anchor:
        witness_scheme, witness_steps = anchor.scheme, anchor.steps
    witness = _along(runner, fine, witness_scheme, T / witness_steps, times)
    errors = _gaps(problem, values, witness)
    if len(errors) and 0 < errors[-1] < reference.error and not settings.exact:
        errors *= reference.error / errors[-1]  # as the estimate at the end was enlarged
    if settings.points:
        twice = finer(fine)
        on_twice = _along(runner, twice, witness_scheme, T / witness_steps, times) if twice else []
        grid_errors = _gaps(problem, witness, on_twice)
        errors[: len(witness)] += grid_errors[: len(errors)]
    pairs = list(zip(values, errors.tolist(), strict=True))
    if formula := settings.exact:
        checked = (
            formula_error(problem, formula, t, *pair) for t, pair in zip(times, pairs, strict=False)
        )
        return [(u, error + reference.grid_error) for u, error in checked]
    return pairs


def history_rows(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    kind: History,
    yardstick: Reference,
) -> Iterator[dict[str, Any]]:
    settings, reference, anchor = yardstick.settings, yardstick.reference, yardstick.anchor
    times, truth = np.linspace(0, problem.t_end, kind.samples + 1)[1:].tolist(), []
    if reference:
        by = yardstick.scheme_of(reference)
        truth = _reference_along(runner, problem, by, reference, anchor, settings, times)
    for tau in kind.taus:
        run = run_with_checks if tau == min(kind.taus) else Runner.run
        values = run(runner, problem, scheme, tau, times).samples
        for i, t in enumerate(times):
            error = math.nan
            reference_error = truth[i][1] if i < len(truth) else math.inf
            if i < min(len(values), len(truth)):
                with np.errstate(all="ignore"):
                    error = problem.distance(values[i], truth[i][0])
            is_finite = math.isfinite(error)
            row = {"tau": tau, "t": t, "error": error if is_finite else math.nan}
            yield row | {
                "reference_error": reference_error,
                "status": "ok" if is_finite else "diverged",
            }
            if not is_finite:
                break
