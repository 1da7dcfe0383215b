"""Whole figures: panels side by side under one legend."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.config.kinds import (
    Convergence,
    Drift,
    History,
    Kind,
    OverMu,
    Response,
    Space,
    Spectrum,
    Work,
)
from lownls.plots import panels
from lownls.plots.legends import add_legend, legend_entries
from lownls.plots.options import Look, Subject
from lownls.plots.regularity import draw_worst_case
from lownls.plots.style import FONT_SIZE
from lownls.space.grid import Array, Grid

_LEGEND_ROW = 0.2  # inches, at the usual font size
_CHARACTERS_AN_INCH = 15  # of a legend
_HANDLE = 8  # the width of a line's sample and the gap after it, in characters


@dataclass(frozen=True)
class Panel:
    title: str  # as Matplotlib has to get it
    draw: Callable[[Axes], None]


def _add_legend_below(figure: Figure, axes: Sequence[Axes], look: Look) -> None:
    entries = legend_entries(axes)
    if not entries:
        return
    scale, width = (look.font_size or FONT_SIZE) / FONT_SIZE, figure.get_figwidth()
    if len(axes) == 1:
        most = 2
    elif width < 9:
        most = 5
    else:
        most = 6
    fitting = int(_CHARACTERS_AN_INCH * width / scale / (max(map(len, entries)) + _HANDLE))
    columns = max(1, min(len(entries), most, fitting))
    if look.size is None:
        more_rows = math.ceil(len(entries) / columns) - 1
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * scale * more_rows)
    add_legend(figure, entries, loc="outside lower center", ncols=columns, columnspacing=1.4)


def compose(parts: Sequence[Panel], look: Look, in_pairs: bool = False) -> Figure:
    figure, axes = panels.panel_grid(len(parts), in_pairs)
    if look.size:
        figure.set_size_inches(look.size[0], look.size[1])
    for ax, part in zip(axes, parts, strict=True):
        part.draw(ax)
        ax.set_title(part.title)
        if look.xlim:
            ax.set_xlim(look.xlim[0], look.xlim[1])
        if look.ylim:
            ax.set_ylim(look.ylim[0], look.ylim[1])
    _add_legend_below(figure, axes, look)
    return figure


def _error_panels(title: str, rows: pd.DataFrame, subject: Subject, look: Look) -> list[Panel]:
    return [Panel(title, partial(panels.draw_errors, table=rows, subject=subject, look=look))]


def _history_panels(title: str, rows: pd.DataFrame, subject: Subject, look: Look) -> list[Panel]:
    return [Panel(title, partial(panels.draw_history, table=rows, subject=subject, look=look))]


def _drift_panels(title: str, rows: pd.DataFrame, subject: Subject, look: Look) -> list[Panel]:
    return [
        Panel(title, partial(panels.draw_drift, table=rows, quantity=quantity, look=look))
        for quantity in ("mass", "energy")
    ]


def _spectrum_panels(title: str, rows: pd.DataFrame, subject: Subject, look: Look) -> list[Panel]:
    return [
        Panel(
            rf"{title}, $\tau$ = 1/{1 / tau:.9g}",
            partial(panels.draw_spectrum, table=some, subject=subject, look=look),
        )
        for tau, some in rows.groupby("tau")
    ]


def _response_panels(title: str, rows: pd.DataFrame, subject: Subject, look: Look) -> list[Panel]:
    return [Panel(title, partial(draw_worst_case, table=rows, look=look))]


# The panels of one case.
_PANELS: dict[type[Kind], Callable[[str, pd.DataFrame, Subject, Look], list[Panel]]] = {
    Convergence: _error_panels,
    Work: _error_panels,
    Space: _error_panels,
    OverMu: _error_panels,
    History: _history_panels,
    Drift: _drift_panels,
    Spectrum: _spectrum_panels,
    Response: _response_panels,
}


def _with_other(panel: Panel, other: pd.DataFrame, label: str) -> Panel:
    def draw(ax: Axes) -> None:
        panel.draw(ax)
        panels.draw_beside(ax, other, label)

    return Panel(panel.title, draw)


def curve_panels(
    subject: Subject,
    table: pd.DataFrame,
    look: Look,
    beside: tuple[Subject, pd.DataFrame] | None = None,
) -> list[Panel]:
    """The panels of each case of a study. Errors may have those of a second study `beside` them."""
    parts = []
    for label, rows in table.groupby("study", sort=False):
        swept = str(label).removeprefix(subject.name)
        title = look.text(f"{subject.title},{swept}" if swept else subject.title)
        if beside and subject.kind.abscissa:
            other, others = beside
            unguided = replace(subject, slopes=())  # guides are black too
            [panel] = _error_panels(title, rows, unguided, look)
            same_case = others[others["study"] == other.name + swept]
            legend = look.text(other.title)
            if panels.norm_name(other) != panels.norm_name(subject):
                legend += f",{panels.norm_name(other)}"
            parts.append(_with_other(panel, same_case, legend))
        else:
            parts += _PANELS[subject.kind](title, rows, subject, look)
    return parts


def draw_initial(ax: Axes, u: Array, grid: Grid) -> None:
    """The real and imaginary parts, along x through the middle of the others."""
    u = np.moveaxis(u, grid.axes.index("x"), 0)
    line = u[(slice(None), *(n // 2 - 1 for n in u.shape[1:]))]
    ax.plot(grid.x.ravel(), line.real, color="#1f4fd8", linewidth=1, label="real part")
    ax.plot(
        grid.x.ravel(),
        line.imag,
        color="#e07b00",
        linewidth=1,
        linestyle="dashed",
        label="imaginary part",
    )
    ax.set(xlabel="$x$", ylabel="$u(0, x)$")
    ax.margins(x=0)
