"""Judges claims against error tables. The thresholds here were fixed before any run."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lownls.analysis.intervals import mean_interval
from lownls.analysis.orders import fit
from lownls.analysis.readings import FAILED, INCONCLUSIVE, NO_VALUE, REPRODUCED
from lownls.analysis.tables import abscissa
from lownls.base.errors import AccuracyWarning
from lownls.config.specs import ClaimSpec

ORDER_MARGIN = 0.15
MUCH_SMALLER = 3.0
ZIG_ZAG = 0.1  # root-mean-square residual of ln error about the fitted line

CLAIM_COLUMNS = ["claim", "figure", "expected", "measured", "verdict", "seeds", "share"]
CHECK_COLUMNS = [
    *("claim", "study", "scheme", "quantity", "at_least", "at_most", "value"),
    *("interval_low", "interval_high", "witness_value", "seeds", "share", "verdict"),
]


@dataclass(frozen=True)
class FittedCurve:
    """The rows of one scheme on one study that lie in the fit window."""

    scheme: str
    order: int | None  # that the scheme declares
    rows: Mapping[int, pd.DataFrame]  # by seed; empty if the scheme was not run


FindCurve = Callable[[str, str], FittedCurve]  # takes a study and a scheme


@dataclass(frozen=True)
class Check:
    """One number that a claim wants between two bounds."""

    study: str
    scheme: str
    quantity: str
    low: float
    high: float
    values: Mapping[int, tuple[float, float]]  # by seed: against the reference, and its witness

    def summary(self) -> dict[str, Any]:
        """Return its row of checks.csv, with the mean over the seeds and the verdict.

        The verdict is inconclusive unless the confidence interval and the value against the
        reference's witness all lie on one side of each bound.
        """
        values, others = np.array(list(self.values.values()) or [(math.nan, math.nan)]).T
        # Ratios are averaged in the logarithm, so that a over b and b over a agree.
        with np.errstate(all="ignore"):
            if "ratio" in self.quantity:
                mean, low, high = np.exp(mean_interval(np.log(values)))
                witness = float(np.exp(np.log(others).mean()))
            else:
                mean, low, high = mean_interval(values)
                witness = float(others.mean())
        least, most = min(low, witness), max(high, witness)
        verdict = INCONCLUSIVE
        if np.isfinite([mean, low, high, witness]).all():
            if self.low <= least and most <= self.high:
                verdict = REPRODUCED
            elif most < self.low or least > self.high:
                verdict = FAILED
        return {
            "study": self.study,
            "scheme": self.scheme,
            "quantity": self.quantity,
            "at_least": self.low,
            "at_most": self.high,
            "value": mean,
            "interval_low": low,
            "interval_high": high,
            "witness_value": witness,
            "seeds": len(self.values),
            "share": np.mean((values >= self.low) & (values <= self.high)),
            "verdict": verdict,
        }


def _order(column: str, rows: pd.DataFrame) -> float:
    return fit(rows[abscissa(rows)].to_numpy(), rows[column].to_numpy())[0]


def _scatter(column: str, rows: pd.DataFrame) -> float:
    return fit(rows[abscissa(rows)].to_numpy(), rows[column].to_numpy())[1]


def _scatter_ratio(column: str, rows: pd.DataFrame, others: pd.DataFrame) -> float:
    return _scatter(column, rows) / (_scatter(column, others) or math.nan)


def _error_ratio(column: str, rows: pd.DataFrame, others: pd.DataFrame) -> float:
    """Return the median over the steps of the other errors divided by these."""
    x = abscissa(rows)
    return float((others.set_index(x)[column] / rows.set_index(x)[column]).median())


def _values(measure: Callable[..., float], tables: list[pd.DataFrame]) -> tuple[float, float]:
    """Return a measure of some curves against the reference, and against its witness.

    Both are NaN if a run diverged, since the other runs alone would flatter its scheme.
    """
    if any((rows["status"] != "ok").any() for rows in tables):
        return math.nan, math.nan
    return measure("error", *tables), measure("witness_error", *tables)


def _claimed_order(claim: ClaimSpec, curve: FittedCurve) -> float:
    if claim.value:
        return claim.value
    if curve.order is not None:
        return curve.order
    if curve.rows:
        message = (
            f"claims.{claim.name}: {curve.scheme} declares no order, so it is held to order 1; "
            "give the claim a `value`"
        )
        warnings.warn(AccuracyWarning(message, "input"), stacklevel=1)
    return 1


def _checks(claim: ClaimSpec, curves: FindCurve, study: str, scheme: str) -> list[Check]:
    """Return the checks that a claim makes on one scheme in one study."""
    tested = curves(study, scheme)

    def check(
        quantity: str,
        low: float,
        high: float,
        measure: Callable[..., float],
        *against: FittedCurve,
    ) -> Check:
        tables = [curve.rows for curve in (tested, *against)]
        seeds = [seed for seed in tables[0] if all(seed in table for table in tables)]
        values = {seed: _values(measure, [table[seed] for table in tables]) for seed in seeds}
        return Check(study, tested.scheme, quantity, low, high, values)

    match claim.test:
        case "order":
            order = _claimed_order(claim, tested)
            return [check("order", order - ORDER_MARGIN, order + ORDER_MARGIN, _order)]
        case "at-least":
            return [check("order", _claimed_order(claim, tested) - ORDER_MARGIN, math.inf, _order)]
        case "reduction":
            return [check("order", -math.inf, _claimed_order(claim, tested) - ORDER_MARGIN, _order)]
        case "no-convergence":
            return [check("order", -math.inf, ORDER_MARGIN, _order)]
        case "zig-zag":
            return [check("scatter", ZIG_ZAG, math.inf, _scatter)]
        case "less-regular":
            return [
                check(f"scatter ratio to {name}", 1, math.inf, _scatter_ratio, curves(name, scheme))
                for name in claim.than or ()
            ]
    factor = claim.value or MUCH_SMALLER
    rivals = [curves(study, name) for name in claim.than or ()]
    return [
        check(f"error ratio of {rival.scheme}", factor, math.inf, _error_ratio, rival)
        for rival in rivals
    ]


def _bounds(check: Check) -> str:
    quantity = " ".join(check.quantity.split()[:2])
    if math.isinf(check.low):
        return f"{quantity} below {check.high:.3g}"
    if math.isinf(check.high):
        return f"{quantity} at least {check.low:.3g}"
    return f"{quantity} {check.low:.3g} to {check.high:.3g}"


def _measured(row: Mapping[str, Any]) -> str:
    """Return a check in a few words, for the column `measured`."""
    if not row["seeds"]:
        return f"{row['study']} {row['scheme']}: not run"
    against = f" vs {row['quantity'].split(maxsplit=3)[3]}" if "ratio" in row["quantity"] else ""
    if math.isnan(row["value"]):
        return f"{row['study']} {row['scheme']}{against}: {NO_VALUE}"
    text = f"{row['study']} {row['scheme']}{against}: {row['value']:.3g}"
    if row["seeds"] > 1:
        text += f" [{row['interval_low']:.3g}, {row['interval_high']:.3g}]"
    if abs(row["witness_value"] - row["value"]) > 0.02 * max(1, abs(row["value"])):
        text += f" (witness {row['witness_value']:.3g})"
    return text


def judge(claim: ClaimSpec, curves: FindCurve) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return the row of a claim and the rows of its checks. One failed check fails the claim."""
    checks = [
        c
        for study in claim.studies
        for scheme in claim.schemes
        for c in _checks(claim, curves, study, scheme)
    ]
    rows = [{"claim": claim.name, **check.summary()} for check in checks]
    verdicts = {row["verdict"] for row in rows}
    seeds = sorted({seed for check in checks for seed in check.values})
    holds = [
        all(c.low <= c.values[seed][0] <= c.high for c in checks if seed in c.values)
        for seed in seeds
    ]
    worst = next(verdict for verdict in (FAILED, INCONCLUSIVE, REPRODUCED) if verdict in verdicts)
    claim_row = {
        "claim": claim.name,
        "figure": claim.figure,
        "expected": "; ".join(dict.fromkeys(map(_bounds, checks))),
        "measured": "; ".join(map(_measured, rows)),
        "verdict": worst,
        "seeds": len(seeds),
        "share": np.mean(holds) if holds else math.nan,
    }
    return claim_row, rows
