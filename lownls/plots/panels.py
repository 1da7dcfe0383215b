"""One table drawn on one Axes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.analysis.tables import abscissa, is_uncertain
from lownls.plots.guides import draw_guides
from lownls.plots.legends import DIVERGED, DOUBTFUL, PUBLISHED, legend_label
from lownls.plots.options import LineStyle, Look, Subject, plain
from lownls.plots.style import line_style
from lownls.space.grid import Array

_AXES = {
    "seconds": "CPU time (s)",
    "h": "grid spacing $h$",
    "abs_mu": r"$|\mu|$",
    "tau": r"step size $\tau$",
}
_MARKERS = 7  # on a line with many points


def norm_name(subject: Subject) -> str:
    """The end of an axis label: how the study's errors are measured."""
    r = subject.norm
    if r is None:
        return ""
    if isinstance(r, str):
        space = r"L^\infty"
    elif r == 0:
        space = "L^2"
    elif subject.is_homogeneous:
        space = rf"\dot{{H}}^{{{r:g}}}"
    else:
        space = f"H^{{{r:g}}}"
    return f" in ${space}$ on the run's modes" if subject.is_cut else f" in ${space}$"


def label_of(scheme: str, look: Look) -> str:
    return legend_label(look.text(look.styles.get(scheme, LineStyle()).label or scheme))


def curves(
    table: pd.DataFrame, look: Look, *also: str
) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """The rows and the style of each line. Lines of one scheme get paler from case to case."""
    keys = [key for key in ("study", *also) if table[key].nunique() > 1]
    for scheme, all_rows in table.groupby("scheme", sort=False):
        groups = list(all_rows.groupby(keys, sort=False)) if keys else [((), all_rows)]
        for i, (values, rows) in enumerate(groups):
            details = [
                rf"$\tau$ = {v:.6g}" if k == "tau" else plain(str(v))
                for k, v in zip(keys, values, strict=True)
            ]
            label = ", ".join([label_of(str(scheme), look), *details])
            paleness = {"alpha": 1 - 0.7 * i / len(groups)}
            yield rows, line_style(str(scheme), look) | {"label": label} | paleness


def draw_median(
    ax: Axes, rows: pd.DataFrame, by: str, x: str, y: str, style: dict[str, Any], log: bool = True
) -> pd.DataFrame:
    """The median over seeds as a line, and their whole range as a band."""
    groups = rows.groupby(by)
    columns = [c for c in dict.fromkeys((x, y, "reference_error")) if c in rows and c != by]
    line = groups[columns].median().reset_index()
    if style["linestyle"] != "none" and len(line) > 3 * _MARKERS:
        along = np.log(line[by].to_numpy()) if log else line[by].to_numpy()
        stagger = 0.37 * len(ax.lines) % 1  # so that the markers of close lines stay apart
        spots = along[0] + (np.arange(_MARKERS) + stagger) / _MARKERS * (along[-1] - along[0])
        style = {
            **style,
            "markevery": np.unique(np.searchsorted(along, spots).clip(0, len(line) - 1)).tolist(),
        }
    ax.plot(line[x], line[y], **style)
    if rows["seed"].nunique() > 1:
        ax.fill_between(
            line[x], groups[y].min(), groups[y].max(), color=style["color"], alpha=0.15, linewidth=0
        )
    return line


def _mark_diverged(ax: Axes, x: Array, colour: str) -> None:
    if len(x):
        top: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(x, np.ones(len(x)), "^", color=colour, markersize=4, label=DIVERGED, **top)


def _mark_doubtful(ax: Axes, line: pd.DataFrame, x: str) -> None:
    if len(doubtful := line[is_uncertain(line)]):
        halo: dict[str, Any] = {
            "color": "0.8",
            "markersize": 7,
            "markeredgewidth": 0,
            "zorder": 1.5,
        }
        ax.plot(doubtful[x], doubtful["error"], "o", label=DOUBTFUL, **halo)


def _label_a_short_axis(ax: Axes, low: float, high: float) -> None:
    """Matplotlib's own labels would overlap on an x axis that spans less than a factor 50."""
    if not high < 50 * low:
        return
    digits = "23468" if high < 4 * low else "25"  # one label alone would give no scale

    def label(value: float, position: float) -> str:
        return f"{value:g}" if f"{value:.0e}"[0] in digits else ""

    ax.xaxis.set_minor_formatter(label)
    ax.xaxis.set_major_formatter("{x:g}")


def draw_errors(ax: Axes, table: pd.DataFrame, subject: Subject, look: Look) -> None:
    """Error against step size; or against CPU time, the spacing or |μ|, if the table has that."""
    by = abscissa(table)
    x = "seconds" if "seconds" in table else by
    ax.set(
        xscale="log",
        ylabel=f"error{norm_name(subject)}",
        xlabel=_AXES[x],
    )
    lines = []
    for rows, style in curves(table, look):
        lines.append(line := draw_median(ax, rows, by, x, "error", style))
        _mark_doubtful(ax, line, x)
        _mark_diverged(ax, rows.loc[rows["status"] != "ok", x].dropna().to_numpy(), style["color"])
    if "published" in table:
        mark: dict[str, Any] = {"color": "black", "fillstyle": "none", "markeredgewidth": 0.5}
        ax.plot(table[x], table["published"], "s", markersize=7.5, label=PUBLISHED, **mark)
    _label_a_short_axis(ax, table[x].min(), table[x].max())
    errors = table.loc[table["error"] > 0, "error"]
    if len(errors):
        ax.set_yscale("log", nonpositive="mask")
    if x == by:
        lines = [line.rename(columns={x: "tau"}) for line in lines]
        below = subject.fit_below if x == "tau" else np.inf
        draw_guides(ax, lines, subject.slopes or (), look.dotted_guides, below)
    # Runs on the brink of divergence would press all the others into one line.
    if len(errors) and errors.max() > (ceiling := 1e3 * max(errors.median(), 1)):
        ax.set_ylim(errors.min() / 5, ceiling)


def draw_beside(ax: Axes, table: pd.DataFrame, label: str) -> None:
    """Other curves of the same schemes, in thin black."""
    for rows, _ in curves(table, Look()):
        style: dict[str, Any] = {
            "color": "black",
            "linestyle": "solid",
            "linewidth": 0.45,
            "label": legend_label(label),
            "zorder": 3,
        }
        line = rows.groupby(abscissa(rows))["error"].median()
        ax.plot(line.index, line, **style)


def draw_history(ax: Axes, table: pd.DataFrame, subject: Subject, look: Look) -> None:
    ax.set(xlabel="time $t$", ylabel=f"error{norm_name(subject)}")
    for rows, style in curves(table, look, "tau"):
        if len(good := rows[rows["status"] == "ok"]):
            _mark_doubtful(ax, draw_median(ax, good, "t", "t", "error", style, log=False), "t")
        _mark_diverged(ax, rows.loc[rows["status"] != "ok", "t"].to_numpy(), style["color"])
    if (table["error"] > 0).any():
        ax.set_yscale("log", nonpositive="mask")


def draw_drift(ax: Axes, table: pd.DataFrame, quantity: str, look: Look) -> None:
    """The largest drift so far, which is what a user has to reckon with."""
    time = "time $-t$" if (table["t"] < 0).any() else "time $t$"
    table = table.assign(t=table["t"].abs())
    ax.set(xscale="log", xlabel=time, ylabel=f"largest relative change of {quantity}")
    for rows, style in curves(table, look, "tau"):
        good = rows[rows["status"] == "ok"]
        so_far = good[f"{quantity}_drift"].abs().clip(1e-17).groupby(good["seed"]).cummax()
        draw_median(ax, good.assign(drift=so_far), "t", "t", "drift", style)
        _mark_diverged(ax, rows.loc[rows["status"] != "ok", "t"].to_numpy(), style["color"])
    if (table["status"] == "ok").any():
        ax.set_yscale("log")
        if ax.get_ylim()[1] > 1e3:
            ax.set_ylim(max(ax.dataLim.y0 / 5, 1e-17), 1e3)


def draw_spectrum(ax: Axes, table: pd.DataFrame, subject: Subject, look: Look) -> None:
    """What each mode adds to the error; the largest is marked with its wavenumber."""
    ax.set(xlabel="wavenumber $k$", ylabel=f"error of the mode{norm_name(subject)}")
    for rows, style in curves(table[table["status"] == "ok"], look, "tau"):
        line = rows.groupby("k")["error"].median()
        ax.semilogy(
            line.index, line, **{**style, "linewidth": 0.6, "markevery": [int(line.argmax())]}
        )
    if (table["error"] > 0).any():
        k, error = table.loc[table["error"].idxmax(), ["k", "error"]]
        ax.annotate(
            f"$k$ = {k:g}",
            (k, error),
            (6 if k < 0 else -6, -3),
            textcoords="offset points",
            ha="left" if k < 0 else "right",
        )


def _columns_for(count: int) -> int:
    """Three if they fill each row, or if two would leave a gap among many panels."""
    if count == 1:
        return 1
    if count % 3 == 0 or (count > 4 and count % 2 == 1):
        return 3
    return 2


def panel_grid(count: int, in_pairs: bool = False) -> tuple[Figure, list[Axes]]:
    columns = 2 if in_pairs else _columns_for(count)
    rows = math.ceil(count / columns)
    size = ({1: 4.6, 2: 7.2, 3: 9.6}[columns], 0.55 + 2.9 * rows)
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
