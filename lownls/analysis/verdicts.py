"""Judges every claim, and again under each reading that names it."""

from pathlib import Path

import pandas as pd

from lownls.analysis.claims import CHECK_COLUMNS, CLAIM_COLUMNS, Curve, Curves, judge
from lownls.analysis.curves import Reading, StudyCurves
from lownls.analysis.orders import fit_range
from lownls.analysis.table_files import declared_orders, study_table
from lownls.config.specs import ClaimSpec, find_name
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


def verdict_tables(
    claims: list[ClaimSpec], readings: list[Reading], studies: list[StudyCurves], folder: Path
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the tables of the claims, of their checks, and of their other readings."""
    curves = {study.name: _curves_of(study, folder) for study in studies}
    by_name = {claim.name: claim for claim in claims}
    judged = [judge(claim, _finder(curves)) for claim in claims]
    again = []
    for reading in readings:
        others = {name: curves.get(other, {}) for name, other in reading.studies.items()}
        row, _ = judge(by_name[reading.claim], _finder(others))
        again.append({**row, "reading": reading.variation})
    return (
        pd.DataFrame([row for row, _ in judged], columns=CLAIM_COLUMNS),
        pd.DataFrame([check for _, checks in judged for check in checks], columns=CHECK_COLUMNS),
        pd.DataFrame(again, columns=["claim", "reading", *CLAIM_COLUMNS[2:]]),
    )
