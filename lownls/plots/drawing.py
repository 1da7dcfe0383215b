"""Draws one figure of the workflow from the stored curves."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

from lownls.analysis.table_files import declared_orders, study_table
from lownls.analysis.tables import with_published
from lownls.base.errors import AccuracyWarning
from lownls.base.storage import load_arrays
from lownls.config.kinds import Convergence, Drift
from lownls.plots import figures
from lownls.plots.contents import (
    CurvesShown,
    DataShown,
    RegularityShown,
    Shown,
)
from lownls.plots.figures import Panel
from lownls.plots.options import Look
from lownls.plots.regularity import draw_regularity
from lownls.plots.style import journal_style, missing_glyphs, rendered, with_colours
from lownls.space.grid import Grid


def _data_panel(shown: DataShown, look: Look, folder: Path) -> Panel:
    facts, arrays = load_arrays(folder / shown.initial.paths[0], "initial")
    draw = partial(figures.draw_initial, u=arrays["u"][0], grid=Grid.from_spec(facts["grid"]))
    return Panel(look.text(shown.title), draw)


def _regularity_panel(shown: CurvesShown, look: Look, folder: Path) -> Panel:
    table = study_table(shown.study, folder)
    worst = study_table(shown.beside.study, folder) if shown.beside else None
    draw = partial(draw_regularity, table=table, worst=worst, subject=shown.subject, look=look)
    return Panel(look.text(shown.subject.title), draw)


def _curve_panels(shown: CurvesShown, look: Look, folder: Path) -> list[Panel]:
    subject, table, beside = shown.subject, study_table(shown.study, folder), None
    if shown.expected:
        table = with_published(table, shown.expected)
    if shown.beside:
        beside = shown.beside.subject, study_table(shown.beside.study, folder)
    if subject.slopes is None and issubclass(subject.kind, Convergence):
        orders = {order for order in declared_orders(shown.study, folder).values() if order}
        subject = replace(subject, slopes=sorted(orders) or [1])
    return figures.curve_panels(subject, table, look, beside)


def _panels(shown: Shown, look: Look, folder: Path) -> list[Panel]:
    if isinstance(shown, DataShown):
        return [_data_panel(shown, look, folder)]
    if isinstance(shown, RegularityShown):
        return [_regularity_panel(shown.curves, look, folder)]
    return _curve_panels(shown, look, folder)


def draw(shown: list[Shown], look: Look, formats: list[str], folder: Path) -> list[bytes]:
    """Return the figure in each of these formats. `folder` is the output folder of the run."""
    look = with_colours(look, sorted(look.styles))
    panels = [p for part in shown for p in _panels(part, look, folder)]
    # A drift has a panel for the mass, and beside it one for the energy.
    in_pairs = all(isinstance(s, CurvesShown) and s.subject.kind is Drift for s in shown)
    with journal_style(look.font_size):
        figure = figures.compose(panels, look, in_pairs)
        if missing := missing_glyphs(figure):
            warnings.warn(
                AccuracyWarning(
                    f"the fonts have no {' '.join(missing)}, so boxes are drawn instead; change "
                    "the title or the label",
                    "input",
                ),
                stacklevel=1,
            )
        return [rendered(figure, form) for form in formats]
