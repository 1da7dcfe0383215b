"""Plans the report and the manifest."""

from dataclasses import asdict
from pathlib import Path

from lownls import __version__
from lownls.base.outputs import Output
from lownls.base.paths import MANIFEST, REPORT
from lownls.base.storage import checksum
from lownls.pipeline.jobs.report import write_report
from lownls.pipeline.planning.figures import layout_of
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.provenance import without_places
from lownls.report.contents import ReportParameters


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
