"""The options that say how to read a file, and the error that asks for one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from lownls.base.errors import InputError, flag, shown, suggestion, whole
from lownls.space.grid import Grid, Lengths

_MOST_TRIED = 24  # of the choices for one ambiguity


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_data` that settle an ambiguity. Its docstring explains them."""

    variable: str | None = None
    columns: str | None = None
    header: bool | None = None
    holds: str | None = None
    order: str | None = None
    axes: str | None = None
    slice: int | None = None
    endpoint: str = "auto"


CHOICES = {
    "holds": ("values", "intensity", "coefficients", "fft"),
    "order": ("fft", "shifted", "ascending"),
    "endpoint": ("auto", "keep", "drop"),
}


def _as_text(key: str, given: Any) -> str:
    if isinstance(given, str):
        return given
    if not np.iterable(given):
        raise InputError(f"{key} must be text or a list of words, not {shown(given)}")
    return ",".join(map(str, given))


def checked_options(given: dict[str, Any]) -> ReadOptions:
    """Return the options in one spelling: lists joined by commas, and keywords in lower case."""
    keys = vars(ReadOptions())
    if unknown := [key for key in given if key not in keys]:
        raise InputError(f"unknown option {unknown[0]!r}; {suggestion(unknown[0], keys)}")
    options = {key: value for key, value in given.items() if value is not None}
    for key in options.keys() & CHOICES.keys():
        options[key] = re.sub(r"\s", "", _as_text(key, options[key]).lower())
        for word in options[key].split(",") if key == "endpoint" else [options[key]]:
            if word not in CHOICES[key]:
                raise InputError(f"{key}: {word!r} is unknown; {suggestion(word, CHOICES[key])}")
    if "variable" in options:  # a sheet or a column may be known by a number
        options["variable"] = str(options["variable"])
    if "columns" in options:
        options["columns"] = _as_text("columns", options["columns"])
    if "axes" in options:
        options["axes"] = re.sub(r"[\s,]", "", _as_text("axes", options["axes"]).lower())
    if "header" in options:
        words = {"yes": True, "no": False}
        options["header"] = flag("header", words.get(str(options["header"]), options["header"]))
    if "slice" in options:
        whole("slice", options["slice"], -(2**62))
    return ReadOptions(**options)


@dataclass(frozen=True)
class ReadRequest:
    """All that the user has said which bears on reading a file."""

    options: ReadOptions
    length: Lengths | None = None
    boundary: str | Sequence[str] | None = None
    potential_on: Grid | None = None  # if the file is read for V: the grid that u is on


@dataclass(frozen=True)
class Choice:
    """One way to read an ambiguous file: the options that select it, and what they mean.

    An option of None stands for a value that only the user knows.
    """

    options: dict[str, Any]
    meaning: str = ""

    @property
    def is_open(self) -> bool:
        """Whether it needs a value from the user, and so cannot be tried."""
        return None in self.options.values()

    def __str__(self) -> str:
        settings = " and ".join(_setting(key, value) for key, value in self.options.items())
        return f"{settings} {self.meaning}".strip()


def _setting(key: str, value: Any) -> str:
    if value is None:
        return f"`{key}`"
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, str) and value.isdecimal():  # in a study it would be a number
        value = f'"{value}"'
    return f"`{key}: {value}`"


class Ambiguity(InputError):
    """A file can be read in several ways. `read_field` offers the `choices` that work."""

    def __init__(self, message: str, choices: Iterable[Choice]) -> None:
        super().__init__(message)
        self.choices = list(islice(choices, _MOST_TRIED))
