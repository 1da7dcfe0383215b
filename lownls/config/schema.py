"""The top-level keys of a study file. Those of its parts are in the other `*_schema` modules."""

from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
)

from lownls.config.claim_schema import Claim, Variation
from lownls.config.figure_schema import FigureSection, Style
from lownls.config.specs import (
    find_name,
)
from lownls.config.study_schema import Study
from lownls.config.values import (
    Integer,
    Listed,
    Name,
    OneOrMore,
    Section,
)

VERSION = 1


class Directives(Section):
    """The top-level keys that say how a study file is put together."""

    include: Annotated[list[Annotated[str, BeforeValidator(str)]], Listed] = []
    """Study files that this one is laid over, key by key. Paths start from its folder."""
    set: dict[str, Any] = {}
    """Keys to change in every study, under their dotted names, exactly as `--set` changes them.
    A key of a study at the top level is only a default.
    """
    new_experiment: bool = False
    """`true` says that this file changes the studies of its `include` on purpose, to make an
    experiment of its own. By default such a run is reported as a changed experiment. The included
    title, introduction and explanations are left out, and so are claims about other data.
    """
    original: list[dict[str, Any]] = []
    """The values that the titles and claims were written for. lownls writes this key into the
    study file in the folder of a changed run.
    """
    outdir: Any = None
    """The output folder under plain Snakemake. The default is the working directory."""


class Outline(Section):
    """A study file whose studies have yet to be checked, since only some of them may run."""

    version: Annotated[Integer, Field(ge=1)] = VERSION
    """The version of the format of study files."""
    record: Literal["paper"] | None = None
    """With the value `paper`, the studies and claims are compared with the recorded ones of the
    paper, and any difference makes the run a changed experiment.
    """
    title: str = "lownls"
    """The title of the report."""
    introduction: str = ""
    """The introduction of the report. By default it opens with three sentences made from the
    results.
    """
    remarks: list[str] = []
    """Paragraphs that the report prints under the conventions of the run."""
    studies: Annotated[dict[Name, Any], Field(min_length=1)]
    """The studies, by name."""
    figures: dict[Name, FigureSection] | None = None
    """The figures, by name. By default each study gets one."""
    figure: OneOrMore[Annotated[str, BeforeValidator(str)]] | None = None
    """The only figures to make, as `--figure` sets them. By default all are made."""
    styles: dict[str, Style] = {}
    """The style of each scheme, for all figures."""
    math: bool = False
    """`true` lets `$...$` in titles and labels be mathematics, in figures and LaTeX tables. By
    default `$` is text.
    """
    claims: dict[Name, Claim] = {}
    """The claims to judge, by name."""
    variations: dict[Name, Variation] = {}
    """The variations, by name."""


class Config(Outline):
    """The part of a study file that runs, with its studies checked."""

    studies: dict[Name, Study]
    figures: dict[Name, FigureSection]

    def has_math(self, figure: FigureSection | None) -> bool:
        """Return whether $...$ in the titles and labels of a figure is mathematics."""
        return self.math if figure is None or figure.math is None else figure.math

    def figure_of(self, study: str) -> FigureSection | None:
        """Return the first figure that shows the curves of a study."""
        showing = (f for f in self.figures.values() if f.kind != "initial" and study in f.studies)
        return next(showing, None)

    def style_of(self, scheme: str, figure: FigureSection | None) -> Style:
        """Return the file's style for a scheme, with that of the figure laid over it."""
        keys: dict[str, Any] = {}
        for styles in (self.styles, figure.styles if figure else {}):
            if name := find_name(scheme, styles):
                keys |= styles[name].model_dump(exclude_none=True)
        return Style.model_construct(**keys)

    def labels_of(self, study: str) -> dict[str, str]:
        """Return what the legend of a study's figure calls each of its schemes."""
        figure, schemes = self.figure_of(study), self.studies[study].scheme_names
        return {scheme: self.style_of(scheme, figure).label or scheme for scheme in schemes}
