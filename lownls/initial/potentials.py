"""The potential or the source of an equation, as a study describes it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lownls.equations.potentials import RoughField, Table, checked
from lownls.initial.data import Loader
from lownls.space.grid import Array, Grid


class TermSpec(ABC):
    """One kind of potential or source. Each kind is a frozen dataclass."""

    @abstractmethod
    def for_equation(self, grid: Grid, loader: Loader) -> object:
        """Return what an equation takes as its `potential` or `source`."""


@dataclass(frozen=True)
class FormulaTerm(TermSpec):
    """A formula in the coordinates and perhaps the time."""

    formula: str

    def for_equation(self, grid: Grid, loader: Loader) -> str:
        return self.formula


@dataclass(frozen=True)
class FunctionTerm(TermSpec):
    """A Python function of the coordinates and perhaps the time."""

    function: Any  # what `Loader.function` takes

    def for_equation(self, grid: Grid, loader: Loader) -> Callable[..., Any]:
        return loader.function(self.function)


@dataclass(frozen=True)
class RoughTerm(TermSpec):
    """A real random function, which is the same on all grids."""

    theta: float
    seed: int
    amplitude: float

    def for_equation(self, grid: Grid, loader: Loader) -> RoughField:
        return RoughField(self.theta, self.seed, self.amplitude)


@dataclass(frozen=True, eq=False)
class ArrayTerm(TermSpec):
    """Values that were handed to `run_study`. On a finer grid they are the sum of their modes."""

    array: Array | Table

    def for_equation(self, grid: Grid, loader: Loader) -> object:
        values = checked(self.array)
        is_on_grid = isinstance(values, np.ndarray) and values.shape == grid.shape
        return Table(values, grid) if is_on_grid else values
