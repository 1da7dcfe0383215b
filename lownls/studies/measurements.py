"""What a study measures along one curve. Each run is reduced to its row and then let go.

The finest run of a curve is watched as one of `solve` is. The others are coarse on purpose.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lownls.config.kinds import (
    Drift,
    History,
    Kind,
    Response,
    Space,
    Spectrum,
    points_text,
    spacing,
)
from lownls.config.specs import ReferenceSpec
from lownls.diagnostics.checks import run_with_checks
from lownls.error_control.response import Responses
from lownls.error_control.search import search
from lownls.error_control.step_error import EstimatedSolution
from lownls.space.grid import Array, mode_numbers
from lownls.space.norms import difference, weighted_modes
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.runs import split_interval
from lownls.stepping.steppers import UserStep
from lownls.studies.histories import history_rows
from lownls.studies.references import Reference, refined

Row = dict[str, Any]
_DRIFTS = ("mass_drift", "energy_drift")
_TIMING_SECONDS = 0.05  # a short run is repeated for this long, and its best time counts


def _final(
    runner: Runner, problem: Problem, scheme: str | UserStep, tau: float, is_finest: bool
) -> Array | None:
    run = run_with_checks if is_finest else Runner.run
    trajectory = run(runner, problem, scheme, tau)
    return None if trajectory.divergence else trajectory.samples[0]


def _seconds(problem: Problem, scheme: str | UserStep, tau: float, threads: int) -> float:
    """CPU time of a whole run, with compilation behind it and without checkpoints."""
    runner, times = Runner(threads), list[float]()
    stepper = runner.stepper(problem, scheme)
    stepper.advance(stepper.begin(problem.u0), math.copysign(tau, problem.t_end), 1)
    while sum(times) < _TIMING_SECONDS and len(times) < 20:
        start = time.thread_time()
        runner.run(problem, scheme, tau)
        times.append(time.thread_time() - start)
    return min(times)


def _error_row(
    problem: Problem, u: Array | None, tau: float, reference: EstimatedSolution | None
) -> Row:
    row = {
        "tau": tau,
        "error": math.nan,
        "reference_error": reference.total_error if reference else math.inf,
        "status": "diverged",
        "witness_error": math.nan,
        "reference_scheme": reference.scheme if reference else "diverged",
        "reference_steps": reference.steps if reference else 0,
    }
    if reference and u is not None:
        with np.errstate(all="ignore"):
            error, other = (problem.distance(u, v) for v in (reference.u, reference.witness))
        if math.isfinite(error):
            row |= {"error": error, "witness_error": other, "status": "ok"}
    return row


def _spectrum(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    tau: float,
    reference: EstimatedSolution | None,
    is_finest: bool,
) -> Iterator[Row]:
    u = _final(runner, problem, scheme, tau, is_finest)
    doubt = {"tau": tau, "reference_error": reference.total_error if reference else math.inf}
    if u is None or reference is None:
        yield {**doubt, "k": math.nan, "error": math.nan, "status": "diverged"}
        return
    gap, grid = difference(u, reference.u, problem.grid, problem.norm)
    errors = weighted_modes(gap, grid, problem.norm)
    if problem.grid.has_walls:  # a sine or cosine is the modes k and -k together
        errors = np.sqrt(np.bincount(np.abs(mode_numbers(len(errors))), errors**2))
    for k, error in sorted(zip(grid.wavenumbers[0].tolist(), errors.tolist(), strict=True)):
        yield {**doubt, "k": k, "error": error, "status": "ok"}


def _drift(
    runner: Runner, problem: Problem, scheme: str | UserStep, tau: float, kind: Drift
) -> Iterator[Row]:
    """The relative change of mass and energy; the absolute one where the start is zero."""

    def invariants(u: Array, t: float) -> Array:
        with np.errstate(all="ignore"):
            return np.array([problem.discretisation.mass(u), problem.discretisation.energy(u, t)])

    start, steps = invariants(problem.u0, 0), split_interval(problem.duration, tau)[0]
    counts = np.unique(np.ceil(np.linspace(0, steps, kind.samples + 1)[1:-1]))
    times = [*(counts[counts < steps] * math.copysign(tau, problem.t_end)).tolist(), problem.t_end]
    run = run_with_checks if tau == min(kind.taus) else Runner.run
    trajectory = run(runner, problem, scheme, tau, times, keep=invariants)
    diverged_at = trajectory.divergence.t if trajectory.divergence else None
    for t, values in zip(times, trajectory.samples, strict=False):
        if not np.isfinite(values).all():
            diverged_at = t
            break
        change = (values - start) / np.where(start == 0, 1, np.abs(start))
        yield {
            "tau": tau,
            "t": t,
            **dict(zip(_DRIFTS, change.tolist(), strict=True)),
            "status": "ok",
        }
    if diverged_at is not None:
        yield {
            "tau": tau,
            "t": diverged_at,
            **dict.fromkeys(_DRIFTS, math.nan),
            "status": "diverged",
        }


def _with_negligible_steps(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    settings: ReferenceSpec,
    reference: EstimatedSolution,
) -> tuple[Array | None, float, float]:
    """A solution whose time error is a small share of its error, its step, and that time error."""

    def target(u: Array) -> float:
        return float(
            max(settings.tolerance * problem.distance(u, reference.u), reference.total_error)
        )

    # Its error is meant as the distance from its own limit, whatever that is.
    found = search(runner, problem, target, settings.budget, scheme, first_steps=256)
    if found is None:
        return None, math.nan, 0.0
    return found.u, problem.duration / found.steps, found.error


def _space_row(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    tau: float | None,
    settings: ReferenceSpec,
    reference: EstimatedSolution | None,
    is_finest: bool,
) -> Row:
    u, doubt = None, 0.0
    if reference and tau is None:
        u, tau, doubt = _with_negligible_steps(runner, problem, scheme, settings, reference)
    elif reference and tau:
        u = _final(runner, problem, scheme, tau, is_finest)
    row = _error_row(problem, u, tau or math.nan, reference)
    row["reference_error"] += doubt
    return row | {"points": points_text(problem.grid.shape), "h": spacing(problem.grid)}


def _responses(
    runner: Runner, problem: Problem, scheme: str | UserStep, taus: list[float]
) -> Iterator[Row]:
    responses = Responses(problem, runner.threads)
    for tau in taus:
        for row in responses.of(scheme, tau):
            yield row._asdict() | {"status": "diverged" if math.isnan(row.error) else "ok"}


def _error_rows(
    runner: Runner, problem: Problem, scheme: str | UserStep, kind: Kind, yardstick: Reference
) -> Iterator[Row]:
    reference = yardstick.reference
    if isinstance(kind, Space):
        for shape, step in kind.grids:
            coarse = problem.on(problem.grid.with_points(shape))
            is_finest = shape == kind.grids[-1][0]
            yield _space_row(runner, coarse, scheme, step, yardstick.settings, reference, is_finest)
    else:
        for tau in kind.taus:
            u = _final(runner, problem, scheme, tau, tau == min(kind.taus)) if reference else None
            yield _error_row(problem, u, tau, reference)


def _final_errors(
    runner: Runner, problem: Problem, scheme: str | UserStep, kind: Kind, yardstick: Reference
) -> tuple[list[Row], EstimatedSolution | None]:
    """One error a run. If they come out small, they are taken again with a finer reference."""
    settings, reference = yardstick.settings, yardstick.reference
    rows = list(_error_rows(runner, problem, scheme, kind, yardstick))
    errors = [row["error"] for row in rows if row["status"] == "ok"]
    if reference and errors:
        by = yardstick.scheme_of(reference)
        finer = refined(runner, problem, reference, by, settings, yardstick.anchor, min(errors))
        if finer is not reference:
            reference, yardstick = finer, replace(yardstick, reference=finer)
            rows = list(_error_rows(runner, problem, scheme, kind, yardstick))
    for row in rows:
        if settings.exact:
            row |= {"reference_scheme": "exact", "reference_steps": 0}
        if kind.is_timed:
            row["seconds"] = math.nan
            if row["status"] == "ok":
                row["seconds"] = _seconds(problem, scheme, row["tau"], runner.threads)
    return rows, reference


def measure_curve(
    runner: Runner, problem: Problem, scheme: str | UserStep, kind: Kind, yardstick: Reference
) -> tuple[list[Row], EstimatedSolution | None]:
    """The rows of one scheme on one case, and the reference, which they may have had refined."""
    reference, rows = yardstick.reference, list[Row]()
    match kind:
        case Drift():
            for tau in kind.taus:
                rows += _drift(runner, problem, scheme, tau, kind)
        case Spectrum():
            for tau in kind.taus:
                rows += _spectrum(runner, problem, scheme, tau, reference, tau == min(kind.taus))
        case Response():
            rows += _responses(runner, problem, scheme, kind.taus)
        case History():
            rows += history_rows(runner, problem, scheme, kind, yardstick)
        case _:
            return _final_errors(runner, problem, scheme, kind, yardstick)
    return rows, reference
