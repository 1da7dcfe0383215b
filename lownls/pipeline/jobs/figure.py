"""The job that draws one figure."""

from dataclasses import dataclass

from lownls.analysis.curves import StudyCurves
from lownls.base.outputs import Output
from lownls.config.specs import ExpectedError
from lownls.pipeline.job import Assignment
from lownls.plots.options import Layout


@dataclass(frozen=True)
class FigureParameters:
    """The layout and the formats of a figure, and by study the results that it shows."""

    layout: Layout
    formats: list[str]
    curves: dict[str, StudyCurves]
    expected: dict[str, list[ExpectedError]]
    initial: dict[str, Output]


def draw_figure(parameters: FigureParameters, assignment: Assignment) -> list[bytes]:
    """Return the figure in each of its formats."""
    from lownls.plots.drawing import draw, read_results

    results = read_results(
        assignment.folder, parameters.curves, parameters.expected, parameters.initial
    )
    return draw(parameters.layout, results, parameters.formats)
