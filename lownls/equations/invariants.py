"""The energy of grid values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lownls.base.errors import InputError, finite
from lownls.equations.discretisation import Discretisation, discretise
from lownls.equations.equation import Equation
from lownls.space.grid import Grid, Lengths, grid_of, grid_values
from lownls.space.norms import is_stack


def _with_an_energy(equation: Equation, grid: Grid, t: object) -> Discretisation:
    problem = discretise(equation, grid)
    if not problem.has_energy:
        raise InputError(
            "an energy needs f = g(|u|²)u with a real g, a real potential and dispersion, and no "
            f"source; {equation!r} has none"
        )
    if t is None and not problem.is_steady:
        raise InputError("the potential depends on the time, so give that as t=")
    return problem


def _times(t: Any, count: int) -> list[float]:
    """One for each snapshot."""
    if np.ndim(t) == 0:
        return [0.0 if t is None else finite("t", t)] * count
    if np.shape(t) != (count,):
        raise InputError(f"t has the shape {np.shape(t)}; give one time, or one for each snapshot")
    return [finite("t", time) for time in t]


def energy(
    equation: Equation,
    u: ArrayLike,
    length: Lengths | None = None,
    *,
    grid: Grid | None = None,
    t: ArrayLike | None = None,
) -> Any:
    """∫ ū ω(D)u + V|u|² + μG(|u|²), where f(u) = G'(|u|²)u and G(0) = 0.

    `t` is needed if V depends on it. Given `grid`, `u` may be a stack of snapshots and `t` their
    times, and the result is an array. The energy that a dealiased run keeps is `Solution.energy`.
    """
    where = grid_of(length, grid)
    if grid is not None and is_stack(u, grid):
        problem, snapshots = _with_an_energy(equation, grid, t), np.asarray(u)
        pairs = zip(snapshots, _times(t, len(snapshots)), strict=True)
        return np.array([problem.energy(problem.checked(each), time) for each, time in pairs])
    values, grid = grid_values(u, where)
    return _with_an_energy(equation, grid, t).energy(values, _times(t, 1)[0])
