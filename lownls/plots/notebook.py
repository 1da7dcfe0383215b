"""`plot_study` draws the table of a study with one call."""

from collections.abc import Sequence
from typing import TypeVar

import pandas as pd
from matplotlib.axes import Axes

from lownls.analysis.ensembles import AVERAGES
from lownls.analysis.tables import checked_table, kind_of
from lownls.base.errors import InputError, finite_list, instance, shown, suggestion
from lownls.config.kinds import CURVE
from lownls.plots.figures import panels_of
from lownls.plots.guides import draw_guides
from lownls.plots.lines import LineStyles, add_legend
from lownls.plots.options import FigureOptions, PanelInfo
from lownls.plots.panels import draw_spectrum

Choice = TypeVar("Choice", bound=str)


def plot_study(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    slopes: Sequence[float] = (),
    quantity: str | None = None,
    average: str | None = None,
) -> Axes:
    """Draw the table of any kind of study in one panel.

    Each scheme has its own colour and marker. If the table has several cases, such as the values
    of a swept key, their curves differ by their dashes.

    Parameters
    ----------
    table : pandas.DataFrame
        A table from `run_study`, or from the folder `results/` of a run.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new pyplot figure is made.
    slopes : sequence of float, optional
        The slopes of guide lines, for errors against the step, the grid spacing or |μ|.
    quantity : str, optional
        What to draw of a study that measures several things: "energy" (the default) or "mass" for
        a drift study, or the name of an observable (by default the first).
    average : {"median", "mean", "rms"}, optional
        How several seeds are combined. A band shows the 95% interval, or the range of the seeds if
        they are too few for one. The default is the `average` that `run_study` was given, or else
        the median.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes, with a legend.

    Raises
    ------
    ValueError
        If `table` is not the table of a study, or another argument is bad.

    Examples
    --------
    >>> import lownls
    >>> from matplotlib.figure import Figure
    >>> errors = lownls.run_study(
    ...     initial="1 / (2 + cos(x))", points=32, schemes=["lie", "strang"], tau=[0.01, 0.005]
    ... )
    >>> ax = lownls.plot_study(errors, Figure().subplots(), slopes=[1, 2])
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['lie', 'strang']
    """
    kind = kind_of(checked_table("table", table, CURVE))
    checked_table("table", table, [*kind.row_key, *kind.compared, "status"])
    if table.empty:
        raise InputError("table has no rows")
    slopes = finite_list("slopes", slopes)
    average = table.attrs.get("average", "median") if average is None else average
    table = table.astype({"study": str, "scheme": str})
    names = table["study"].unique()
    cases = {name: name if len(names) > 1 else "" for name in names}
    info = PanelInfo(kind.name, cases=cases, average=_one_of("average", average, AVERAGES))
    styles = LineStyles(FigureOptions(), table["scheme"].unique())
    parts = {panel.part: panel for panel in panels_of(info, table, styles)}
    part = next(iter(parts))
    if kind.name in ("drift", "observables"):
        default = "energy" if kind.name == "drift" else part
        part = _one_of("quantity", quantity or default, list(parts))
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    instance("ax", ax, Axes, "plt.subplots()[1]")
    if kind.name == "spectrum":  # A figure has a panel for each step, but here they share one.
        draw_spectrum(ax, table, info, styles)
    else:
        draw_guides(ax, parts[part].draw(ax) or [], slopes)
    add_legend(ax, styles.legend_entries([ax]))
    return ax


def _one_of(name: str, value: object, choices: Sequence[Choice]) -> Choice:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"the {name} {shown(value)} is unknown; {suggestion(value, choices)}")
    return choices[choices.index(value)]
