"""The order against the derivatives γ that the data have beyond the error's norm."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.analysis.tables import fit_exponents, fit_orders
from lownls.config.kinds import CURVE
from lownls.plots import panels
from lownls.plots.legends import add_legend, legend_label
from lownls.plots.options import Look, Subject, plain
from lownls.plots.style import line_style, with_colours
from lownls.space.resonances import worst_order

_GAMMA = r"derivatives $\gamma$ beyond the norm"


def worst_case_figure(lines: Sequence[tuple[str, Sequence[float], float]]) -> Figure:
    """For each scheme its name, its exponents, and the derivatives that it needs."""
    figure, (ax,) = panels.panel_grid(1)
    gamma = np.linspace(0, max([4.5, *(1.1 * needs for *_, needs in lines if needs > 0)]), 181)
    look = with_colours(Look(), [name for name, *_ in lines])
    for name, exponents, needs in lines:
        style: dict[str, Any] = line_style(name, look) | {"linewidth": 1.3, "markevery": 20}
        label = legend_label(plain(f"{name} (unclear)" if math.isnan(needs) else name))
        ax.plot(gamma, worst_order(dict(enumerate(exponents)), gamma), **style, label=label)
    ax.set(xlabel=_GAMMA, ylabel="order in the worst case", xlim=(0, gamma[-1]), ylim=(0, None))
    if lines:
        add_legend(ax, {str(line.get_label()): line for line in ax.lines})
    return figure


def draw_worst_case(
    ax: Axes, table: pd.DataFrame, look: Look, top: float = 4.5, suffix: str = "", **line: Any
) -> None:
    """From the table of a response study. `suffix` ends each label, and `line` has its style."""
    gamma, lines = np.linspace(0, top, 91), []
    for (study, scheme, seed), rows in fit_exponents(table).groupby(CURVE, sort=False):
        order = worst_order(dict(zip(rows["power"], rows["exponent"], strict=True)), gamma)
        labels = {"study": study, "scheme": scheme, "seed": seed}
        lines.append(pd.DataFrame({**labels, "gamma": gamma, "order": order}))
    for rows, style in panels.curves(pd.concat(lines), look):
        style |= line | {"label": style["label"] + suffix}
        panels.draw_median(ax, rows, "gamma", "gamma", "order", style, log=False)
    ax.set(xlabel=_GAMMA, ylabel="order in the worst case")


def draw_regularity(
    ax: Axes, table: pd.DataFrame, worst: pd.DataFrame | None, subject: Subject, look: Look
) -> None:
    """The orders that were fitted on random data, beside those of a response study."""
    orders = fit_orders(table, subject.fit_below)
    orders["gamma"] = orders["theta"] - subject.lost_derivatives - subject.norm
    gamma = np.linspace(0, max(orders["gamma"].max(), 1), 101)
    if subject.has_theorem:
        proved = np.minimum(gamma, 1) if orders["p"].notna().all() else np.ones_like(gamma)
        ax.plot(gamma, proved, color="0.15", linewidth=1, label="proved for lri")
    if worst is not None:
        worst = worst[worst["scheme"].isin(table["scheme"])]
        draw_worst_case(ax, worst, look, gamma[-1], ", worst case", marker="none", linestyle="--")
    for i, ((scheme, p), rows) in enumerate(
        orders.fillna({"p": 0}).groupby(["scheme", "p"], sort=False)
    ):
        style = line_style(str(scheme), look)
        if p and orders["p"].nunique() > 1:
            style |= {
                "color": ("#d7191c", "#1f4fd8", "#14892c", "#5e3c99")[i % 4],
                "marker": "os^D"[i % 4],
            }
        style |= {
            "label": panels.label_of(str(scheme), look) + (f", $p$ = {p:g}" if p else ""),
            "linewidth": 0.9,
        }
        panels.draw_median(ax, rows, "gamma", "gamma", "order", style, log=False)
    ax.set(xlabel=_GAMMA, ylabel=f"order{panels.norm_name(subject)}")
    ax.set_ylim(min(0, ax.get_ylim()[0]), max(1.2, ax.get_ylim()[1]))
