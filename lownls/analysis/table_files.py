"""Tables to and from CSV without the loss of a digit or the reinterpretation of a name."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from lownls.analysis.curves import StudyCurves
from lownls.analysis.tables import gather
from lownls.base.storage import load_arrays

_TEXT = ("study", "case", "scheme", "claim", "figure", "reading", "points", "reference_scheme")
# From pandas 3.1 on this is the default, and the option is deprecated.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _IS_OLD else {}


def read_table(path: str | Path) -> pd.DataFrame:
    with Path(path).open(encoding="utf-8") as file:
        columns = file.readline().strip().split(",")
    return pd.read_csv(
        path,
        dtype=dict.fromkeys(_TEXT, str),
        **_EXACT,
        keep_default_na=False,  # a study may be called NA
        na_values={column: ["", "nan"] for column in columns if column not in _TEXT},
    )


def as_csv(table: pd.DataFrame) -> bytes:
    return str(table.to_csv(index=False, lineterminator="\n")).encode()


def _stored_curves(study: StudyCurves, folder: Path) -> list[dict[str, Any]]:
    """The `rows` and the declared `order` of each curve.

    They are read without their task's class, which would load the integrators.
    """
    return [load_arrays(folder / curve.output.paths[0], "curve")[0] for curve in study.curves]


def study_table(study: StudyCurves, folder: Path) -> pd.DataFrame:
    pairs = zip(study.curves, _stored_curves(study, folder), strict=True)
    return gather(
        study.kind, [(curve.labels, curve.scheme, facts["rows"]) for curve, facts in pairs]
    )


def declared_orders(study: StudyCurves, folder: Path) -> dict[str, int | None]:
    """By scheme."""
    one_each = replace(study, curves=list({curve.scheme: curve for curve in study.curves}.values()))
    pairs = zip(one_each.curves, _stored_curves(one_each, folder), strict=True)
    return {curve.scheme: facts["order"] for curve, facts in pairs}
