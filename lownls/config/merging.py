"""Lays the keys of a study file over others. The schema says what each key holds.

Defaults, included files, `set`, variations and sweeps all use this one merge. It works on
unchecked keys, so it passes on whatever it does not understand, for the schema to refuse.
"""

from collections.abc import Callable, Collection, Container, Mapping
from typing import Any, get_args, get_origin

from lownls.config.claim_schema import Variation
from lownls.config.field_schema import FieldSection
from lownls.config.schema import Config
from lownls.config.specs import folded
from lownls.config.study_schema import (
    EquationSection,
    NormKeys,
    ReferenceSection,
    Study,
    SweepSection,
)
from lownls.config.values import Section, SeedRange, StepRange
from lownls.equations import EQUATIONS, keys_of

# What a key holds: a `Section`, a `dict[Name, ...]` of named entries, or None for a plain value.
Shape = Any

# These keys are given as mappings, but their checked values are of another type.
_GIVEN_AS: dict[tuple[Shape, str], Shape] = {
    (Study, "norm"): NormKeys,
    (Study, "tau"): StepRange,
    (Study, "seed"): SeedRange,
    (SweepSection, "seed"): SeedRange,
    (Variation, "set"): Study,
}
_SPACINGS = ("step", "factor", "count")


def without(mapping: Mapping[str, Any], keys: Container[str]) -> dict[str, Any]:
    """Return a copy of `mapping` that lacks `keys`."""
    return {key: value for key, value in mapping.items() if key not in keys}


def _has_named_entries(shape: Shape) -> bool:
    origin: Any = get_origin(shape)
    return origin is dict


def _shape_of(annotation: Any) -> Shape:
    origin: Any = get_origin(annotation)
    if origin is dict or (isinstance(annotation, type) and issubclass(annotation, Section)):
        return annotation
    if origin is list:
        return None
    return next(filter(None, map(_shape_of, get_args(annotation))), None)


def shape_under(shape: Shape, key: str) -> Shape:
    """Return the shape of what `key` holds in a mapping of the given shape."""
    if shape is None:
        return None
    if _has_named_entries(shape):
        return _shape_of(get_args(shape)[1])
    if shape is Config and key not in Config.model_fields:
        shape = Study  # its keys may stand at the top level
    field = shape.model_fields.get(key)
    return _GIVEN_AS.get((shape, key)) or (_shape_of(field.annotation) if field else None)


def expanded(shape: Shape, value: Any) -> Any:
    """Return the mapping that a short form stands for, or else `value` itself."""
    try:
        return shape.expand(value) if hasattr(shape, "expand") and value is not None else value
    except ValueError:
        return value


def _of_equation(base: Mapping[str, Any], given: Any) -> Mapping[str, Any]:
    kind = folded(str(EquationSection.expand(given).get("kind")))
    if kind not in EQUATIONS:
        return base
    of_any_kind = {key for other in EQUATIONS for key in keys_of(other)}
    return without(base, of_any_kind - set(keys_of(kind)))


def _of_field(shape: type[FieldSection], base: Mapping[str, Any], given: Any) -> Mapping[str, Any]:
    kind = folded(str(shape.expand(given).get("kind", "")))
    if not kind:
        return base
    if "kind" not in base:  # these are defaults for any kind that has a use for them
        foreign = {key for keys in shape.kinds.values() for key in keys}
        return without(base, foreign - set(shape.kinds.get(kind, ())))
    return base if isinstance(given, Mapping) and kind == folded(str(base["kind"])) else {}


def _of_steps(base: Mapping[str, Any], given: Any) -> Mapping[str, Any]:
    if "resonant" in {*base, *given} or {"start", "stop"} <= given.keys():
        return {}
    return without(base, _SPACINGS) if given.keys() & _SPACINGS else base


def _surviving(shape: Shape, base: Mapping[str, Any], given: Any) -> Mapping[str, Any]:
    """Return the keys of `base` that still have a meaning under those that are `given`."""
    if shape is EquationSection:
        return _of_equation(base, given)
    if isinstance(shape, type) and issubclass(shape, FieldSection):
        return _of_field(shape, base, given)
    if shape is StepRange:
        return _of_steps(base, given)
    keys = expanded(shape, given).keys()
    if shape is NormKeys:
        return {} if folded(str(given)) == "max" else base
    if shape is ReferenceSection:
        base = without(base, ["steps", "tau"]) if keys & {"steps", "tau"} else base
        return without(base, ["exact"]) if "scheme" in keys else base  # it would overrule that
    if shape in (Study, Config) and keys & {"length", "domain"}:
        return without(base, ["length", "domain"])
    return base


def _merged(shape: Shape, base: Any, given: Any, surviving: Callable[..., Any]) -> Any:
    old, new = expanded(shape, base), expanded(shape, given)
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return given
    if not (old := surviving(shape, old, given)):
        return given
    laid_over = {
        key: _merged(shape_under(shape, key), old.get(key), value, surviving)
        for key, value in new.items()
    }
    return {**old, **laid_over}


def merged(shape: Shape, base: Any, changes: Any) -> Any:
    """Return `base` with `changes` laid over it, key by key.

    Keys that the changes leave without a meaning are dropped, as `theta` is by data of another
    kind. A list, or any other plain value, is replaced as a whole.
    """
    return _merged(shape, base, changes, _surviving)


def nested(shape: Shape, settings: Mapping[str, Any], names: Collection[str] = ()) -> Any:
    """Return settings with dotted keys as nested keys, none of which is dropped.

    A dot descends, except within one of the `names` of studies, figures and the like.
    """
    result: Any = {}
    for key, value in settings.items():
        keys = _descended(shape, str(key), value, names)
        result = _merged(shape, result, keys, lambda shape, base, given: base)
    return result


def _descended(shape: Shape, key: str, value: Any, names: Collection[str]) -> dict[str, Any]:
    if shape is SweepSection and not key.startswith("seed."):
        return {key: value}
    first = key.partition(".")[0]
    if _has_named_entries(shape):
        first = max([first, *(name for name in names if f"{key}.".startswith(f"{name}."))], key=len)
    if first == key:
        return {key: value}
    rest = key[len(first) + 1 :]
    return {first: _descended(shape_under(shape, first), rest, value, names)}


def _has(keys: Any, dotted: str) -> bool:
    shape: Shape = Study
    for part in dotted.split("."):
        if not isinstance(keys := expanded(shape, keys), Mapping) or part not in keys:
            return False
        keys, shape = keys[part], shape_under(shape, part)
    return True


def overridden(study: Any, changes: Any, default_sweep: Any = None) -> Any:
    """Return the keys of a study with `changes` laid over them.

    A change holds for the whole study, so it also ends a sweep over the same key.
    """
    if isinstance(study, Mapping):
        sweeps = (expanded(SweepSection, sweep) for sweep in (default_sweep, study.get("sweep")))
        swept = [key for sweep in sweeps if isinstance(sweep, Mapping) for key in sweep]
        if ended := [key for key in swept if _has(changes, SweepSection.dotted(key))]:
            study = merged(Study, study, {"sweep": dict.fromkeys(ended)})
    return merged(Study, study, changes)
