"""A study's table drawn by one library call."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from lownls.analysis.tables import kind_of
from lownls.config.kinds import Drift, History, Response, Spectrum
from lownls.plots import panels
from lownls.plots.legends import add_legend, legend_entries
from lownls.plots.options import Look, Subject
from lownls.plots.regularity import draw_worst_case
from lownls.plots.style import with_colours


def plot_study(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    slopes: Sequence[float] = (),
    quantity: str = "energy",
) -> Axes:
    """Draw a table from `run_study` or `results/` on `ax`, or on a new pyplot figure.

    `slopes` adds guide lines to a convergence plot; `quantity` is the drift shown, "energy"
    or "mass". Several seeds give their median and a band over their range.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    kind = kind_of(table)
    subject = Subject(name="", title="", kind=kind, slopes=slopes)
    look = with_colours(Look(), table["scheme"].astype(str).unique())
    if kind is Drift:
        panels.draw_drift(ax, table, quantity, look)
    elif kind is History:
        panels.draw_history(ax, table, subject, look)
    elif kind is Response:
        draw_worst_case(ax, table, look)
    elif kind is Spectrum:
        panels.draw_spectrum(ax, table, subject, look)
    else:
        panels.draw_errors(ax, table, subject, look)
    add_legend(ax, legend_entries([ax]))
    return ax
