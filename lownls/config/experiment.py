"""From a study file and the settings of a run to all that the run is to do, checked."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.config import titles
from lownls.config.cases import Case, cases_of, count_cases
from lownls.config.changes import Change, claim_changes, study_changes, values_of
from lownls.config.claim_schema import Claim
from lownls.config.expected import Expected, expected_of
from lownls.config.figure_checks import check_figures
from lownls.config.loading import StudyFile, naming, read_source
from lownls.config.schema import Config
from lownls.config.specs import find_name
from lownls.config.study_schema import Study

_CONTENT = ("kind", "studies", "beside")  # the keys of a figure that say what it shows


@dataclass(frozen=True)
class Unjudged:
    """A claim of a figure that is made, which this run cannot judge."""

    claim: str
    figure: str
    says: str
    reason: str


@dataclass(frozen=True)
class Experiment:
    config: Config  # only what runs, under titles that are true of it
    cases: dict[str, list[Case]]  # by study
    expected: dict[str, Expected]
    changes: list[Change]
    unjudged: list[Unjudged]

    @property
    def read(self) -> list[str]:
        """A line for each data file, on how it was understood."""
        lines = [expected.read for expected in self.expected.values()]
        lines += [line for cases in self.cases.values() for case in cases for line in case.read]
        return list(dict.fromkeys(lines))


def _fault(file: StudyFile, study: str) -> InputError | None:
    try:
        cases_of(study, file.study(study))
    except InputError as error:
        return error
    return None


def _misfit(file: StudyFile, written: StudyFile) -> InputError | None:
    """If the settings suit some studies and break others, an error that says which they suit."""
    faults = {name: fault for name in file.names if (fault := _fault(file, name))}
    unfit = [name for name in file.chosen_studies() if name in faults]
    if not unfit or len(faults) == len(file.names):
        return None
    if unfit[0] not in written.names or _fault(written, unfit[0]):
        return None
    options = [
        f"--figure {shlex.quote(file.short_name(name))}"
        for name, figure in file.figures.items()
        if faults.keys().isdisjoint(figure.all_studies)
    ]
    advice = "set a key for one study alone, as in --set studies.NAME.KEY=VALUE"
    if options:
        advice = f"it would work with {' '.join(options)}"
    return InputError(f"this does not fit {', '.join(unfit)}; {advice}. ({faults[unfit[0]]})")


@contextmanager
def _explained(file: StudyFile, written: StudyFile | None) -> Iterator[None]:
    try:
        yield
    except InputError:
        if written and (misfit := _misfit(file, written)):
            raise misfit from None
        raise


def _unfolded(
    file: StudyFile, written: StudyFile | None, try_out: bool
) -> tuple[dict[str, Study], dict[str, list[Case]]]:
    """The chosen studies and their cases. `written` is the file without its settings."""
    names = file.chosen_studies()
    with _explained(file, written):
        studies = {name: file.study(name) for name in names}
    limits.check_cases(sum(map(count_cases, studies.values())))
    with _explained(file, written):
        return studies, {name: cases_of(name, study, try_out) for name, study in studies.items()}


def _studies_as_written(written: StudyFile, file: StudyFile) -> dict[str, Study]:
    """The chosen studies, without the settings but for the keys that they cannot do without."""
    studies = {}
    for name in file.chosen_studies():
        with suppress(InputError):  # a setting may be what mends it
            if name in written.names:
                studies[name] = written.study_completed_by(name, file)
    return studies


def _retitle(
    config: Config, written: StudyFile, before: Mapping[str, Study], changes: Sequence[Change]
) -> None:
    """Replace the words that were written for other values, unless the settings gave new ones."""
    changed = [name for name in config.studies if any(name in c.studies for c in changes)]
    variations = {name: written.variation_of(name) for name in changed}
    made = titles.titles_of(config, changes, variations)
    for name, title in made.items():
        if config.studies[name].title == before[name].title:
            config.studies[name].title = title
    for name, figure in config.figures.items():
        old = written.figures.get(name)
        if old is None:
            continue
        shows_the_same = all(getattr(figure, key) == getattr(old, key) for key in _CONTENT)
        if shows_the_same and made.keys().isdisjoint(figure.all_studies):
            continue
        if figure.titles == old.titles and not shows_the_same:
            figure.titles = []
        elif figure.titles == old.titles:
            for i, shown in enumerate(figure.studies[: len(figure.titles)]):
                if shown in made and figure.kind == "initial":
                    figure.titles[i] = titles.data_title_of(shown, config.studies[shown], changes)
                elif shown in made:
                    figure.titles[i] = made[shown]
        if figure.caption == old.caption:
            figure.caption = titles.caption_of(figure, config, changes)


def _obstacle(
    name: str, claim: Claim, config: Config, cases: Mapping[str, list[Case]], changed: set[str]
) -> str | None:
    """Why the choice of figures or a setting keeps this claim from being judged."""
    for study, scheme in claim.curves:
        if study not in config.studies:
            return f"it needs the study {study}, which belongs to another figure"
        is_swept = len({case.labels.study for case in cases[study]}) > 1
        if study not in changed:
            if is_swept:
                raise InputError(
                    f"claims.{name}: the study '{study}' is swept; a claim needs one case"
                )
        elif is_swept:
            return f"the study {study} now has several cases"
        elif config.studies[study].kind_class.abscissa is None:
            return f"the study {study} no longer measures an order"
        elif find_name(scheme, config.studies[study].scheme_names) is None:
            return f"{scheme} is not run"
    return None


def _leave_out_claims(
    file: StudyFile, config: Config, cases: Mapping[str, list[Case]], changes: Sequence[Change]
) -> list[Unjudged]:
    """Keep in `config` only the claims that this run can judge."""
    changed = {name for change in changes for name in change.studies}
    judged, unjudged = {}, []
    for name, claim in config.claims.items():
        if config.figure and claim.figure not in config.figures:
            is_of_no_figure = claim.figure not in file.figures
            if not (is_of_no_figure and all(study in cases for study, _ in claim.curves)):
                continue
        if reason := _obstacle(name, claim, config, cases, changed):
            unjudged.append(Unjudged(name, claim.figure, claim.says, reason))
        else:
            judged[name] = claim
    config.claims = judged
    return unjudged


def prepare(
    source: Path | Mapping[str, Any], settings: Sequence[str], start: Path, try_out: bool = True
) -> Experiment:
    """`source` is a study file or its content, and `start` the folder that paths start from.

    Without `try_out`, the data and the schemes are taken to have been checked.
    """
    document, nested = read_source(source, settings, start)
    with naming(source, settings):
        file = StudyFile(document, nested)
        written = None
        if nested.keys() - {"figure"}:
            with suppress(InputError):  # a file may be whole only with its settings
                written = StudyFile(document, {})
        studies, cases = _unfolded(file, written, try_out)
        config = file.config(studies)

        changes = []
        if written:
            before = _studies_as_written(written, file)
            changes = study_changes(
                {name: values_of(study) for name, study in before.items()},
                {name: values_of(studies[name]) for name in before},
            )
            _retitle(config, written, before, changes)
        unjudged = _leave_out_claims(file, config, cases, changes)
        if written:
            changes += claim_changes(written.outline.claims, config.claims)

        check_figures(config)
        expected = {
            name: found
            for name, study in studies.items()
            if (found := expected_of(name, study, cases[name], config.labels_of(name)))
        }
    return Experiment(config, cases, expected, changes, unjudged)
