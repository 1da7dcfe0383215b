"""Plans what describes a run: its recipe, its report and its manifest."""

import json
from dataclasses import asdict
from pathlib import Path

from lownls import __version__
from lownls.base import limits
from lownls.base.outputs import Output
from lownls.base.paths import MANIFEST, RECIPE, REPORT, REQUIREMENTS
from lownls.base.storage import checksum
from lownls.config.loading import paths_in
from lownls.config.specs import OwnFunction
from lownls.pipeline.jobs.recipe import RecipeParameters, write_recipe
from lownls.pipeline.jobs.report import write_report
from lownls.pipeline.planning.figures import layout_of
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.provenance import versions, without_places
from lownls.report.contents import ReportParameters


def add_recipe(plan: Plan, after: Output) -> None:
    """Add the job that writes results/inputs, which waits for the job of `after`."""
    study = plan.experiment.resolved
    parameters = RecipeParameters(
        study=study,
        files=[path for path in paths_in(study | {"original": None}) if path.is_file()],
        versions=versions(),
        most_bytes=limits.most_copied_bytes(),
        user_code=[
            (OwnFunction(job.contents.user_code[0], ""), job.output)
            for job in plan.computing.values()
            if job.contents.user_code
        ],
        after=after,
    )
    order = (json.dumps(study),)  # of the studies and figures; a hash sorts keys
    outputs = [RECIPE, REQUIREMENTS]
    plan.publish("recipe", "", "recipe", write_recipe, parameters, outputs, (), also=order)


def add_report(plan: Plan, figures: dict[str, Output], home: Path) -> None:
    """Add the last job, which reads the files of all that the plan publishes so far."""
    configuration, sources = without_places(plan.config.model_dump(mode="json"), home)
    parameters = ReportParameters(
        configuration=configuration,
        changes=[asdict(change) for change in plan.experiment.changes],
        unjudged=[asdict(claim) for claim in plan.experiment.unjudged],
        sources=sources,
        read=plan.experiment.read,
        panels={
            name: list(dict.fromkeys(case.labels.study for case in cases))
            for name, cases in plan.experiment.cases.items()
        },
        figures=figures,
        layouts={name: asdict(layout_of(plan, name)) for name in plan.config.figures},
        results=[job.output for job in plan.published],
    )
    template = checksum(Path(__file__).parents[2] / "report" / "report.html.jinja")
    # A hash sorts keys, but the page shows the figures in the order of the file.
    also = (template, __version__, *figures)
    plan.publish("report", "", "report", write_report, parameters, [REPORT, MANIFEST], also=also)
