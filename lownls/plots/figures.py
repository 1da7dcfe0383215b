"""Builds a whole figure: its panels side by side, under one legend."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, repeat

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.plots import panels
from lownls.plots.guides import GUIDE_COLOUR, draw_guides
from lownls.plots.lines import LineStyles, add_legend, legend_label
from lownls.plots.options import FigureOptions, PanelInfo
from lownls.plots.ratios import draw_ratios
from lownls.plots.regularity import draw_regularity, draw_worst_case
from lownls.plots.style import FONT_SIZE
from lownls.space.grid import Array, Grid

_LEGEND_ROW = 0.2  # inches, at the usual font size
_CHARACTERS_AN_INCH = 15  # of a legend
_HANDLE = 8  # the width of a line's sample and the gap after it, in characters


@dataclass(frozen=True)
class Panel:
    """A panel that is ready to be drawn. `draw` returns the curves that guides follow, if any."""

    info: PanelInfo
    draw: Callable[[Axes], list[Array] | None]
    title: str  # as Matplotlib needs it
    part: str = ""  # tells apart the panels of the same cases, such as "mass" and "energy"
    slopes: Sequence[float] = ()


def initial_panel(info: PanelInfo, u: Array, grid: Grid, styles: LineStyles) -> Panel:
    """Return the panel that shows the initial data of a study."""
    return Panel(info, partial(_draw_initial, u=u, grid=grid), styles.options.text(info.title))


def panels_of(
    info: PanelInfo, table: pd.DataFrame, styles: LineStyles, beside: pd.DataFrame | None = None
) -> list[Panel]:
    """Return the panels that show some cases. Most kinds of study need one.

    `table` holds the rows of these cases among others, and `beside` those of `info.beside`.
    """
    table = table[table["study"].isin(info.cases)]
    titles = map(styles.options.text, chain(info.titles, repeat(info.title)))
    if info.beside and beside is not None:
        beside = beside[beside["study"].isin(info.beside.cases)]

    def panel(draw: Callable[..., list[Array] | None], part: str = "", **more: object) -> Panel:
        given = {"table": table, "info": info, "styles": styles} | more
        return Panel(info, partial(draw, **given), next(titles), part)

    match info.kind:
        case "regularity":
            return [panel(draw_regularity, responses=beside)]
        case "ratio":
            return [panel(draw_ratios)]
        case "response":
            return [panel(draw_worst_case)]
        case "history":
            return [panel(panels.draw_history)]
        case "drift":
            return [panel(panels.draw_drift, name, name=name) for name in ("mass", "energy")]
        case "observables":
            return [panel(panels.draw_observable, n, name=n) for n in table["name"].unique()]
        case "spectrum":
            steps = {panels.step_label(tau): rows for tau, rows in table.groupby("tau")}
            parts = [panel(panels.draw_spectrum, step, table=rows) for step, rows in steps.items()]
            return [replace(part, title=f"{part.title}, {part.part}") for part in parts]
    if info.beside:  # It is drawn in black, so guides would be mistaken for it.
        return [panel(_draw_two_studies, second=beside)]
    sign = -1 if info.kind == "space" and styles.options.against == "N" else 1
    return [
        replace(panel(panels.draw_errors), slopes=[sign * slope for slope in info.slopes or ()])
    ]


def _draw_two_studies(
    ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles, second: pd.DataFrame
) -> None:
    assert info.beside is not None
    panels.draw_errors(ax, table, info, styles)
    label = styles.options.text(info.beside.title)
    if info.beside.error != info.error:
        label += f", {info.beside.error}{info.beside.norm}"
    elif info.beside.norm != info.norm:
        label += f",{info.beside.norm}"
    panels.draw_beside(ax, second, info.beside, styles, label)


def _draw_initial(ax: Axes, u: Array, grid: Grid) -> None:
    """Draw the real and imaginary parts, along x through the middle of the other axes."""
    u = np.moveaxis(u, grid.axes.index("x"), 0)
    x, line = grid.x.ravel(), u[(slice(None), *(n // 2 - 1 for n in u.shape[1:]))]
    ax.plot(x, line.real, "-", color="#1f4fd8", linewidth=1, label="real part")
    ax.plot(x, line.imag, "--", color="#e07b00", linewidth=1, label="imaginary part")
    ax.set(xlabel="$x$", ylabel="$u(0, x)$", xmargin=0)


def _columns_for(parts: Sequence[Panel]) -> int:
    """Return the number of columns. The panels of the same cases share a row if they can."""
    names, count = [part.part for part in parts], len(parts)
    if (group := len(set(names))) in (2, 3) and names == names[:group] * (count // group):
        return group
    if count == 1:
        return 1
    return 3 if count % 3 == 0 or (count > 4 and count % 2 == 1) else 2


def panel_grid(count: int, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a figure of the journal's size with `count` empty Axes."""
    rows = math.ceil(count / columns)
    size = ({1: 4.6, 2: 7.2, 3: 9.6}[columns], 0.55 + 2.9 * rows)
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _apply_options(ax: Axes, options: FigureOptions) -> None:
    for index, line in enumerate(options.lines):
        label = legend_label(options.text(line.label)) if line.label else None
        dashes = ("--", ":", "-.")[index % 3]
        ax.plot(*np.transpose(line.points), dashes, color=GUIDE_COLOUR, linewidth=1, label=label)
    if options.xlabel is not None:
        ax.set_xlabel(options.text(options.xlabel))
    if options.ylabel is not None:
        ax.set_ylabel(options.text(options.ylabel))
    if options.xlim:
        ax.set_xlim(options.xlim[0], options.xlim[1])
    if options.ylim:
        ax.set_ylim(options.ylim[0], options.ylim[1])


def _share_limits(axes: Sequence[Axes], parts: Sequence[Panel], options: FigureOptions) -> None:
    """Give the same limits to the panels that show the same kind of quantity, if asked to."""
    groups: dict[tuple[str, ...], list[Axes]] = {}
    for ax, part in zip(axes, parts, strict=True):
        if options.share_x:
            groups.setdefault(("x", ax.get_xlabel(), ax.get_xscale()), []).append(ax)
        if options.share_y:
            quantity = part.part if part.info.kind in ("drift", "observables") else ""
            groups.setdefault(("y", quantity, ax.get_yscale()), []).append(ax)
    for (name, *_), group in groups.items():
        limits = np.array([ax.get_xlim() if name == "x" else ax.get_ylim() for ax in group])
        for ax in group:
            set_limits = ax.set_xlim if name == "x" else ax.set_ylim
            set_limits(limits.min(), limits.max(), auto=None)


def _label_shared_rows_once(axes: Sequence[Axes], columns: int) -> None:
    for index in range(len(axes) - 1, 0, -1):
        ax, left = axes[index], axes[index - 1]
        is_alike = (ax.get_ylim(), ax.get_ylabel()) == (left.get_ylim(), left.get_ylabel())
        if index % columns and is_alike:
            ax.set_ylabel("")
            ax.tick_params(which="both", labelleft=False)


def _add_legend_below(figure: Figure, axes: Sequence[Axes], styles: LineStyles) -> None:
    if not (entries := styles.legend_entries(axes)):
        return
    scale, width = (styles.options.font_size or FONT_SIZE) / FONT_SIZE, figure.get_figwidth()
    most = 3 if len(axes) == 1 else 5 if width < 9 else 6
    fitting = int(_CHARACTERS_AN_INCH * width / scale / (max(map(len, entries)) + _HANDLE))
    columns = max(1, min(len(entries), most, fitting))
    if styles.options.size is None:
        more_rows = math.ceil(len(entries) / columns) - 1
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * scale * more_rows)
    add_legend(figure, entries, loc="outside lower center", ncols=columns, columnspacing=1.4)


def compose(parts: Sequence[Panel], styles: LineStyles) -> Figure:
    """Draw the panels, and then the guides, which need to know where everything else lies."""
    options, columns = styles.options, _columns_for(parts)
    figure, axes = panel_grid(len(parts), columns)
    if options.size:
        figure.set_size_inches(options.size[0], options.size[1])
    followed = []
    for ax, part in zip(axes, parts, strict=True):
        followed.append(part.draw(ax) or [])
        ax.set_title(part.title)
        _apply_options(ax, options)
    _add_legend_below(figure, axes, styles)
    _share_limits(axes, parts, options)
    if options.size and (layout := figure.get_layout_engine()):
        layout.execute(figure)  # In a small figure the legend and the labels take much room.
    for ax, part, curves in zip(axes, parts, followed, strict=True):
        draw_guides(ax, curves, part.slopes, options.dotted_guides)
    _share_limits(axes, parts, options)
    if options.share_y:
        _label_shared_rows_once(axes, columns)
    return figure
