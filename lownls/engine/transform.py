"""The interface between a compiled step and a Fourier transform."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from lownls.engine.memory import Format
from lownls.operators.graph import Space
from lownls.space.grid import Array

_COLUMNS = 14  # of a new table of calls; a sweep with more pointers widens it


def call(function: int, *arguments: int, task: int = 0) -> Array:
    """Return a table of one compiled call, as `loop` reads it. Tasks may run side by side."""
    return np.array([[function, task, 0, *arguments] + [0] * (_COLUMNS - 3 - len(arguments))])


class Transform(ABC):
    """Says how fields lie in memory, and surrounds a sweep with the transforms it needs.

    A sweep's calls have five arguments, and its own pointers are still to be put behind them.
    """

    shape: tuple[int, ...]
    form: Format
    cells: int
    radices: tuple[int, int]  # the cells that a sweep takes at once: at the modes, at the points
    threads: int  # how many threads the time loop should use

    @abstractmethod
    def grid_calls(self, sweep: int) -> Array:
        """Return the calls that run a sweep over the grid points."""

    @abstractmethod
    def mode_calls(self, sweep: int, arriving: Sequence[int], leaving: Sequence[int]) -> Array:
        """Transform the buffers at `arriving`, sweep the modes, transform `leaving` back."""

    @abstractmethod
    def put(self, buffer: Array, values: Array, space: Space) -> None:
        """Fill a buffer from an array in NumPy's order."""

    @abstractmethod
    def get(self, buffer: Array, space: Space, out: Array | None = None) -> Array:
        """Return the content of a buffer as an array in NumPy's order."""

    @abstractmethod
    def put_multiplier(self, table: Array, values: Array, kind: str) -> None:
        """Fill a table at the modes. `values` that are even in k may end at the highest mode."""

    def check(self) -> None:  # noqa: B027
        """Raise the error of a transform that failed within the time loop. `get` does so too."""

    def put_in_order(self, table: Array, values: Array, kind: str, legs: int = 1) -> None:
        """Fill a table for a sweep that takes one cell from each of `legs` equal parts."""
        width = self.form.width
        if spare := self.cells * width - values.size:
            values = np.pad(values.ravel(), (0, spare))
        cells = values.reshape(legs, -1, width).swapaxes(0, 1)
        parts = []
        if kind != "imaginary":
            parts.append(cells.real)
        if kind != "real":
            parts.append(cells.imag)
        for i, part in enumerate(parts):
            table.reshape(-1, legs, len(parts), width)[:, :, i] = part
