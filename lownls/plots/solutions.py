"""|u| of one run: over space and time in 1D, as an image in 2D, as a slice in 3D."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from lownls.integrate.solution import Solution
from lownls.plots.panels import panel_grid
from lownls.space.grid import Array

# Along each side. Matplotlib needs a hundred bytes a cell, and a panel can show few more.
_MOST_CELLS = 512


def _cells(x: Array, y: Array, rows: Sequence[Array]) -> tuple[Array, Array, Array]:
    """The centres of the cells that are drawn, and |u| in each. `rows` has u(x) for each y.

    A cell of several points shows their largest value, so that no narrow peak is lost.
    """
    x_edges, y_edges = (
        np.linspace(0, len(axis), min(len(axis), _MOST_CELLS) + 1).round().astype(int)
        for axis in (x, y)
    )
    values = np.zeros((len(y_edges) - 1, len(x_edges) - 1))
    for cells, (first, end) in zip(values, itertools.pairwise(y_edges), strict=True):
        for row in rows[first:end]:
            np.maximum(cells, np.maximum.reduceat(np.abs(row), x_edges[:-1]), out=cells)
    x_centres = (x[x_edges[:-1]] + x[x_edges[1:] - 1]) / 2
    y_centres = (y[y_edges[:-1]] + y[y_edges[1:] - 1]) / 2
    return x_centres, y_centres, values


def solution_figure(solution: Solution) -> Figure:
    figure, (ax,) = panel_grid(1)
    grid, title = solution.grid, f"{solution.scheme}, $t$ = {solution.t:g}"
    if grid.dimension == 1:
        # In the order of time, the latest visit first: a run may have turned back.
        y, places = np.unique([solution.t, *solution.times[::-1]], return_index=True)
        rows = [solution.snapshots[-place] if place else solution.u for place in places]
        ax.set(xlabel="$x$", ylabel="time $t$", title=solution.scheme)
    else:
        y = grid.named["y"].ravel()
        values = solution.u.transpose([grid.axes.index(name) for name in grid.named])
        if grid.dimension == 3:
            z = grid.named["z"].ravel()
            middle = int(np.argmin(np.abs(z)))
            values, title = values[:, :, middle], f"{title}, $z$ = {z[middle]:.3g}"
        rows = list(values.T)
        ax.set(xlabel="$x$", ylabel="$y$", aspect="equal", title=title)
    ax.grid(False)
    mesh = ax.pcolormesh(*_cells(solution.x, y, rows), shading="nearest", rasterized=True)
    figure.colorbar(mesh, label="$|u|$")
    return figure
