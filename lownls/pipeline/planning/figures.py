"""Plans the figures: turns the keys of a study file into the layout of each."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from lownls.analysis.readings import MATRIX
from lownls.base.errors import InputError
from lownls.base.outputs import Output
from lownls.config import titles
from lownls.config.cases import Case
from lownls.config.figure_schema import EXTRA_FORMATS, USUAL_FORMATS, FigureSection
from lownls.config.kinds import Observables
from lownls.config.panels import PanelCases
from lownls.pipeline.jobs.figure import FigureParameters, draw_figure
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.planning.tables import readings_of
from lownls.plots.options import (
    ExtraLine,
    FigureOptions,
    Layout,
    LineStyle,
    MatrixColumn,
    PanelInfo,
    norm_label,
    space_of,
)
from lownls.space.norms import Norm


def _theorem_for(case: Case) -> str | None:
    """Return which of the paper's theorems gives the order of lri in this case, if any.

    They cover whole powers, and quadratic equations on a periodic line, in H^r with r > d/2.
    """
    equation, grid, norm = (
        case.study.equation,
        case.problem_spec.grid,
        Norm.of(case.problem_spec.norm),
    )
    is_in_an_algebra = (norm.index or 0) > grid.dimension / 2 and norm.weight != "homogeneous"
    if not is_in_an_algebra or equation.terms or isinstance(equation.dispersion, str):
        return None
    if equation.kind in ("square", "abs-square"):
        return "quadratic" if grid.boundaries == ("periodic",) else None
    return "power" if case.labels.p and case.labels.p.is_integer() else None


def _spare_derivatives(case: Case) -> float:
    """Return the derivatives that rough data have beyond the norm of the error."""
    lost = 0 if case.study.true_regularity else case.problem_spec.grid.dimension / 2
    return (case.labels.theta or 0) - lost - (Norm.of(case.problem_spec.norm).index or 0)


def _legends(cases: Sequence[Case], along: str | None) -> dict[str, str]:
    """Return for each case the swept values that set it apart, except that of the key `along`."""
    first = cases[0].labels.swept
    keys = [k for k in first if k != along and any(c.labels.swept[k] != first[k] for c in cases)]
    return {
        case.labels.study: ", ".join(titles.label(key, case.labels.swept[key]) for key in keys)
        for case in cases
    }


def _norms_observed(cases: Sequence[Case]) -> dict[str, str]:
    """Return an axis label for each observable that is the same norm in all cases."""
    each = [case.kind.observables for case in cases if isinstance(case.kind, Observables)]
    return {
        observable.name: f"{space_of(observable.what)} norm"
        for observable in (each[0] if each else ())
        if isinstance(observable.what, Norm) and all(observable in others for others in each)
    }


def _curves_info(name: str, title: str, cases: Sequence[Case], along: str | None) -> PanelInfo:
    study = cases[0].study
    norms = {
        norm_label(Norm.of(case.problem_spec.norm), case.problem_spec.is_cut) for case in cases
    }
    is_largest = all(case.study.error_over_time == "max" for case in cases)
    return PanelInfo(
        kind=study.kind_class.name,
        title=title,
        study=name,
        cases=_legends(cases, "mu" if study.kind_class.is_over_mu else along),
        error="largest error over time" if is_largest else "error",
        norm=norms.pop() if len(norms) == 1 else "",
        observables=_norms_observed(cases),
        average=study.average,
        slopes=study.slopes,
        fit_below=study.fit_below,
    )


def _beside(plan: Plan, name: str, panel: PanelCases) -> PanelInfo | None:
    """Return the cases of a second study whose swept values agree with one of the panel's."""
    shown = {repr(case.labels.swept): case.labels.swept for case in panel.cases}.values()
    cases = [
        case
        for case in plan.experiment.cases[name]
        if any(all(swept.get(k, v) == v for k, v in case.labels.swept.items()) for swept in shown)
    ]
    title = plan.config.studies[name].title or name
    return _curves_info(name, title, cases, None) if cases else None


def _ratio_info(panel: PanelCases) -> PanelInfo:
    first = panel.cases[0]
    swept, kind = first.labels.swept, first.study.kind_class
    is_numeric = len(swept) == 1 and all(
        isinstance(value, int | float)
        for case in panel.cases
        for value in case.labels.swept.values()
    )
    if not (is_numeric and kind.abscissa == "tau" and len(first.schemes) > 1):
        raise InputError(
            "a ratio figure needs studies of the error against the step, with several schemes and "
            f"a sweep of one number, and '{panel.study}' is none"
        )
    [along] = swept
    info = _curves_info(panel.study, panel.title, panel.cases, along)
    return replace(info, kind="ratio", along=along, along_label=titles.symbol(along))


def _panel_info(plan: Plan, figure: FigureSection, panel: PanelCases) -> PanelInfo:
    """Return what the drawing code needs to know of a panel, besides its numbers."""
    cases = panel.cases
    if figure.kind == "initial":
        shown, file = {cases[0].labels.study: ""}, plan.fields.get(panel.study)
        return PanelInfo("initial", panel.title, panel.study, shown, fields_file=file)
    if figure.kind == "ratio":
        return _ratio_info(panel)
    is_regularity = figure.kind == "regularity"
    info = _curves_info(panel.study, panel.title, cases, "theta" if is_regularity else None)
    if panel.place < len(figure.beside):
        info = replace(info, beside=_beside(plan, figure.beside[panel.place], panel))
    if not is_regularity:
        return replace(info, titles=panel.titles)
    theorems = set(map(_theorem_for, cases))
    return replace(
        info,
        kind="regularity",
        derivatives={case.labels.study: _spare_derivatives(case) for case in cases},
        proved=theorems.pop() if figure.proved and len(theorems) == 1 else None,
    )


def _layout_of(plan: Plan, name: str) -> Layout:
    """Return the panels and the options of a figure."""
    config, figure = plan.config, plan.experiment.figures[name]
    schemes = [s for study in figure.studies for s in config.studies[study].scheme_names]
    keys: dict[str, Any] = {f.name: getattr(figure, f.name, None) for f in fields(FigureOptions)}
    keys |= {
        "styles": {s: LineStyle(**dict(config.style_of(s, figure))) for s in schemes},
        "has_math": config.has_math(figure),
        "lines": [ExtraLine(line.points, line.label) for line in figure.lines],
    }
    try:
        panels = [_panel_info(plan, figure, panel) for panel in plan.experiment.panels[name]]
    except InputError as error:
        raise InputError(f"figures.{name}: {error}") from None
    return Layout(panels, FigureOptions(**keys))


def _add_figure(plan: Plan, name: str, figure: FigureSection) -> Output:
    """Add the jobs that draw one figure, and return the output with its PDF and PNG."""
    layout = plan.layouts[name] = _layout_of(plan, name)
    expected = plan.experiment.expected
    of_curves, of_data = (
        ([], figure.studies) if figure.kind == "initial" else (figure.all_studies, [])
    )

    def add(rule: str, job: str, formats: list[str]) -> Output:
        parameters = FigureParameters(
            layout=layout,
            formats=formats,
            curves={study: plan.studies[study] for study in of_curves},
            expected={study: expected[study].errors for study in of_curves if study in expected},
            initial={study: plan.initial[study] for study in of_data},
        )
        outputs = [f"figures/{name}.{form}" for form in formats]
        libraries = ("matplotlib", "pandas")
        return plan.publish(rule, job, f"figure {job}", draw_figure, parameters, outputs, libraries)

    # The files of a rule cannot vary from job to job, so each extra format is a job.
    for form in EXTRA_FORMATS:
        if form in figure.formats:
            add("export", f"{name}.{form}", [form])
    return add("figure", name, list(USUAL_FORMATS))


def _add_matrix(plan: Plan, verdicts: Output, columns: list[MatrixColumn]) -> Output:
    if MATRIX in map(str.casefold, plan.config.figures):
        raise InputError(f"figures.{MATRIX}: the matrix of verdicts has this name; choose another")
    layout, formats = Layout([], FigureOptions()), list(USUAL_FORMATS)
    parameters = FigureParameters(layout, formats, {}, {}, {}, verdicts, columns)
    outputs, libraries = [f"figures/{MATRIX}.{form}" for form in formats], ("matplotlib", "pandas")
    label = f"figure {MATRIX}"
    return plan.publish("figure", MATRIX, label, draw_figure, parameters, outputs, libraries)


def add_figures(plan: Plan, verdicts: Output) -> dict[str, Output]:
    """Add the jobs of all figures, and return their PDF and PNG files by their path.

    If the claims are classed, one of them is the matrix of the `verdicts`.
    """
    figures = {name: _add_figure(plan, name, f) for name, f in plan.experiment.figures.items()}
    columns = [
        MatrixColumn(
            reading.name,
            plan.config.variations[reading.name].title or reading.name,
            reading.convention,
        )
        for reading in readings_of(plan)
        if reading.convention
    ]
    return figures | ({MATRIX: _add_matrix(plan, verdicts, columns)} if columns else {})
