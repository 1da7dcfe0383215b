"""Plans the figures."""

from dataclasses import replace

from lownls.base.outputs import Output
from lownls.config.figure_schema import EXTRA_FORMATS, USUAL_FORMATS, FigureSection
from lownls.config.study_schema import EquationSection
from lownls.pipeline.jobs.figure import FigureParameters, draw_figure
from lownls.pipeline.planning.plan import Plan
from lownls.plots.contents import CurvesShown, DataShown, RegularityShown, Shown
from lownls.plots.options import LineStyle, Look, Subject
from lownls.space.grid import Grid
from lownls.space.norms import Norm


def _has_theorem(equation: EquationSection, powers: list[float | None], grid: Grid) -> bool:
    """Whether it is one of the paper's: a whole power, or a quadratic one on a periodic line."""
    if equation.terms or isinstance(equation.dispersion, str):
        return False
    if equation.kind in ("square", "abs-square"):
        return grid.boundaries == ("periodic",)
    return equation.kind == "power" and all(p and p.is_integer() for p in powers)


def _curves_shown(plan: Plan, name: str, title: str | None = None) -> CurvesShown:
    study, expected = plan.config.studies[name], plan.experiment.expected.get(name)
    grid = plan.experiment.cases[name][0].problem.grid
    powers = [case.labels.p for case in plan.experiment.cases[name]]
    subject = Subject(
        name=name,
        title=(study.title or name) if title is None else title,
        kind=study.kind_class,
        norm="max" if study.norm == "max" else Norm.of(study.norm).index,
        is_homogeneous=Norm.of(study.norm).weight == "homogeneous",
        is_cut=study.reference.cut,
        slopes=study.slopes,
        fit_below=study.fit_below,
        lost_derivatives=0 if study.true_regularity else grid.dimension / 2,
        has_theorem=_has_theorem(study.equation, powers, grid),
    )
    return CurvesShown(subject, plan.studies[name], expected.errors if expected else [])


def _shown(plan: Plan, figure: FigureSection, place: int) -> Shown:
    name = figure.studies[place]
    title = figure.titles[place] if place < len(figure.titles) else None
    shown = _curves_shown(plan, name, title)
    if figure.kind == "initial":
        return DataShown(shown.subject.title, plan.initial[name])
    if place < len(figure.beside):
        shown = replace(shown, beside=_curves_shown(plan, figure.beside[place]))
    return RegularityShown(shown) if figure.kind == "regularity" else shown


def _add_figure(plan: Plan, name: str, figure: FigureSection) -> Output:
    config = plan.config
    schemes = [s for study in figure.studies for s in config.studies[study].scheme_names]
    look = Look(
        styles={s: LineStyle(**dict(config.style_of(s, figure))) for s in schemes},
        dotted_guides=figure.dotted_guides,
        has_math=config.has_math(figure),
        size=figure.size,
        font_size=figure.font_size,
        xlim=figure.xlim,
        ylim=figure.ylim,
    )
    shown = [_shown(plan, figure, place) for place in range(len(figure.studies))]

    def add(rule: str, job: str, formats: list[str]) -> Output:
        parameters = FigureParameters(shown, look, formats)
        outputs = [f"figures/{name}.{form}" for form in formats]
        libraries = ("matplotlib", "pandas")
        return plan.publish(rule, job, f"figure {job}", draw_figure, parameters, outputs, libraries)

    # The files of a rule cannot vary from job to job, so each extra format is a job.
    for form in EXTRA_FORMATS:
        if form in figure.formats:
            add("export", f"{name}.{form}", [form])
    return add("figure", name, list(USUAL_FORMATS))


def add_figures(plan: Plan) -> dict[str, Output]:
    """Add the jobs of all figures, and return their PDF and PNG files by path."""
    figures = plan.experiment.figures
    return {path: _add_figure(plan, path, figure) for path, figure in figures.items()}
