"""The functions that the entries of a study's `observables` stand for."""

import numbers
from collections.abc import Callable, Mapping

import numpy as np

from lownls.base.errors import InputError, shown
from lownls.config.specs import Observable, UserFunction
from lownls.config.user_code import Reads, UserFile
from lownls.space.grid import Array, Grid
from lownls.space.norms import Norm, norm
from lownls.stepping.problem import Problem

ObservableFunction = Callable[[Array, Grid, float], float]
Loaded = Mapping[
    str, str | Norm | ObservableFunction
]  # observables by name, with the user's files run
_SIGNATURE = "f(u, grid, t), and return a real number"


def _guarded(name: str, function: Callable[..., object]) -> ObservableFunction:
    """Wrap a user's function so that it cannot change the solution, and has to return a number."""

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
        if isinstance(what, UserFunction):
            what = UserFile(str(what.file), reads).function(what.name, _SIGNATURE)
        loaded[observable.name] = _guarded(observable.name, what) if callable(what) else what
    return loaded


def observe(observables: Loaded, problem: Problem, u: Array, t: float) -> Array:
    """Return the value of each observable for the solution `u` at the time `t`."""

    def value(what: str | Norm | ObservableFunction) -> float:
        if isinstance(what, Norm):
            return norm(u, problem.grid, what)
        if callable(what):
            return what(u, problem.grid, t)
        discretisation = problem.discretisation
        return discretisation.mass(u) if what == "mass" else discretisation.energy(u, t)

    with np.errstate(all="ignore"):
        return np.array([value(what) for what in observables.values()])
