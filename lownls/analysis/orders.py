"""Orders of convergence, fitted to tables of errors, and warnings where they mislead."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lownls.analysis.ensembles import AVERAGES, averaged
from lownls.analysis.tables import (
    abscissa,
    checked_table,
    flagged,
    is_at_round_off,
    is_uncertain,
    swept_columns,
)
from lownls.base.errors import AccuracyWarning, InputError, positive, shown, suggestion
from lownls.config.kinds import CURVE, PARAMETERS, SYMBOLS, Average
from lownls.space.grid import Array

ORDER_COLUMNS = [
    *(*CURVE, "order", "witness_order", "scatter", "fitted", "uncertain", "diverged"),
    *(*PARAMETERS, "against", "fit_from", "fit_to"),
    *("at_round_off", "grid_limited", "bend", "average", "average_order"),
]
# A curve is bent if the slopes of its halves differ by more than all of these. The orders that
# theorems tell apart are half an order from each other, high orders settle slowly, and a zig-zag
# is no bend.
_BEND_ORDERS, _BEND_FRACTION, _BEND_STANDARD_ERRORS = 0.5, 0.25, 3.0


def _in_window(tau: Array, below: float) -> Array:
    """Return which steps are at most `below`, or all if fewer than two are."""
    is_small = tau <= below * (1 + 1e-12)
    return is_small if len(np.unique(tau[is_small])) >= 2 else np.ones(len(tau), bool)


def fit_range(curve: pd.DataFrame, below: float) -> pd.DataFrame:
    """Return the rows of a curve that its order is fitted to.

    These are the steps up to `below`, or all steps if fewer than two are that small, and all rows
    of a study over grids or over μ. Errors at round-off are left out.
    """
    if abscissa(curve) == "tau":
        curve = curve[_in_window(curve["tau"].to_numpy(), below)]
    return curve[~is_at_round_off(curve)]


def fit(x: Array, error: Array) -> tuple[float, float]:
    """Return the least-squares slope of ln error on ln x, and the root-mean-square residual."""
    usable = np.isfinite(error) & (error > 0)
    if usable.sum() < 2:
        return math.nan, math.nan
    x, y = np.log(x[usable]), np.log(error[usable])
    x, y = x - x.mean(), y - y.mean()
    slope = (x * y).sum() / (x * x).sum()
    return float(slope), float(np.sqrt(np.mean((y - slope * x) ** 2)))


def bend_of(x: Array, error: Array) -> float:
    """Return the slope of a curve's coarse half minus that of its fine half, if the curve is bent.

    The halves meet at the middle of the range of ln x. The result is 0 for a curve that has one
    order, and for fewer than four points, which cannot tell.
    """
    usable = np.isfinite(error) & (error > 0)
    x, error = x[usable], error[usable]
    if len(x) < 4:
        return 0.0
    offset = np.log(x / math.sqrt(x.min() * x.max()))
    slopes, squares, spread, freedom = [], 0.0, 0.0, -4
    for half in (offset >= -1e-9, offset <= 1e-9):
        if (count := len(np.unique(x[half]))) < 2:
            return 0.0
        slope, scatter = fit(x[half], error[half])
        slopes.append(slope)
        squares, freedom = squares + count * scatter**2, freedom + count
        spread += 1 / (count * offset[half].var())
    bend, standard_error = slopes[0] - slopes[1], math.sqrt(squares / max(freedom, 1) * spread)
    limits = _BEND_FRACTION * abs(fit(x, error)[0]), _BEND_STANDARD_ERRORS * standard_error
    return bend if abs(bend) > max(_BEND_ORDERS, *limits) else 0.0


def _seed_fits(rows: pd.DataFrame, against: str, below: float) -> Iterator[dict[str, Any]]:
    """Yield the fit of each seed of one curve. This works on arrays, as there may be thousands."""
    x, error, witness = (rows[key].to_numpy(float) for key in (against, "error", "witness_error"))
    at_round_off, uncertain = is_at_round_off(rows), is_uncertain(rows)
    grid_limited, diverged = flagged(rows, "grid_limited"), (rows["status"] != "ok").to_numpy()
    for places in rows.groupby("seed").indices.values():
        window = places[_in_window(x[places], below)] if against == "tau" else places
        kept = window[~at_round_off[window]]
        order, scatter = fit(x[kept], error[kept])
        fitted = x[kept][error[kept] > 0]
        yield {
            "row": rows.index[places[-1]],
            "order": order,
            "witness_order": fit(x[kept], witness[kept])[0],
            "scatter": scatter,
            "fitted": len(fitted),
            "uncertain": int(uncertain[kept].sum()),
            "diverged": int(diverged[window].sum()),
            "against": against,
            "fit_from": min(fitted, default=math.nan),
            "fit_to": max(fitted, default=math.nan),
            "at_round_off": len(window) - len(kept),
            "grid_limited": int(grid_limited[kept].sum()),
        }


def orders_of(errors: pd.DataFrame, below: float, average: Average = "median") -> pd.DataFrame:
    """Return the table of `fit_orders`, without its checks and its warnings."""
    errors, fits = errors.reset_index(drop=True), []
    for _, rows in errors.groupby(["study", "scheme"], sort=False):
        against = abscissa(rows)
        seeds = list(_seed_fits(rows, against, below))
        line = fit_range(averaged(rows, against, "error", average), below)
        x, error = line[against].to_numpy(), line["error"].to_numpy()
        order = fit(x, error)[0]
        if average == "median":
            found = [seed["order"] for seed in seeds if not math.isnan(seed["order"])]
            order = float(np.median(found)) if found else math.nan
        shared = {"bend": bend_of(x, error), "average": average, "average_order": order}
        fits += [seed | shared for seed in seeds]
    swept = swept_columns(errors)
    if not fits:
        return pd.DataFrame(columns=[*ORDER_COLUMNS, *swept])
    table = pd.DataFrame(fits).set_index("row").sort_index()
    table = table.join(errors.reindex(columns=[*CURVE, *PARAMETERS, *swept]))
    return table[[*ORDER_COLUMNS, *swept]].reset_index(drop=True)


def order_warnings(orders: pd.DataFrame) -> Iterator[AccuracyWarning]:
    """Yield a warning for each case with orders that depend on the grid or on the fitted range."""
    fitted = orders[orders["order"].notna()]
    for study, rows in fitted.groupby("study", sort=False):
        curves = rows.groupby("scheme", sort=False)
        # Most seeds must agree, or one odd draw in a thousand would raise the warning.
        is_limited = curves["grid_limited"].median() > 0
        if schemes := list(is_limited.index[is_limited]):
            points = rows["points"].iloc[0]
            yield AccuracyWarning(
                f"{study}: for {', '.join(schemes)} the order depends on the grid of {points} "
                "points: most of the error lies in its highest modes, and at the shortest fitted "
                "steps so coarse a grid makes rough data look smooth; use more points or longer "
                "steps",
                "grid",
                study=study,
                schemes=schemes,
            )
        bends = curves["bend"].first()
        if len(bends := bends[(bends != 0) & ~is_limited]):
            against = rows["against"].iloc[0]
            differences = ", ".join(f"by {abs(bend):.2f} for {s}" for s, bend in bends.items())
            yield AccuracyWarning(
                f"{study}: a curve is too bent to have one order: the slopes of its coarse and its "
                f"fine half differ {differences}; read the rates from row to row, or fit a "
                f"narrower range of {SYMBOLS[against]}",
                "step" if against == "tau" else "grid" if against == "h" else "input",
                study=study,
                schemes=list(bends.index),
                bends=bends.tolist(),
            )


def fit_orders(
    errors: pd.DataFrame, below: float = 0.1, average: str | None = None
) -> pd.DataFrame:
    """Fit the order of convergence of each curve in a table of errors.

    The order is the least-squares slope of the logarithm of the error against that of the step,
    the grid spacing or |μ|, whichever the study varies. Errors at round-off are left out.

    Parameters
    ----------
    errors : pandas.DataFrame
        A table from `run_study`, or `errors.csv`, `space.csv` or `mu.csv` of a run.
    below : float, optional
        Only steps up to this are fitted, unless fewer than two are that small. A study over grids
        or over μ is fitted over all its rows.
    average : {"median", "mean", "rms"}, optional
        How seeds are combined in the column `average_order`: it is the median of their orders, or
        the order of their mean or root-mean-square error. The default is the `average` that
        `run_study` was given, or else the median.

    Returns
    -------
    pandas.DataFrame
        One row for each study, scheme and seed, with the columns of `orders.csv`. The `order` is
        NaN if fewer than two points remain. `fitted` counts the points of the fit, of which
        `uncertain` are less than ten times the error of their reference. `at_round_off` and
        `diverged` count those that were left out.

    Raises
    ------
    ValueError
        If `errors` is not a table of errors, or another argument is bad.

    Warns
    -----
    AccuracyWarning
        If an order depends on the grid, as it does for rough data on few points, or if a curve is
        too bent to have one order.

    Examples
    --------
    >>> import lownls
    >>> errors = lownls.run_study(
    ...     initial="1 / (2 + cos(x))", points=32, schemes=["lie", "strang"], tau=[0.01, 0.005]
    ... )
    >>> lownls.fit_orders(errors)[["scheme", "order"]].round(1)
       scheme  order
    0     lie    1.0
    1  strang    2.0
    """
    needed = [*CURVE, "tau", "error", "reference_error", "witness_error", "status"]
    checked_table("errors", errors, needed)
    average = errors.attrs.get("average", "median") if average is None else average
    if not isinstance(average, str) or average not in AVERAGES:
        raise InputError(
            f"the average {shown(average)} is unknown; {suggestion(average, AVERAGES)}"
        )
    if not (isinstance(below, float) and below == math.inf):
        below = positive("below", below)
    orders = orders_of(errors, below, average)
    for warning in order_warnings(orders):
        warnings.warn(warning, stacklevel=2)
    return orders


def fit_exponents(responses: pd.DataFrame) -> pd.DataFrame:
    """Fit an exponent to the certain rows of each curve and each power of m in a response study."""
    rows = []
    for keys, group in responses.groupby([*CURVE, "power"], sort=False):
        certain = group[~is_uncertain(group)]
        rows.append([*keys, fit(certain["tau"].to_numpy(), certain["error"].to_numpy())[0]])
    return pd.DataFrame(rows, columns=[*CURVE, "power", "exponent"])
