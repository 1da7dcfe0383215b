"""What a file holds, before any meaning is given to it. Each format fills a `Contents`."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, suggestion
from lownls.space.grid import Array

Item = TypeVar("Item")

_LONGEST_NOTE = 2**16  # bytes; a longer text is a log or a program, and is not searched


@dataclass
class Variable:
    """An array in a file. It is read only when needed, so a fault in another does no harm."""

    shape: tuple[int, ...]  # without axes of length 1
    load: Callable[[], Array]
    dimensions: tuple[str, ...] = ()  # a name for each axis, in formats that have them
    remark: str = ""  # on how it is read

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
        """The values, or None if they are complex or unreadable."""
        try:
            values = self.values
        except (InputError, MemoryError):  # it is raised again if the array turns out to be needed
            return None
        if np.iscomplexobj(values) and values.imag.any():
            return None
        return values.real


@dataclass
class Contents:
    """The arrays, numbers and texts in a file, by name."""

    arrays: dict[str, Variable] = field(default_factory=dict)  # of more than one number
    numbers: dict[str, complex] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)  # all else, and what it is
    notes: list[str] = field(default_factory=list)  # titles, comments and other text
    remarks: list[str] = field(default_factory=list)  # on how it was read
    columns: list[str] = field(default_factory=list)  # of a table, in order
    has_names: bool = True  # False for a table without a header
    sheet: str | None = None  # the one that was read, of a workbook
    shows_axis_order: bool = True  # False if C and Fortran programs write the format differently
    # A row of a table without any value: between the others, or next to the first or the last.
    empty_row: str = ""
    empty_outer_row: str = ""
    _inspected: set[str] = field(default_factory=set)
    _inspected_bytes: int = 0

    def copy(self) -> "Contents":
        """Return contents that can be changed without changing these. No values are copied."""
        new = Contents(**{key: copy(value) for key, value in vars(self).items()})
        new.arrays = {name: replace(variable) for name, variable in self.arrays.items()}
        return new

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

        load_once = cache(load_checked)

        def load_field(key: str) -> Array:
            return load_once()[key]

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

    def last_of_each_name(self, items: Sequence[Item], name: Callable[[Item], str]) -> list[Item]:
        """Return the last variable of each name, which Octave loads after `save -append`."""
        for repeated, count in Counter(map(name, items)).items():
            if count > 1:
                self.remarks.append(f"{repeated} is saved {count} times, and the last is taken")
        return list({name(item): item for item in items}.values())

    def inspect(self, name: str) -> Array | None:
        """Return `real_values` of an array, to find out what it is.

        Return None once such arrays together pass the limit for a file, as a small compressed
        file may hold many large ones.
        """
        if name not in self._inspected:
            if not limits.fits_file(self._inspected_bytes + 8 * self.arrays[name].size):
                return None
            self._inspected.add(name)
            self._inspected_bytes += 8 * self.arrays[name].size
        return self.arrays[name].real_values

    def _match(self, word: str) -> str | None:
        known = [*self.arrays, *self.skipped]
        lower = word.lower()
        spellings = word, word.replace("/", ".").lstrip(".")
        exact = (name for name in known if name in spellings)
        loose = (name for name in known if lower in (name.lower(), name.lower().rpartition(".")[2]))
        numbered = (name for number, name in enumerate(self.columns, 1) if word == str(number))
        for found in map(list, (exact, loose, numbered)):
            if len(found) == 1:
                return found[0]
        return None

    def find(self, word: str) -> str:
        """Return the array that is meant by a name, the end of a name, or a column's number."""
        if (name := self._match(word)) is not None:
            return name
        advice = suggestion(word, self.arrays) if self.arrays else "it holds no array"
        raise InputError(f"it has no variable {word!r}; {advice}")

    def word_for(self, name: str) -> str:
        """Return a word that `find` takes for `name`: a plain name, or else its number."""
        words = [name.rpartition(".")[2], name]
        if name in self.columns:
            words.append(str(self.columns.index(name) + 1))
        words = [word for word in words if self._match(word) == name]
        return next((word for word in words if word.isidentifier()), words[-1])
