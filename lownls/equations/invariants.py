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
    discretisation = discretise(equation, grid)
    if not discretisation.has_energy:
        raise InputError(
            "an energy needs f = g(|u|²)u with a real g, a real potential and dispersion, and no "
            f"source; {equation!r} has none"
        )
    if t is None and not discretisation.is_steady:
        raise InputError("the potential depends on the time, so give that as t=")
    return discretisation


def _times(t: Any, count: int) -> list[float]:
    """Return one time for each of `count` snapshots."""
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
    """Return the energy ∫ ū ω(D)u + V|u|² + μG(|u|²), where f(u) = G'(|u|²)u and G(0) = 0.

    A dealiased run keeps a slightly different one, which is `Solution.energy`.

    Parameters
    ----------
    equation : Equation
        One with f = g(|u|²)u for a real g, a real potential and dispersion, and no source.
    u : array_like
        Grid values. If `grid` is given, it may be a stack of snapshots.
    length : float or sequence of float, optional
        The period, or one for each axis; by default 2π.
    grid : Grid, optional
        The grid, in place of `length`.
    t : float or array_like, optional
        The time, or one for each snapshot. It is needed if V depends on it.

    Returns
    -------
    float or numpy.ndarray
        The energy, or one for each snapshot.

    Raises
    ------
    ValueError
        If the equation has no energy, or an argument is wrong.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> grid = lownls.Grid(256, length=40)
    >>> round(lownls.energy(lownls.PowerNLS(mu=-2), 1 / np.cosh(grid.x), grid=grid), 6)
    -0.666667
    """
    where = grid_of(length, grid)
    if grid is not None and is_stack(u, grid):
        discretisation, snapshots = _with_an_energy(equation, grid, t), np.asarray(u)
        pairs = zip(snapshots, _times(t, len(snapshots)), strict=True)
        return np.array(
            [discretisation.energy(discretisation.checked(each), time) for each, time in pairs]
        )
    values, grid = grid_values(u, where)
    return _with_an_energy(equation, grid, t).energy(values, _times(t, 1)[0])
