"""Tables to and from files, without the loss of a digit or the reinterpretation of a name."""

import csv
from pathlib import Path

import pandas as pd

from lownls.analysis.curves import StudyCurves
from lownls.analysis.tables import divergence_warnings, gather, run_warnings, split_rows
from lownls.base.errors import AccuracyWarning
from lownls.base.storage import load_arrays, stored_metadata

_TEXT = (
    *("study", "case", "scheme", "claim", "figure", "reading"),
    *("points", "reference_scheme", "name"),
)
# From pandas 3.1 on this is the default, and the option is deprecated.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _IS_OLD else {}


def read_table(path: str | Path) -> pd.DataFrame:
    """Read a CSV table of a run."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        columns = next(csv.reader(file), [])
    return pd.read_csv(
        path,
        dtype=dict.fromkeys(_TEXT, str),
        **_EXACT,
        keep_default_na=False,  # a study may be called NA
        na_values={column: ["", "nan"] for column in columns if column not in _TEXT},
    )


def as_csv(table: pd.DataFrame) -> bytes:
    """Return the content of a CSV file for a table."""
    return str(table.to_csv(index=False, lineterminator="\n")).encode()


def study_table(study: StudyCurves, folder: Path) -> pd.DataFrame:
    """Read the rows of a study from the output folder.

    The files are read without the class of their task, which would load the integrators.
    """
    rows = {}
    for path in dict.fromkeys(curve.output.paths[0] for curve in study.curves):
        metadata, arrays = load_arrays(folder / path, "curve")
        rows[path] = split_rows(
            {name: arrays[name] for name in metadata["columns"]}, metadata["lengths"]
        )
    curves = [(c.labels, c.scheme, rows[c.output.paths[0]][c.place]) for c in study.curves]
    return gather(study.kind, curves)


def study_warnings(study: StudyCurves, table: pd.DataFrame, folder: Path) -> list[AccuracyWarning]:
    """Return the warnings about the runs of a study: those that diverged, and the finest ones."""
    paths = {curve.output.paths[0] for curve in study.curves}
    stored = {path: (stored_metadata(folder / path, "curve") or {})["warnings"] for path in paths}
    curves = []
    for curve in study.curves:
        found = stored[curve.output.paths[0]][curve.place]
        curves.append((curve.labels, curve.scheme, found and AccuracyWarning(*found)))
    return [*divergence_warnings(table), *run_warnings(curves)]


def declared_orders(study: StudyCurves, folder: Path) -> dict[str, int | None]:
    """Read the order that each scheme of a study declares."""
    paths = {curve.scheme: folder / curve.output.paths[0] for curve in study.curves}
    return {
        scheme: (stored_metadata(path, "curve") or {})["order"] for scheme, path in paths.items()
    }
