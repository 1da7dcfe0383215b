"""Plans what describes a run: its recipe, its report and its manifest."""

import csv
from dataclasses import asdict
from pathlib import Path

from lownls import __version__
from lownls.base import limits
from lownls.base.outputs import Output
from lownls.base.paths import MANIFEST, RECIPE, REPORT, REQUIREMENTS, shipped
from lownls.base.storage import checksum
from lownls.config.cases import Case
from lownls.config.loading import paths_in
from lownls.config.specs import UserFunction
from lownls.config.stored import self_contained
from lownls.config.variations import varied
from lownls.pipeline.jobs.recipe import RecipeParameters, write_recipe
from lownls.pipeline.jobs.report import write_report
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.provenance import versions, without_places
from lownls.report.contents import ReportParameters
from lownls.report.conventions import conventions_of


def _recorded_classes() -> list[dict[str, str]]:
    with shipped("config/record/audit/classes.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _cases_to_list(plan: Plan) -> dict[str, list[Case]]:
    """Return the cases whose orders the report lists: not those that run just for a reading."""
    config = plan.config
    shown = {study for figure in config.figures.values() for study in figure.all_studies}
    hidden = {
        varied(study, name)
        for name, variation in config.variations.items()
        for study in config.studies
        if variation.figures or study not in variation.studies
    }
    return {
        name: cases
        for name, cases in plan.experiment.cases.items()
        if name in shown or name not in hidden
    }


def add_recipe(plan: Plan, after: Output) -> None:
    """Add the job that writes results/inputs, which waits for the job of `after`."""
    study = plan.experiment.resolved
    parameters = RecipeParameters(
        study=study,
        files=[path for path in paths_in(study | {"original": None}) if path.is_file()],
        versions=versions(),
        most_bytes=limits.most_copied_bytes(),
        user_code=[
            (UserFunction(job.contents.user_code[0], ""), job.output)
            for job in plan.computing.values()
            if job.contents.user_code
        ],
        after=after,
    )
    outputs = [RECIPE, REQUIREMENTS]
    plan.publish("recipe", "", "recipe", write_recipe, parameters, outputs, ())


def add_report(plan: Plan, figures: dict[str, Output], home: Path) -> None:
    """Add the last job, which reads the files of all that the plan publishes so far."""
    keys = self_contained(plan.config.model_dump(mode="json"))
    configuration, sources = without_places(keys, home)
    listed = _cases_to_list(plan)
    parameters = ReportParameters(
        configuration=configuration,
        changes=[asdict(change) for change in plan.experiment.changes],
        unjudged=[asdict(claim) for claim in plan.experiment.unjudged],
        sources=sources,
        read=plan.experiment.read,
        conventions=conventions_of(listed),
        recorded_classes=_recorded_classes() if plan.experiment.is_paper else None,
        panels={
            name: list(dict.fromkeys(case.labels.study for case in cases))
            for name, cases in listed.items()
        },
        figures=figures,
        layouts={name: asdict(layout) for name, layout in plan.layouts.items()},
        results=[job.output for job in plan.published],
    )
    here = Path(__file__).parents[2] / "report"
    template = [checksum(here / name) for name in ("report.html.jinja", "report.css")]
    also = (*template, __version__)
    plan.publish("report", "", "report", write_report, parameters, [REPORT, MANIFEST], also=also)
