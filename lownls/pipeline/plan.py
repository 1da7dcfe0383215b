"""All jobs of a run, from the initial data to the report. Planning writes nothing.

This is the workflow's graph. A job's inputs are the outputs that its parameters name, and the
rules of the Snakefile only look them up.
"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from lownls import __version__
from lownls.base.storage import checksum
from lownls.config.cases import Case
from lownls.config.changes import announcement
from lownls.config.experiment import Experiment
from lownls.config.figure_schema import EXTRA_FORMATS, USUAL_FORMATS, FigureSection
from lownls.config.kinds import Convergence
from lownls.config.specs import Legend
from lownls.config.study_schema import EquationSection
from lownls.config.variations import claims_of, varied
from lownls.pipeline import fingerprints
from lownls.pipeline.computing import Computing
from lownls.pipeline.job import Job, Output, Resources
from lownls.pipeline.parameters import (
    ClaimsParameters,
    Curve,
    CurvesShown,
    DataShown,
    ErrorsParameters,
    FieldsParameters,
    FigureParameters,
    PublishedParameters,
    Reading,
    RegularityShown,
    ReportParameters,
    Shown,
    StudyCurves,
    TableParameters,
)
from lownls.pipeline.paths import MANIFEST
from lownls.pipeline.provenance import without_places
from lownls.plots.options import LineStyle, Look, Subject
from lownls.space.grid import Grid
from lownls.space.norms import Norm
from lownls.studies.keys import contents_of, digest
from lownls.studies.tasks.curve import CurveTask

# The libraries whose version changes what a job's module writes.
_LIBRARIES = {"fields": ("numpy",), "figure": ("matplotlib", "pandas")}


def _has_theorem(equation: EquationSection, powers: list[float | None], grid: Grid) -> bool:
    """Whether it is one of the paper's: a whole power, or a quadratic one on a periodic line."""
    if equation.terms or isinstance(equation.dispersion, str):
        return False
    if equation.kind in ("square", "abs-square"):
        return grid.boundaries == ("periodic",)
    return equation.kind == "power" and all(p and p.is_integer() for p in powers)


class Plan:
    """`folder` is the output folder, and `home` that of the study file."""

    def __init__(self, experiment: Experiment, folder: Path, home: Path) -> None:
        self.experiment, self.config, self.folder = experiment, experiment.config, folder
        self._computing = Computing(folder)
        self._published: list[Job] = []
        self._places: set[str] = set()
        self._initial: dict[str, Output] = {}  # of each study's first case
        self._studies = {name: self._add_study(name) for name in self.config.studies}
        errors = self._add_errors()
        self._add_other_tables()
        self._add_claims(after=errors)
        figures = {name: self._add_figure(name, f) for name, f in self.config.figures.items()}
        self._add_report(figures, home)
        self.jobs = [*self._computing.jobs.values(), *self._published]  # in the order of the data
        self.outputs = [path for job in self._published for path in job.outputs]

    def _publish(
        self,
        rule: str,
        name: str,
        label: str,
        parameters: Any,
        outputs: list[str],
        *,
        module: str | None = None,
        also: tuple[str, ...] = (),
        mem_mb: int = 0,
    ) -> Output:
        """Add a job. Its `module` is by default named as its rule; `also` goes into its key."""
        module, contents = module or rule, contents_of(parameters)
        code = fingerprints.of_job(module, *_LIBRARIES.get(module, ("pandas",)))
        key = digest(contents.digest, outputs, code, also)
        inputs = contents.dependencies
        resources = Resources(mem_mb=max(mem_mb, 500 + len(inputs)))
        job = Job(rule, name, label, key, module, parameters, contents, inputs, outputs, resources)
        self._published.append(job)
        return job.output

    def _place_for(self, case: Case) -> str:
        """A file name that no other case has, even where letter case does not count."""
        place = stem = case.name.replace(" ", "_")
        number = 1
        while place.casefold() in self._places:
            number += 1
            place = f"{stem}~{number}"
        self._places.add(place.casefold())
        return place

    def _add_study(self, name: str) -> StudyCurves:
        study, output_of, curves = self.config.studies[name], self._computing.output_of, []
        for case in self.experiment.cases[name]:
            place = self._place_for(case)
            tasks = self._computing.add(case, place)
            curves += [Curve(case.labels, task.scheme.name, output_of(task)) for task in tasks]
            self._initial.setdefault(name, output_of(tasks[0].initial))
            self._add_fields(case, place, tasks)
        return StudyCurves(name, study.kind_class, study.fit_below, curves)

    def _add_fields(self, case: Case, place: str, tasks: list[CurveTask]) -> None:
        output_of = self._computing.output_of
        measured = [(task, task.reference) for task in tasks if task.reference]
        parameters = FieldsParameters(
            t_end=case.problem.t_end,
            initial=output_of(tasks[0].initial),
            schemes=[task.scheme.name for task, _ in measured],
            references=[output_of(reference) for _, reference in measured],
            curves=[output_of(task) for task, _ in measured],
        )
        label, outputs = f"fields of {case.name}", [f"results/fields/{place}.npz"]
        memory = self._computing.jobs[tasks[0].key].resources.mem_mb
        self._publish("fields", place, label, parameters, outputs, mem_mb=memory)

    def _add_errors(self) -> Output:
        config = self.config
        studies = [study for study in self._studies.values() if study.kind.abscissa]
        legends = {
            s.name: Legend(config.labels_of(s.name), config.has_math(config.figure_of(s.name)))
            for s in studies
        }
        names = ("errors.csv", "orders.csv", "orders.tex", "rates.csv", "rates.tex")
        parameters = ErrorsParameters(studies, legends, announcement(self.experiment.changes))
        outputs = [f"results/{name}" for name in names]
        return self._publish("errors", "", "table of errors", parameters, outputs)

    def _add_other_tables(self) -> None:
        studies = self._studies.values()
        for kind in dict.fromkeys(study.kind for study in studies if study.kind is not Convergence):
            table = TableParameters(kind, [study for study in studies if study.kind is kind])
            label = f"table of {kind.name}"
            self._publish("table", kind.name, label, table, [f"results/{kind.name}.csv"])

        if expected := self.experiment.expected:
            both = PublishedParameters([(self._studies[n], e.errors) for n, e in expected.items()])
            label = "table of published errors"
            self._publish("published", "", label, both, ["results/published.csv"])

    def _add_claims(self, after: Output) -> None:
        claims, readings, needed = self.config.claims, [], set()
        for name, claim in claims.items():
            studies = [study for study, _ in claim.curves]
            needed.update(studies)
            for variation in self.config.variations:
                if name in claims_of(self.config, variation):
                    others = {study: varied(study, variation) for study in studies}
                    readings.append(Reading(variation, name, others))
                    needed.update(others.values())
        parameters = ClaimsParameters(
            claims=[claim.spec(name) for name, claim in claims.items()],
            readings=readings,
            studies=[s for s in self._studies.values() if s.name in needed and s.kind.abscissa],
            is_changed=bool(self.experiment.changes),
            after=after,
        )
        outputs = [f"results/{name}.csv" for name in ("claims", "checks", "readings")]
        self._publish("claims", "", "claims", parameters, outputs)

    def _curves_shown(self, name: str, title: str | None = None) -> CurvesShown:
        study, expected = self.config.studies[name], self.experiment.expected.get(name)
        grid = self.experiment.cases[name][0].problem.grid
        powers = [case.labels.p for case in self.experiment.cases[name]]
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
        return CurvesShown(subject, self._studies[name], expected.errors if expected else [])

    def _shown(self, figure: FigureSection, place: int) -> Shown:
        name = figure.studies[place]
        title = figure.titles[place] if place < len(figure.titles) else None
        shown = self._curves_shown(name, title)
        if figure.kind == "initial":
            return DataShown(shown.subject.title, self._initial[name])
        if place < len(figure.beside):
            shown = replace(shown, beside=self._curves_shown(figure.beside[place]))
        return RegularityShown(shown) if figure.kind == "regularity" else shown

    def _add_figure(self, name: str, figure: FigureSection) -> Output:
        config = self.config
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
        shown = [self._shown(figure, place) for place in range(len(figure.studies))]
        # The files of a rule cannot vary from job to job, so each extra format is a job.
        for form in [form for form in EXTRA_FORMATS if form in figure.formats]:
            file, extra = f"{name}.{form}", FigureParameters(shown, look, [form])
            self._publish(
                "export", file, f"figure {file}", extra, [f"figures/{file}"], module="figure"
            )
        outputs = [f"figures/{name}.{form}" for form in USUAL_FORMATS]
        parameters = FigureParameters(shown, look, list(USUAL_FORMATS))
        return self._publish("figure", name, f"figure {name}", parameters, outputs)

    def _add_report(self, figures: dict[str, Output], home: Path) -> None:
        configuration, sources = without_places(self.config.model_dump(mode="json"), home)
        parameters = ReportParameters(
            configuration=configuration,
            changes=[asdict(change) for change in self.experiment.changes],
            unjudged=[asdict(claim) for claim in self.experiment.unjudged],
            sources=sources,
            read=self.experiment.read,
            panels={
                name: list(dict.fromkeys(case.labels.study for case in cases))
                for name, cases in self.experiment.cases.items()
            },
            figures=figures,
            results=[job.output for job in self._published],
        )
        template = checksum(Path(__file__).parents[1] / "report" / "report.html.jinja")
        # A hash sorts keys, but the page shows the figures in the order of the file.
        also = (template, __version__, *figures)
        self._publish(
            "report", "", "report", parameters, ["results/report.html", MANIFEST], also=also
        )
