"""What is drawn of a solution: its values at some times, reduced to what a panel can show."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from lownls.space.grid import Array, Grid, mode_numbers, to_modes

# Along each side. Matplotlib needs a hundred bytes a cell, and a panel can show few more.
_MOST_CELLS = 512


class Drawable(Protocol):
    """The attributes of a `Solution` that are drawn."""

    @property
    def scheme(self) -> str: ...
    @property
    def grid(self) -> Grid: ...
    @property
    def u(self) -> Array: ...
    @property
    def t(self) -> float: ...
    @property
    def snapshots(self) -> Array: ...
    @property
    def times(self) -> Array: ...


@dataclass(frozen=True, eq=False)
class Frames:
    """Grid values in the order in which a run reached them. Initial data have no times."""

    title: str
    grid: Grid
    values: Sequence[Array]
    times: Sequence[float] = ()

    @classmethod
    def of_a_run(
        cls, scheme: str, grid: Grid, u: Array, t: float, snapshots: Array, times: Array
    ) -> "Frames":
        """Collect the snapshots, and the final value if it is not the last of them."""
        if len(times) and times[-1] == t:
            return cls(scheme, grid, [*snapshots[:-1], u], times.tolist())
        return cls(scheme, grid, [*snapshots, u], [*times.tolist(), t])

    @cached_property
    def peak(self) -> float:
        """The largest |u| at any time, or 1 if u is 0."""
        return max(float(np.abs(u).max()) for u in self.values) or 1.0

    @cached_property
    def is_real(self) -> bool:
        """Whether u is real at all times, so that it is drawn as it is."""
        return not any(u.imag.any() for u in self.values)

    def label(self, index: int) -> str:
        return f"$t$ = {self.times[index]:g}" if self.times else ""

    def with_x_first(self, index: int) -> Array:
        """Return one frame with its axes in the order x, y, z, which a file need not have."""
        return self.values[index].transpose([self.grid.axes.index(x) for x in self.grid.named])


def frames_of(run: Drawable) -> Frames:
    """Return the snapshots and the final value of a solution, ready to be drawn."""
    return Frames.of_a_run(run.scheme, run.grid, run.u, run.t, run.snapshots, run.times)


def cells(x: Array, y: Array, rows: Sequence[Array]) -> tuple[Array, Array, Array]:
    """Return the centres of the cells that are drawn, and u in each. `rows` has u(x) for each y.

    A cell of several points shows the one with the largest |u|, so that no narrow peak is lost.
    """
    x_edges, y_edges = (
        np.linspace(0, len(axis), min(len(axis), _MOST_CELLS) + 1).round().astype(int)
        for axis in (x, y)
    )
    # The points of each cell, where one that has fewer than the others repeats its last.
    offsets = np.arange(np.diff(x_edges).max())
    members = np.minimum(x_edges[:-1, None] + offsets, x_edges[1:, None] - 1)
    values = np.zeros((len(y_edges) - 1, len(members)), complex)
    for line, (first, end) in zip(values, itertools.pairwise(y_edges), strict=True):
        candidates = np.hstack([row[members] for row in rows[first:end]])
        line[:] = candidates[np.arange(len(members)), np.abs(candidates).argmax(axis=1)]
    x_centres = (x[x_edges[:-1]] + x[x_edges[1:] - 1]) / 2
    y_centres = (y[y_edges[:-1]] + y[y_edges[1:] - 1]) / 2
    return x_centres, y_centres, values


def spectra(u: Array, grid: Grid) -> dict[str, tuple[Array, Array]]:
    """Return the spectrum along each axis: |k| and the largest |û| there, both scaled to 1.

    With Dirichlet or Neumann boundaries a symmetric u lacks every second mode, so along such an
    axis each mode shows the larger of itself and its neighbour.
    """
    sizes = np.abs(to_modes(grid.reflected(u)))
    sizes /= sizes.max() or 1.0
    found = {}
    for axis, name in enumerate(grid.axes):
        n = sizes.shape[axis]
        largest = np.zeros(n // 2 + 1)
        along = np.moveaxis(sizes, axis, 0).reshape(n, -1).max(axis=1)
        np.maximum.at(largest, np.abs(mode_numbers(n)), along)
        if grid.boundaries[axis] != "periodic":
            largest[:-1] = np.maximum(largest[:-1], largest[1:])
            largest[-1] = largest[-2]
        found[name] = np.linspace(0, 1, len(largest)), largest
    return dict(sorted(found.items()))
