"""The field types of a study file: numbers as people type them, names, and step ranges."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    WrapValidator,
    model_validator,
)

from lownls.base.errors import InputError, shown, suggestion
from lownls.space.formula import integer, number

MOST_STEP_SIZES = 100_000
MOST_SEEDS = 100_000
T = TypeVar("T")
Model = TypeVar("Model", bound=BaseModel)


def _word(value: Any) -> Any:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def listed(value: Any) -> Any:
    """Return the values of a sequence as a list, or a list of the one value."""
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def only(values: list[T] | None) -> T | None:
    """Return the value that a key has in one variant of a study, if it has any."""
    return values[0] if values else None


def _distinct(values: list[T]) -> list[T]:
    for text, count in Counter(map(repr, values)).items():
        if count > 1:
            raise InputError(f"{text} is listed twice; list it once")
    return values


def _not_zero(value: float) -> float:
    if value == 0:
        raise InputError("the value must not be 0")
    return value


def _not_huge(value: int) -> int:
    """Leave room for any seed, and keep a product of counts within the range of floats."""
    if abs(value) > 2**256:
        raise InputError(f"{shown(value)} is far too large; ask for less")
    return value


def checked_name(name: str) -> str:
    """Return a name if it is safe as a file name, a CSV cell and a label."""
    if not re.fullmatch(r"[^\W_]([\w .+=-]{0,78}[\w+=-])?", name):
        raise InputError(
            f"{name!r} cannot be a name; start with a letter or digit, and go on with at most "
            "79 letters, digits, spaces and . _ + = -"
        )
    return name


Word = BeforeValidator(_word)
AS_IT_IS = PlainSerializer(lambda value: value)  # for a value that is not always of its type
Listed = BeforeValidator(listed)
Number = Annotated[
    float,
    BeforeValidator(lambda v: number(v) if isinstance(v, str) else v),
    Field(allow_inf_nan=False),
]
Integer = Annotated[
    int,
    BeforeValidator(lambda v: integer(v) if isinstance(v, str) else v),
    AfterValidator(_not_huge),
]
Positive = Annotated[Number, Field(gt=0)]
NonZero = Annotated[Number, AfterValidator(_not_zero)]
Name = Annotated[str, AfterValidator(checked_name)]
OneOrMore = Annotated[
    list[T], Field(min_length=1), BeforeValidator(listed), AfterValidator(_distinct)
]
Points = Annotated[
    list[Annotated[Integer, Field(ge=2)]],
    Field(min_length=1, max_length=3),
    BeforeValidator(listed),
]
Lengths = Annotated[
    list[Positive],
    Field(min_length=1, max_length=3),
    BeforeValidator(listed),
    AfterValidator(lambda lengths: lengths[0] if len(lengths) == 1 else lengths),
    AS_IT_IS,
]
Seed = Annotated[Integer, Field(ge=0)]

_HOMES = {
    "mu": "equation",
    "p": "equation",
    "g": "equation",
    "dispersion": "equation",
    "potential": "equation",
    "source": "equation",
    "f": "equation",
    "boundary": "the study",
    "theta": "initial",
    "path": "initial",
    "budget": "reference",
    "tolerance": "reference",
    "normalise": "the study",
    "length": "the study",
    "seed": "the study",
}


def unknown_key(key: object, known: list[str]) -> InputError:
    """Return the error for a key that is misspelt or in the wrong place."""
    advice = f"it belongs under {_HOMES[key]}" if key in _HOMES else suggestion(key, known)
    return InputError(f"unknown key {key!r}; {advice}")


def validated(model: type[Model], data: Any, where: str = "") -> Model:
    """Return `data` as a `model`, or raise one message about the first thing wrong with it."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
        path = ".".join(
            str(part)
            for part in (where, *error["loc"])
            if isinstance(part, str) and part not in ("", "[key]")
        )
        message = error["msg"].removeprefix("Value error, ")
        if error["type"] == "missing":
            message = "this key is missing; add it"
        elif error["type"] == "literal_error":
            choices = re.findall(r"'(.*?)'", error["ctx"]["expected"])
            message = f"{error['input']!r} is unknown; {suggestion(error['input'], choices)}"
        elif error["type"] != "value_error":
            message = f"{message.replace('Input', 'the value')}; it is {shown(error['input'])}"
        message = re.sub(r"(\d{20})\d{80,}", r"\1...", message)
        raise InputError(f"{path}: {message}" if path else message) from None


class Section(BaseModel):
    """A mapping in a study file, which refuses keys that it does not know."""

    model_config = ConfigDict(extra="forbid", validate_default=True, use_attribute_docstrings=True)

    @classmethod
    def expand(cls, short: Any) -> Any:
        """Return the mapping that a short form stands for."""
        return short

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        data = cls.expand(data)
        if not isinstance(data, dict):
            raise InputError(
                f"expected keys such as {', '.join(list(cls.model_fields)[:3])}, not {shown(data)}"
            )
        for key in data:
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
                raise unknown_key(key, list(cls.model_fields))
        return data


class SeedRange(Section):
    """All seeds from `start` to `stop`, both included."""

    start: Seed
    """The first seed."""
    stop: Seed
    """The last seed."""

    def values(self) -> list[int]:
        """Return the seeds."""
        if self.stop < self.start:
            raise InputError(f"stop is {self.stop}, below the start {self.start}; swap them")
        if (count := self.stop - self.start + 1) > MOST_SEEDS:
            raise InputError(f"the range has {count} seeds; at most {MOST_SEEDS} are allowed")
        return list(range(self.start, self.stop + 1))


def _seeds(given: Any) -> Any:
    return SeedRange.model_validate(given).values() if isinstance(given, dict) else given


Seeds = Annotated[OneOrMore[Seed], BeforeValidator(_seeds)]


def _without_round_off(tau: float) -> float:
    """Return 0.3 for 0.30000000000000004. A short binary fraction such as 2^-30 stays exact."""
    if tau == float(np.float32(tau)):
        return tau
    return float(f"{tau:.15g}")


class StepRange(Section):
    """Step sizes from `start` to `stop`: `step` apart, a `factor` apart, or `count` of them."""

    start: Positive
    """The first step size."""
    stop: Positive
    """The last step size."""
    step: Positive | None = None
    """The difference between neighbouring step sizes."""
    factor: Annotated[Number, Field(gt=1)] | None = None
    """The ratio of neighbouring step sizes. The default is 2."""
    count: Annotated[Integer, Field(ge=2)] | None = None
    """The number of step sizes, evenly spaced in log τ."""

    def values(self) -> list[float]:
        """Return the step sizes."""
        if [self.step, self.factor, self.count].count(None) < 2:
            raise InputError("give only one of step, factor and count")
        low, high = sorted((self.start, self.stop))
        factor = self.factor or 2.0
        gaps = (high - low) / self.step if self.step else math.log(high / low) / math.log(factor)
        if (count := self.count or gaps + 1) > MOST_STEP_SIZES:
            raise InputError(
                f"the range has {count:.3g} step sizes; at most {MOST_STEP_SIZES} are allowed"
            )
        if self.count:
            return [float(f"{tau:.15g}") for tau in np.geomspace(low, high, self.count)]
        sign = 1 if self.stop >= self.start else -1
        j = sign * np.arange(math.floor(count + 1e-9))
        taus = self.start + j * self.step if self.step else self.start * factor ** j.astype(float)
        return [_without_round_off(float(tau)) for tau in taus]


def _steps(given: Any) -> Any:
    steps = StepRange.model_validate(given).values() if isinstance(given, dict) else listed(given)
    if len(steps) > MOST_STEP_SIZES:
        raise InputError(f"it has {len(steps)} step sizes; at most {MOST_STEP_SIZES} are allowed")
    return steps


Steps = Annotated[
    OneOrMore[Positive],
    BeforeValidator(_steps),
    AfterValidator(sorted),
]


def or_formula(variable: str) -> WrapValidator:
    """Return a validator that keeps a formula in `variable` as text, for each case to evaluate."""

    def validate(given: Any, handler: Callable[[Any], Any]) -> Any:
        if isinstance(given, str) and re.search(rf"\b{variable}\b", given.lower()):
            return given
        return handler(given)

    return WrapValidator(validate)


class _Resonances(Section):
    """The modes m whose resonant steps a study takes."""

    resonant: OneOrMore[Annotated[Integer, Field(ge=1)]]

    @classmethod
    def expand(cls, short: Any) -> Any:
        if not isinstance(given := short["resonant"], dict):
            return short
        spread = {} if given.keys() & {"factor", "count"} else {"step": 1}
        return {**short, "resonant": sorted(set(map(round, _steps(spread | given))))}


@WrapValidator
def or_resonant(given: Any, handler: Callable[[Any], Any]) -> Any:
    """Let `{resonant: the values of m}` through, to be worked out for each case."""
    if isinstance(given, dict) and "resonant" in given:
        return _Resonances.model_validate(given).model_dump()
    return handler(given)
