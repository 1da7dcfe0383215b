"""The differences between two versions of an experiment: which keys, from what to what."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

_MOST_VALUES = 6  # that are spelt out
_MOST_STUDIES = 4  # that are named


@dataclass(frozen=True)
class Change:
    """One key with its old and its new value."""

    key: str  # as after --set
    before: Any
    after: Any
    studies: list[str]  # those in which it changed; none for a key outside the studies
    remark: str = ""  # on a consequence that is easily overlooked

    def __str__(self) -> str:
        return f"{self.key} from {in_words(self.before)} to {in_words(self.after)}"

    @property
    def with_studies(self) -> str:
        """The change in words, with the studies that it applies to."""
        many = len(self.studies) > _MOST_STUDIES
        where = f"{len(self.studies)} studies" if many else ", ".join(self.studies)
        text = f"{self}, in {where}" if where else str(self)
        return f"{text} ({self.remark})" if self.remark else text


def in_words(value: Any) -> str:
    """Return a value as messages show it. Of a long list they show the ends."""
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


def joined(changes: Iterable[Change]) -> list[Change]:
    """Return the changes in order, with one entry for all studies that changed alike."""
    alike: dict[str, Change] = {}
    for change in changes:
        name = json.dumps([change.key, change.before, change.after, change.remark])
        alike.setdefault(name, replace(change, studies=[])).studies.extend(change.studies)
    return sorted(alike.values(), key=lambda change: (not change.studies, change.key))


def announcement(changes: Sequence[Change]) -> list[str]:
    """Return the lines that a changed run starts with."""
    if not changes:
        return []
    return ["This is a changed experiment:", *(f"    {c.with_studies}" for c in changes)]
