"""Checks the data and the times of a problem before any step is taken."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lownls.base import limits
from lownls.base.errors import InputError, whole
from lownls.equations import Equation
from lownls.equations.discretisation import Discretisation
from lownls.space.grid import TWO_PI, Array, Grid, Lengths, check_values
from lownls.space.norms import Norm
from lownls.space.sampling import values_on
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import snap_to_cut

_LEFT_ON_THE_BOUNDARY = 1e-6  # the fraction of their peak that data may have on a Dirichlet one


def zero_on_boundaries(u: Array, grid: Grid) -> Array:
    """Return `u` with exact zeros on Dirichlet boundaries, or refuse it if it is not 0 there."""
    for axis, boundary in enumerate(grid.boundaries):
        for side in (0, -1) if boundary == "dirichlet" else ():
            if (size := np.abs(u.take(side, axis)).max()) > _LEFT_ON_THE_BOUNDARY * np.abs(u).max():
                place = f"{grid.axes[axis]} = {grid.coordinates[axis].flat[side]:g}"
                raise InputError(
                    f"the initial data must vanish on the Dirichlet boundary {place}, and |u| is "
                    f"{size:.3g} there; change the data, widen the domain, or use another boundary"
                )
    return grid.restricted(grid.reflected(u))


def _is_function(u0: Any) -> bool:
    return isinstance(u0, str) or callable(u0)


def grid_for(u0: Any, where: Grid | Lengths | None) -> Grid:
    """Return the grid as it was given, or the periodic one of this length that an array fills."""
    if isinstance(where, Grid):
        return where
    if _is_function(u0):
        raise InputError("u0 as a formula or a function needs grid=, as in grid=Grid(256)")
    limits.check_memory(np.size(u0))
    check_values(np.asarray(u0), "u0")
    return Grid(np.shape(u0), TWO_PI if where is None else where)


def _check_nonlinearity(equation: Equation, u0: Array, grid: Grid) -> None:
    with np.errstate(all="ignore"):
        is_undefined = np.isnan(equation.f(u0, grid))
    if is_undefined.any():
        rho = np.abs(u0[is_undefined][0]) ** 2
        raise InputError(f"the nonlinearity is not defined for |u|² = {rho:g}, which u0 has")


def make_problem(
    discretisation: Discretisation,
    u0: Any,
    t_end: float,
    t_start: float = 0.0,
    norm: Any = 0.0,
) -> Problem:
    """Return the problem for an array, a formula or a function. `norm` is for `Norm.of`."""
    equation, grid = discretisation.equation, discretisation.grid
    given = values_on(u0, grid, "u0") if _is_function(u0) else np.asarray(u0)
    values = discretisation.checked(given, "u0")
    if equation.degree is None:
        if given.dtype == np.complex64:
            values = snap_to_cut(values, noise=1e-6)
        _check_nonlinearity(equation, values, grid)
    for term in discretisation.terms:
        term.on_torus(t_start)  # refuses values that are not finite
    values = zero_on_boundaries(values, grid)
    return Problem(discretisation, values, t_end, t_start, Norm.of(norm), data_on(u0))


def data_on(u0: Any) -> Callable[[Grid], Array] | None:
    """Return a function that gives the data on any grid, if they are a formula or a function."""
    if _is_function(u0):
        return lambda grid: zero_on_boundaries(values_on(u0, grid, "u0"), grid)
    return None


def snapshot_times(snapshots: ArrayLike, grid: Grid, t_start: float, t_end: float) -> Array:
    """Return the times as given; or for a count, the ends of so many equal intervals."""
    if isinstance(snapshots, numbers.Integral):
        intervals = whole("a count of snapshots", snapshots, 1)
        limits.check_memory(grid.torus.size, snapshots=intervals + 1)
        return np.linspace(t_start, t_end, intervals + 1)
    times = np.asarray(snapshots)
    if times.ndim != 1 or times.dtype.kind not in "iuf":
        raise InputError(
            "snapshots must be a count of intervals, or a list of times such as [0, 0.5], not "
            f"{snapshots!r}"
        )
    limits.check_memory(grid.torus.size, snapshots=len(times))
    low, high = sorted((t_start, t_end))
    slack = 1e-13 * max(abs(low), abs(high))
    is_within = ((times >= low - slack) & (times <= high + slack)).all()
    direction = -1 if t_end < t_start else 1
    is_in_order = (direction * np.diff(times.astype(float)) >= 0).all()
    if not (is_within and is_in_order):
        raise InputError(
            f"snapshots must be times that {'fall' if direction < 0 else 'rise'} from {t_start:g} "
            f"to {t_end:g} at most"
        )
    return np.asarray(np.clip(times, low, high), float)
