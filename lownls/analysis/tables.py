"""The rows of a study's curves as one table, and what can be read off such a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd

from lownls.base.errors import AccuracyWarning, InputError, instance, prefixed
from lownls.config.kinds import CURVE, KINDS, Convergence, Kind, OverMu, Space
from lownls.config.specs import ExpectedError, Labels
from lownls.space.grid import Array

PUBLISHED_COLUMNS = [
    *("case", "scheme", "t_end", "steps", "published", "ours"),
    *("deviation", "reference_error", "study", "seed", "points", "tau"),
]
UNCERTAIN_FRACTION = 0.1

Columns = Mapping[str, Array]


def split_rows(columns: Columns, lengths: Sequence[int]) -> list[Columns]:
    """Split the columns of consecutive curves into those of each, given their numbers of rows."""
    bounds = pairwise(accumulate(lengths, initial=0))
    return [{name: values[a:b] for name, values in columns.items()} for a, b in bounds]


def gather(kind: type[Kind], curves: Sequence[tuple[Labels, str, Columns]]) -> pd.DataFrame:
    """Return one table from the labels, the scheme and the measured columns of each curve."""
    if not curves:
        return pd.DataFrame(columns=kind.columns())
    shared, swept = [], dict[str, None]()
    for labels, scheme, _ in curves:
        named = {**vars(labels), "scheme": scheme, "abs_mu": abs(labels.mu)}
        values = named.pop("swept", {})
        swept |= dict.fromkeys(values)
        shared.append({**values, **named})
    lengths = [len(columns["status"]) for *_, columns in curves]
    table = pd.DataFrame(shared).astype({"theta": float, "p": float})
    table = table.iloc[np.repeat(table.index, lengths)].reset_index(drop=True)
    measured = {name: np.concatenate([c[name] for *_, c in curves]) for name in curves[0][2]}
    return table.assign(**measured)[list(dict.fromkeys([*kind.columns(), *swept]))]


def joined(tables: Sequence[pd.DataFrame], columns: Sequence[str] = ()) -> pd.DataFrame:
    """Return the tables one below the other, or without any an empty one with these columns."""
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(columns))


def checked_table(name: str, table: Any, columns: Sequence[str]) -> pd.DataFrame:
    """Return the argument `name` if it is a table that has these columns."""
    instance(name, table, pd.DataFrame, "the result of run_study")
    if missing := [column for column in columns if column not in table]:
        raise InputError(
            f"{name} lacks the columns {', '.join(missing)}; give the whole table of a study that "
            "measures them"
        )
    return table


def kind_of(table: pd.DataFrame) -> type[Kind]:
    """Return the kind of study that a table belongs to. It may have lost or gained columns."""
    common = set(Convergence.columns())
    fitting = [kind for kind in KINDS.values() if set(kind.columns()) - common <= set(table)]
    return max(fitting, key=lambda kind: len(set(kind.columns()) - common))


def swept_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns of swept keys: those that no kind has, and that are constant in a case."""
    known = {"published", *(column for kind in KINDS.values() for column in kind.columns())}
    others = [column for column in table if column not in known]
    return [column for column in others if (table.groupby("study")[column].nunique() <= 1).all()]


def abscissa(table: pd.DataFrame) -> str:
    """Return the name of the column that the errors fall with."""
    for column in (Space.abscissa, OverMu.abscissa):
        if column and column in table and table[column].notna().any():
            return column
    return "tau"


def is_uncertain(rows: pd.DataFrame) -> Array:
    """Return which errors are less than ten times the error of their reference."""
    return np.asarray(rows["reference_error"] > UNCERTAIN_FRACTION * rows["error"])


def flagged(rows: pd.DataFrame, column: str) -> Array:
    """Return a column of truth values. Tables of earlier releases lack it, and flag no row."""
    return np.asarray(rows[column].eq(True)) if column in rows else np.zeros(len(rows), bool)


def is_at_round_off(rows: pd.DataFrame) -> Array:
    """Return which errors are so small that round-off can explain them. Fits leave these out."""
    return flagged(rows, "at_round_off")


def run_warnings(
    curves: Iterable[tuple[Labels, str, AccuracyWarning | None]],
) -> Iterator[AccuracyWarning]:
    """Yield the warnings about the finest runs, given the labels and the scheme of each curve.

    All seeds of a case get one warning of each kind, which counts them.
    """
    cases: dict[tuple[str, str], dict[float, dict[int, AccuracyWarning | None]]] = {}
    for labels, scheme, warning in curves:
        by_mu = cases.setdefault((labels.study, scheme), {})  # a study over μ has several
        by_mu.setdefault(labels.mu, {})[labels.seed] = warning
    for (study, scheme), by_mu in cases.items():
        for mu, by_seed in by_mu.items():
            found = {seed: warning for seed, warning in by_seed.items() if warning}
            for kind in dict.fromkeys(warning.kind for warning in found.values()):
                seeds = [seed for seed, warning in found.items() if warning.kind == kind]
                where = f"{study}: for {scheme} " + (f"at mu = {mu:g} " if len(by_mu) > 1 else "")
                if len(by_seed) > 1:
                    where += f"on {len(seeds)} of {len(by_seed)} seeds, such as seed {seeds[0]} "
                yield prefixed(where, found[seeds[0]])


def divergence_warnings(table: pd.DataFrame) -> Iterator[AccuracyWarning]:
    """Yield a warning that names the runs that diverged, for each case that has some."""
    run = ["seed", {"h": "points", "abs_mu": "mu"}.get(abscissa(table), "tau")]
    for study, rows in table[table["status"] != "ok"].groupby("study", sort=False):
        case, parts, count = table[table["study"] == study], [], 0
        for scheme, lost in rows.groupby("scheme", sort=False):
            lost, runs = lost.drop_duplicates(run), case[case["scheme"] == scheme][run]
            count += len(lost)
            part = f"{len(lost)} of {len(runs.drop_duplicates())} runs of {scheme}"
            parts.append(f"{part} ({_described(lost, run[1])})")
        advice = "use shorter steps, or an earlier t_end if the true solution blows up"
        if "reference_scheme" in rows and (rows["reference_scheme"] == "diverged").any():
            advice = "the reference itself diverged, so the true solution may blow up before t_end"
        yield AccuracyWarning(
            f"{study}: {' and '.join(parts)} diverged; {advice}",
            "step",
            study=study,
            schemes=list(rows["scheme"].unique()),
            diverged=count,
        )


def _described(runs: pd.DataFrame, key: str) -> str:
    """Return the values of `key` that some runs have, and the first time in their rows."""
    values = [v if isinstance(v, str) else f"{v:.3g}" for v in runs[key].sort_values().unique()]
    text = f"{key} = " + (", ".join(values) if len(values) <= 3 else f"{values[0]} to {values[-1]}")
    return f"{text}; first at t = {min(runs['t'], key=abs):.3g}" if "t" in runs else text


def beside_expected(table: pd.DataFrame, expected: Iterable[ExpectedError]) -> pd.DataFrame:
    """Return the rows that have an expected error, with that in the column `published`."""
    rows = pd.DataFrame([vars(error) for error in expected])
    keys = [*CURVE, "points", "mu"]
    if abscissa(table) != "h":  # where a step that is to be negligible is not known beforehand
        keys.append("tau")
    both = rows[[*keys, "case", "steps", "published"]].merge(table, "left", keys)
    return both.assign(ours=both["error"], deviation=both["error"] / both["published"] - 1)


def with_published(table: pd.DataFrame, expected: Iterable[ExpectedError]) -> pd.DataFrame:
    """Return the whole table with the column `published`, which is NaN where none is expected."""
    keys = [*CURVE, abscissa(table)]
    published = beside_expected(table, expected).groupby(keys, as_index=False)["published"].first()
    return table.merge(published, "left", keys)
