"""Draws the table of each kind of study on one Axes."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from lownls.analysis.ensembles import averaged
from lownls.analysis.orders import fit_range
from lownls.analysis.tables import abscissa, is_at_round_off, is_uncertain
from lownls.base.errors import AccuracyWarning
from lownls.plots.lines import DIVERGED, PUBLISHED, ROUND_OFF, UNCERTAIN, LineStyles, legend_label
from lownls.plots.options import PanelInfo
from lownls.space.grid import Array

_AXIS_LABELS = {
    "seconds": "CPU time (s)",
    "h": "grid spacing $h$",
    "N": "points $N$",
    "abs_mu": r"$|\mu|$",
    "tau": r"step size $\tau$",
}
_AVERAGES = {"median": "", "mean": "mean ", "rms": "RMS "}  # as axis labels start
_TRIANGLE = 4  # points
_MARKERS = 7  # on a line with many points
_SPARSE = 3 * _MARKERS  # the most points of a line that has a marker at each
Style = dict[str, Any]
_MARKS: dict[str, Style] = {
    UNCERTAIN: {"marker": "o", "color": "0.8", "mew": 0},
    ROUND_OFF: {"marker": "s", "color": "0.92", "mec": "0.6", "mew": 0.5},
}


def curves(
    table: pd.DataFrame, info: PanelInfo, styles: LineStyles, by: str
) -> Iterator[tuple[pd.DataFrame, Style]]:
    """Yield the rows and the style of each curve. The column `by` tells its points apart."""
    per_step = ["tau"] if by in ("t", "k") and table["tau"].nunique() > 1 else []
    for scheme, of_scheme in table.groupby("scheme", sort=False):
        for (case, *tau), rows in of_scheme.groupby(["study", *per_step], sort=False):
            parts = [styles.options.text(info.cases.get(case, "")), *map(step_label, tau)]
            variant = ", ".join(filter(None, parts))
            yield rows, styles.of(str(scheme), variant, rows[by].nunique() <= _SPARSE)


def step_label(tau: float) -> str:
    """Return "τ = 1/512" for a unit fraction with many decimals, and else the decimal number."""
    count = round(1 / tau)
    is_a_fraction = count > 1 and abs(count * tau - 1) < 1e-12 and len(f"{tau:.6g}") > 6
    return rf"$\tau$ = 1/{count}" if is_a_fraction else rf"$\tau$ = {tau:.6g}"


def draw_line(ax: Axes, line: pd.DataFrame, x: str, y: str, style: Style) -> None:
    """Draw a curve from `averaged`, with a band for its interval if it has several seeds."""
    if style["linestyle"] != "none" and len(line) > _SPARSE:
        along = ax.xaxis.get_transform().transform(line[x].to_numpy())
        shown = np.flatnonzero(line[x] > 0 if ax.get_xscale() == "log" else np.isfinite(along))
        stagger = 0.37 * len(ax.lines) % 1  # so that the markers of close lines stay apart
        spots = along[shown].min() + (np.arange(_MARKERS) + stagger) / _MARKERS * np.ptp(
            along[shown]
        )
        nearest = shown[np.abs(along[shown, np.newaxis] - spots).argmin(axis=0)]
        style = style | {"markevery": np.unique(nearest).tolist()}
    ax.plot(line[x], line[y], **style)
    if (line["seeds"] > 1).any():
        pale: Style = {"color": style["color"], "alpha": 0.15, "linewidth": 0}
        band = ax.fill_between(line[x], line["low"], line["high"], **pale)
        # An interval that includes 0 reaches the bottom of a logarithmic axis, and must not vanish.
        for path in band.get_paths() if ax.get_yscale() == "log" else ():
            heights = np.asarray(path.vertices)[:, 1]
            heights[heights <= 0] = 1e-100


def _set_axes(ax: Axes, styles: LineStyles, xscale: str, yscale: str, values: Any) -> None:
    """Set the scales, unless the user chose others. Without positive values y stays linear."""
    if (styles.options.xscale or xscale) == "log":
        ax.set_xscale("log", nonpositive="mask")
    if (styles.options.yscale or yscale) == "log" and (values > 0).any():
        ax.set_yscale("log", nonpositive="mask")


def _quantity(name: str, table: pd.DataFrame, info: PanelInfo) -> str:
    """Return the label of the vertical axis, which names a mean over seeds."""
    return (_AVERAGES[info.average] if table["seed"].nunique() > 1 else "") + name


def mark_diverged(ax: Axes, rows: pd.DataFrame, x: str, style: Style) -> None:
    """Draw a triangle at the top for each diverged run. Each curve has a row of its own."""
    if len(places := rows.loc[rows["status"] != "ok", x].dropna().unique()):
        above = sum(line.get_label() == DIVERGED for line in ax.lines)
        lowered = ScaledTranslation(0, -above * _TRIANGLE / 72, ax.figure.dpi_scale_trans)
        top: Style = {"transform": ax.get_xaxis_transform() + lowered, "clip_on": False}
        ax.update_datalim([(place, 0) for place in places], updatey=False)
        top |= {"color": style["color"], "markersize": _TRIANGLE, "label": DIVERGED}
        ax.plot(places, np.ones(len(places)), "^", **top)


def _scale_to_sound_runs(ax: Axes, table: pd.DataFrame, column: str) -> None:
    """Keep the last, huge values of a run that diverges from pressing all curves into one line."""
    runs = [table[key] for key in ("study", "scheme", "seed", "tau")]
    is_sound = (table["status"] == "ok").groupby(runs).transform("all")
    values, is_linear = table[column], ax.get_yscale() == "linear"
    if is_linear and values[is_sound].any():
        ceiling = 2 * values[is_sound].abs().max()
    else:
        usual = values[is_sound] if is_sound.any() else values.groupby(runs).first()
        ceiling = 1e3 * max(1, usual.abs().max())
    shown = values[(values.abs() <= ceiling) & (is_linear | (values > 0))]
    if len(shown) and (values.abs() > ceiling).any():
        ax.dataLim.intervaly = shown.min(), shown.max()
        ax.autoscale_view()


def mark(ax: Axes, points: pd.DataFrame, label: str) -> None:
    """Draw the mark UNCERTAIN or ROUND_OFF behind points, which are given as two columns."""
    if len(points):
        ax.plot(*points.to_numpy().T, ls="none", ms=7, zorder=1.5, label=label, **_MARKS[label])


def _mark_unreliable(ax: Axes, line: pd.DataFrame, x: str) -> None:
    is_left_out = is_at_round_off(line)
    mark(ax, line.loc[is_uncertain(line) & ~is_left_out, [x, "error"]], UNCERTAIN)
    mark(ax, line.loc[is_left_out, [x, "error"]], ROUND_OFF)


def _label_a_short_axis(ax: Axes, low: float, high: float) -> None:
    """Replace Matplotlib's labels, which overlap on an x axis that spans less than a factor 50."""
    if ax.get_xscale() != "log" or not high < 50 * low:
        return
    digits = "23468" if high < 4 * low else "25"  # one label alone would give no scale

    def label(value: float, position: float) -> str:
        return f"{value:g}" if f"{value:.0e}"[0] in digits else ""

    ax.xaxis.set_minor_formatter(label)
    ax.tick_params(axis="x", which="minor", pad=5)  # level with the labels of the longer ticks
    ax.xaxis.set_major_formatter("{x:g}")
    below_axis = rcParams["xtick.major.size"] + rcParams["xtick.major.pad"]
    ax.tick_params("x", which="minor", pad=below_axis - rcParams["xtick.minor.size"])


def _with_abscissa(table: pd.DataFrame, styles: LineStyles) -> tuple[pd.DataFrame, str]:
    """Return the table and the column that tells the points of a curve apart."""
    if (by := abscissa(table)) != "h" or styles.options.against != "N":
        return table, by
    return table.assign(N=[max(map(int, str(n).split("x"))) for n in table["points"]]), "N"


def draw_errors(ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles) -> list[Array]:
    """Draw errors against the step size, the CPU time, the grid or |μ|, as the table has them.

    Return the points of each curve that guide lines are to follow.
    """
    table, by = _with_abscissa(table, styles)
    x = "seconds" if "seconds" in table else by
    _set_axes(ax, styles, "log", "log", table["error"])
    ax.set(xlabel=_AXIS_LABELS[x], ylabel=_quantity(info.error + info.norm, table, info))
    fitted = []
    for rows, style in curves(table, info, styles, by):
        line = averaged(rows, by, "error", info.average)
        draw_line(ax, line, x, "error", style)
        _mark_unreliable(ax, line, x)
        mark_diverged(ax, rows, x, style)
        line = fit_range(line, info.fit_below) if by == "tau" else line
        fitted.append(line.loc[~is_at_round_off(line), [x, "error"]].to_numpy(float))
    if "published" in table:
        square: Style = {"color": "black", "fillstyle": "none", "markeredgewidth": 0.5}
        ax.plot(table[x], table["published"], "s", markersize=7.5, label=PUBLISHED, **square)
    _label_a_short_axis(ax, table[x].min(), table[x].max())
    if x == "N":
        ax.set_xticks(counts := table[x].unique(), labels=list(map(str, counts)))
        ax.set_xticks([], minor=True)
    # Runs on the brink of divergence would press all the others into one line.
    errors = table.loc[table["error"] > 0, "error"]
    if len(errors) and errors.max() > (ceiling := 1e3 * max(errors.median(), 1)):
        ax.set_ylim(errors.min() / 5, ceiling)
    return fitted if x == by else []


def draw_beside(
    ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles, label: str
) -> None:
    """Draw the errors of a second study in thin black."""
    table, by = _with_abscissa(table, styles)
    x = "seconds" if "seconds" in table else by
    for _, rows in table.groupby(["scheme", "study"], sort=False):
        line = averaged(rows, by, "error", info.average)
        ax.plot(line[x], line["error"], "k-", linewidth=0.45, label=legend_label(label), zorder=3)


def draw_history(ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles) -> None:
    """Draw the error of each curve over time."""
    _set_axes(ax, styles, "linear", "log", table["error"])
    ax.set(xlabel="time $t$", ylabel=_quantity(f"error{info.norm}", table, info))
    for rows, style in curves(table, info, styles, "t"):
        line = averaged(rows, "t", "error", info.average)
        draw_line(ax, line, "t", "error", style)
        _mark_unreliable(ax, line, "t")
        mark_diverged(ax, rows, "t", style)
    _scale_to_sound_runs(ax, table, "error")


def draw_observable(
    ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles, name: str
) -> None:
    """Draw the observable `name` of each curve over time."""
    table = table[table["name"] == name]
    _set_axes(ax, styles, "linear", "linear", table["value"])
    if ax.get_yscale() == "log" and (table["value"] < 0).any():
        message = f"{name} has negative values, which the logarithmic axis leaves out"
        warnings.warn(AccuracyWarning(message, "input"), stacklevel=1)
    label = info.observables.get(name) or styles.options.text(name)
    ax.set(xlabel="time $t$", ylabel=_quantity(label, table, info))
    for rows, style in curves(table, info, styles, "t"):
        draw_line(ax, averaged(rows, "t", "value", info.average), "t", "value", style)
        mark_diverged(ax, rows, "t", style)
    _scale_to_sound_runs(ax, table, "value")


def draw_drift(
    ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles, name: str
) -> None:
    """Draw the change of the mass or the energy.

    A linear axis shows it with its sign. A logarithmic one shows the largest size so far, since
    the change itself may pass through zero.
    """
    time = "time $-t$" if (table["t"] < 0).any() else "time $t$"
    table = table.assign(t=table["t"].abs(), drift=table[f"{name}_drift"])
    label = f"relative change of {name}"
    if styles.options.yscale != "linear":
        runs = [table[key] for key in ("study", "scheme", "seed", "tau")]
        table = table.assign(drift=table["drift"].abs().clip(1e-17).groupby(runs).cummax())
        label = f"largest {label}"
    _set_axes(ax, styles, "log", "log", table["drift"])
    ax.set(xlabel=time, ylabel=_quantity(label, table, info))
    for rows, style in curves(table, info, styles, "t"):
        draw_line(ax, averaged(rows, "t", "drift", info.average), "t", "drift", style)
        mark_diverged(ax, rows, "t", style)
    if ax.get_yscale() == "linear":
        _scale_to_sound_runs(ax, table, "drift")
    elif ax.get_ylim()[1] > 1e3:
        ax.set_ylim(max(ax.dataLim.y0 / 5, 1e-17), 1e3)


def draw_spectrum(ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles) -> None:
    """Draw what each mode adds to the error, and mark the largest with its wavenumber."""
    _set_axes(ax, styles, "linear", "log", table["error"])
    ax.set(xlabel="wavenumber $k$", ylabel=_quantity(f"error of the mode{info.norm}", table, info))
    peaks = []
    for rows, style in curves(table, info, styles, "k"):
        line = averaged(rows, "k", "error", info.average).dropna(subset="error")
        if len(line):
            peak = int(line["error"].argmax())
            style.update(linewidth=0.6, markevery=[peak])
            ax.plot(line["k"], line["error"], **style)
            peaks.append(line.iloc[peak][["error", "k"]].tolist())
    if peaks and max(peaks)[0] > 0:
        error, k = max(peaks)
        offset, side = ((6, -3), "left") if k < 0 else ((-6, -3), "right")
        ax.annotate(f"$k$ = {k:g}", (k, error), offset, textcoords="offset points", ha=side)
