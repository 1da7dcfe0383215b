"""Turns a study file and the settings of a run into a checked `Experiment`."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError, suggestion
from lownls.config.cases import Case, cases_of
from lownls.config.changes import Change
from lownls.config.claim_schema import SUBJECT_KEYS, Claim
from lownls.config.expected import Expected, expected_of
from lownls.config.figure_checks import check_figures
from lownls.config.figure_schema import FigureSection
from lownls.config.history import FileHistory
from lownls.config.loading import Setting, Source, naming, read_versions
from lownls.config.panels import Captioner, PanelCases
from lownls.config.resolved import resolved
from lownls.config.schema import Config
from lownls.config.specs import find_name
from lownls.config.study_file import StudyFile, UncheckedStudy
from lownls.config.sweeps import RequestSize, variants_of
from lownls.config.variations import varied
from lownls.schemes import SCHEMES


@dataclass(frozen=True)
class Unjudged:
    """A claim that this run cannot judge although it draws the claim's figure, and the reason."""

    claim: str
    figure: str
    says: str
    reason: str


@dataclass(frozen=True)
class Experiment:
    """The checked content of a study file: its cases, figures and claims, and what was changed."""

    config: Config  # only what runs, under titles that are true of it
    cases: dict[str, list[Case]]  # by study
    # All figures by their path: those of `config`, and those of variations as in mean-kept/figure2.
    figures: dict[str, FigureSection]
    panels: dict[str, list[PanelCases]]  # by the path of the figure
    expected: dict[str, Expected]
    changes: list[Change]
    unjudged: list[Unjudged]
    is_paper: bool  # whether its studies and claims are those of the record, or some of them
    resolved: dict[str, Any]  # a study file that needs no other, and gives this experiment

    @property
    def read(self) -> list[str]:
        """A line for each data file, on how it was understood."""
        lines = [expected.read for expected in self.expected.values()]
        lines += [line for cases in self.cases.values() for case in cases for line in case.read]
        return list(dict.fromkeys(lines))


def _fault(name: str, study: UncheckedStudy) -> InputError | None:
    try:
        cases_of(name, study.checked())
    except InputError as error:
        return error
    return None


def _advice_on_settings(file: StudyFile, history: FileHistory) -> InputError | None:
    """If the settings suit some studies and break others, return an error that says which."""
    written = [v.studies for v in history.earlier if v.version.awaits_settings]
    if not written:
        return None
    faults = {name: fault for name, s in file.studies.items() if (fault := _fault(name, s))}
    unfit = [name for name in file.chosen_studies() if name in faults]
    if not unfit or len(faults) == len(file.studies):
        return None
    if unfit[0] not in written[-1] or _fault(unfit[0], written[-1][unfit[0]]):
        return None
    options = [
        f"--figure {shlex.quote(file.short_name(name))}"
        for name, figure in file.figures.items()
        if faults.keys().isdisjoint(figure.all_studies)
    ]
    advice = "set a key for one study alone, as in --set studies.NAME.KEY=VALUE"
    if options:
        advice = f"it would work with {' '.join(options)}"
    unfit = [name for name in unfit if not file.studies[name].varied] or unfit
    return InputError(f"this does not fit {', '.join(unfit)}; {advice}. ({faults[unfit[0]]})")


@contextmanager
def _explained(file: StudyFile, history: FileHistory) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise _advice_on_settings(file, history) or error from None


def _check_named(file: StudyFile, named: Sequence[str]) -> None:
    """Refuse a setting for a study that does not run."""
    chosen = set(file.chosen_studies())
    for name in named:
        if chosen.isdisjoint([name, *(varied(name, v) for v in file.outline.variations)]):
            raise InputError(
                f"studies.{name} is set, but no chosen figure shows that study; choose its figure "
                "too, or leave the setting out"
            )


def _without_further_figures(file: StudyFile, history: FileHistory) -> dict[str, Any] | None:
    """Return the document without the figures of its variations, if the experiment is changed.

    Return None if there is nothing to leave out.
    """
    variations = file.outline.variations
    if file.outline.figure or not any(variation.figures for variation in variations.values()):
        return None
    if not history.changes(list(file.outline.studies), list(file.outline.claims)):
        return None
    bases = {variation.base for variation in variations.values()}
    kept = {
        name: keys | {"figures": [], "compare": []} if variations[name].figures else keys
        for name, keys in file.document["variations"].items()
        if name in bases or not variations[name].figures
    }
    return file.document | {"variations": kept}


def _check_scheme_names(config: Config, file: StudyFile, history: FileHistory) -> None:
    """Refuse a claim or a style for a scheme that is neither built in nor in any study."""
    known = [*SCHEMES, *(name for study in config.studies.values() for name in study.scheme_names)]
    named = {f"claims.{n}": [s for _, s in claim.curves] for n, claim in config.claims.items()}
    named |= {f"figures.{n}.styles": list(figure.styles) for n, figure in config.figures.items()}
    unknown = [
        (where, name)
        for where, names in (named | {"styles": list(config.styles)}).items()
        for name in names
        if not find_name(name, known)
    ]
    everywhere = known.copy()
    for studies in (file.studies, *(v.studies for v in history.earlier)) if unknown else ():
        for study in studies.values():
            with suppress(InputError):  # it does not run
                everywhere += study.checked().scheme_names
    for where, name in unknown:
        if not find_name(name, everywhere):
            advice = suggestion(name, dict.fromkeys(everywhere))
            raise InputError(f"{where}: the scheme '{name}' is unknown; {advice}")
    config.styles = {name: s for name, s in config.styles.items() if find_name(name, known)}
    for figure in config.figures.values():
        figure.styles = {name: s for name, s in figure.styles.items() if find_name(name, known)}


def _obstacle(
    name: str, claim: Claim, config: Config, cases: Mapping[str, list[Case]], history: FileHistory
) -> str | None:
    """Return why the choice of figures or a change keeps a claim from being judged."""
    for study, scheme in claim.curves:
        if study not in config.studies:
            return f"it needs the study {study}, which belongs to another figure"
        is_changed = bool(history.of_study(study))
        if len({case.labels.study for case in cases[study]}) > 1:
            if is_changed:
                return f"the study {study} now has several cases"
            raise InputError(
                f"claims.{name}: the study '{study}' is swept, and a claim needs one case; add a "
                "study with the one value that the claim is about"
            )
        if is_changed and config.studies[study].kind_class.abscissa is None:
            return f"the study {study} no longer measures an order"
        if find_name(scheme, config.studies[study].scheme_names) is None:
            return f"{scheme} is not run in the study {study}"
        for change in history.since_claim(name, study):
            if change.key in SUBJECT_KEYS:
                return f"it is about other values than those that ran: {change.with_studies}"
    return None


def _leave_out_claims(
    file: StudyFile, config: Config, cases: Mapping[str, list[Case]], history: FileHistory
) -> list[Unjudged]:
    """Keep in `config` only the claims that this run can judge, and return the others."""
    judged, unjudged = {}, []
    for name, claim in config.claims.items():
        if config.figure and claim.figure not in config.figures:
            is_of_no_figure = claim.figure not in file.figures
            if not (is_of_no_figure and all(study in cases for study, _ in claim.curves)):
                continue
        if reason := _obstacle(name, claim, config, cases, history):
            unjudged.append(Unjudged(name, claim.figure, claim.says, reason))
        else:
            judged[name] = claim
    config.claims = judged
    return unjudged


def prepare(
    source: Source, settings: Sequence[Setting], start: Path, try_out: bool = True
) -> Experiment:
    """Read, check and unfold a study file or its content. Paths in settings start from `start`.

    Without `try_out`, the data and the schemes are taken to have been checked.
    """
    (*earlier, final), named = read_versions(source, settings, start)
    with naming(source, settings):
        file = StudyFile(final.document)
        history = FileHistory(file, earlier)
        with _explained(file, history):
            if document := _without_further_figures(file, history):
                file = StudyFile(document)
                history = FileHistory(file, earlier)
        _check_named(file, named)
        studies, size = {}, RequestSize()
        for name in file.chosen_studies():
            with _explained(file, history):
                studies[name] = file.studies[name].checked()
            for variant in variants_of(studies[name]):
                size.add(variant)
        with _explained(file, history):
            cases = {name: cases_of(name, study, try_out) for name, study in studies.items()}

        config = file.config(studies)
        _check_scheme_names(config, file, history)
        unjudged = _leave_out_claims(file, config, cases, history)
        changes = history.changes(list(studies), list(config.claims))
        captioner = Captioner(config, cases, history, changes)
        check_figures(config)
        expected = {
            name: found
            for name, study in studies.items()
            if (found := expected_of(name, study, cases[name], config.labels_of(name)))
        }
    unvaried = [name for name in studies if not file.studies[name].varied]
    is_paper = not changes and history.is_recorded(unvaried, list(config.claims))
    recipe = resolved(file, config, history)
    figures, panels = captioner.figures, captioner.panels
    return Experiment(config, cases, figures, panels, expected, changes, unjudged, is_paper, recipe)
