"""What the settings of a run changed in a study file: which keys, from what to what."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from lownls.base.filenames import python_file

if TYPE_CHECKING:  # `lownls verify` needs `Change`, and should not have to load the schema
    from lownls.config.claim_schema import Claim
    from lownls.config.study_schema import EquationSection, Study

_WITHOUT_EFFECT = {"title", "slopes", "expected"}  # on any number that is computed
_SECTIONS = {"theta": "initial", "p": "equation", "mu": "equation"}  # of the keys of a sweep
_MOST_VALUES = 6  # that are spelt out
_MOST_STUDIES = 4  # that are named


@dataclass(frozen=True)
class Change:
    key: str  # as after --set
    before: Any
    after: Any
    studies: list[str]  # none for a key of a claim

    def __str__(self) -> str:
        return f"{self.key} from {in_words(self.before)} to {in_words(self.after)}"

    @property
    def with_studies(self) -> str:
        if len(self.studies) > _MOST_STUDIES:
            return f"{self}, in {len(self.studies)} studies"
        return f"{self}, in {', '.join(self.studies)}" if self.studies else str(self)


def in_words(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, list):
        return str(value)
    if len(value) > _MOST_VALUES and not isinstance(value[0], str):
        return f"{len(value)} values [{in_words(value[0])}, ..., {in_words(value[-1])}]"
    return in_words(value[0]) if len(value) == 1 else f"[{', '.join(map(in_words, value))}]"


def _flattened(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _narrow_terms(keys: dict[str, Any], equation: EquationSection) -> None:
    """Leave V and S only the keys that have a meaning for their kind."""
    for name, section in equation.terms.items():
        keys[name] = {key: keys[name][key] for key in section.own_keys}


def values_of(study: Study) -> dict[str, Any]:
    """All that decides the study's numbers, by dotted key. Swept values are under the usual key."""
    keys = study.model_dump(mode="json", exclude=_WITHOUT_EFFECT)
    for key, values in keys.pop("sweep").items():
        if values:
            section = keys[_SECTIONS[key]] if key in _SECTIONS else keys
            is_single = key in ("points", "t_end") and len(values) == 1
            section[key] = values[0] if is_single else values
    if not study.initial.is_random:
        del keys["seed"], keys["noise"]
    if study.equation.kind == "power" and not keys["equation"]["p"]:
        keys["equation"]["p"] = [1.0]
    keys["initial"] = {key: keys["initial"][key] for key in study.initial.own_keys}
    _narrow_terms(keys["equation"], study.equation)
    if study.initial.kind == "ground-state":
        own = keys["initial"]["equation"] or {}
        if study.initial.equation:
            _narrow_terms(own, study.initial.equation)
        keys["initial"]["equation"] = keys["equation"] | own
    if not study.initial.path:  # a file brings its own box
        keys["boundary"] = keys["boundary"] or "periodic"
        if not study.domain:
            keys["length"] = keys["length"] or 2 * math.pi
    return dict(_flattened(keys))


def for_the_record(key: str, value: Any) -> Any:
    """Short, and without a path of this machine."""
    if key == "schemes" and value:
        return [_scheme_in_short(scheme) for scheme in value]
    is_code = key.endswith("equation.f") and value and python_file(value)
    if is_code or (key.endswith((".path", ".file")) and value):
        return PurePath(value).name
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _scheme_in_short(scheme: Mapping[str, Any]) -> str:
    if scheme["file"] and PurePath(scheme["file"]).stem != scheme["name"]:
        return f"{scheme['name']} ({PurePath(scheme['file']).name})"
    return str(scheme["name"])


def _differences(
    before: Mapping[str, Any], after: Mapping[str, Any]
) -> Iterator[tuple[str, Any, Any]]:
    for key in {**after, **before}:
        old, new = before.get(key), after.get(key)
        if old != new:
            yield key, for_the_record(key, old), for_the_record(key, new)


def _follows_the_study(key: str, values: Mapping[str, Any]) -> bool:
    """Whether it is a key of a ground state's equation that has no value of its own here."""
    if not key.startswith("initial.equation."):
        return False
    if values["initial.kind"] != "ground-state":
        return True
    return bool(values.get(key) == values.get(key.removeprefix("initial.")))


def study_changes(
    before: Mapping[str, Mapping[str, Any]], after: Mapping[str, Mapping[str, Any]]
) -> list[Change]:
    """From the `values_of` each study. Studies that changed alike share an entry."""
    changes: dict[str, Change] = {}
    for study, values in after.items():
        for key, old, new in _differences(before[study], values):
            if _follows_the_study(key, before[study]) and _follows_the_study(key, values):
                continue
            change = changes.setdefault(json.dumps([key, old, new]), Change(key, old, new, []))
            change.studies.append(study)
    return sorted(changes.values(), key=lambda change: change.key)


def claim_changes(before: Mapping[str, Claim], after: Mapping[str, Claim]) -> list[Change]:
    """A claim whose test was changed is no longer the one in the file."""
    changes = []
    for name in [name for name in after if name in before]:
        old, new = (claims[name].model_dump(exclude={"figure"}) for claims in (before, after))
        for key, was, now in _differences(old, new):
            changes.append(Change(f"claims.{name}.{key}", was, now, []))
    return changes


def announcement(changes: Sequence[Change]) -> list[str]:
    """The lines that a changed run starts with."""
    if not changes:
        return []
    return ["This is a changed experiment:", *(f"    {c.with_studies}" for c in changes)]
