"""Plans the tables and the verdicts."""

from lownls.analysis.curves import Reading
from lownls.base.outputs import Output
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


def add_errors(plan: Plan) -> Output:
    """Add the tables of errors, orders and rates."""
    config = plan.config
    studies = [study for study in plan.studies.values() if study.kind.abscissa]
    legends = {
        s.name: Legend(config.labels_of(s.name), config.has_math(config.figure_of(s.name)))
        for s in studies
    }
    names = ("errors.csv", "orders.csv", "orders.tex", "rates.csv", "rates.tex")
    parameters = ErrorsParameters(studies, legends, announcement(plan.experiment.changes))
    outputs = [f"results/{name}" for name in names]
    return plan.publish("errors", "", "table of errors", tabulate_errors, parameters, outputs)


def add_other_tables(plan: Plan) -> None:
    """Add a table for each other kind of study, and one for the published errors."""
    studies = plan.studies.values()
    for kind in dict.fromkeys(study.kind for study in studies if study.kind is not Convergence):
        table = TableParameters([study for study in studies if study.kind is kind])
        label = f"table of {kind.name}"
        plan.publish("table", kind.name, label, tabulate, table, [f"results/{kind.name}.csv"])

    if ensembles := [s for s in studies if len({curve.labels.seed for curve in s.curves}) > 1]:
        table, label = TableParameters(ensembles, is_averaged=True), "table of averages over seeds"
        plan.publish("table", "ensemble", label, tabulate, table, ["results/ensemble.csv"])

    if expected := plan.experiment.expected:
        both = PublishedParameters([(plan.studies[n], e.errors) for n, e in expected.items()])
        label = "table of published errors"
        plan.publish("published", "", label, tabulate_published, both, ["results/published.csv"])


def add_claims(plan: Plan, after: Output) -> None:
    """Add the job that judges the claims, which waits for the job of `after`."""
    claims, readings, needed = plan.config.claims, [], set()
    for name, claim in claims.items():
        studies = [study for study, _ in claim.curves]
        needed.update(studies)
        for variation in plan.config.variations:
            if name in claims_of(plan.config, variation):
                others = {study: varied(study, variation) for study in studies}
                readings.append(Reading(variation, name, others))
                needed.update(others.values())
    parameters = ClaimsParameters(
        claims=[claim.spec(name) for name, claim in claims.items()],
        readings=readings,
        studies=[s for s in plan.studies.values() if s.name in needed and s.kind.abscissa],
        is_changed=bool(plan.experiment.changes),
        after=after,
    )
    outputs = [f"results/{name}.csv" for name in ("claims", "checks", "readings")]
    plan.publish("claims", "", "claims", judge_claims, parameters, outputs)
