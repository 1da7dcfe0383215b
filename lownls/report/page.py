"""Fills in the report's template from the tables of a run."""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from lownls.analysis.rates import PrintedRates, for_print
from lownls.analysis.readings import FAILED, INCONCLUSIVE, REPRODUCED
from lownls.analysis.table_files import read_table
from lownls.analysis.tables import abscissa, is_uncertain
from lownls.base.paths import EARLIER
from lownls.config.changes import Change
from lownls.config.kinds import OverMu, Space
from lownls.report import outcome
from lownls.report.contents import ReportParameters
from lownls.report.outcome import FittedOrder, Row, counted


@dataclass(frozen=True)
class _Curve:
    """One scheme on one case: medians over the seeds, and the worst of their references."""

    order: FittedOrder
    finest_error: float
    reference: str
    reference_share: float  # the largest, of an error
    is_uncertain: bool
    diverged: int


@dataclass(frozen=True)
class _Section:
    """A figure with all that belongs to it; or without one, all that belongs to none."""

    name: str | None
    title: str
    caption: str
    image: str | None  # a PNG in base 64
    notes: list[str]
    claims: list[Row]
    unjudged: list[Row]
    curves: list[_Curve]
    rates: list[PrintedRates]


def _table(folder: Path, name: str) -> pd.DataFrame:
    return read_table(folder / f"results/{name}.csv")


def _curves(folder: Path, files: Mapping[str, str]) -> list[_Curve]:
    fitted = outcome.fitted_orders(_table(folder, "orders").to_dict("records"))
    orders = {(order.study, order.scheme): order for order in fitted}
    curves = []
    for name in ("errors", Space.name, OverMu.name):
        if f"results/{name}.csv" not in files:
            continue
        for key, rows in _table(folder, name).groupby(["study", "scheme"], sort=False):
            x, steps = rows[abscissa(rows)], rows["reference_steps"].max()
            reference = ", ".join(rows["reference_scheme"].unique())
            curve = _Curve(
                order=orders[key],
                finest_error=rows.loc[x == x.min(), "error"].median(),
                reference=f"{reference}, {steps:,} steps" if steps else reference,
                reference_share=(rows["reference_error"] / rows["error"]).max(),
                is_uncertain=bool(is_uncertain(rows).any()),
                diverged=int((rows["status"] != "ok").sum()),
            )
            curves.append(curve)
    return curves


def _claims(folder: Path, config: Mapping[str, Any]) -> list[Row]:
    """The rows of claims.csv, each with its words, its checks and its other readings."""
    claims, checks, readings = (
        _table(folder, name).to_dict("records") for name in ("claims", "checks", "readings")
    )
    for claim in claims:
        claim["says"] = config["claims"][claim["claim"]]["says"]
        claim["checks"] = [row for row in checks if row["claim"] == claim["claim"]]
        claim["readings"] = [row for row in readings if row["claim"] == claim["claim"]]
    return list(claims)


def _sections(
    parameters: ReportParameters,
    claims: list[Row],
    curves: list[_Curve],
    folder: Path,
    notes: Sequence[str],
    figure_notes: Mapping[str, list[str]],
) -> list[_Section]:
    figures, sections = parameters.configuration["figures"], []
    rates = list(for_print(_table(folder, "rates")))
    unshown = {label for labels in parameters.panels.values() for label in labels}
    for name, figure in figures.items():
        studies = [] if figure["kind"] == "initial" else figure["studies"] + figure["beside"]
        shown = {label for study in studies for label in parameters.panels[study]}
        unshown -= shown
        section = _Section(
            name=name,
            title=figure["title"] or name,
            caption=figure["caption"],
            image=base64.b64encode((folder / f"figures/{name}.png").read_bytes()).decode(),
            notes=figure_notes[name],
            claims=[claim for claim in claims if claim["figure"] == name],
            unjudged=[claim for claim in parameters.unjudged if claim["figure"] == name],
            curves=[curve for curve in curves if curve.order.study in shown],
            rates=[table for table in rates if table.study in shown],
        )
        sections.append(section)
    placed = {note for section in sections for note in section.notes}
    rest = _Section(
        name=None,
        title="Results without a figure",
        caption="",
        image=None,
        notes=[note for note in notes if note not in placed],
        claims=[claim for claim in claims if claim["figure"] not in figures],
        unjudged=[claim for claim in parameters.unjudged if claim["figure"] not in figures],
        curves=[curve for curve in curves if curve.order.study in unshown],
        rates=[table for table in rates if table.study in unshown],
    )
    if rest.notes or rest.claims or rest.unjudged or rest.curves:
        sections.append(rest)
    return sections


def _what_ran(config: Mapping[str, Any]) -> str:
    studies = config["studies"].values()
    schemes = {scheme["name"] for study in studies for scheme in study["schemes"]}
    how_many = counted(len(studies), "study", "studies")
    return f"This run has {how_many} of {counted(len(schemes), 'scheme')}."


def _what_was_found(claims: Sequence[Row], curves: Sequence[_Curve], is_changed: bool) -> str:
    if claims:
        return f"It judges {outcome.tally(claims, is_changed)}."
    orders = [curve.order for curve in curves if not math.isnan(curve.order.median)]
    if not orders:
        return "It judges no claim and fits no order."
    lowest, highest = (
        f"{order.median:.2f} ({order.scheme} on {order.study})"
        for order in (min(orders, key=lambda o: o.median), max(orders, key=lambda o: o.median))
    )
    if len(orders) == 1:
        return f"The fitted order is {lowest}."
    return f"The fitted orders range from {lowest} to {highest}."


def _what_is_doubtful(curves: Sequence[_Curve]) -> str:
    if not curves:
        return "Its figures and tables show what was measured."
    uncertain = sum(curve.is_uncertain for curve in curves)
    diverged = sum(curve.diverged > 0 for curve in curves)
    if not uncertain and not diverged:
        return "No run behind an order diverged, and no reference error exceeds 10% of an error."
    return (
        f"Of {counted(len(curves), 'curve')}, {uncertain} had points whose reference error "
        f"exceeds 10%, and {diverged} had runs that diverged."
    )


def _environment(is_changed: bool) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": lambda value, form=".3g": "none" if pd.isna(value) else format(value, form),
        "finding": outcome.finding,
        "verdict_word": partial(outcome.verdict_word, is_changed=is_changed),
    }
    return environment


def page(
    parameters: ReportParameters,
    manifest: Mapping[str, Any],
    config_text: str,
    folder: Path,
    figure_notes: Mapping[str, list[str]],
) -> str:
    config, changes = parameters.configuration, [Change(**entry) for entry in parameters.changes]
    claims, curves = _claims(folder, config), _curves(folder, manifest["files"])
    published = []
    if "results/published.csv" in manifest["files"]:
        published = _table(folder, "published").to_dict("records")
    # The introduction was written for the whole file, with the values that it has.
    is_as_written = not changes and not config["figure"]
    sections = _sections(parameters, claims, curves, folder, manifest["notes"], figure_notes)
    template = _environment(bool(changes)).get_template("report.html.jinja")
    return template.render(
        manifest,
        title=config["title"],
        changes=changes,
        introduction=config["introduction"] if is_as_written else "",
        what_ran=_what_ran(config),
        what_was_found=_what_was_found(claims, curves, bool(changes)),
        what_is_doubtful=_what_is_doubtful(curves),
        is_partial=bool(config["figure"]),
        earlier=EARLIER,
        sections=sections,
        titles={section.name: section.title for section in sections},
        claims=[c for v in (FAILED, INCONCLUSIVE, REPRODUCED) for c in claims if c["verdict"] == v],
        has_readings=any(claim["readings"] for claim in claims),
        published=published,
        agreement=outcome.agreement(published),
        read=parameters.read,
        configuration=config_text,
    )
