"""What the report is told of a run. Planning a run needs this, but not pandas."""

from dataclasses import dataclass
from typing import Any

from lownls.base.outputs import Output


@dataclass(frozen=True)
class ReportParameters:
    """Most of it goes into the manifest, so it is kept as JSON has it."""

    configuration: dict[str, Any]
    changes: list[dict[str, Any]]
    unjudged: list[dict[str, Any]]
    sources: dict[str, str]  # the checksums of the user's files
    read: list[str]  # how each data file was understood
    panels: dict[str, list[str]]  # for each study, its values in the column `study`
    figures: dict[str, Output]
    layouts: dict[str, Any]  # of each figure, so that `lownls diff` can draw it again
    results: list[Output]  # every table, figure and field
