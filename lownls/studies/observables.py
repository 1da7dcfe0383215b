"""Numbers that are computed from the solution over time. No solution is kept for them."""

import math
import numbers
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from lownls.base.errors import InputError, shown
from lownls.config.kinds import Kind
from lownls.config.specs import Observable, OwnFunction
from lownls.config.user_code import OwnFile, Reads
from lownls.space.grid import Array, Grid
from lownls.space.norms import Norm, norm
from lownls.stepping.problem import Problem
from lownls.studies.runs import Row, SchemeRuns

UserFunction = Callable[[Array, Grid, float], float]
Loaded = Mapping[str, str | Norm | UserFunction]  # observables by name, with the user's files run
_SIGNATURE = "f(u, grid, t), and return a real number"
_INVARIANTS: Loaded = {"mass_drift": "mass", "energy_drift": "energy"}


def _guarded(name: str, function: Callable[..., object]) -> UserFunction:
    """Return a user's function so wrapped that it cannot change a run or return a non-number."""

    def call(u: Array, grid: Grid, t: float) -> float:
        try:
            value = function(u.copy(), grid, t)
        except (InputError, TypeError) as error:
            advice = f"; the function must be {_SIGNATURE}" if type(error) is TypeError else ""
            raise InputError(f"observables.{name}: {error}{advice}") from error
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, numbers.Real):
            advice = "; take its real part or its modulus" if isinstance(value, complex) else ""
            found = f"an array of shape {value.shape}" if isinstance(value, np.ndarray) else None
            raise InputError(
                f"observables.{name}: the function must return one real number, not "
                f"{found or shown(value)}{advice}"
            )
        return float(value)

    return call


def load_observables(observables: list[Observable], reads: Reads | None = None) -> Loaded:
    """Return the observables by name. This runs the user's files, and notes what they read."""
    loaded = {}
    for observable in observables:
        what = observable.what
        if isinstance(what, OwnFunction):
            what = OwnFile(str(what.file), reads).function(what.name, _SIGNATURE)
        loaded[observable.name] = _guarded(observable.name, what) if callable(what) else what
    return loaded


def observe(observables: Loaded, problem: Problem, u: Array, t: float) -> Array:
    """Return the value of each observable for the solution `u` at the time `t`."""

    def value(what: str | Norm | UserFunction) -> float:
        if isinstance(what, Norm):
            return norm(u, problem.grid, what)
        if callable(what):
            return what(u, problem.grid, t)
        discretisation = problem.discretisation
        return discretisation.mass(u) if what == "mass" else discretisation.energy(u, t)

    with np.errstate(all="ignore"):
        return np.array([value(what) for what in observables.values()])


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
