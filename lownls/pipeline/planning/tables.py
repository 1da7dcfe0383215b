"""Plans the tables and the verdicts."""

from collections.abc import Iterator
from dataclasses import replace

from lownls.analysis.curves import StudyCurves
from lownls.analysis.readings import Reading
from lownls.base.errors import InputError
from lownls.base.outputs import Output
from lownls.config import titles
from lownls.config.changes import announcement
from lownls.config.kinds import Convergence
from lownls.config.specs import Legend
from lownls.config.variations import claims_of, varied
from lownls.pipeline.jobs.claims import ClaimsParameters, judge_claims
from lownls.pipeline.jobs.tables import (
    ErrorsParameters,
    PublishedParameters,
    TableParameters,
    tabulate,
    tabulate_errors,
    tabulate_published,
)
from lownls.pipeline.planning.plan import Plan


def _renamed(study: StudyCurves, name: str) -> StudyCurves:
    """Return a study whose rows carry another name. Swept values follow the name as before."""
    if name == study.name:
        return study
    curves = [
        replace(c, labels=replace(c.labels, study=c.labels.study.replace(study.name, name, 1)))
        for c in study.curves
    ]
    return replace(study, name=name, curves=curves)


def _studies_in(plan: Plan, subfolder: str) -> list[StudyCurves]:
    pairs = plan.subfolders[subfolder].items()
    return [_renamed(plan.studies[study], name) for name, study in pairs]


def _legends(plan: Plan, study: StudyCurves) -> Iterator[tuple[str, Legend]]:
    """Yield the name of each case of a study, and the words for its LaTeX tables."""
    config, along = plan.config, "mu" if study.kind.is_over_mu else None
    labels, has_math = config.labels_of(study.name), config.has_math(config.figure_of(study.name))
    for case, swept in {c.labels.study: c.labels.swept for c in study.curves}.items():
        values = [titles.label(key, value) for key, value in swept.items() if key != along]
        yield case, Legend(", ".join([study.name, *values]), labels, has_math)


def add_errors(plan: Plan, subfolder: str) -> Output:
    """Add the tables of errors, orders and rates."""
    studies = [study for study in _studies_in(plan, subfolder) if study.kind.abscissa]
    legends = {case: legend for study in studies for case, legend in _legends(plan, study)}
    names = ("errors.csv", "orders.csv", "orders.tex", "rates.csv", "rates.tex")
    parameters = ErrorsParameters(studies, legends, announcement(plan.experiment.changes))
    outputs = [f"results/{subfolder}{name}" for name in names]
    label = f"table of {subfolder}errors"
    return plan.publish("errors", subfolder, label, tabulate_errors, parameters, outputs)


def add_other_tables(plan: Plan, subfolder: str) -> None:
    """Add a table for each other kind of study, and one for the published errors."""
    studies = _studies_in(plan, subfolder)
    for kind in dict.fromkeys(study.kind for study in studies if study.kind is not Convergence):
        table = TableParameters([study for study in studies if study.kind is kind])
        name = subfolder + kind.name
        plan.publish("table", name, f"table of {name}", tabulate, table, [f"results/{name}.csv"])

    if ensembles := [s for s in studies if len({curve.labels.seed for curve in s.curves}) > 1]:
        table, label = TableParameters(ensembles, is_averaged=True), "table of averages over seeds"
        name = f"{subfolder}ensemble"
        plan.publish("table", name, label, tabulate, table, [f"results/{name}.csv"])

    expected = plan.experiment.expected
    if not subfolder and (compared := [s for s in studies if s.name in expected]):
        both = PublishedParameters([(study, expected[study.name].errors) for study in compared])
        label = "table of published errors"
        plan.publish("published", "", label, tabulate_published, both, ["results/published.csv"])


def _reading(plan: Plan, name: str) -> Reading:
    config, variation = plan.config, plan.config.variations[name]
    claims = [claim for claim in claims_of(config, name) if claim in config.claims]
    studies = {s: varied(s, name) for claim in claims for s, _ in config.claims[claim].curves}
    for study, other in studies.items():
        if len({curve.labels.study for curve in plan.studies[other].curves}) > 1:
            raise InputError(
                f"variations.{name}: it sweeps the study '{study}', and a claim needs one case; "
                "make one variation for each value"
            )
    has_folder = bool(variation.figures)
    return Reading(name, claims, studies, variation.base, variation.convention, has_folder)


def readings_of(plan: Plan) -> list[Reading]:
    """Return the variations that judge some of the claims of this run."""
    readings = (_reading(plan, name) for name in plan.config.variations)
    return [reading for reading in readings if reading.claims]


def add_claims(plan: Plan, after: Output) -> Output:
    """Add the job that judges the claims, which waits for the job of `after`."""
    claims, readings = plan.config.claims, readings_of(plan)
    needed = {study for claim in claims.values() for study, _ in claim.curves}
    needed |= {study for reading in readings for study in reading.studies.values()}
    parameters = ClaimsParameters(
        claims=[claim.spec(name) for name, claim in claims.items()],
        readings=readings,
        studies=[s for s in plan.studies.values() if s.name in needed and s.kind.abscissa],
        is_changed=bool(plan.experiment.changes),
        after=after,
    )
    outputs = [f"results/{name}.csv" for name in ("claims", "checks", "readings", "classes")]
    return plan.publish("claims", "", "claims", judge_claims, parameters, outputs)
