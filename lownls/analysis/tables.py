"""Curves gathered into tables, and the orders fitted to them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lownls.config.kinds import CURVE, KINDS, PARAMETERS, Convergence, Kind, OverMu, Space
from lownls.config.specs import ExpectedError, Labels
from lownls.space.grid import Array

ORDER_COLUMNS = [
    *CURVE,
    "order",
    "witness_order",
    "scatter",
    "fitted",
    "uncertain",
    "diverged",
    *PARAMETERS,
    "against",
    "fit_from",
    "fit_to",
]
PUBLISHED_COLUMNS = [
    *("case", "scheme", "t_end", "steps", "published", "ours"),
    *("deviation", "reference_error", "study", "seed", "points", "tau"),
]
UNCERTAIN_SHARE = 0.1


def gather(
    kind: type[Kind], curves: Iterable[tuple[Labels, str, Iterable[Mapping[str, Any]]]]
) -> pd.DataFrame:
    """One table from the labels, the scheme and the rows of each curve."""
    frames = [
        pd.DataFrame([{**vars(labels), "scheme": scheme, **row} for row in rows])
        for labels, scheme, rows in curves
    ]
    table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    table["abs_mu"] = table["mu"].abs() if frames else None
    return table.reindex(columns=kind.columns()).astype({"theta": float, "p": float})


def kind_of(table: pd.DataFrame) -> type[Kind]:
    """The kind of study whose own columns a table has. It may have lost or gained others."""
    common = set(Convergence.columns())
    fitting = [kind for kind in KINDS.values() if set(kind.columns()) - common <= set(table)]
    return max(fitting, key=lambda kind: len(set(kind.columns()) - common))


def abscissa(table: pd.DataFrame) -> str:
    """The column that errors fall with."""
    for column in (Space.abscissa, OverMu.abscissa):
        if column and column in table and table[column].notna().any():
            return column
    return "tau"


def is_uncertain(rows: pd.DataFrame) -> Array:
    """Which errors are less than ten times the error of their reference."""
    return np.asarray(rows["reference_error"] > UNCERTAIN_SHARE * rows["error"])


def fit_range(curve: pd.DataFrame, below: float) -> pd.DataFrame:
    """The rows with τ ≤ `below`; all rows if fewer than two step sizes are that small.

    A study over grids or over μ keeps all its rows.
    """
    rows = curve[curve["tau"] <= below * (1 + 1e-12)]
    return rows if rows["tau"].nunique() >= 2 and abscissa(curve) == "tau" else curve


def fit(tau: Array, error: Array) -> tuple[float, float]:
    """The least-squares slope of ln error on ln τ, and the root-mean-square residual."""
    usable = np.isfinite(error) & (error > 0)
    if usable.sum() < 2:
        return math.nan, math.nan
    x, y = np.log(tau[usable]), np.log(error[usable])
    x, y = x - x.mean(), y - y.mean()
    slope = (x * y).sum() / (x * x).sum()
    return float(slope), float(np.sqrt(np.mean((y - slope * x) ** 2)))


def fit_orders(errors: pd.DataFrame, below: float = 0.1) -> pd.DataFrame:
    """One row a curve of an error table, with the order fitted over τ ≤ `below`.

    In a study over grids or over μ it is fitted against the spacing or |μ|, over all rows.
    """
    orders = []
    for _, curve in errors.groupby(CURVE, sort=False):
        rows = fit_range(curve, below)
        against = abscissa(curve)
        x = rows[against].to_numpy()
        order, scatter = fit(x, rows["error"].to_numpy())
        fitted = rows.loc[rows["error"] > 0, against]
        orders.append(
            {
                **curve.iloc[-1].reindex(CURVE + PARAMETERS),
                "order": order,
                "witness_order": fit(x, rows["witness_error"].to_numpy())[0],
                "scatter": scatter,
                "fitted": len(fitted),
                "uncertain": int(is_uncertain(rows).sum()),
                "diverged": int((rows["status"] != "ok").sum()),
                "against": against,
                "fit_from": fitted.min(),
                "fit_to": fitted.max(),
            }
        )
    return pd.DataFrame(orders, columns=ORDER_COLUMNS)


def fit_exponents(responses: pd.DataFrame) -> pd.DataFrame:
    """One row for each curve of a response study and each power of m, from the certain rows."""
    rows = []
    for keys, group in responses.groupby([*CURVE, "power"], sort=False):
        certain = group[~is_uncertain(group)]
        rows.append([*keys, fit(certain["tau"].to_numpy(), certain["error"].to_numpy())[0]])
    return pd.DataFrame(rows, columns=[*CURVE, "power", "exponent"])


def beside_expected(table: pd.DataFrame, expected: Iterable[ExpectedError]) -> pd.DataFrame:
    """The rows that have an expected error, with it as `published`."""
    rows = pd.DataFrame([vars(error) for error in expected])
    keys = [*CURVE, "points", "mu"]
    if abscissa(table) != "h":  # where a step that is to be negligible is not known beforehand
        keys.append("tau")
    both = rows[[*keys, "case", "steps", "published"]].merge(table, "left", keys)
    return both.assign(ours=both["error"], deviation=both["error"] / both["published"] - 1)


def with_published(table: pd.DataFrame, expected: Iterable[ExpectedError]) -> pd.DataFrame:
    """The whole table with that column, which is NaN where nothing is expected."""
    keys = [*CURVE, abscissa(table)]
    published = beside_expected(table, expected).groupby(keys, as_index=False)["published"].first()
    return table.merge(published, "left", keys)
