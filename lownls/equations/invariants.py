"""The energy of grid values."""

from numpy.typing import ArrayLike

from lownls.base.errors import InputError, finite
from lownls.equations.discretisation import discretise
from lownls.equations.equation import Equation
from lownls.space.grid import Grid, Lengths, grid_of, grid_values


def energy(
    equation: Equation,
    u: ArrayLike,
    length: Lengths | None = None,
    *,
    grid: Grid | None = None,
    t: float | None = None,
) -> float:
    """∫ ū ω(D)u + V|u|² + μG(|u|²), where f(u) = G'(|u|²)u and G(0) = 0.

    `t` is needed if V depends on it. The energy that a dealiased run keeps is `Solution.energy`.
    """
    values, grid = grid_values(u, grid_of(length, grid))
    problem = discretise(equation, grid)
    if not problem.has_energy:
        raise InputError(
            "an energy needs f = g(|u|²)u with a real g, a real potential and dispersion, and no "
            f"source; {equation!r} has none"
        )
    if t is None and not problem.is_steady:
        raise InputError("the potential depends on the time, so give that as t=")
    return problem.energy(values, 0.0 if t is None else finite("t", t))
