"""Measures a scheme's runs against a reference: one error a run, over time, or mode by mode."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lownls.config.kinds import Kind, Space, points_text, spacing
from lownls.error_control.search import search
from lownls.error_control.step_error import EstimatedSolution
from lownls.space.grid import Array, mode_numbers
from lownls.space.norms import difference, weighted_modes
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import UserStep
from lownls.studies.fit_flags import RoundOff, is_grid_limited
from lownls.studies.references import Reference, Snapshot, refined, snapshots
from lownls.studies.runs import Row, SchemeRuns

_TIMING_SECONDS, _MOST_TIMINGS = 0.05, 20  # a short run is repeated, and its best time counts
# An unstable run need not overflow before it ends. It counts as diverged once its root mean square
# is this many times that of the data and of the reference, which no inaccurate but stable run is.
_BLOW_UP = 100


def _seconds(problem: Problem, scheme: str | UserStep, tau: float, threads: int) -> float:
    """Return the CPU time of a whole run, without compilation and without checkpoints."""
    runner, times = Runner(threads), list[float]()
    runner.run(problem.between(0, math.copysign(tau, problem.t_end), problem.u0), scheme, tau)
    while sum(times) < _TIMING_SECONDS and len(times) < _MOST_TIMINGS:
        start = time.thread_time()
        runner.run(problem, scheme, tau)
        times.append(time.thread_time() - start)
    return min(times)


def _distance(problem: Problem, u: Array, v: Array) -> float:
    """Return the distance of two solutions, or NaN if it overflows."""
    with np.errstate(all="ignore"):
        distance = problem.distance(u, v)
    return distance if math.isfinite(distance) else math.nan


def _has_blown_up(problem: Problem, u: Array, exact: Array) -> bool:
    """Return whether `u` is far larger than the true solution, which is `exact` at that time."""
    with np.errstate(all="ignore"):
        size, *true_sizes = (np.sqrt(np.mean(np.abs(v) ** 2)) for v in (u, exact, problem.u0))
    # The 1 is for a driven solution that starts at 0 and returns there.
    return not size <= _BLOW_UP * max(1, *true_sizes)


def _error(problem: Problem, u: Array, exact: Array) -> float:
    """Return the error of a run, or NaN if it has diverged."""
    return math.nan if _has_blown_up(problem, u, exact) else _distance(problem, u, exact)


class _Comparison:
    """Measures the runs of one curve against one reference, and gives one error for each run."""

    def __init__(self, runs: SchemeRuns, problem: Problem, kind: Kind, reference: Reference):
        self._runs, self._problem, self._kind, self._reference = runs, problem, kind, reference
        self._exact: Mapping[float, Snapshot] = {}
        if found := reference.solution:
            self._exact = snapshots(runs.runner, problem, reference, kind.all_times(problem.t_end))
        if found and self._exact:
            largest = max((each.u for each in self._exact.values()), key=np.linalg.norm)
            self._round_off, self._round_off_of_reference = RoundOff(problem, largest), 0.0
            if not reference.settings.exact:
                stepper = runs.runner.stepper(problem, reference.scheme_of(found))
                self._round_off_of_reference = self._round_off.of_run(stepper, found.steps)

    def rows(self) -> list[Row]:
        """Return a row for each step size, or for each grid."""
        kind, problem = self._kind, self._problem
        if not isinstance(kind, Space):
            return [self._with_step(problem, tau, tau == kind.taus[0]) for tau in kind.taus]
        rows = []
        for shape, tau in kind.grids:
            coarse = problem.on(problem.grid.with_points(shape))
            if tau is None:
                row = self._with_negligible_step(coarse)
            else:
                row = self._with_step(coarse, tau, shape == kind.grids[-1][0])
            rows.append(row | {"points": points_text(shape), "h": spacing(coarse.grid)})
        return rows

    def _with_step(self, problem: Problem, tau: float, is_finest: bool) -> Row:
        times = self._kind.times(problem.t_end, tau)
        if problem.t_end not in self._exact:
            return self._row(problem, tau, times, [])
        samples = self._runs.run(problem, tau, times, is_finest).samples
        return self._row(problem, tau, times, list(samples))

    def _with_negligible_step(self, problem: Problem) -> Row:
        """Shorten the step until its error is negligible. That error joins the reference error."""
        settings, exact = self._reference.settings, self._exact.get(problem.t_end)
        found = None
        if exact is not None:

            def target(u: Array) -> float:
                return float(max(settings.tolerance * problem.distance(u, exact.u), exact.error))

            # The error of the steps is the distance from the scheme's own limit, whatever that is.
            runner, scheme = self._runs.runner, self._runs.scheme
            found = search(runner, problem, target, settings.budget, scheme, first_steps=256)
        if found is None:
            return self._row(problem, math.nan, [problem.t_end], [])
        row = self._row(problem, problem.duration / found.steps, [problem.t_end], [found.u])
        return row | {"reference_error": row["reference_error"] + found.error}

    def _row(self, problem: Problem, tau: float, times: list[float], samples: list[Array]) -> Row:
        """Return the largest error of the `samples`. A run that lacks some of them has diverged."""
        found, is_exact = self._reference.solution, self._reference.settings.exact
        exact = [self._exact[t] for t in times] if problem.t_end in self._exact else []
        row = {
            "tau": tau,
            "error": math.nan,
            "reference_error": max((each.error for each in exact), default=math.inf),
            "status": "diverged",
            "witness_error": math.nan,
            "reference_scheme": "exact" if is_exact else found.scheme if found else "diverged",
            "reference_steps": found.steps if found and not is_exact else 0,
            "at_round_off": False,
            "grid_limited": False,
        }
        if len(samples) < len(times):
            return row
        pairs = list(zip(samples, exact, strict=True))
        errors = [_error(problem, u, each.u) for u, each in pairs]
        if any(map(math.isnan, errors)):
            return row
        error = max(errors)
        witness_error = max(_distance(problem, u, each.witness) for u, each in pairs)
        row |= {"error": error, "witness_error": witness_error, "status": "ok"}
        stepper = self._runs.runner.stepper(problem, self._runs.scheme)
        round_off = self._round_off.of_run(stepper, problem.duration / tau)
        if error <= round_off + self._round_off_of_reference:
            row["at_round_off"] = True
        elif self._kind.abscissa == "tau":
            u, worst = pairs[errors.index(error)]
            row["grid_limited"] = is_grid_limited(problem, tau, u, worst.u, error)
        return row


def error_rows(
    runs: SchemeRuns, problem: Problem, kind: Kind, reference: Reference
) -> tuple[list[Row], EstimatedSolution | None]:
    """Return one error for each run, and the reference that they were measured against.

    If the errors come out small, that is a finer reference than the one given.
    """
    rows, found = _Comparison(runs, problem, kind, reference).rows(), reference.solution
    if found and (sound := [row for row in rows if row["status"] == "ok"]):
        errors = [row["error"] for row in sound]
        if kind.samples > 1:  # the reference is refined by its error at the end, which may be less
            ratios = (found.total_error / (row["reference_error"] or math.inf) for row in sound)
            errors = [e * r if 0 < r < 1 else e for e, r in zip(errors, ratios, strict=True)]
        finer = refined(runs.runner, problem, reference, found, min(errors))
        if finer is not found:
            found = finer
            rows = _Comparison(runs, problem, kind, replace(reference, solution=finer)).rows()
    for row in rows if kind.is_timed else ():
        row["seconds"] = math.nan
        if row["status"] == "ok":
            row["seconds"] = _seconds(problem, runs.scheme, row["tau"], runs.runner.threads)
    return rows, found


def history_rows(
    runs: SchemeRuns, problem: Problem, kind: Kind, reference: Reference
) -> Iterator[Row]:
    """Yield the error of each run at each time, up to the first at which it has diverged."""
    times = kind.all_times(problem.t_end)
    exact = snapshots(runs.runner, problem, reference, times)
    for tau in kind.taus:
        samples = runs.run(problem, tau, times, tau == kind.taus[0]).samples
        for i, t in enumerate(times):
            is_known = i < len(samples) and t in exact
            error = _error(problem, samples[i], exact[t].u) if is_known else math.nan
            yield {
                "tau": tau,
                "t": t,
                "error": error,
                "reference_error": exact[t].error if t in exact else math.inf,
                "status": "diverged" if math.isnan(error) else "ok",
            }
            if math.isnan(error):
                break


def spectrum_rows(
    runs: SchemeRuns, problem: Problem, kind: Kind, reference: Reference
) -> Iterator[Row]:
    """Yield what each mode adds to the error of each run."""
    found = reference.solution
    for tau in kind.taus:
        samples = runs.run(problem, tau, [problem.t_end], tau == kind.taus[0]).samples
        shared = {"tau": tau, "reference_error": found.total_error if found else math.inf}
        if found is None or not len(samples) or _has_blown_up(problem, samples[0], found.u):
            yield {**shared, "k": math.nan, "error": math.nan, "status": "diverged"}
            continue
        gap, grid = difference(samples[0], found.u, problem.grid, problem.norm)
        errors = weighted_modes(gap, grid, problem.norm)
        if problem.grid.has_boundaries:  # a sine or cosine is the modes k and -k together
            errors = np.sqrt(np.bincount(np.abs(mode_numbers(len(errors))), errors**2))
        for k, error in sorted(zip(grid.wavenumbers[0].tolist(), errors.tolist(), strict=True)):
            yield {**shared, "k": k, "error": error, "status": "ok"}
