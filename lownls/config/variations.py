"""The studies that the variations of a study file add to it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lownls.base.errors import InputError, suggestion
from lownls.config.figure_schema import FigureSection
from lownls.config.schema import Config, Outline

_RESERVED_FOLDERS = ("fields", "earlier", "inputs", "tables", "recorded")  # under results, figures


@dataclass(frozen=True)
class VariedStudy:
    """One study under one variation."""

    study: str
    variation: str
    changes: list[dict[str, Any]]  # to lay over the study's keys, one after the other
    schemes: list[str] | None  # the only ones to run, if it runs just for some claims

    @property
    def name(self) -> str:
        return varied(self.study, self.variation)


def varied(study: str, variation: str) -> str:
    """Return the name of a study under a variation."""
    return f"{study}+{variation}"


def claims_of(outline: Outline, variation: str) -> list[str]:
    """Return the names of the claims that a variation judges again."""
    claims = outline.variations[variation].claims
    return list(outline.claims) if claims == ["all"] and "all" not in outline.claims else claims


def varied_figures(config: Config) -> dict[str, FigureSection]:
    """Return the figures that the variations draw again, by their path under figures/."""
    figures = {}
    for name, variation in config.variations.items():
        for original in variation.figures:
            figure = figures[f"{name}/{original}"] = config.figures[original].model_copy()
            figure.studies = [varied(study, name) for study in figure.studies]
            figure.beside = [varied(study, name) for study in figure.beside]
    return figures


def require(names: Iterable[str], defined: Mapping[str, Any], where: str) -> None:
    """Refuse a name that is not among those defined."""
    for name in names:
        if name not in defined:
            raise InputError(f"{where}: '{name}' is not defined; {suggestion(name, defined)}")


def _check(outline: Outline, name: str, figures: Mapping[str, FigureSection]) -> None:
    """Refuse a variation with unknown names, a cycle of bases, or a name unfit for its folder."""
    variation, where = outline.variations[name], f"variations.{name}"
    require(claims_of(outline, name), outline.claims, where)
    require([*variation.studies, *variation.unchanged], outline.studies, where)
    require(variation.figures, figures, f"{where}.figures")
    if extra := [figure for figure in variation.compare if figure not in variation.figures]:
        raise InputError(f"{where}.compare: '{extra[0]}' is not among its figures; add it there")
    chain = [name]
    while base := outline.variations[chain[-1]].base:
        require([base], outline.variations, f"variations.{chain[-1]}.base")
        if base in chain:
            raise InputError(f"{where}.base: '{base}' is built on itself; leave one base out")
        chain.append(base)
    if variation.convention and not variation.claims:
        raise InputError(f"{where}: a convention needs claims to judge; add `claims: all`")
    if variation.convention and (base := variation.base):
        is_judged = set(claims_of(outline, name)) <= set(claims_of(outline, base))
        if not (is_judged and outline.variations[base].convention):
            raise InputError(
                f"{where}: its verdicts are compared with those of its base; give '{base}' a "
                "`convention` and the same `claims`"
            )
    others = [other for other, v in outline.variations.items() if other != name and v.figures]
    taken = {folder.casefold() for folder in (*_RESERVED_FOLDERS, *others)}
    if variation.figures and (name.casefold() in taken or "." in name):
        raise InputError(
            f"{where}: a variation with figures gets a folder of its name, which must be free "
            "and have no dot; rename it"
        )


def _changes(outline: Outline, name: str | None, study: str) -> list[dict[str, Any]]:
    if name is None:
        return []
    variation = outline.variations[name]
    inherited = _changes(outline, variation.base, study)
    return inherited if study in variation.unchanged else [*inherited, variation.set]


def varied_studies(outline: Outline) -> Iterator[VariedStudy]:
    """Check the variations, and yield the studies that they need."""
    figures = outline.figures
    if figures is None:
        figures = {study: FigureSection(studies=[study]) for study in outline.studies}
    for name, variation in outline.variations.items():
        _check(outline, name, figures)
        drawn = [study for figure in variation.figures for study in figures[figure].all_studies]
        require(drawn, outline.studies, f"variations.{name}.figures")
        whole = [*variation.studies, *drawn]
        curves = [
            curve for claim in claims_of(outline, name) for curve in outline.claims[claim].curves
        ]
        for study in dict.fromkeys([*whole, *(study for study, _ in curves)]):
            schemes = None if study in whole else [s for its, s in curves if its == study]
            yield VariedStudy(study, name, _changes(outline, name, study), schemes)
