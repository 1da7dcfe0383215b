"""Draws the order against the derivatives γ that the data have beyond the error's norm."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lownls.analysis.ensembles import averaged
from lownls.analysis.orders import fit_exponents, orders_of
from lownls.config.kinds import CURVE
from lownls.plots.guides import GUIDE_COLOUR
from lownls.plots.lines import UNCERTAIN, LineStyles, add_legend
from lownls.plots.options import FigureOptions, PanelInfo
from lownls.plots.panels import curves, draw_line, mark, mark_diverged
from lownls.space.resonances import worst_order

_GAMMA = r"derivatives $\gamma$ beyond the norm"


def draw_checked_schemes(ax: Axes, lines: Sequence[tuple[str, Sequence[float], float]]) -> None:
    """Draw the findings of `lownls check`: each scheme's name, exponents and needed derivatives."""
    gamma = np.linspace(0, max([4.5, *(1.1 * needs for *_, needs in lines if needs > 0)]), 181)
    styles = LineStyles(FigureOptions(), [name for name, *_ in lines])
    for name, exponents, needs in lines:
        style = styles.of(name)
        style.update(linewidth=1.3, markevery=20)
        style["label"] += " (unclear)" if math.isnan(needs) else ""
        ax.plot(gamma, worst_order(dict(enumerate(exponents)), gamma), **style)
    ax.set(xlabel=_GAMMA, ylabel="order in the worst case", xlim=(0, gamma[-1]), ylim=(0, None))
    if lines:
        add_legend(ax, {str(line.get_label()): line for line in ax.lines})


def draw_worst_case(
    ax: Axes,
    table: pd.DataFrame,
    info: PanelInfo,
    styles: LineStyles,
    top: float = 4.5,
    suffix: str = "",
    **line: Any,
) -> None:
    """Draw the orders that a response study implies, up to γ = `top`.

    `suffix` ends each label, and `line` overrides the styles.
    """
    gamma, lines = np.linspace(0, top, 91), []
    for names, rows in fit_exponents(table).groupby(CURVE, sort=False):
        order = worst_order(dict(zip(rows["power"], rows["exponent"], strict=True)), gamma)
        labels = dict(zip(CURVE, names, strict=True))
        lines.append(pd.DataFrame({**labels, "gamma": gamma, "order": order}))
    for rows, style in curves(pd.concat(lines), info, styles, "gamma"):
        style |= line | {"label": style["label"] + suffix}
        draw_line(ax, averaged(rows, "gamma", "order"), "gamma", "order", style)
    ax.set(xlabel=_GAMMA, ylabel="order in the worst case")


def draw_regularity(
    ax: Axes,
    table: pd.DataFrame,
    info: PanelInfo,
    styles: LineStyles,
    responses: pd.DataFrame | None = None,
) -> None:
    """Draw the orders that were fitted on random data, beside those of a response study."""
    orders = orders_of(table, info.fit_below, info.average)
    orders["gamma"] = orders["study"].map(info.derivatives)
    top = max(orders["gamma"].max(), 1)
    if info.proved:
        gamma = [0, 1, top]
        proved = np.minimum(gamma, 1) if info.proved == "power" else np.ones(3)
        name = styles.label("lri") if "lri" in styles.options.styles else "lri"
        ax.plot(gamma, proved, color=GUIDE_COLOUR, linewidth=1, label=f"proved for {name}")
    if responses is not None and info.beside:
        responses = responses[responses["scheme"].isin(table["scheme"])]
        dashed: dict[str, Any] = {"marker": "none", "linestyle": "--"}
        draw_worst_case(ax, responses, info.beside, styles, top, ", worst case", **dashed)
    orders["variant"] = orders["study"].map(info.cases)
    for (scheme, variant), rows in orders.groupby(["scheme", "variant"], sort=False):
        style = styles.of(str(scheme), styles.options.text(variant), is_sparse=True)
        # The line is the order over all seeds, and the band that of the single seeds.
        line = averaged(rows, "gamma", "order")
        line["order"] = rows.groupby("gamma")["average_order"].first().to_numpy()
        draw_line(ax, line, "gamma", "order", style | {"linewidth": 0.9})
        is_uncertain = rows.groupby("gamma")["uncertain"].any().to_numpy()
        mark(ax, line.loc[is_uncertain, ["gamma", "order"]], UNCERTAIN)
        mark_diverged(ax, rows[rows["diverged"] > 0].assign(status="diverged"), "gamma", style)
    ax.set(xlabel=_GAMMA, ylabel=f"order{info.norm}")
    ax.set_ylim(min(0, ax.get_ylim()[0]), max(1.2, ax.get_ylim()[1]))
