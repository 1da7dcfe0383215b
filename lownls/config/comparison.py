"""Compares studies and claims by the values that decide their results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from lownls.base.filenames import python_file
from lownls.config.changes import Change, in_words, joined
from lownls.config.claim_schema import Claim
from lownls.config.field_schema import FieldSection
from lownls.config.kinds import points_text
from lownls.config.study_schema import EquationSection, SchemeSection, Study
from lownls.config.sweeps import study_of, variants_of
from lownls.config.values import validated
from lownls.space.norms import Norm

_WITHOUT_EFFECT = {"title", "slopes", "expected", "sweep"}  # on the numbers of one variant
_ANOTHER_FUNCTION = (
    "this draws another random function; `noise: nested` or `cut_from` keeps one on all grids"
)


def flattened(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield nested keys under their dotted names. A list of one value counts as that value."""
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield (
                f"{prefix}{key}",
                value[0] if isinstance(value, list) and len(value) == 1 else value,
            )


def _field(field: FieldSection) -> dict[str, Any]:
    return field.model_dump(mode="json", include=set(field.keys_of_kind))


def _equation(equation: EquationSection) -> dict[str, Any]:
    terms = {name: _field(term) for name, term in equation.terms.items()}
    return equation.model_dump(mode="json") | terms


def _scheme(scheme: SchemeSection) -> str:
    details = scheme.model_dump(exclude={"name"}, exclude_defaults=True)
    if scheme.file and PurePath(scheme.file).stem == scheme.name:
        del details["file"]
    elif scheme.file:
        details["file"] = PurePath(scheme.file).name
    return f"{scheme.name} ({', '.join(map(str, details.values()))})" if details else scheme.name


def variant_values(study: Study) -> dict[str, Any]:
    """Return all that decides the numbers of one variant, by dotted key.

    A key that was left out, or is `auto`, has the value that this stands for.
    """
    keys = study.model_dump(mode="json", exclude=_WITHOUT_EFFECT)
    norm = Norm.of(study.norm)
    keys |= {
        "equation": _equation(study.equation),
        "initial": _field(study.initial),
        "points": study.points
        and (points_text(study.points) if study.points[1:] else study.points),
        "schemes": list(map(_scheme, study.schemes)),
        "norm": "max" if norm.index is None else norm.index,
        "norm.weight": norm.weight,
        "norm.scale": norm.scale,
        "noise": study.settled_noise,
        "normalise": study.settled_normalise,
    }
    if not study.initial.is_random:
        del keys["seed"], keys["noise"]
    if study.initial.kind == "ground-state":
        other = study.initial.equation or EquationSection()
        given = {k: v for k, v in _equation(other).items() if k in other.model_fields_set}
        keys["initial"]["equation"] = keys["equation"] | given
    if not study.initial.path:  # a file brings its own domain
        keys["boundary"] = study.boundary or "periodic"
        if not study.domain:
            keys["length"] = study.length or 2 * math.pi
    return dict(flattened(keys))


def gathered(variants: Sequence[Study]) -> dict[str, Any]:
    """Return the values of several variants, with a list for each key in which they differ."""
    each = list(map(variant_values, variants))
    values = {}
    for key in {key: None for keys in each for key in keys}:
        distinct = list({repr(keys.get(key)): keys.get(key) for keys in each}.values())
        values[key] = distinct[0] if len(distinct) == 1 else distinct
    return values


def values_of(study: Study) -> dict[str, Any]:
    """Return all that decides the numbers of a study, by dotted key."""
    return gathered([variant.study for variant in variants_of(study)])


def without_folder(key: str, value: Any) -> Any:
    """Return a value without any path of this machine."""
    if isinstance(value, list):
        return [without_folder(key, part) for part in value]
    is_path = isinstance(value, str) and (key.endswith((".path", ".file")) or python_file(value))
    return PurePath(value).name if is_path else value


def _changes(
    before: Mapping[str, Any], after: Mapping[str, Any], prefix: str, studies: list[str]
) -> list[Change]:
    pairs = ((key, before.get(key), after.get(key)) for key in {**after, **before})
    return [
        Change(prefix + key, without_folder(key, old), without_folder(key, new), studies)
        for key, old, new in pairs
        if old != new
    ]


def _is_inherited(key: str, values: Mapping[str, Any]) -> bool:
    """Return whether it is a key of a ground state's equation that just follows the study's."""
    return key.startswith("initial.equation.") and (
        values["initial.kind"] != "ground-state"
        or values.get(key) == values.get(key.removeprefix("initial."))
    )


def _files(study: Study) -> dict[str, Any]:
    return {"schemes.file": [scheme.file for scheme in study.schemes if scheme.file]}


def study_changes(name: str, before: Study, after: Study) -> list[Change]:
    """Return the keys in which two versions of a study differ, if they decide any number."""
    old, new = values_of(before), values_of(after)
    if old["schemes"] == new["schemes"]:  # they may still be files of one name in two folders
        old, new = old | _files(before), new | _files(after)
    changes = []
    for change in _changes(old, new, "", [name]):
        if _is_inherited(change.key, old) and _is_inherited(change.key, new):
            continue
        if change.key == "points" and before.draws_on_its_grid and after.draws_on_its_grid:
            change = Change(change.key, change.before, change.after, [name], _ANOTHER_FUNCTION)
        changes.append(change)
    return changes


def claim_changes(name: str, before: Claim, after: Claim) -> list[Change]:
    """Return the keys in which two versions of a claim differ, if they state or test it."""
    old, new = (
        dict(flattened({**vars(claim.spec(name)), "says": claim.says, "figure": None}))
        for claim in (before, after)
    )
    return _changes(old, new, f"claims.{name}.", [])


def setting_changes(
    prefix: str, before: Mapping[str, Any], after: Mapping[str, Any]
) -> list[Change]:
    """Return the differences between two mappings of unchecked keys."""
    old, new = ({key: in_words(v) for key, v in flattened(keys)} for keys in (before, after))
    return _changes(old, new, prefix, [])


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    """Return what differs in the studies and claims that two manifests' configurations share.

    They may come from any release. No file is read.
    """
    changes = []
    for name in (name for name in new["studies"] if name in old["studies"]):
        before, after = (study_of(side["studies"][name], f"studies.{name}") for side in (old, new))
        changes += study_changes(name, before, after)
    for name in (name for name in new["claims"] if name in old["claims"]):
        one, other = (validated(Claim, s["claims"][name], f"claims.{name}") for s in (old, new))
        changes += claim_changes(name, one, other)
    return joined(changes)
