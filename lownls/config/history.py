"""Compares the study file that runs with its earlier versions.

A title, a caption or a claim describes the values of the first version in which it appears. Whether
it is still true depends on what has changed since that version.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from lownls.base.errors import InputError
from lownls.config.changes import Change, joined
from lownls.config.claim_schema import Claim
from lownls.config.comparison import claim_changes, setting_changes, study_changes
from lownls.config.figure_schema import FigureSection
from lownls.config.loading import Version
from lownls.config.study_file import StudyFile, UncheckedStudy, figures_of, unchecked_studies
from lownls.config.study_schema import Study
from lownls.config.sweeps import variants_of
from lownls.config.values import Section, validated

S = TypeVar("S", bound=Section)


def _entries(document: dict[str, Any], part: str) -> dict[str, Any]:
    entries = document.get(part)
    return entries if isinstance(entries, dict) else {}


def _checked(model: type[S], keys: Any) -> S | None:
    with suppress(InputError):  # a later version may be what mends it
        return validated(model, keys)
    return None


def _is_complete(study: Study) -> bool:
    """Return whether a study has the keys to run. One in an included file may lack some."""
    first = variants_of(study)[0].study
    return bool(first.grids or (first.tau and (first.points or first.initial.path)))


class Earlier:
    """One earlier version of the study file."""

    def __init__(self, version: Version, file: StudyFile) -> None:
        self.version, self._file = version, file
        self.studies = unchecked_studies(version.document, file.varied)
        if version.awaits_settings:
            self.studies = {name: self._completed(name, s) for name, s in self.studies.items()}
        figures = figures_of(version.document, self.studies)
        self.figures = figures if isinstance(figures, dict) else {}
        self.claims = _entries(version.document, "claims")
        self._changes: dict[str, list[Change] | None] = {}

    def _completed(self, name: str, study: UncheckedStudy) -> UncheckedStudy:
        """Return an earlier study, with missing required keys taken from the final one."""
        final = self._file.studies[name].keys if name in self._file.studies else None
        if not (isinstance(study.keys, dict) and isinstance(final, dict)):
            return study
        needed = ["initial", "schemes", *(() if "grids" in study.keys else ("points", "tau"))]
        return replace(study, keys={key: final[key] for key in needed if key in final} | study.keys)

    def changes(self, name: str) -> list[Change] | None:
        """Return the changes to a study since this version, or None if it could not run."""
        if name not in self._changes:
            self._changes[name] = self.compared(name, name)
        return self._changes[name]

    def compared(self, former: str, name: str) -> list[Change] | None:
        """Return the changes from this version's study `former` to the final study `name`.

        Return None if this version lacks that study, or could not have run it.
        """
        if former not in self.studies:
            return None
        then, now = self.studies[former], self._file.studies[name]
        if then.keys == now.keys:
            return []
        after = now.checked()
        with suppress(InputError):
            if _is_complete(before := then.checked()):
                return study_changes(name, before, after)
        return None


class FileHistory:
    """The study file that runs, and its earlier versions from the oldest on."""

    def __init__(self, file: StudyFile, versions: Sequence[Version]) -> None:
        self._file = file
        self.earlier = [Earlier(version, file) for version in versions]
        self.consulted: set[Earlier] = set()  # the versions in which a difference was found

    def _since(self, version: Earlier | None, studies: Sequence[str]) -> list[Change]:
        if version is None:
            return []
        changes = [change for study in studies for change in version.changes(study) or ()]
        if changes:
            self.consulted.add(version)
        return changes

    def _first(self, has_it: Callable[[Earlier], Any], studies: Sequence[str]) -> Earlier | None:
        """Return the oldest version that satisfies `has_it` and could run one of the studies."""
        for version in filter(has_it, self.earlier):
            if any(version.changes(study) is not None for study in studies):
                return version
        return None

    def of_study(self, name: str) -> list[Change]:
        """Return all that has changed in a study."""
        return self._since(self._first(lambda version: True, [name]), [name])

    def since_title(self, name: str) -> list[Change]:
        """Return what has changed in a study since its title was written."""
        title = self._file.studies[name].keys.get("title")

        def has_it(version: Earlier) -> bool:
            keys = version.studies[name].keys if name in version.studies else None
            return isinstance(keys, dict) and keys.get("title") == title

        return self._since(self._first(has_it, [name]), [name])

    def since_words(self, name: str, key: str, studies: Sequence[str]) -> list[Change] | None:
        """Return what has changed in some studies since a key of a figure was written.

        Return None if that key was written for a figure of other studies.
        """
        figure = self._file.figures[name]
        for version in self.earlier:
            old = _checked(FigureSection, version.figures.get(name))
            if old is None or getattr(old, key) != getattr(figure, key):
                continue
            if (old.kind, old.studies, old.beside) != (figure.kind, figure.studies, figure.beside):
                self.consulted.add(version)
                return None
            if any(version.changes(study) is not None for study in studies):
                return self._since(version, studies)
        return []

    def since_claim(self, name: str, study: str) -> list[Change]:
        """Return how a study differs from the one that a claim was stated for."""
        claim = self._file.outline.claims[name]
        for version in self.earlier:
            old = _checked(Claim, version.claims.get(name))
            if old is None or old.says != claim.says:
                continue
            now, then = ([*dict(one.curves)] for one in (claim, old))
            if study in then:
                changes = version.changes(study)
            else:  # it has taken the place of another, perhaps as that under a new name
                changes = version.compared(then[min(now.index(study), len(then) - 1)], study)
            if changes:
                self.consulted.add(version)
            if changes is not None:
                return changes
        return []

    def _of_claim(self, name: str) -> list[Change]:
        for version in self.earlier:
            if old := _checked(Claim, version.claims.get(name)):
                if changes := claim_changes(name, old, self._file.outline.claims[name]):
                    self.consulted.add(version)
                return changes
        return []

    def _of_variation(self, name: str) -> list[Change]:
        """Return what has changed in the keys that decide a variation's studies."""

        def deciding(keys: dict[str, Any]) -> dict[str, Any]:
            return {key: keys[key] for key in ("set", "base", "unchanged") if keys.get(key)}

        now = deciding(dict(self._file.outline.variations[name]))
        for version in self.earlier:
            old = _entries(_entries(version.version.document, "variations"), name)
            if old:
                if changes := setting_changes(f"variations.{name}.", deciding(old), now):
                    self.consulted.add(version)
                return changes
        return []

    def _of_record(self) -> Iterator[Change]:
        """Yield the studies and claims that only one of the record and the whole file has."""
        outline = self._file.outline
        for record in (v for v in self.earlier if v.version.is_record and not outline.figure):
            for part, names in (("studies", outline.studies), ("claims", outline.claims)):
                recorded = _entries(record.version.document, part)
                yield from (
                    Change(f"{part}.{name}", "defined", None, [])
                    for name in recorded
                    if name not in names
                )

    def changes(self, studies: Sequence[str], claims: Sequence[str]) -> list[Change]:
        """Return all that makes a run of these studies and claims a changed experiment."""
        changes = [change for study in studies for change in self.of_study(study)]
        changes += [change for claim in claims for change in self._of_claim(claim)]
        for name in dict.fromkeys(
            new.variation for new in self._file.varied if new.name in studies
        ):
            changes += self._of_variation(name)
        return joined([*changes, *self._of_record()])

    def is_recorded(self, studies: Sequence[str], claims: Sequence[str]) -> bool:
        """Return whether the record of the paper has all these studies and claims."""
        records = [version for version in self.earlier if version.version.is_record]
        return any(
            set(studies) <= record.studies.keys() and set(claims) <= record.claims.keys()
            for record in records
        )
