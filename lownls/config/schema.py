"""The top-level keys of a study file. Those of its parts are in the other `*_schema` modules."""

from typing import Annotated, Any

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
    Name,
    OneOrMore,
    Section,
)

VERSION = 1


class Outline(Section):
    """A study file whose studies have yet to be checked, since only some of them may run."""

    version: Annotated[Integer, Field(ge=1)] = VERSION
    """The version of the format of study files."""
    title: str = "lownls"
    """The title of the report."""
    introduction: str = ""
    """The introduction of the report. By default it opens with three sentences made from the
    results.
    """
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
    """What runs."""

    studies: dict[Name, Study]
    figures: dict[Name, FigureSection]

    def has_math(self, figure: FigureSection | None) -> bool:
        """Whether $...$ in its titles and labels is mathematics."""
        return self.math if figure is None or figure.math is None else figure.math

    def figure_of(self, study: str) -> FigureSection | None:
        """The first figure that shows the study's curves."""
        showing = (f for f in self.figures.values() if f.kind != "initial" and study in f.studies)
        return next(showing, None)

    def style_of(self, scheme: str, figure: FigureSection | None) -> Style:
        """The file's style for a scheme, with that of the figure laid over it."""
        keys: dict[str, Any] = {}
        for styles in (self.styles, figure.styles if figure else {}):
            if name := find_name(scheme, styles):
                keys |= styles[name].model_dump(exclude_none=True)
        return Style.model_construct(**keys)

    def labels_of(self, study: str) -> dict[str, str]:
        """What the legend of the study's figure calls each of its schemes."""
        figure, schemes = self.figure_of(study), self.studies[study].scheme_names
        return {scheme: self.style_of(scheme, figure).label or scheme for scheme in schemes}
