"""The job that draws one figure."""

from collections.abc import Sequence
from dataclasses import dataclass

from lownls.analysis.curves import StudyCurves
from lownls.base.outputs import Output
from lownls.config.specs import ExpectedError
from lownls.pipeline.job import Assignment
from lownls.plots.options import Layout, MatrixColumn


@dataclass(frozen=True)
class FigureParameters:
    """The layout and the formats of a figure, and by study the results that it shows."""

    layout: Layout
    formats: list[str]
    curves: dict[str, StudyCurves]
    expected: dict[str, list[ExpectedError]]
    initial: dict[str, Output]
    # The matrix of verdicts has these in place of all but the formats.
    verdicts: Output | None = None
    columns: Sequence[MatrixColumn] = ()


def draw_figure(parameters: FigureParameters, assignment: Assignment) -> list[bytes]:
    """Return the figure in each of its formats."""
    from lownls.plots.drawing import draw, read_results
    from lownls.plots.verdicts import draw_matrix

    if parameters.verdicts:
        return draw_matrix(assignment.folder, parameters.columns, parameters.formats)
    results = read_results(
        assignment.folder, parameters.curves, parameters.expected, parameters.initial
    )
    return draw(parameters.layout, results, parameters.formats)
