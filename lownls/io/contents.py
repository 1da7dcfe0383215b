"""What a file holds before any meaning is given to it, and what the user has said about it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, suggestion
from lownls.space.grid import Array

_LONGEST_NOTE = 2**16  # bytes; a longer text is a log or a program, and is not searched


@dataclass(frozen=True)
class Answers:
    """What the user has said about a file; docs/files.md explains each."""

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


@dataclass
class Variable:
    """An array in a file. It is read when it is needed, so no other can make the reading fail."""

    shape: tuple[int, ...]  # without axes of length 1
    load: Callable[[], Array]
    dimensions: tuple[str, ...] = ()  # a name for each axis, in formats that have them

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def values(self) -> Array:
        array = np.asarray(self.load()).reshape(self.shape)
        # NumPy would take the square root of small integers in half precision.
        return array.astype(float) if array.dtype.kind in "biu" else array

    @cached_property
    def real_values(self) -> Array | None:
        """For a look at an array that may not be needed: None if it is complex or unreadable."""
        try:
            values = self.values
        except (InputError, MemoryError):  # it is raised again if the array turns out to be needed
            return None
        if np.iscomplexobj(values) and values.imag.any():
            return None
        return values.real


@dataclass
class Contents:
    arrays: dict[str, Variable] = field(default_factory=dict)  # of more than one number
    numbers: dict[str, complex] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)  # all else, and what it is
    notes: list[str] = field(default_factory=list)  # titles, comments and other text
    remarks: list[str] = field(default_factory=list)  # on how it was read
    columns: list[str] = field(default_factory=list)  # of a table, in order
    has_names: bool = True  # False for a table without a header
    sheet: str | None = None  # the one that was read, of a workbook
    shows_axis_order: bool = True  # False if C and Fortran programs write the format differently

    def declare(
        self,
        name: str,
        shape: Sequence[int],
        dtype: np.dtype[Any],
        load: Callable[[], Array],
        dimensions: Sequence[str] = (),
    ) -> None:
        """Enter an array that `load` will read. Each field of a record array is one of its own."""

        def load_checked() -> Array:
            limits.check_file(f"unpacked, {name}", math.prod(shape) * dtype.itemsize)
            try:
                return load()
            except MemoryError:
                raise
            except Exception as error:  # each library has its own for a broken file
                raise InputError(f"{name} is damaged ({error}); save it again") from None

        def load_field(key: str) -> Array:
            return load_checked()[key]

        if dtype.names:
            for key in dtype.names:
                inner = dtype[key]
                whole_shape = (*shape, *inner.shape)
                self.declare(f"{name}.{key}", whole_shape, inner.base, partial(load_field, key))
        elif dtype.kind in "SU":
            self.skipped[name] = "text"
            if math.prod(shape) * dtype.itemsize <= _LONGEST_NOTE:
                with suppress(InputError):
                    self.notes += map(str, np.ravel(load_checked()))
        elif dtype.kind not in "biufc":
            self.skipped[name] = "no numbers"
        elif math.prod(shape) == 0:
            self.skipped[name] = "empty"
        elif math.prod(shape) == 1:
            try:
                self.numbers[name] = np.asarray(load_checked()).item()
            except InputError:
                self.skipped[name] = "unreadable"
        else:
            self.arrays[name] = Variable(
                tuple(n for n in shape if n > 1),
                load_checked,
                tuple(label for label, n in zip(dimensions, shape, strict=False) if n > 1),
            )

    def add(self, name: str, value: Any) -> None:
        """Enter something that has been read already."""
        array = np.asarray(value)
        self.declare(name, array.shape, array.dtype, lambda: array)

    def _match(self, word: str) -> str | None:
        known = [*self.arrays, *self.skipped]
        lower = word.lower()
        exact = [name for name in known if name in (word, word.replace("/", ".").lstrip("."))]
        loose = [name for name in known if lower in (name.lower(), name.lower().rpartition(".")[2])]
        numbered = [name for number, name in enumerate(self.columns, 1) if word == str(number)]
        for found in (exact, loose, numbered):
            if len(found) == 1:
                return found[0]
        return None

    def find(self, word: str) -> str:
        """What the user means by a name, by the end of a name, or by the number of a column."""
        if (name := self._match(word)) is not None:
            return name
        advice = suggestion(word, self.arrays) if self.arrays else "it holds no array"
        raise InputError(f"it has no variable {word!r}; {advice}")

    def word_for(self, name: str) -> str:
        """A word that `find` takes for `name`: a plain name if it has one, else its number."""
        words = [name.rpartition(".")[2], name]
        if name in self.columns:
            words.append(str(self.columns.index(name) + 1))
        words = [word for word in words if self._match(word) == name]
        return next((word for word in words if word.isidentifier()), words[-1])
