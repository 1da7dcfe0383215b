"""The table that papers print: each error, and the rate from the row before."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lownls.analysis.ensembles import averaged
from lownls.analysis.tables import abscissa, is_at_round_off, is_uncertain
from lownls.config.kinds import CURVE, SYMBOLS, Average
from lownls.config.specs import Legend

RATE_COLUMNS = [
    *(*CURVE, "points", "h", "abs_mu", "tau", "error", "rate", "uncertain"),
    *("at_round_off", "average"),
]
MOST_ROWS = 24  # of a printed table; a longer study has some of its rows chosen
_FEWEST_CHOSEN = 6
# In characters: what a page holds beside the first column, and what an error and its rate take.
_PAGE_WIDTH, _SCHEME_WIDTH = 64, 20


@dataclass(frozen=True)
class PrintedRates:
    """One table of errors and rates, as text."""

    study: str
    head: str  # of the first column
    schemes: list[str]
    rows: list[list[str]]  # the first column, and then the error and the rate of each scheme

    @property
    def has_marks(self) -> bool:
        """Whether an error is marked as uncertain."""
        return any(cell.endswith("*") for row in self.rows for cell in row)


def _rates(rows: pd.DataFrame, x: str, curve: pd.Series) -> pd.Series:
    """Return the slope from the row before in the same curve. Round-off has no rate."""
    usable = (rows["error"] > 0) & ~is_at_round_off(rows)
    changes = np.log(rows[["error", x]].astype(float).where(usable, axis=0)).groupby(curve).diff()
    return changes["error"] / changes[x]


def with_rates(table: pd.DataFrame, average: Average = "median") -> pd.DataFrame:
    """Return the rows of `rates.csv`: each curve from its coarsest run to its finest."""
    x = abscissa(table)
    table = table.assign(curve=table.groupby(CURVE, sort=False).ngroup())
    table = table.sort_values(["curve", x], ascending=[True, False], ignore_index=True)
    return table.assign(
        rate=_rates(table, x, table["curve"]),
        uncertain=is_uncertain(table),
        at_round_off=is_at_round_off(table),
        average=average,
    ).reindex(columns=RATE_COLUMNS)


def in_one_notation(values: Sequence[float]) -> list[str]:
    """Write all values as 1/n if they are such, or else with enough digits to tell them apart."""
    counts = [round(1 / value) for value in values]
    if all(0 < n < 1e6 and math.isclose(n * v, 1) for n, v in zip(counts, values, strict=True)):
        return [f"1/{n}" for n in counts]
    for places in range(2, 17):
        texts = [f"{value:.{places}e}" for value in values]
        if len(set(texts)) == len(texts):
            break
    return texts


def _chosen(values: Sequence[float]) -> list[float]:
    """Return all values if they fit a page, or else those nearest to a halving from row to row."""
    every = np.unique(values)
    if len(every) > MOST_ROWS:
        halvings = round(math.log2(every[-1] / every[0]))
        count = min(max(halvings + 1, _FEWEST_CHOSEN), MOST_ROWS)
        wanted = np.geomspace(every[0], every[-1], count)
        every = every[np.unique([np.abs(np.log(every / value)).argmin() for value in wanted])]
    return list(every[::-1])


def _columns(curve: pd.DataFrame, x: str, values: list[float]) -> list[list[str]]:
    """Return the errors and the rates of one scheme at these values of x, as text."""
    average: Average = curve["average"].iloc[0] if "average" in curve else "median"
    line = averaged(curve, x, "error", average).set_index(x).reindex(values).reset_index()
    is_marked = curve.groupby(x)["uncertain"].any().reindex(values, fill_value=False).to_numpy()
    marks = np.where(is_marked | is_at_round_off(line), "*", "")
    rates = _rates(line, x, pd.Series(0, line.index))
    return [
        ["--" if np.isnan(e) else f"{e:.2e}{m}" for e, m in zip(line["error"], marks, strict=True)],
        ["--" if np.isnan(rate) else f"{round(rate, 2) + 0.0:.2f}" for rate in rates],  # no -0.00
    ]


def printed_length(label: str, has_math: bool) -> int:
    """Return about how many characters a label has in print. A LaTeX command counts as one."""
    return len(re.sub(r"[${}_^]", "", re.sub(r"\\[A-Za-z]+", ".", label)) if has_math else label)


def page_by_page(widths: Mapping[str, int], room: int = _PAGE_WIDTH) -> list[list[str]]:
    """Split schemes into groups of like size that each fit `room`, given the width of each."""
    schemes = list(widths)
    for count in range(1, len(schemes) + 1):
        size = math.ceil(len(schemes) / count)
        groups = [schemes[start : start + size] for start in range(0, len(schemes), size)]
        if all(len(group) == 1 or sum(widths[s] for s in group) <= room for group in groups):
            return groups
    return [[]]


def for_print(
    rates: pd.DataFrame, legends: Mapping[str, Legend] | None = None
) -> Iterator[PrintedRates]:
    """Yield the tables of each case, sized for the labels in `legends` or else the schemes' names.

    With several seeds an error is their average, and a rate is that between two averages.
    """
    for study, rows in rates.groupby("study", sort=False):
        x, schemes = abscissa(rows), list(rows["scheme"].unique())
        values = _chosen(rows[x])
        if x == "h":
            head, first = "points", list(rows.groupby(x)["points"].first()[values])
        else:
            head, first = SYMBOLS[x], in_one_notation(values)
        legend = legends[study] if legends else Legend(str(study), {}, has_math=False)
        lengths = {s: printed_length(legend.labels.get(s, s), legend.has_math) for s in schemes}
        for some in page_by_page({s: max(n, _SCHEME_WIDTH) for s, n in lengths.items()}):
            columns = [first]
            for scheme in some:
                columns += _columns(rows[rows["scheme"] == scheme], x, values)
            lines = [list(line) for line in zip(*columns, strict=True)]
            yield PrintedRates(str(study), head, some, lines)
