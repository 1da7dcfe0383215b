"""What the report is told of a run. Planning a run needs this, but not pandas."""

from dataclasses import dataclass
from typing import Any

from lownls.base.outputs import Output


@dataclass(frozen=True)
class ReportParameters:
    """The parameters of the report's job. Much goes into the manifest, so it is kept as JSON."""

    configuration: dict[str, Any]
    changes: list[dict[str, Any]]
    unjudged: list[dict[str, Any]]
    sources: dict[str, str]  # the checksums of the user's files
    read: list[str]  # how each data file was understood
    conventions: list[tuple[str, str]]  # the name and the description of each
    # If the run is the recorded paper, the rows of the classes.csv that the audit gave for it.
    recorded_classes: list[dict[str, str]] | None
    panels: dict[str, list[str]]  # for each study that is listed, its values in the column `study`
    figures: dict[str, Output]  # by their path under figures/
    layouts: dict[str, Any]  # of each figure, so that `lownls diff` can draw it again
    results: list[Output]  # every table, figure and field
