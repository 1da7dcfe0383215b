"""Fills in the report's template from the tables and figures of a run."""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from lownls.analysis.rates import PrintedRates, for_print
from lownls.analysis.readings import FAILED, MATRIX, REPRODUCED
from lownls.analysis.table_files import read_table
from lownls.analysis.tables import abscissa, is_uncertain
from lownls.base.paths import EARLIER
from lownls.config.changes import Change
from lownls.config.kinds import CURVE, KINDS, Convergence
from lownls.report.contents import ReportParameters
from lownls.report.outcome import (
    VERDICTS,
    FittedOrder,
    Outcome,
    Row,
    Verdict,
    counted,
    measured,
    needed,
    number,
)

# Together these tables have each run once. The rows of a `work` study are in errors.csv too.
_RUN_TABLES = ("errors", *(n for n, kind in KINDS.items() if not issubclass(kind, Convergence)))


@dataclass(frozen=True)
class _Curve:
    """One scheme on one case: the median over the seeds, and the worst of their references."""

    order: FittedOrder
    finest_error: float
    reference: str
    reference_fraction: float  # the largest ratio of the reference's error to the curve's
    is_uncertain: bool


@dataclass(frozen=True)
class _Claim:
    """A claim with all that the run found about it."""

    name: str
    keys: Mapping[str, Any]  # as in the study file
    verdict: Verdict
    other_readings: list[Row]  # its rows of readings.csv
    classified: Row | None  # its row of classes.csv, of this run or of the record


@dataclass(frozen=True)
class _Redrawn:
    """A figure as a variation draws it."""

    title: str  # of the variation
    image: str
    is_compared: bool  # whether it stands beside the original


@dataclass
class _Section:
    """A figure with all that belongs to it; or without a name, all that belongs to none."""

    name: str | None
    title: str
    caption: str = ""
    image: str | None = None
    redrawn: list[_Redrawn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    claims: list[_Claim] = field(default_factory=list)
    unjudged: list[Row] = field(default_factory=list)
    curves: list[_Curve] = field(default_factory=list)
    rates: list[PrintedRates] = field(default_factory=list)


def _image(outcome: Outcome, path: str) -> str:
    """Return a figure as a data URL, so that the page needs no other file."""
    content = (outcome.folder / f"figures/{path}.png").read_bytes()
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"


def _table(outcome: Outcome, name: str) -> pd.DataFrame:
    return read_table(outcome.folder / f"results/{name}.csv")


def _curves(outcome: Outcome, tables: Sequence[pd.DataFrame], cases: set[str]) -> list[_Curve]:
    """Return the curves that have a row in orders.csv, for these values of the column `study`."""
    orders, curves = {(order.study, order.scheme): order for order in outcome.orders}, []
    for table in tables:
        for key, rows in table[table["study"].isin(cases)].groupby(CURVE[:2], sort=False):
            if key not in orders:
                continue
            x, steps = rows[abscissa(rows)], rows["reference_steps"].max()
            reference = ", ".join(rows["reference_scheme"].unique())
            curve = _Curve(
                order=orders[key],
                finest_error=rows.loc[x == x.min(), "error"].median(),
                reference=f"{reference}, {steps:,} steps" if steps else reference,
                reference_fraction=(rows["reference_error"] / rows["error"]).max(),
                is_uncertain=bool(is_uncertain(rows).any()),
            )
            curves.append(curve)
    return curves


def _diverged_runs(table: pd.DataFrame) -> int:
    """Return how many runs of a table diverged. A run may have a row for each time or mode."""
    return len(table[table["status"] != "ok"].drop_duplicates([*CURVE, "points", "mu", "tau"]))


def _claims(outcome: Outcome, classes: Sequence[Row]) -> list[_Claim]:
    readings, by_claim = outcome.rows("readings"), {row["claim"]: row for row in classes}
    return [
        _Claim(
            name,
            outcome.config["claims"][name],
            verdict,
            other_readings=[row for row in readings if row["claim"] == name],
            classified=by_claim.get(name),
        )
        for name, verdict in outcome.verdicts.claims.items()
    ]


def _reasons(outcome: Outcome, claims: Sequence[_Claim]) -> dict[str, list[_Claim]]:
    """Return the failed claims by their explanation, which was written for the unchanged file."""
    reasons: dict[str, list[_Claim]] = {}
    for claim in claims:
        if claim.verdict.name == FAILED and claim.keys["explanation"] and not outcome.is_changed:
            reasons.setdefault(claim.keys["explanation"], []).append(claim)
    return reasons


def _figure_section(outcome: Outcome, name: str, notes: Mapping[str, list[str]]) -> _Section:
    caption = outcome.config["figures"][name]["caption"]
    section = _Section(name, outcome.figure_title(name), caption, _image(outcome, name))
    section.notes += notes[name]
    for variation, keys in outcome.config["variations"].items():
        if name in keys["figures"]:
            image = _image(outcome, f"{variation}/{name}")
            section.redrawn += [
                _Redrawn(keys["title"] or variation, image, name in keys["compare"])
            ]
            section.notes += [n for n in notes[f"{variation}/{name}"] if n not in section.notes]
    return section


def _sections(
    outcome: Outcome,
    parameters: ReportParameters,
    claims: Sequence[_Claim],
    curves: Sequence[_Curve],
    notes: Mapping[str, list[str]],
) -> list[_Section]:
    """Return a section for each figure, and one for what belongs to none if there is any."""
    figures, rest = outcome.config["figures"], _Section(None, "Results without a figure")
    sections = {name: _figure_section(outcome, name, notes) for name in figures}
    homes: dict[str, list[_Section]] = {case: [] for v in parameters.panels.values() for case in v}
    for name, figure in figures.items():
        studies = [] if figure["kind"] == "initial" else figure["studies"] + figure["beside"]
        for study in dict.fromkeys(studies):
            for case in parameters.panels[study]:
                homes[case].append(sections[name])
    for curve in curves:
        for section in homes[curve.order.study] or [rest]:
            section.curves.append(curve)
    rates = _table(outcome, "rates")
    for table in for_print(rates[rates["study"].isin(homes)]):
        for section in homes[table.study] or [rest]:
            section.rates.append(table)
    for claim in claims:
        sections.get(claim.keys["figure"], rest).claims.append(claim)
    for row in parameters.unjudged:
        sections.get(row["figure"], rest).unjudged.append(row)
    placed = {note for section in sections.values() for note in section.notes}
    for note in outcome.manifest["notes"]:
        if note not in placed:  # that of a table names its case after the job
            for section in homes.get(note.split(": ")[1]) or [rest]:
                section.notes.append(note)
    has_rest = rest.notes or rest.claims or rest.unjudged or rest.curves
    return [*sections.values(), *([rest] if has_rest else [])]


def _what_ran(outcome: Outcome, studies: Sequence[str]) -> str:
    schemes = {s["name"] for study in studies for s in outcome.config["studies"][study]["schemes"]}
    how_many = counted(len(studies), "study", "studies")
    return f"This run has {how_many} of {counted(len(schemes), 'scheme')}."


def _range_of_orders(curves: Sequence[_Curve]) -> str:
    orders = [curve.order for curve in curves if not math.isnan(curve.order.value)]
    if not orders:
        return "It fits no order."
    lowest, highest = (
        f"{order.value:.2f} ({order.scheme} on {order.study})"
        for order in (min(orders, key=lambda o: o.value), max(orders, key=lambda o: o.value))
    )
    if len(orders) == 1:
        return f"The fitted order is {lowest}."
    return f"The fitted orders range from {lowest} to {highest}."


def _reliability(curves: Sequence[_Curve], tables: Sequence[pd.DataFrame]) -> str:
    """Return a sentence on the errors in all these tables, of which the report lists `curves`."""
    diverged = sum(map(_diverged_runs, tables))
    text = f"{counted(diverged, 'run')} diverged" if diverged else "No run diverged"
    if uncertain := sum(curve.is_uncertain for curve in curves):
        return (
            f"{text}, and on {uncertain} of {counted(len(curves), 'curve')} some errors are less "
            "than ten times the error of their reference solution."
        )
    if curves and not any(is_uncertain(t).any() for t in tables if "reference_error" in t):
        return f"{text}, and every error is at least ten times that of its reference solution."
    return f"{text}."


def _formatted(cell: Any, form: str = ".3g") -> str:
    return "none" if math.isnan(value := number(cell)) else format(value, form)


def _template(outcome: Outcome) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": _formatted,
        "counted": counted,
        "measured": measured,
        "needed": needed,
        "word": outcome.word,
    }
    return environment.get_template("report.html.jinja")


def page(
    parameters: ReportParameters,
    manifest: Mapping[str, Any],
    config_text: str,
    folder: Path,
    notes: Mapping[str, list[str]],
) -> str:
    """Return the report as one HTML page. `notes` has the warnings of each figure, by its path."""
    outcome, config = Outcome(folder, manifest), parameters.configuration
    tables = [_table(outcome, name) for name in _RUN_TABLES if outcome.has_table(name)]
    curves = _curves(outcome, tables, {c for cases in parameters.panels.values() for c in cases})
    claims = _claims(outcome, outcome.rows("classes") or parameters.recorded_classes or [])
    names = [reading.subfolder + name for reading in outcome.readings for name in _RUN_TABLES]
    of_readings = [_table(outcome, name) for name in names if outcome.has_table(name)]
    return _template(outcome).render(
        manifest,
        outcome=outcome,
        config=config,
        parameters=parameters,
        changes=[Change(**entry) for entry in parameters.changes],
        is_paper=parameters.recorded_classes is not None,
        what_ran=_what_ran(outcome, list(parameters.panels)),
        range_of_orders=_range_of_orders(curves),
        reliability=_reliability(curves, [*tables, *of_readings]),
        claims=sorted(claims, key=lambda claim: VERDICTS.index(claim.verdict.name)),
        reasons=_reasons(outcome, claims),
        matrix=_image(outcome, MATRIX) if outcome.rows("classes") else None,
        sections=_sections(outcome, parameters, claims, curves, notes),
        earlier=EARLIER,
        configuration=config_text,
        REPRODUCED=REPRODUCED,
    )
