"""Unfolds the sweeps of a study into variants, each of which has one value of every key."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, cast

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, shown
from lownls.base.filenames import names_a_file
from lownls.config.kinds import History, Spectrum, points_text
from lownls.config.merging import merged, nested, without
from lownls.config.study_schema import Study, SweepSection
from lownls.config.values import Section, listed, unknown_key, validated
from lownls.space.formula import number

# All cases of a study share one table and one way of fitting and drawing it.
_FIXED = (
    *("kind", "title", "schemes", "observables", "sweep"),
    *("average", "fit_below", "slopes", "expected"),
)
_LONGEST_TEXT = 60  # of a value in the name of a case


@dataclass(frozen=True)
class Variant:
    """A study at one combination of its swept values. It still has all its seeds."""

    study: Study
    swept: dict[str, float | str]  # the keys that have several values, as tables show them

    @property
    def seeds(self) -> list[int]:
        """The seeds that it runs with. Data that are not random run once."""
        return self.study.seed if self.study.initial.is_random else self.study.seed[:1]


def _given(value: Any) -> Any:
    """Return the keys that were given to make a section."""
    if isinstance(value, Section):
        return {key: _given(getattr(value, key)) for key in value.model_fields_set}
    return list(map(_given, value)) if isinstance(value, list) else value


def _check_key(key: str) -> None:
    first, _, rest = key.partition(".")
    if first in _FIXED:
        raise InputError(f"{first} is the same for a whole study; write a study for each value")
    if first not in Study.model_fields:
        raise unknown_key(first, [*SweepSection.model_fields, *Study.model_fields])
    if first in ("tau", "seed") and rest:
        raise InputError(f"{key} is part of a range; list whole ranges or values under {first}")


def _with_values(keys: Mapping[str, Any], values: Mapping[str, Any]) -> Any:
    if isinstance(initial := values.get("initial"), Mapping) and "kind" in initial:
        keys = without(keys, ["initial"])  # or one value of the sweep could inherit from another
    return merged(Study, keys, nested(Study, values))


def study_of(keys: Any, where: str = "") -> Study:
    """Return the checked study. A required key may be given in the sweep alone."""
    at = f"{where}.sweep".lstrip(".")
    given = keys.get("sweep", {}) if isinstance(keys, dict) else {}
    others = validated(SweepSection, given, at).others
    try:
        for key in others:
            _check_key(key)
    except InputError as error:
        raise InputError(f"{at}: {error}") from None
    if not others:
        return validated(Study, keys, where)
    try:
        study = validated(Study, keys, where)
    except InputError:
        first = {key: values[0] for key, values in others.items()}
        study = validated(Study, _with_values(keys, first), where)
    try:
        variants_of(study)
    except InputError as error:
        raise InputError(f"{at}: {error}") from None
    return study


def value_text(value: float | str) -> str:
    """Return a swept value as the name of a case has it, without spaces."""
    return "".join(value.split()) if isinstance(value, str) else repr(value).removesuffix(".0")


def _cell(value: Any) -> float | str:
    """Return an unchecked value as a number or a short text, without the folder of a file."""
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping):
        return ",".join(f"{key}:{value_text(_cell(part))}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return ",".join(value_text(_cell(part)) for part in value)
    if isinstance(value, str) and names_a_file(value):
        return PurePath(value).name
    with suppress(ValueError, TypeError, OverflowError):
        return float(number(value) if isinstance(value, str) else value)
    return value.strip() if isinstance(value, str) else type(value).__name__


def _cells(key: str, values: Sequence[Any]) -> list[float | str]:
    """Return the values of a swept key as tables show them. No two look alike."""
    cells = list(map(_cell, values))
    pairs = zip(cells, values, strict=True)  # two files or arrays may have the same cell
    meant: list[object] = [
        v if isinstance(v, str) else id(v) for c, v in pairs if not isinstance(c, float)
    ]
    meant += [cell for cell in cells if isinstance(cell, float)]
    if len(set(meant)) < len(meant):
        raise InputError(f"a value of {key} is listed twice; list it once")
    texts = [value_text(cell) for cell in cells]
    if len(set(texts)) == len(texts) and max(map(len, texts)) <= _LONGEST_TEXT:
        return cells
    return [f"{text[:_LONGEST_TEXT]}~{place}" for place, text in enumerate(texts, 1)]


def _by_other_keys(study: Study) -> Iterator[Variant]:
    """Yield the study for each combination of the swept keys that have no short name."""
    if not (others := study.sweep.others):
        yield Variant(study, {})
        return
    limits.check_cases(math.prod(map(len, others.values())))
    keys = _given(study)
    axes = [zip(values, _cells(key, values), strict=True) for key, values in others.items()]
    for combination in itertools.product(*axes):
        values = {key: value for key, (value, _) in zip(others, combination, strict=True)}
        cells = {key: cell for key, (_, cell) in zip(others, combination, strict=True)}
        try:
            varied = validated(Study, _with_values(keys, values))
        except InputError as error:
            which = ", ".join(f"{key} = {shown(cell)}" for key, cell in cells.items())
            raise InputError(f"with {which}: {error}") from None
        yield Variant(varied, {key: cell for key, cell in cells.items() if len(others[key]) > 1})


def _axes(study: Study) -> dict[str, Sequence[Any]]:
    """Return all values of the keys that have a short name, wherever they are listed."""
    sweep, equation = study.sweep, study.equation
    return {
        "theta": sweep.theta or study.initial.theta or [None],
        "p": sweep.p or equation.p or [1.0 if equation.kind == "power" else None],
        "mu": sweep.mu or equation.mu,
        "points": sweep.points or [study.points],
        "t_end": sweep.t_end or [study.t_end],
    }


def _at(study: Study, theta: Any, p: Any, mu: float, points: Any, t_end: Any) -> Study:
    initial = study.initial.model_copy(update={"theta": None if theta is None else [theta]})
    equation = study.equation.model_copy(update={"p": None if p is None else [p], "mu": [mu]})
    keys = {"initial": initial, "equation": equation, "points": points, "t_end": t_end}
    return study.model_copy(update=keys | {"seed": study.sweep.seed or study.seed})


def variants_of(study: Study) -> list[Variant]:
    """Return a variant for each combination of swept values, the seeds aside."""
    variants, size = list[Variant](), RequestSize()
    for outer in _by_other_keys(study):
        axes = _axes(outer.study)
        limits.check_cases(len(variants) + math.prod(map(len, axes.values())))
        for combination in itertools.product(*axes.values()):
            swept = {
                key: points_text(value) if key == "points" else value
                for key, value in zip(axes, combination, strict=True)
                if len(axes[key]) > 1
            }
            variants.append(Variant(_at(outer.study, *combination), outer.swept | swept))
            size.add(variants[-1])
    return variants


def _rows(study: Study) -> int:
    """Return about how many rows one case measures. An error at a sampled time counts as one."""
    kind, given = study.kind_class, cast(Any, study.tau)
    steps = given["resonant"] if isinstance(given, dict) else listed(given)
    runs, rows_of_a_run = len(study.grids or steps), 1.0
    if kind is Spectrum:
        rows_of_a_run = math.prod(study.reference.points or study.points or ())
    elif kind.is_over_time or (kind.abscissa and study.error_over_time == "max"):
        rows_of_a_run = study.samples
        if kind is not History and isinstance(given, list) and isinstance(study.t_end, float):
            # The other kinds are sampled after whole steps, and a run may have few of those.
            rows_of_a_run = np.minimum(abs(study.t_end) / np.array(given), study.samples).mean()
    return round(len(study.schemes) * runs * rows_of_a_run * max(1, len(study.observables)))


@dataclass
class RequestSize:
    """Counts the cases and rows of variants as they are unfolded, to stop once past the limits."""

    cases: int = 0
    rows: int = 0

    def add(self, variant: Variant) -> None:
        """Count a variant with all its seeds, and refuse it if that makes too many."""
        self.cases += len(variant.seeds)
        self.rows += len(variant.seeds) * _rows(variant.study)
        limits.check_cases(self.cases)
        limits.check_rows(self.rows)
