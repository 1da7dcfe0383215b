"""Lists the variables in the text format that Octave's `save` writes by default."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lownls.base import limits
from lownls.io.contents import Contents
from lownls.space.grid import Array

_NUMERIC = re.compile(r"(float |u?int\d+ |bool )?(complex )?(scalar|matrix)|bool")
_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_KEY = re.compile(r"^[#%] (\w+): *(\d+) *\n", re.MULTILINE)
_STRING_ROW = re.compile(r"(?:[#%] elements: \d+ *\n| *\n)[#%] length: (\d+) *\n")
_DIMENSIONS = re.compile(r"^[#%] ndims: \d+ *\n(.*)\n", re.MULTILINE)


def is_numeric(kind: str) -> bool:
    """Return whether a type of Octave's is a plain number or array."""
    return bool(_NUMERIC.fullmatch(kind))


def declare_range(contents: Contents, name: str, start: float, stop: float, step: float) -> None:
    """Enter the range start:step:stop, which Octave stores as these three numbers."""
    steps = (stop - start) / step if step else math.nan
    if not math.isfinite(steps):
        contents.skipped[name] = "a range without an end"
        return
    # As in Octave, a last point that misses `stop` by round-off alone is included.
    round_off = 3 * np.finfo(float).eps * max(abs(start), abs(stop)) / abs(step)
    count = max(0, math.floor(steps + round_off) + 1)
    contents.declare(name, [count], np.dtype(float), lambda: start + step * np.arange(count))


@dataclass
class _Entry:
    """A variable, or a part of one. In the file, the entries for its parts come after it."""

    name: str
    kind: str
    body: str
    parts: list["_Entry"] = field(default_factory=list)

    @property
    def keys(self) -> dict[str, int]:
        return {key: int(number) for key, number in _KEY.findall(self.body)}

    @property
    def shape(self) -> list[int]:
        if dimensions := _DIMENSIONS.search(self.body):
            return [int(n) for n in dimensions[1].split()]
        keys = self.keys
        return [keys.get("rows", 1), keys.get("columns", 1)]

    @property
    def part_count(self) -> int:
        if self.kind == "cell":
            return math.prod(self.shape)
        if self.kind in ("scalar struct", "struct", "class", "function handle"):
            return self.keys.get("length", 0)
        return 0

    def numbers(self) -> Array:
        text = re.sub(r"^[#%].*", "", _DIMENSIONS.sub("", self.body), flags=re.MULTILINE)
        text = text.replace("NA", "nan").translate(str.maketrans("(,)", "   "))
        return np.fromstring(text, sep=" ")

    def array(self) -> Array:
        numbers = self.numbers()
        if "float" in self.kind:
            numbers = numbers.astype(np.float32)
        if "complex" in self.kind:
            numbers = numbers[::2] + 1j * numbers[1::2]
        return numbers.reshape(self.shape, order="F" if "ndims" in self.keys else "C")


def _entries(text: str) -> Iterator[_Entry]:
    start = _START.search(text)
    while start:
        position = start.end()
        # A string may hold anything, even lines that look like the start of a variable.
        while "string" in start[2] and (row := _STRING_ROW.match(text, position)):
            position = row.end() + int(row[1])
        following = _START.search(text, position)
        end = following.start() if following else len(text)
        yield _Entry(start[1].strip(), start[2].strip(), text[start.end() : end])
        start = following


def _with_parts(entry: _Entry, rest: Iterator[_Entry]) -> _Entry:
    """Return `entry` with its parts, which are taken from `rest`."""
    for _ in range(entry.part_count):
        if (part := next(rest, None)) is None:
            raise EOFError(f"it ends within {entry.name}")
        entry.parts.append(_with_parts(part, rest))
    return entry


def _add(contents: Contents, prefix: str, entry: _Entry) -> None:
    name = prefix + entry.name
    if entry.kind == "scalar struct":
        for part in entry.parts:
            _add(contents, f"{name}.", part)
    elif entry.kind.endswith("range"):
        declare_range(contents, name, *entry.numbers()[:3].tolist())
    elif is_numeric(entry.kind):
        contents.declare(name, entry.shape, np.dtype(float), entry.array)
    else:
        contents.skipped[name] = entry.kind


def read_octave(path: Path) -> Contents:
    """Return the contents of a text file from Octave."""
    limits.check_file("it", path.stat().st_size)
    contents = Contents()
    entries = _entries(path.read_text(encoding="latin-1"))  # the lengths of strings count bytes
    variables = [_with_parts(entry, entries) for entry in entries]
    for variable in contents.last_of_each_name(variables, lambda variable: variable.name):
        _add(contents, "", variable)
    return contents
