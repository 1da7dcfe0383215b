"""The tables of verdicts: every claim on the run itself, and again under each reading."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from lownls.analysis.claims import CHECK_COLUMNS, CLAIM_COLUMNS, FittedCurve, judge
from lownls.analysis.curves import StudyCurves
from lownls.analysis.orders import fit_range
from lownls.analysis.readings import Reading, classify
from lownls.analysis.table_files import declared_orders, study_table
from lownls.config.specs import ClaimSpec, find_name
from lownls.schemes import SCHEMES


def _curves_of(study: StudyCurves, folder: Path) -> dict[str, FittedCurve]:
    """Return the fitted part of each curve of a study, by scheme."""
    orders, curves = declared_orders(study, folder), {}
    for scheme, rows in study_table(study, folder).groupby("scheme", sort=False):
        by_seed = {seed: fit_range(part, study.fit_below) for seed, part in rows.groupby("seed")}
        curves[scheme] = FittedCurve(scheme, orders[scheme], by_seed)
    return curves


def _judged(
    claims: Sequence[ClaimSpec], studies: Mapping[str, Mapping[str, FittedCurve]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table of the claims and that of their checks."""

    def find(study: str, scheme: str) -> FittedCurve:
        curves = studies.get(study, {})
        if name := find_name(scheme, curves):
            return curves[name]
        built_in = find_name(scheme, SCHEMES)
        return FittedCurve(built_in or scheme, SCHEMES[built_in].order if built_in else None, {})

    judged = [judge(claim, find) for claim in claims]
    return (
        pd.DataFrame([row for row, _ in judged], columns=CLAIM_COLUMNS),
        pd.DataFrame([check for _, checks in judged for check in checks], columns=CHECK_COLUMNS),
    )


def _classes(
    claims: pd.DataFrame, again: pd.DataFrame, readings: Sequence[Reading]
) -> pd.DataFrame:
    rows = []
    for claim, verdict in zip(claims["claim"], claims["verdict"], strict=True):
        others = again[again["claim"] == claim].set_index("reading")["verdict"].to_dict()
        if classified := classify(verdict, others, readings):
            name, conventions = classified
            rows.append([claim, name, "; ".join(conventions)])
    return pd.DataFrame(rows, columns=["claim", "class", "depends_on"])


def verdict_tables(
    claims: list[ClaimSpec], readings: list[Reading], studies: list[StudyCurves], folder: Path
) -> dict[str, pd.DataFrame]:
    """Return the tables by their path under results/, without the suffix.

    They are `claims`, `checks`, `readings` and `classes`, which is empty without conventions; and
    `NAME/claims` and `NAME/checks` for each reading that has a folder. Such a reading is in
    `readings` too only if the classes rest on it.
    """
    curves = {study.name: _curves_of(study, folder) for study in studies}
    tables = dict(zip(("claims", "checks"), _judged(claims, curves), strict=True))
    again: list[dict[str, Any]] = []
    for reading in readings:
        verdicts, checks = _judged(
            [claim for claim in claims if claim.name in reading.claims],
            {study: curves.get(varied, {}) for study, varied in reading.studies.items()},
        )
        if reading.convention or not reading.has_folder:
            again += verdicts.assign(reading=reading.name).to_dict("records")
        if reading.has_folder:
            tables |= {f"{reading.name}/claims": verdicts, f"{reading.name}/checks": checks}
    names = [claim.name for claim in claims]
    again.sort(key=lambda row: names.index(row["claim"]))
    tables["readings"] = pd.DataFrame(again, columns=["claim", "reading", *CLAIM_COLUMNS[2:]])
    tables["classes"] = _classes(tables["claims"], tables["readings"], readings)
    return tables
