"""An initial value problem, and the norm in which its errors are taken."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from lownls.base.errors import InputError
from lownls.equations import Equation
from lownls.equations.discretisation import Discretisation
from lownls.equations.real import real_part
from lownls.space.grid import Array, Grid
from lownls.space.norms import Norm, difference, norm
from lownls.space.resampling import resampled


@dataclass(frozen=True, eq=False)
class Problem:
    """An initial value problem from `u0` at `t_start` to `t_end`, which may be earlier.

    If the data are real and the equation keeps them so, it takes the discretisation of a real run.
    """

    discretisation: Discretisation
    u0: Array
    t_end: float
    t_start: float = 0.0
    norm: Norm = field(default_factory=Norm)
    # The data on any grid. Without it they are the sum of the modes of `u0`.
    data_on: Callable[[Grid], Array] | None = None

    def __post_init__(self) -> None:
        if self.u0.shape != self.grid.shape:
            raise InputError(f"u0 has the shape {self.u0.shape}, and the grid {self.grid.shape}")
        discretisation = self.discretisation.for_data(self.u0, self.t_start, self.t_end)
        object.__setattr__(self, "discretisation", discretisation)
        if discretisation.is_real:
            object.__setattr__(self, "u0", real_part(self.u0))
        linear = discretisation.linear
        if linear.grows_without_bound and self.t_end > self.t_start:
            raise InputError(
                f"the dispersion {self.equation.dispersion!r} makes high modes grow without bound, "
                "so the problem is ill-posed; damping has a negative imaginary part"
            )
        if linear.damps_without_bound and self.t_end < self.t_start:
            raise InputError(
                f"the dispersion {self.equation.dispersion!r} damps high modes without bound, so "
                "the problem is ill-posed backwards in time; use a later t_end"
            )

    @property
    def grid(self) -> Grid:
        return self.discretisation.grid

    @property
    def equation(self) -> Equation:
        return self.discretisation.equation

    @property
    def dealias(self) -> bool:
        return self.discretisation.dealias

    @property
    def duration(self) -> float:
        return abs(self.t_end - self.t_start)

    def distance(self, u: Array, v: Array) -> float:
        """Return the norm of u - v. Either may lie on another grid of the same domain."""
        return norm(*difference(u, v, self.grid, self.norm), self.norm)

    def size(self, u: Array) -> float:
        """Return the norm of `u`, which may lie on another grid of the same domain."""
        grid = self.grid if u.shape == self.grid.shape else self.grid.with_points(u.shape)
        return norm(u, grid, self.norm)

    def most_error(self, u: Array) -> float:
        """Return a bound on the error of `u`, which is finite if the equation keeps the norm."""
        if self.norm.index == 0 and self.discretisation.keeps_mass:
            return self.size(u) + self.size(self.u0)
        return math.inf

    def on(self, grid: Grid, **changes: Any) -> Problem:
        """Return the problem on another grid of its domain. `changes` are for the equation."""
        if grid == self.grid and not changes:
            return self
        data_on = self.data_on or self._resampled
        discretisation = self.discretisation.on(grid, **changes)
        return replace(self, discretisation=discretisation, u0=data_on(grid), data_on=data_on)

    def _resampled(self, grid: Grid) -> Array:
        """Return the sum of the modes of `u0`. In a real run the Nyquist mode is a cosine."""
        u0 = resampled(self.u0, self.grid, grid)
        return real_part(u0) if self.discretisation.is_real else u0

    def between(self, t_start: float, t_end: float, u: Array) -> Problem:
        """Return the same equation over other times, from the values `u`."""
        return replace(self, u0=u, t_start=t_start, t_end=t_end, data_on=None)
