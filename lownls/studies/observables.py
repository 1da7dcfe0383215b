"""Numbers that are computed from the solution over time. No solution is kept for them."""

import math
from collections.abc import Iterator

import numpy as np

from lownls.config.kinds import Kind
from lownls.config.user_observables import Loaded, observe
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.studies.runs import Row, SchemeRuns

_INVARIANTS: Loaded = {"mass_drift": "mass", "energy_drift": "energy"}


def _series(
    runs: SchemeRuns, problem: Problem, kind: Kind, tau: float, observables: Loaded
) -> Iterator[tuple[float, Array | None]]:
    """Yield the sampled times with the values there. A run that diverges ends with None."""

    def observed(u: Array, t: float) -> Array:
        return observe(observables, problem, u, t)

    times = kind.times(problem.t_end, tau)
    trajectory = runs.run(problem, tau, times, tau == kind.taus[0], keep=observed)
    # A user's function may be undefined for a sound solution. The others overflow as it diverges.
    is_built_in = np.array([not callable(what) for what in observables.values()])
    for t, values in zip(times, trajectory.samples, strict=False):
        if not np.isfinite(values[is_built_in]).all():
            yield t, None
            return
        yield t, values
    if trajectory.divergence:
        yield trajectory.divergence.t, None


def observable_rows(
    runs: SchemeRuns, problem: Problem, kind: Kind, observables: Loaded
) -> Iterator[Row]:
    """Yield a row for each step size, each sampled time from 0 on, and each observable."""
    start = observe(observables, problem, problem.u0, 0.0)
    for tau in kind.taus:
        for t, values in [(0.0, start), *_series(runs, problem, kind, tau, observables)]:
            found = [math.nan] * len(observables) if values is None else values.tolist()
            status = "diverged" if values is None else "ok"
            for name, value in zip(observables, found, strict=True):
                yield {"tau": tau, "t": t, "name": name, "value": value, "status": status}


def drift_rows(runs: SchemeRuns, problem: Problem, kind: Kind) -> Iterator[Row]:
    """Yield the relative change of mass and energy, or the absolute one where the start is zero."""
    start = observe(_INVARIANTS, problem, problem.u0, 0.0)
    scale = np.array([start[0] or 1, problem.discretisation.energy_size(problem.u0, 0.0) or 1])
    for tau in kind.taus:
        for t, values in _series(runs, problem, kind, tau, _INVARIANTS):
            change = [math.nan] * 2 if values is None else ((values - start) / scale).tolist()
            drifts = dict(zip(_INVARIANTS, change, strict=True))
            yield {"tau": tau, "t": t, **drifts, "status": "diverged" if values is None else "ok"}
