"""Turns the layout of a figure and the stored results of a run into files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from lownls.analysis.curves import StudyCurves
from lownls.analysis.table_files import declared_orders, study_table
from lownls.analysis.tables import with_published
from lownls.base.outputs import Output
from lownls.base.storage import load_arrays
from lownls.config.kinds import Convergence
from lownls.config.specs import ExpectedError
from lownls.plots.figures import Panel, compose, initial_panel, panels_of
from lownls.plots.lines import LineStyles
from lownls.plots.options import Layout
from lownls.plots.style import journal_style, rendered, warn_of_missing_glyphs
from lownls.space.grid import Array, Grid


@dataclass(frozen=True)
class Results:
    """The numbers that a figure shows, by study."""

    tables: Mapping[str, pd.DataFrame]
    initial: Mapping[str, tuple[Array, Grid]]
    orders: Mapping[str, Sequence[float]]  # those that the schemes declare, for the guides


def read_results(
    folder: Path,
    curves: Mapping[str, StudyCurves],
    expected: Mapping[str, list[ExpectedError]],
    initial: Mapping[str, Output],
) -> Results:
    """Read the files that the jobs of a run have written into the output folder."""
    tables, data, orders = {}, {}, {}
    for name, study in curves.items():
        tables[name] = study_table(study, folder)
        if name in expected:
            tables[name] = with_published(tables[name], expected[name])
        if issubclass(study.kind, Convergence):
            orders[name] = sorted(set(filter(None, declared_orders(study, folder).values()))) or [1]
    for name, output in initial.items():
        metadata, arrays = load_arrays(folder / output.paths[0], "initial")
        data[name] = arrays["u"][0], Grid.from_spec(metadata["grid"])
    return Results(tables, data, orders)


def panels_in(layout: Layout, results: Results, styles: LineStyles) -> list[Panel]:
    """Return the panels of a figure, ready to be drawn."""
    panels = []
    for info in layout.panels:
        if info.kind == "initial":
            panels.append(initial_panel(info, *results.initial[info.study], styles))
            continue
        if info.slopes is None:
            info = replace(info, slopes=results.orders.get(info.study, ()))
        beside = results.tables[info.beside.study] if info.beside else None
        panels += panels_of(info, results.tables[info.study], styles, beside)
    return panels


def draw(layout: Layout, results: Results, formats: Sequence[str]) -> list[bytes]:
    """Return the figure in each of these formats."""
    options = layout.options
    styles = LineStyles(options, options.styles)
    with journal_style(options.font_size):
        figure = compose(panels_in(layout, results, styles), styles)
        warn_of_missing_glyphs(figure)
        return [rendered(figure, form, options.dpi) for form in formats]
