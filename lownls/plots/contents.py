"""What a figure of the workflow shows. Planning a run needs this, but not Matplotlib."""

from dataclasses import dataclass

from lownls.analysis.curves import StudyCurves
from lownls.base.outputs import Output
from lownls.config.specs import ExpectedError
from lownls.plots.options import Subject


@dataclass(frozen=True)
class CurvesShown:
    subject: Subject
    study: StudyCurves
    expected: list[ExpectedError]
    beside: "CurvesShown | None" = None


@dataclass(frozen=True)
class RegularityShown:
    curves: CurvesShown  # with a response study beside it, if any


@dataclass(frozen=True)
class DataShown:
    title: str
    initial: Output


Shown = CurvesShown | RegularityShown | DataShown
