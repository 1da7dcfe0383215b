"""The table that papers print: each error, and the rate from the row before."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lownls.analysis.tables import abscissa, is_uncertain
from lownls.config.kinds import CURVE
from lownls.config.specs import Legend

RATE_COLUMNS = [*CURVE, "points", "h", "abs_mu", "tau", "error", "rate", "uncertain"]
MOST_ROWS = 24  # of a table for print; of a longer study some rows are chosen
_FEWEST_CHOSEN = 6
# In characters: what a page holds beside the first column, and what an error and its rate take.
_PAGE_WIDTH, _SCHEME_WIDTH = 64, 16
_HEADS = {"h": "points", "abs_mu": "|μ|", "tau": "τ"}


@dataclass(frozen=True)
class PrintedRates:
    study: str
    head: str  # of the first column
    schemes: list[str]
    rows: list[list[str]]  # the first column, and then the error and the rate of each scheme

    @property
    def has_marks(self) -> bool:
        return any(cell.endswith("*") for row in self.rows for cell in row)


def with_rates(table: pd.DataFrame) -> pd.DataFrame:
    """Each curve from its coarsest run to its finest."""
    x, curves = abscissa(table), []
    for _, curve in table.groupby(CURVE, sort=False):
        curve = curve.sort_values(x, ascending=False)
        logs = np.log(curve[["error", x]].where(curve[["error", x]] > 0)).diff()
        curves.append(curve.assign(rate=logs["error"] / logs[x], uncertain=is_uncertain(curve)))
    return (pd.concat(curves) if curves else pd.DataFrame()).reindex(columns=RATE_COLUMNS)


def in_one_notation(values: Sequence[float]) -> list[str]:
    """All as 1/n if they are such, and otherwise with as many digits as tell them apart."""
    counts = [round(1 / value) for value in values]
    if all(0 < n < 1e6 and math.isclose(n * v, 1) for n, v in zip(counts, values, strict=True)):
        return [f"1/{n}" for n in counts]
    for places in range(2, 17):
        texts = [f"{value:.{places}e}" for value in values]
        if len(set(texts)) == len(texts):
            break
    return texts


def _chosen(values: Sequence[float]) -> list[float]:
    """All values if they fit a page, or else those nearest to a halving from row to row."""
    every = np.unique(values)
    if len(every) > MOST_ROWS:
        halvings = round(math.log2(every[-1] / every[0]))
        count = min(max(halvings + 1, _FEWEST_CHOSEN), MOST_ROWS)
        wanted = np.geomspace(every[0], every[-1], count)
        every = every[np.unique([np.abs(np.log(every / value)).argmin() for value in wanted])]
    return list(every[::-1])


def _columns(curve: pd.DataFrame, x: str, values: list[float]) -> list[list[str]]:
    """The errors and the rates of one scheme at these values of x."""
    groups = curve.groupby(x)
    errors = groups["error"].median().reindex(values)
    is_doubtful = groups["uncertain"].any().reindex(values, fill_value=False)
    rates = np.log(errors.where(errors > 0)).diff() / np.log(errors.index.to_series()).diff()
    marks = ["*" if doubt else "" for doubt in is_doubtful]
    return [
        ["--" if np.isnan(e) else f"{e:.2e}{mark}" for e, mark in zip(errors, marks, strict=True)],
        ["--" if np.isnan(rate) else f"{round(rate, 2) + 0.0:.2f}" for rate in rates],  # no -0.00
    ]


def _page_by_page(schemes: list[str], legend: Legend | None) -> list[list[str]]:
    """The schemes in groups of like size that each fit the width of a page."""
    labels = [legend.labels[scheme] if legend else scheme for scheme in schemes]
    width = sum(max(len(label), _SCHEME_WIDTH) for label in labels)
    size = math.ceil(len(schemes) / math.ceil(width / _PAGE_WIDTH))
    return [schemes[start : start + size] for start in range(0, len(schemes), size)]


def for_print(
    rates: pd.DataFrame, legends: Mapping[str, Legend] | None = None
) -> Iterator[PrintedRates]:
    """The tables of each study, for heads that are its `legends` or else the schemes' names.

    With several seeds an error is their median, and a rate is that between two medians.
    """
    for study, rows in rates.groupby("study", sort=False):
        x, schemes = abscissa(rows), list(rows["scheme"].unique())
        values = _chosen(rows[x])
        if x == "h":
            first = list(rows.groupby(x)["points"].first()[values])
        else:
            first = in_one_notation(values)
        for some in _page_by_page(schemes, legends[study] if legends else None):
            columns = [first]
            for scheme in some:
                columns += _columns(rows[rows["scheme"] == scheme], x, values)
            lines = [list(line) for line in zip(*columns, strict=True)]
            yield PrintedRates(str(study), _HEADS[x], some, lines)
