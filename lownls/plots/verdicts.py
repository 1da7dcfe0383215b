"""The matrix of verdicts: one row for each claim, and one column for each reading."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lownls.analysis.readings import FAILED, IF_CHANGED, INCONCLUSIVE, REPRODUCED
from lownls.analysis.table_files import read_table
from lownls.plots.options import MatrixColumn, plain
from lownls.plots.style import journal_style, rendered, warn_of_missing_glyphs

# The colour and the marker of each verdict. The markers tell them apart in greyscale.
_CELLS = {
    REPRODUCED: ("#d3ead6", ""),
    INCONCLUSIVE: ("#f6d878", "$?$"),
    FAILED: ("#e58b84", "x"),
}
_CELL_INCHES, _CHARACTER_INCHES = 0.2, 0.065


def _draw_cells(ax: Axes, verdicts: pd.DataFrame) -> None:
    codes = verdicts.map({verdict: code for code, verdict in enumerate(_CELLS)}.get).astype(float)
    colours = ListedColormap([colour for colour, _ in _CELLS.values()])
    ax.pcolormesh(codes, cmap=colours, vmin=-0.5, vmax=2.5, edgecolors="white", linewidth=0.6)
    for verdict, (_, marker) in _CELLS.items():
        rows, columns = np.nonzero(verdicts.to_numpy() == verdict)
        ax.plot(columns + 0.5, rows + 0.5, "k", marker=marker, linestyle="", markersize=4.5)
    ax.grid(visible=False)
    ax.invert_yaxis()


def _boundaries(groups: Sequence[object]) -> list[int]:
    return [i for i in range(1, len(groups)) if groups[i] != groups[i - 1]]


def verdict_matrix(
    verdicts: pd.DataFrame,
    classes: Mapping[str, str],
    conventions: Sequence[str | None],
    is_changed: bool = False,
) -> Figure:
    """Draw a table of verdicts whose index holds the claims, and whose columns name the readings.

    `classes` has the class of each claim, and `conventions` the convention of each column. A line
    separates columns of different conventions. A claim that a reading does not judge is blank.
    """
    rows, columns = verdicts.shape
    words = IF_CHANGED if is_changed else {}
    claims, readings = ([plain(str(name)) for name in axis] for axis in verdicts.axes)
    width = _CELL_INCHES * columns + _CHARACTER_INCHES * max(map(len, claims)) + 1.5
    height = _CELL_INCHES * rows + _CHARACTER_INCHES * max(map(len, readings)) + 0.9
    figure = Figure(figsize=(max(width, 4.6), height), layout="constrained")
    ax = figure.add_subplot()
    _draw_cells(ax, verdicts)
    ax.vlines(_boundaries(conventions), 0, rows, color="0.3", linewidth=0.6)

    across, down = np.arange(columns) + 0.5, np.arange(rows) + 0.5
    counts = (verdicts == REPRODUCED).sum()
    ax.set_xticks(across, list(map(str, counts)))
    ax.set_xlabel(f"claims that {'hold' if is_changed else 'are reproduced'}, of {rows}")
    ax.set_yticks(down, claims)
    top, right = ax.secondary_xaxis("top"), ax.secondary_yaxis("right")
    top.set_xticks(across, readings, rotation=90)
    names = [classes.get(claim, "") for claim in verdicts.index]
    right.set_yticks(down, [words.get(name, name) for name in names])
    for axes in (ax, top, right):
        axes.tick_params(length=0)

    square: dict[str, Any] = {"linestyle": "", "marker": "s", "markersize": 10}
    handles: list[Any] = [
        (
            Line2D([], [], color=colour, **square),
            Line2D([], [], color="k", linestyle="", marker=marker, markersize=4.5),
        )
        for colour, marker in _CELLS.values()
    ]
    labels = [words.get(verdict, verdict) for verdict in _CELLS]
    figure.legend(handles, labels, loc="outside lower center", ncols=3, handlelength=1)
    return figure


def draw_matrix(
    folder: Path, columns: Sequence[MatrixColumn], formats: Sequence[str]
) -> list[bytes]:
    """Return the matrix of the run in `folder` in each format. Its first column is the run."""
    claims, again, classes = (
        read_table(folder / f"results/{name}.csv").set_index("claim")
        for name in ("claims", "readings", "classes")
    )
    under = [again.loc[again["reading"] == column.reading, "verdict"] for column in columns]
    verdicts = pd.concat([claims["verdict"], *under], axis="columns")
    verdicts.columns = ["this run", *(column.title for column in columns)]
    conventions = [None, *(column.convention for column in columns)]
    is_changed = bool((claims["experiment"] == "changed").any())
    with journal_style():
        figure = verdict_matrix(verdicts, classes["class"].to_dict(), conventions, is_changed)
        warn_of_missing_glyphs(figure)
        return [rendered(figure, form) for form in formats]
