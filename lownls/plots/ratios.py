"""How many times more accurate each scheme is than a first one, against a swept key."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from lownls.analysis.orders import fit_range
from lownls.analysis.tables import is_uncertain
from lownls.plots.guides import GUIDE_COLOUR
from lownls.plots.lines import UNCERTAIN, LineStyles
from lownls.plots.options import PanelInfo, plain
from lownls.plots.panels import mark, mark_diverged

_WIDE_RANGE = 100  # the ratio of the ends from which the swept values get a logarithmic axis


def _ratio(curve: pd.DataFrame, baseline: pd.DataFrame) -> float:
    """Return the median of the baseline's error over that of the curve.

    Timed runs are compared at equal CPU time, as far as the baseline's runs reach, and others at
    equal steps. The result is NaN if a run diverged, since the others alone would flatter a scheme.
    """
    x = "seconds" if "seconds" in curve else "tau"
    if baseline.empty or (pd.concat([curve, baseline])["status"] != "ok").any():
        return math.nan
    known, wanted = (np.log(rows[[x, "error"]]) for rows in (baseline.sort_values(x), curve))
    other = np.interp(wanted[x], known[x], known["error"], left=math.nan, right=math.nan)
    ratios = np.exp(other - wanted["error"]).dropna()
    return float(ratios.median()) if len(ratios) else math.nan


def error_ratios(table: pd.DataFrame, along: str, below: float) -> pd.DataFrame:
    """Return the ratio for each scheme but the first, each seed and each value of `along`.

    It is taken over the steps up to `below`, and is `uncertain` if one of their errors is.
    """
    first, rows = table["scheme"].iloc[0], []
    for (value, seed), case in table.groupby([along, "seed"]):
        curves = {name: fit_range(c, below) for name, c in case.groupby("scheme", sort=False)}
        baseline = curves.pop(first)
        for name, curve in curves.items():
            uncertain = is_uncertain(curve).any() or is_uncertain(baseline).any()
            rows.append([name, value, seed, _ratio(curve, baseline), uncertain])
    return pd.DataFrame(rows, columns=["scheme", "value", "seed", "ratio", "uncertain"])


def draw_ratios(ax: Axes, table: pd.DataFrame, info: PanelInfo, styles: LineStyles) -> None:
    """Draw the ratios of each scheme as their median over the seeds, unless a seed has none."""
    assert info.along is not None
    ratios = error_ratios(table, info.along, info.fit_below)
    ax.axhline(1, color=GUIDE_COLOUR, linewidth=0.6)
    for scheme, rows in ratios.groupby("scheme", sort=False):
        line = rows.groupby("value", as_index=False).agg(
            ratio=("ratio", lambda seeds: seeds.median(skipna=False)),
            uncertain=("uncertain", "any"),
        )
        ax.plot(line["value"], line["ratio"], **styles.of(str(scheme), is_sparse=True))
        mark(ax, line.loc[line["uncertain"], ["value", "ratio"]], UNCERTAIN)
    lacking = table[table[info.along].isin(ratios.loc[ratios["ratio"].isna(), "value"])]
    for scheme, rows in lacking.groupby("scheme", sort=False):
        mark_diverged(ax, rows, info.along, styles.of(str(scheme)))
    low, high = ratios["value"].min(), ratios["value"].max()
    ax.update_datalim([(low, 1), (high, 1)])  # also where there is no ratio
    ax.set_xscale("log" if 0 < _WIDE_RANGE * low <= high else "linear")
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")
    when = "at equal CPU time" if "seconds" in table else "at equal steps"
    ax.set_xlabel(plain(info.along_label or info.along))
    ax.set_ylabel(f"error of {styles.label(table['scheme'].iloc[0])} / error\n{when}")
