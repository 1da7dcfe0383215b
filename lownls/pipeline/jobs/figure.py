"""The job that draws one figure."""

from dataclasses import dataclass

from lownls.pipeline.job import Assignment
from lownls.plots.contents import Shown
from lownls.plots.options import Look


@dataclass(frozen=True)
class FigureParameters:
    shown: list[Shown]
    look: Look
    formats: list[str]


def draw_figure(parameters: FigureParameters, assignment: Assignment) -> list[bytes]:
    """Return the figure in each of its formats."""
    from lownls.plots.drawing import draw

    return draw(parameters.shown, parameters.look, parameters.formats, assignment.folder)
