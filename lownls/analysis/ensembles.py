"""Averages over seeds: the median, the mean and the root mean square, with their intervals.

A run that diverged counts as infinitely large, since an average of the survivors would flatter the
scheme. One such run therefore leaves no mean, whereas the median survives up to half of them.
"""

from typing import get_args

import numpy as np
import pandas as pd

from lownls.analysis.intervals import mean_interval, median_rank
from lownls.analysis.tables import checked_table, kind_of
from lownls.config.kinds import CURVE, Average
from lownls.space.grid import Array

AVERAGES: tuple[Average, ...] = get_args(Average)
_ENDS = ("", "_low", "_high")
ENSEMBLE_COLUMNS = [
    *("study", "scheme", "tau", "seeds", *AVERAGES),
    *(f"{average}{end}" for average in AVERAGES for end in _ENDS[1:]),
    *("diverged", "name"),
]


def _statistics(values: Array, average: Average) -> Array:
    """Return the average of each row of `values`, and the two ends of its interval."""
    with np.errstate(all="ignore"):
        if average == "mean":
            found = mean_interval(values)
        elif average == "rms":
            found = np.sqrt(np.maximum(mean_interval(values**2), 0))
        else:
            ordered, rank = np.sort(values), median_rank(values.shape[1])
            ends = ordered[:, [rank - 1, -rank]] if rank else np.full((len(values), 2), np.nan)
            found = np.array([np.median(ordered, axis=1), *ends.T])
    return np.where(np.isfinite(found) & ~np.isnan(values).any(axis=1), found, np.nan)


class _BySeed:
    """The rows of one curve, arranged with one row for each point and one column for each seed."""

    def __init__(self, rows: pd.DataFrame, by: list[str]) -> None:
        seeds = rows["seed"].unique()
        # A run that diverges ends with a row for the time at which it did. That is no sample.
        if {"t", "k"} & set(by) and "status" in rows:
            rows = rows[rows["status"] == "ok"]
        groups = rows.groupby(by)
        self.points = groups.size().index.to_frame(index=False)
        self._rows, self._shape = rows, (len(self.points), len(seeds))
        self._places = groups.ngroup().to_numpy(), pd.Index(seeds).get_indexer(rows["seed"])

    def values(self, column: str, missing: float = np.inf) -> Array:
        """Return a column in this arrangement, with `missing` for the runs that diverged."""
        found = self._rows[column].to_numpy(float, na_value=np.nan)
        if column == "value":  # a user's observable may be undefined although the run is sound
            found = np.where(np.isfinite(found), found, np.nan)
        else:
            found = np.where(np.isnan(found), missing, found)
        values = np.full(self._shape, missing, float)
        values[self._places] = found
        return values

    def counts(self, column: str) -> dict[str, Array | int]:
        """Return the number of seeds, and for each point the number that diverged."""
        return {"seeds": self._shape[1], "diverged": np.isinf(self.values(column)).sum(axis=1)}


def averaged(
    rows: pd.DataFrame, by: str, value: str = "error", average: Average = "median"
) -> pd.DataFrame:
    """Average the column `value` of one curve over its seeds, for each value of the column `by`.

    The result is sorted by `by`. Its columns `low` and `high` are the ends of the confidence
    interval, or the range of the values where a median has too few seeds for one. `seeds` and
    `diverged` count the runs. The columns that qualify an error are averaged along with it.
    """
    seeds = _BySeed(rows, [by])
    values = seeds.values(value)
    middle, low, high = _statistics(values, average)
    if average == "median" and not median_rank(values.shape[1]):
        low, high = (np.where(np.isinf(end), np.nan, end) for end in np.sort(values).T[[0, -1]])
    line = {value: middle, "low": low, "high": high, **seeds.counts(value)}
    if "reference_error" in rows:
        found = _statistics(seeds.values("reference_error"), average)[0]
        line["reference_error"] = np.where(np.isnan(found), np.inf, found)
    if "seconds" in rows and by != "seconds":
        line["seconds"] = _statistics(seeds.values("seconds"), "median")[0]
    for flag in ("at_round_off", "grid_limited"):
        if flag in rows:
            line[flag] = seeds.values(flag, missing=0).mean(axis=1) >= 0.5
    return seeds.points.assign(**line)


def average_over_seeds(table: pd.DataFrame) -> pd.DataFrame:
    """Average the table of a study over its seeds, as the workflow does for `ensemble.csv`.

    Parameters
    ----------
    table : pandas.DataFrame
        The table of one kind of study, from `run_study` or from the folder `results/`.

    Returns
    -------
    pandas.DataFrame
        One row for each point of each curve, with the columns `study`, `scheme`, `tau`, `seeds`,
        `median`, `mean` and `rms` (the root mean square). The ends of the 95% intervals are
        `median_low`, `median_high` and so on; a median has one from six seeds on. `name` says what
        was averaged: the error, a drift or an observable. `diverged` counts the seeds whose run
        diverged. Such a run counts as infinite, and an average that this spoils is NaN. Where the
        rows of a curve are told apart by `t`, `points`, `mu`, `k` or `power`, that column follows.

    Raises
    ------
    ValueError
        If `table` is not the table of a study.

    Examples
    --------
    >>> import lownls
    >>> rough = {"kind": "rough", "theta": 4}
    >>> table = lownls.run_study(initial=rough, points=16, schemes="lri", tau=0.01, seed=[0, 1, 2])
    >>> row = lownls.average_over_seeds(table).iloc[0]
    >>> print(row["seeds"], row["mean_low"] < table["error"].mean() < row["mean_high"])
    3 True
    """
    kind, parts = kind_of(checked_table("table", table, [*CURVE, "tau"])), []
    by = list(kind.row_key)
    checked_table("table", table, [*by, *kind.compared])
    for (study, scheme), rows in table.groupby(["study", "scheme"], sort=False):
        seeds = _BySeed(rows, by)
        for column in kind.compared:
            part = {"study": study, "scheme": scheme, **seeds.counts(column)}
            if "name" not in by:
                part["name"] = column
            if "tau" not in by:  # a study over grids may choose its step for each seed
                part["tau"] = _statistics(seeds.values("tau"), "median")[0]
            for average in AVERAGES:
                found = _statistics(seeds.values(column), average)
                part |= {average + end: values for end, values in zip(_ENDS, found, strict=True)}
            parts.append(seeds.points.assign(**part))
    columns = list(dict.fromkeys([*ENSEMBLE_COLUMNS, *by]))
    joined = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return joined.reindex(columns=columns)
