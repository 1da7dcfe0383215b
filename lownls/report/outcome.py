"""What a finished run found, as the terminal and the report both tell it.

Every run prints its summary, so this module reads the tables without pandas.
"""

import csv
import math
import statistics
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lownls.analysis.intervals import median_interval
from lownls.analysis.readings import FAILED, IF_CHANGED, INCONCLUSIVE, NO_VALUE, REPRODUCED
from lownls.config.kinds import SYMBOLS
from lownls.config.specs import CONFIDENCE

Row = Mapping[str, Any]  # of a table; its numbers may be text
VERDICTS = (FAILED, INCONCLUSIVE, REPRODUCED)  # in the order in which claims are listed
_PLURALS = {"holds": "hold", "does not hold": "do not hold"}


def number(cell: Any) -> float:
    """Return the number in a cell, which is NaN if the cell is empty."""
    return math.nan if cell == "" else float(cell)


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun, such as "1 claim" or "2 claims"."""
    return f"{count} {noun}" if count == 1 else f"{count} {plural or noun + 's'}"


def needed(check: Row) -> str:
    """Return the bounds of a row of checks.csv in words."""
    low, high = number(check["at_least"]), number(check["at_most"])
    if math.isinf(low):
        return f"below {high:.3g}"
    return f"at least {low:.3g}" if math.isinf(high) else f"{low:.3g} to {high:.3g}"


def measured(check: Row) -> str:
    """Return the value of a row of checks.csv in words."""
    curve = f"{check['scheme']} on {check['study']}"
    if not int(check["seeds"]):
        return f"{curve}: not run"
    value, low, high = (number(check[key]) for key in ("value", "interval_low", "interval_high"))
    if math.isnan(value):
        return f"{curve}: {check['quantity']} {NO_VALUE}"
    spread = ""
    if low < high:
        mean = "geometric mean" if "ratio" in check["quantity"] else "mean"
        seeds = f"{mean} of {int(check['seeds'])} seeds"
        spread = f" ({seeds}, {CONFIDENCE:.0%} interval {low:.3g} to {high:.3g})"
    elif check["verdict"] == INCONCLUSIVE:
        spread = f" ({number(check['witness_value']):.3g} against a second reference)"
    return f"{curve}: {check['quantity']} {value:.3g}{spread}"


@dataclass(frozen=True)
class Verdict:
    """One claim under one reading."""

    row: Row  # of claims.csv
    checks: list[Row]

    @property
    def name(self) -> str:
        return str(self.row["verdict"])

    @property
    def decisive(self) -> list[Row]:
        """Return the checks that have the verdict of the claim."""
        return [check for check in self.checks if check["verdict"] == self.name]


@dataclass(frozen=True)
class Verdicts:
    """The claims of the run itself, or of a reading that has a folder of its own."""

    subfolder: str  # such as "mean-kept/", or "" for the run itself
    title: str
    description: str
    claims: dict[str, Verdict]

    def having(self, verdict: str) -> list[str]:
        """Return the names of the claims with this verdict."""
        return [name for name, found in self.claims.items() if found.name == verdict]


@dataclass(frozen=True)
class FittedOrder:
    """The rows of orders.csv for one scheme on one case: one for each seed."""

    study: str
    scheme: str
    rows: list[Row]

    def _values(self, column: str) -> list[float]:
        values = (number(row[column]) for row in self.rows)
        return [value for value in values if not math.isnan(value)]

    def total(self, column: str) -> int:
        """Return the sum over the seeds of a column that counts points."""
        return round(sum(self._values(column)))

    @property
    def value(self) -> float:
        """Return the order, averaged over the seeds as the study asks."""
        return number(self.rows[0]["average_order"])

    @property
    def caveat(self) -> str:
        """Return why the order may mislead, or "" if nothing speaks against it."""
        if math.isnan(self.value):
            return ""
        if statistics.median(self._values("grid_limited") or [0]):
            return "depends on the grid"
        return "bent curve" if any(self._values("bend")) else ""

    @property
    def spread(self) -> str:
        """Return how the seeds were averaged and how far they differ, or "" for one seed."""
        orders = self._values("order")
        if len(self.rows) == 1 or not orders:
            return ""
        seeds = f"{len(self.rows)} seeds"
        if len(orders) < len(self.rows):
            seeds = f"{len(orders)} of {seeds}"
        extremes = f"range from {min(orders):.2f} to {max(orders):.2f}"
        if (average := self.rows[0]["average"]) != "median":
            return f"of the {average} error over {seeds}, whose own orders {extremes}"
        if interval := median_interval(orders):
            low, high = interval
            return f"median of {seeds}, {CONFIDENCE:.0%} interval {low:.2f} to {high:.2f}"
        return f"median of {seeds}, which {extremes}"

    @property
    def window(self) -> str:
        """Return the range that it was fitted over, or "" if there is no order."""
        if math.isnan(self.value) or not self._values("fit_from"):
            return ""
        low, high = min(self._values("fit_from")), max(self._values("fit_to"))
        return f"{SYMBOLS[self.rows[0]['against']]} = {low:.3g} to {high:.3g}"


class Outcome:
    """The tables of a finished run in `folder`, which its manifest lists."""

    def __init__(self, folder: Path, manifest: Mapping[str, Any]) -> None:
        self.folder, self.manifest, self.config = folder, manifest, manifest["configuration"]
        self.is_changed = bool(manifest["changes"])

    def has_table(self, name: str) -> bool:
        """Return whether this run wrote results/NAME.csv."""
        return f"results/{name}.csv" in self.manifest["files"]

    def rows(self, name: str) -> list[Row]:
        """Return the rows of results/NAME.csv, or none if this run has no such table."""
        if not self.has_table(name):
            return []
        with (self.folder / f"results/{name}.csv").open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def _verdicts(self, subfolder: str, title: str, description: str) -> Verdicts:
        description = "" if self.is_changed else description  # it tells of the original values
        claims = {row["claim"]: Verdict(row, []) for row in self.rows(f"{subfolder}claims")}
        for check in self.rows(f"{subfolder}checks"):
            claims[check["claim"]].checks.append(check)
        return Verdicts(subfolder, title, description, claims)

    @cached_property
    def verdicts(self) -> Verdicts:
        """Return the verdicts of the run itself."""
        return self._verdicts("", "", "")

    @cached_property
    def readings(self) -> list[Verdicts]:
        """Return the verdicts of each variation that has a folder of its own."""
        return [
            self._verdicts(f"{name}/", variation["title"] or name, variation["description"])
            for name, variation in self.config["variations"].items()
            if variation["figures"]
        ]

    @cached_property
    def orders(self) -> list[FittedOrder]:
        """Return the fitted order of each curve."""
        orders: dict[tuple[str, str], FittedOrder] = {}
        for row in self.rows("orders"):
            curve = row["study"], row["scheme"]
            orders.setdefault(curve, FittedOrder(*curve, rows=[])).rows.append(row)
        return list(orders.values())

    def word(self, verdict: str) -> str:
        """Return what a verdict or a class is called in this run."""
        return IF_CHANGED.get(verdict, verdict) if self.is_changed else verdict

    def figure_title(self, name: str) -> str:
        """Return the title of a figure, or else its name."""
        return str(self.config["figures"].get(name, {}).get("title") or name)

    def tally(self, verdicts: Verdicts) -> str:
        """Return the counts of the verdicts, such as "24 reproduced, 11 not reproduced"."""
        counts = Counter(verdict.name for verdict in verdicts.claims.values())
        words = {self.word(v): counts[v] for v in (REPRODUCED, FAILED, INCONCLUSIVE) if counts[v]}
        return ", ".join(counted(n, word, _PLURALS.get(word, word)) for word, n in words.items())

    def at_stake(self, reading: Verdicts) -> list[str]:
        """Return the claims that the run itself reproduces, and that a reading judges again."""
        return [name for name in self.verdicts.having(REPRODUCED) if name in reading.claims]

    def lost_under(self, reading: Verdicts) -> list[str]:
        """Return the claims that the run itself reproduces, and that a reading does not."""
        return [name for name in self.at_stake(reading) if reading.claims[name].name != REPRODUCED]

    def agreement(self) -> list[str]:
        """Return a line for each case of published.csv."""
        published, lines = self.rows("published"), []
        for case in dict.fromkeys(row["case"] for row in published):
            sizes = [abs(number(row["deviation"])) for row in published if row["case"] == case]
            line = f"{case}: {counted(len(sizes), 'published error')}"
            if found := [size for size in sizes if not math.isnan(size)]:
                line += f"; ours differ by at most {max(found):.1e} of them"
            if len(found) < len(sizes):
                line += f"; {len(sizes) - len(found)} of our runs diverged"
            lines.append(line)
        return lines
