"""Groups the cases of each figure into panels, and gives every panel a title that is true of it."""

import itertools
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lownls.base.errors import InputError, suggestion
from lownls.config import titles
from lownls.config.cases import Case
from lownls.config.changes import Change
from lownls.config.comparison import gathered
from lownls.config.figure_schema import FigureSection
from lownls.config.history import FileHistory
from lownls.config.schema import Config
from lownls.config.study_schema import Study, SweepSection
from lownls.config.variations import varied_figures


@dataclass(frozen=True)
class PanelCases:
    """The cases of one study that a figure draws together.

    Most kinds of study take one pair of axes for that. A drift takes one for the mass and one for
    the energy, a spectrum one for each step size, and each observable has its own.
    """

    study: str
    place: int  # of the study in the figure's `studies`, and so of the one `beside` it
    titles: list[str]  # one for each pair of axes
    cases: list[Case]

    @property
    def title(self) -> str:
        return self.titles[0]


def _variants(cases: Sequence[Case]) -> list[Study]:
    return list({id(case.study): case.study for case in cases}.values())


def _grouped(cases: list[Case], figure: FigureSection) -> list[list[Case]]:
    """Return the cases of a study, split into those that share a panel."""
    if figure.kind == "initial":
        return [cases[:1]]
    if figure.kind in ("regularity", "ratio"):
        return [cases]
    together = {figure.overlay, "mu" if cases[0].kind.is_over_mu else None}
    groups: dict[str, list[Case]] = {}
    for case in cases:
        apart = [value for key, value in case.labels.swept.items() if key not in together]
        groups.setdefault(repr(apart), []).append(case)
    return list(groups.values())


def _count_axes(cases: list[Case], figure: FigureSection) -> int:
    if figure.kind != "curves":
        return 1
    return len({part for case in cases for part in case.kind.parts})


class Captioner:
    """Settles the titles and captions of a configuration, which it changes in place."""

    def __init__(
        self,
        config: Config,
        cases: Mapping[str, list[Case]],
        history: FileHistory,
        changes: Sequence[Change],
    ) -> None:
        self._config, self._cases, self._history, self._changes = config, cases, history, changes
        self._templates = {name: self._template(name) for name in config.studies}
        self.panels: dict[str, list[PanelCases]] = {}
        again = varied_figures(config)  # copied before their titles are settled
        self.figures = config.figures | again
        for path, figure in self.figures.items():
            variation, _, name = path.rpartition("/")
            try:
                panels = self._settle(name, figure)
            except InputError as error:
                raise InputError(f"figures.{name}: {error}") from None
            if variation:  # so that the file cannot be mistaken for the original
                label = config.variations[variation].title or variation
                panels = [
                    replace(panel, titles=[titles.in_lines([t, label]) for t in panel.titles])
                    for panel in panels
                ]
            self.panels[path] = panels
        for name, study in config.studies.items():
            if study.title is not None or self._templates[name] is None:
                figure_of_it = config.figure_of(name)
                study.title = self._text(name, self._templates[name], cases[name], figure_of_it)

    def _template(self, name: str) -> str | None:
        """Return the study's title or else its name, or None if changes have outdated that."""
        title = self._config.studies[name].title or name
        return None if titles.is_outdated(title, self._history.since_title(name)) else title

    def _changed_keys(self, study: str) -> list[str]:
        return [change.key for change in self._changes if study in change.studies]

    def _text(
        self, study: str, template: str | None, cases: list[Case], figure: FigureSection | None
    ) -> str:
        """Return the title of some cases: the template filled in, or one made from the values."""
        variants = _variants(cases)
        if template is not None:
            return titles.filled(template, variants, self._config.has_math(figure))
        neighbours = [other for other in figure.all_studies if other != study] if figure else []
        others = [self._cases[other][0].study for other in neighbours]
        of_data = figure is not None and figure.kind == "initial"
        title = titles.from_values(variants, self._changed_keys(study), others, of_data)
        return title.replace("$", r"\$") if self._config.has_math(figure) else title

    def _panel_title(
        self, study: str, template: str | None, cases: list[Case], figure: FigureSection
    ) -> str:
        """Return the title of a panel, with the swept values that all its cases share."""
        swept = {
            key: value
            for key, value in cases[0].labels.swept.items()
            if all(case.labels.swept[key] == value for case in cases)
        }
        title = self._text(study, template, cases, figure)
        if template is None:
            said = title.replace(",\n", ", ").split(", ")
            swept = {k: v for k, v in swept.items() if titles.label(k, v) not in said}
            template = "{equation} {initial}"
        return titles.with_swept(title, template, swept, self._config.has_math(figure))

    def _check_overlay(self, figure: FigureSection) -> None:
        if overlay := figure.overlay:
            figure.overlay = key = SweepSection.short(overlay)
            swept = [k for name in figure.studies for k in self._cases[name][0].labels.swept]
            if key not in swept and not any(map(self._changed_keys, figure.studies)):
                advice = suggestion(key, dict.fromkeys(swept)) if swept else "add a `sweep`"
                raise InputError(f"overlay: none of its studies sweeps {overlay}; {advice}")

    def _distinct_places(self, figure: FigureSection) -> list[int]:
        """Return the places of its studies, without those that a change made equal to another."""
        if not any(map(self._changed_keys, figure.all_studies)):
            return list(range(len(figure.studies)))
        seen: dict[str, int] = {}
        for place, study in enumerate(figure.studies):
            names = [study, *figure.beside[place : place + 1]]
            shown: object = [gathered(_variants(self._cases[name])) for name in names]
            if figure.kind == "initial":
                shown = self._cases[study][0].problem_spec.initial
            seen.setdefault(repr(shown), place)
        return list(seen.values())

    def _panels(self, name: str, figure: FigureSection) -> list[PanelCases]:
        """Return the panels of all studies of a figure."""
        groups = [
            (place, study, cases, _count_axes(cases, figure))
            for place, study in enumerate(figure.studies)
            for cases in _grouped(self._cases[study], figure)
        ]
        given, total = len(figure.titles), sum(count for *_, count in groups)
        is_per_axes = given > len(figure.studies)  # otherwise each title is for one study
        if is_per_axes and given != total and not any(map(self._changed_keys, figure.studies)):
            warnings.warn(
                f"figures.{name} has {given} titles, but its panels number {total}; give one title "
                "for each panel, or one for each study",
                stacklevel=1,
            )

        def title(study: str, cases: list[Case], index: int) -> str:
            about = figure.studies if is_per_axes else [study]
            since = self._history.since_words(name, "titles", about) if given else None
            if since is None or index >= given:
                return self._panel_title(study, self._templates[study], cases, figure)
            if titles.is_outdated(figure.titles[index], since):
                return self._panel_title(study, None, cases, figure)
            # Too few titles may be meant for other panels, so those still get the swept values.
            make = self._text if is_per_axes and given >= total else self._panel_title
            return make(study, figure.titles[index], cases, figure)

        panels, position = [], itertools.count()
        for place, study, cases, count in groups:
            indices = [next(position) if is_per_axes else place for _ in range(count)]
            panels.append(
                PanelCases(study, place, [title(study, cases, i) for i in indices], cases)
            )
        return panels

    def _settle(self, name: str, figure: FigureSection) -> list[PanelCases]:
        """Give a figure its final studies, titles and caption, and return its panels."""
        self._check_overlay(figure)
        places = self._distinct_places(figure)
        panels = [
            replace(panel, place=places.index(panel.place))
            for panel in self._panels(name, figure)
            if panel.place in places
        ]
        variants = [v for study in figure.studies for v in _variants(self._cases[study])]
        since = self._history.since_words(name, "caption", figure.all_studies)
        if titles.is_outdated(figure.caption, since):
            figure.caption = self._caption(figure, panels)
        else:
            figure.caption = titles.filled(figure.caption, variants)
        if left_out := [s for place, s in enumerate(figure.studies) if place not in places]:
            figure.caption += f" Left out, as identical to what is shown: {', '.join(left_out)}."
        figure.title = figure.title and titles.filled(figure.title, variants)
        figure.titles = [title for p in panels for title in p.titles] if figure.titles else []
        figure.beside = [figure.beside[place] for place in places if place < len(figure.beside)]
        figure.studies = [figure.studies[place] for place in places]
        return panels

    def _caption(self, figure: FigureSection, panels: list[PanelCases]) -> str:
        parts = []
        for panel in panels:
            study, text = panel.cases[0].study, " ".join(panel.title.split())
            has_reference = figure.kind != "initial" and study.kind_class.has_reference
            parts.append(f"{text}, {titles.against(study)}" if has_reference else text)
        shows = f"It shows: {'; '.join(parts)}."
        changes = [str(c) for c in self._changes if set(c.studies) & set(figure.all_studies)]
        return f"A changed experiment, with {'; '.join(changes)}. {shows}" if changes else shows
