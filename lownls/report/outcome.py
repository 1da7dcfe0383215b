"""What a run found, in the words that the terminal and the report share. It needs no pandas."""

import csv
import math
import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lownls.config.specs import CONFIDENCE

Row = Mapping[str, Any]  # of a table; its numbers may be text
_SYMBOLS = {"tau": "τ", "h": "h", "abs_mu": "|μ|"}
# A changed experiment reproduces nothing, and its failures are not those of the claim's author.
_OF_A_CHANGED_RUN = {"reproduced": "holds", "not reproduced": "does not hold"}
_PLURALS = {"holds": "hold", "does not hold": "do not hold"}


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _number(cell: Any) -> float:
    return math.nan if cell == "" else float(cell)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {plural or noun + 's'}"


def verdict_word(verdict: str, is_changed: bool) -> str:
    return _OF_A_CHANGED_RUN.get(verdict, verdict) if is_changed else verdict


def tally(claims: Sequence[Row], is_changed: bool) -> str:
    """As in "35 claims: 24 reproduced, 11 not reproduced"."""
    counts = Counter(verdict_word(claim["verdict"], is_changed) for claim in claims).most_common()
    parts = ", ".join(counted(n, word, _PLURALS.get(word, word)) for word, n in counts)
    where = ", tried on this changed experiment" if is_changed else ""
    return f"{counted(len(claims), 'claim')}{where}: {parts}"


def finding(check: Row) -> str:
    """One row of `checks.csv` in words."""
    curve = f"{check['scheme']} on {check['study']}"
    if not int(check["seeds"]):
        return f"{curve}: not run"
    value, low, high = (_number(check[key]) for key in ("value", "interval_low", "interval_high"))
    spread = ""
    if low < high:
        mean = "geometric mean" if "ratio" in check["quantity"] else "mean"
        seeds = f"{mean} of {int(check['seeds'])} seeds"
        spread = f" ({seeds}, {CONFIDENCE:.0%} interval {low:.3g} to {high:.3g})"
    return f"{curve}: {check['quantity']} {value:.3g}{spread}"


def agreement(published: Sequence[Row]) -> list[str]:
    """A line for each case of `published.csv`."""
    lines = []
    for case in dict.fromkeys(row["case"] for row in published):
        sizes = [abs(_number(row["deviation"])) for row in published if row["case"] == case]
        line = f"{case}: {counted(len(sizes), 'published error')}"
        if found := [size for size in sizes if not math.isnan(size)]:
            line += f"; ours differ by at most {max(found):.1e} of them"
        if len(found) < len(sizes):
            line += f"; {len(sizes) - len(found)} of our runs diverged"
        lines.append(line)
    return lines


def median_interval(sample: Sequence[float]) -> tuple[float, float] | None:
    """Two of the values that enclose the true median with `CONFIDENCE`, whatever their law.

    None for fewer than six values, of which even the extremes do not.
    """
    ordered, n = sorted(sample), len(sample)
    # The k-th smallest lies above the median if fewer than k values fall below that.
    k, chance, ways = 0, 0.0, 1
    while True:
        chance += ways / 2**n
        if chance > (1 - CONFIDENCE) / 2:
            break
        ways = ways * (n - k) // (k + 1)
        k += 1
    return (ordered[k - 1], ordered[-k]) if k else None


@dataclass(frozen=True)
class FittedOrder:
    """The rows of `orders.csv` for one scheme on one case: one for each seed."""

    study: str
    scheme: str
    rows: list[Row]

    def _values(self, column: str) -> list[float]:
        values = (_number(row[column]) for row in self.rows)
        return [value for value in values if not math.isnan(value)]

    def total(self, column: str) -> int:
        return round(sum(self._values(column)))

    @property
    def median(self) -> float:
        orders = self._values("order")
        return statistics.median(orders) if orders else math.nan

    @property
    def spread(self) -> str:
        """Over the seeds; empty for one."""
        orders = self._values("order")
        if len(self.rows) == 1 or not orders:
            return ""
        seeds = f"{len(self.rows)} seeds"
        if len(orders) < len(self.rows):
            seeds = f"{len(orders)} of {seeds}"
        if interval := median_interval(orders):
            low, high = interval
            return f"median of {seeds}, {CONFIDENCE:.0%} interval {low:.2f} to {high:.2f}"
        return f"median of {seeds}, which range from {min(orders):.2f} to {max(orders):.2f}"

    @property
    def window(self) -> str:
        """The range that it was fitted over; empty if there is no order."""
        if math.isnan(self.median):
            return ""
        low, high = min(self._values("fit_from")), max(self._values("fit_to"))
        return f"{_SYMBOLS[self.rows[0]['against']]} = {low:.3g} to {high:.3g}"


def fitted_orders(rows: Iterable[Row]) -> list[FittedOrder]:
    orders: dict[tuple[str, str], FittedOrder] = {}
    for row in rows:
        curve = row["study"], row["scheme"]
        orders.setdefault(curve, FittedOrder(*curve, rows=[])).rows.append(row)
    return list(orders.values())
