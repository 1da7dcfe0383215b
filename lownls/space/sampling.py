"""The values of a formula, or of a user's function, at the points of a grid."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lownls.base.errors import InputError, shown, takes_arguments
from lownls.space.formula import evaluate
from lownls.space.grid import Array, Grid, grid_values


def length_variables(grid: Grid) -> dict[str, float]:
    """Return the lengths Lx, Ly and Lz as formulas see them, and L if they are all equal."""
    variables = {f"l{axis}": L for axis, L in zip(grid.axes, grid.lengths, strict=True)}
    if not isinstance(grid.length, tuple):
        variables["l"] = grid.length
    return variables


def check_finite(values: Array, points: Mapping[str, Array], what: str) -> None:
    """Refuse values that are NaN or infinite. `points` has the coordinates under their names."""
    is_bad = ~np.isfinite(values)
    if not is_bad.any():
        return
    place = ", ".join(
        f"{axis} = {np.broadcast_to(x, values.shape)[is_bad][0]:g}" for axis, x in points.items()
    )
    raise InputError(
        f"{what} is NaN or infinite at {place}; keep it finite there, as in 1/max(abs(x), 1e-3), "
        "or shift the points with domain. A vortex is exp(i*arctan2(y, x))"
    )


def formula_data(text: str, grid: Grid, t: float | None = None) -> Array:
    """Return the grid values of an expression in x, y, z and the period L, or Lx, Ly and Lz."""
    variables: dict[str, Any] = length_variables(grid) | grid.named
    if t is not None:
        variables["t"] = t
    u = np.broadcast_to(evaluate(text, variables), grid.shape).astype(complex)
    check_finite(u, grid.named, f"the formula {shown(text)}")
    return u


def called_at(function: Callable[..., Any], points: Mapping[str, Array], *more: Any) -> Array:
    """Call a user's function of the coordinates. It gets whole arrays, which it may overwrite."""
    shape = np.broadcast_shapes(*(x.shape for x in points.values()))
    values = function(*(np.broadcast_to(x, shape).copy() for x in points.values()), *more)
    return np.full(shape, values) if np.ndim(values) == 0 else np.asarray(values)


def values_on(source: Any, grid: Grid, name: str) -> Array:
    """Return the grid values of a formula, of a function of the coordinates, or of an array."""
    if isinstance(source, str):
        try:
            return formula_data(source, grid)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if callable(source):
        if not takes_arguments(source, grid.dimension):
            raise InputError(f"{name} must be a function of {', '.join(grid.named)}")
        source = called_at(source, grid.named)
    return grid_values(source, grid, name)[0]
