"""Judges every claim, and again under each reading that names it."""

from pathlib import Path

import pandas as pd

from lownls.analysis.claims import CHECK_COLUMNS, CLAIM_COLUMNS, Curve, Curves, judge
from lownls.analysis.table_files import as_csv, declared_orders, study_table
from lownls.analysis.tables import fit_range
from lownls.config.specs import find_name
from lownls.pipeline.job import Assignment
from lownls.pipeline.parameters import ClaimsParameters, StudyCurves
from lownls.schemes import SCHEMES


def _curves_of(study: StudyCurves, folder: Path) -> dict[str, Curve]:
    """By scheme."""
    orders, curves = declared_orders(study, folder), {}
    for scheme, rows in study_table(study, folder).groupby("scheme", sort=False):
        by_seed = {seed: fit_range(own, study.fit_below) for seed, own in rows.groupby("seed")}
        curves[scheme] = Curve(scheme, orders[scheme], by_seed)
    return curves


def _finder(studies: dict[str, dict[str, Curve]]) -> Curves:
    def find(study: str, scheme: str) -> Curve:
        curves = studies.get(study, {})
        if name := find_name(scheme, curves):
            return curves[name]
        built_in = find_name(scheme, SCHEMES)
        return Curve(built_in or scheme, SCHEMES[built_in].order if built_in else None, rows={})

    return find


def run(parameters: ClaimsParameters, assignment: Assignment) -> list[bytes]:
    studies = {study.name: _curves_of(study, assignment.folder) for study in parameters.studies}
    claims = {claim.name: claim for claim in parameters.claims}
    judged = [judge(claim, _finder(studies)) for claim in claims.values()]
    readings = []
    for reading in parameters.readings:
        others = {name: studies.get(other, {}) for name, other in reading.studies.items()}
        row, _ = judge(claims[reading.claim], _finder(others))
        readings.append({**row, "reading": reading.variation})
    tables = (
        pd.DataFrame([row for row, _ in judged], columns=CLAIM_COLUMNS),
        pd.DataFrame([check for _, checks in judged for check in checks], columns=CHECK_COLUMNS),
        pd.DataFrame(readings, columns=["claim", "reading", *CLAIM_COLUMNS[2:]]),
    )
    experiment = "changed" if parameters.is_changed else "as written"
    return [as_csv(table.assign(experiment=experiment)) for table in tables]
