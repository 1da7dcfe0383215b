"""A study file whose includes and settings have been applied, checked part by part."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from lownls.base.errors import InputError
from lownls.config.comparison import values_of
from lownls.config.figure_schema import FigureSection
from lownls.config.merging import expanded, merged, nested, overridden, without
from lownls.config.schema import Config, Directives, Outline
from lownls.config.specs import find_name, folded
from lownls.config.study_schema import InitialSection, Study
from lownls.config.sweeps import study_of
from lownls.config.values import unknown_key, validated
from lownls.config.variations import VariedStudy, require, varied_studies


def split(document: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the keys of the file itself, and the keys of a study that stand beside them."""
    top = {key: value for key, value in document.items() if key in Config.model_fields}
    shared = without(document, top)
    for key in shared:
        if key in Directives.model_fields:
            raise InputError(f"'{key}' cannot be set; write it at the top level of a study file")
        if key not in Study.model_fields:
            known = [*Config.model_fields, *Study.model_fields, *Directives.model_fields]
            raise unknown_key(key, known)
    return top, shared


def _kind_of_data(keys: Any) -> str | None:
    """Return the kind of initial data that the unchecked keys of a study name."""
    initial = expanded(InitialSection, keys.get("initial") if isinstance(keys, dict) else None)
    return folded(str(initial.get("kind"))) if isinstance(initial, dict) else None


def with_defaults(keys: Any, defaults: Mapping[str, Any]) -> Any:
    """Return the keys of a study over those defaults that can apply to it."""
    if _kind_of_data(keys) == "file":
        defaults = without(defaults, ["points", "length", "domain"])
    if isinstance(keys, dict) and "grids" in keys:
        defaults = without(defaults, ["points", "tau"])
    return merged(Study, defaults, keys)


@dataclass(frozen=True)
class UncheckedStudy:
    """The keys of one study, with all defaults and settings laid over each other."""

    keys: Any
    where: str  # for messages
    varied: VariedStudy | None = None  # what it is, if a variation makes it

    def checked(self) -> Study:
        """Return the study, with only the schemes that are needed if it runs just for claims."""
        study = study_of(self.keys, self.where)
        if self.varied and self.varied.schemes is not None:
            wanted = {find_name(scheme, study.scheme_names) for scheme in self.varied.schemes}
            study.schemes = [s for s in study.schemes if s.name in wanted] or study.schemes[:1]
        return study


def unchecked_studies(
    document: Mapping[str, Any], variations: list[VariedStudy]
) -> dict[str, UncheckedStudy]:
    """Return the studies of a document and those that the variations make of them, by name."""
    written = document.get("studies")
    if not isinstance(written, dict):
        return {}
    defaults = without(document, Config.model_fields)
    studies = {
        name: UncheckedStudy(with_defaults(keys, defaults), f"studies.{name}")
        for name, keys in written.items()
    }
    for new in variations:
        if new.study in written:
            changes = (nested(Study, keys) for keys in new.changes)
            keys = reduce(overridden, changes, studies[new.study].keys)
            studies[new.name] = UncheckedStudy(keys, f"variations.{new.variation}.set", new)

    # A shared keep_mean passes over data that are not rough. If none are, it stays and is refused.
    others = [name for name, study in studies.items() if _kind_of_data(study.keys) != "rough"]
    for name in others if len(others) < len(studies) else ():
        study = studies[name]
        if isinstance(study.keys, dict) and (study.varied or "keep_mean" not in written[name]):
            studies[name] = replace(study, keys=without(study.keys, ["keep_mean"]))
    return studies


def figures_of(document: Mapping[str, Any], studies: Mapping[str, Any]) -> dict[str, Any]:
    """Return the unchecked figures of a document. By default each study has one."""
    figures = document.get("figures")
    return {name: {"studies": [name]} for name in studies} if figures is None else figures


class StudyFile:
    """The version of a study file that runs. Its studies are checked on demand."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.document = document
        self.outline = validated(Outline, split(document)[0])
        self._check_claims()
        self.varied = list(varied_studies(self.outline))
        self.studies = unchecked_studies(document, self.varied)
        self._check_varied_names()
        self.figures = self._all_figures()

    def chosen_figures(self) -> dict[str, FigureSection]:
        """Return the figures that the key `figure` names, where 2 stands for figure2, or all."""
        if self.outline.figure is None:
            return self.figures
        names = set()
        for typed in self.outline.figure:
            name = find_name(typed, self.figures) or find_name(f"figure{typed}", self.figures)
            if name is None:
                choices = ", ".join(map(self.short_name, self.figures)) or "none"
                raise InputError(f"there is no figure '{typed}'; the figures are: {choices}")
            names.add(name)
        return {name: figure for name, figure in self.figures.items() if name in names}

    def short_name(self, figure: str) -> str:
        """Return the name of a figure as it is typed after --figure."""
        number = figure.removeprefix("figure")
        return number if number.isdecimal() and number not in self.figures else figure

    def chosen_studies(self) -> list[str]:
        """Return the names of the studies that the chosen figures need, or of all."""
        if self.outline.figure is None:
            return list(self.studies)
        shown = {name for figure in self.chosen_figures().values() for name in figure.all_studies}
        return [name for name in self.studies if name in shown]

    def config(self, studies: dict[str, Study]) -> Config:
        """Return the chosen figures with these studies. It still has all the claims."""
        figures = {name: figure.model_copy() for name, figure in self.chosen_figures().items()}
        keys = {**dict(self.outline), "studies": studies, "figures": figures}
        if self.outline.figure:
            keys |= {"figure": list(figures), "variations": {}}
        return Config.model_construct(**keys)

    def _check_claims(self) -> None:
        for name, claim in self.outline.claims.items():
            if claim.test in ("smaller", "less-regular") and not claim.than:
                raise InputError(f"claims.{name}: the test {claim.test} needs the key 'than'")
            require(dict(claim.curves), self.outline.studies, f"claims.{name}")

    def _check_varied_names(self) -> None:
        """Refuse a study that has the name of a varied one, unless it is that, as in a manifest."""
        clashing = [new for new in self.varied if new.name in self.outline.studies]
        written = unchecked_studies(self.document, []) if clashing else {}
        for new in clashing:
            if values_of(written[new.name].checked()) != values_of(
                self.studies[new.name].checked()
            ):
                raise InputError(
                    f"variations.{new.variation}: a study is already called '{new.name}'; rename it"
                )

    def _all_figures(self) -> dict[str, FigureSection]:
        figures = self.outline.figures
        if figures is None:
            variations = self.outline.variations  # one with figures draws them in its own folder
            apart = {new.name for new in self.varied if variations[new.variation].figures}
            figures = {n: FigureSection(studies=[n]) for n in self.studies if n not in apart}
        if len({name.casefold() for name in figures}) < len(figures):
            raise InputError(
                "two names differ only in letter case, and their figures would collide; rename one"
            )
        for name, figure in figures.items():
            require(figure.all_studies, self.studies, f"figures.{name}")
        return figures
