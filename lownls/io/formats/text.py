"""Reads the columns of a text table: NumPy takes the bulk, and we the blocks that it cannot."""

import io
import itertools
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, NoReturn

import numpy as np

from lownls.base import limits
from lownls.base.encodings import encoding_of
from lownls.base.errors import InputError
from lownls.io.contents import Answers, Contents, Variable
from lownls.io.formats.cells import (
    cleaned,
    comments,
    is_wordy,
    split,
    value,
    with_exponent_letters,
)
from lownls.io.formats.dialect import Dialect, find_dialect, header_question
from lownls.io.names import role_of
from lownls.space.grid import Array

_SAMPLE_ROWS, _BLOCK_CHARACTERS = 100, 2**19
_SETTING = re.compile(r"([^\W\d]\w*)\s*[=:]\s*([-+]?\.?\d[\w.+*/^-]*(?:,\d+)?)")  # as in L = 40


def _sample(file: IO[str]) -> str:
    """Lines enough that most of them are rows, however long the titles."""
    lines, titles, rows = [], 0, 0
    for line in file:
        lines.append(line)
        if re.match(r"""[\s"'(,;|]*[-+−]?[.,]?\d""", line):
            rows += 1
        elif line.strip():
            titles += 1
        if rows > _SAMPLE_ROWS + titles or len(lines) > 30 * _SAMPLE_ROWS:
            break
    return "".join(lines)


class _Columns:
    """Gathers the columns of numbers. A bad cell counts only once its column is used."""

    def __init__(self, dialect: Dialect, names: list[str]) -> None:
        self.dialect, self.names = dialect, names
        self.parts: dict[int, list[Array]] = {i: [] for i in dialect.numeric}
        self.faults: dict[str, str] = {}
        self._complex = {
            i
            for i in self.parts
            if any(re.search(r"[ij]m?\)?$", row[i], re.I) for row in dialect.rows)
        }
        # Whole numbers alone do not show the decimal mark.
        self._is_settled = dialect.separator == "," or any(
            re.search("[.,]", row[i]) for row in dialect.rows for i in self.parts
        )

    def add(self, block: str, first: int) -> None:
        block = cleaned(block)
        if not self._is_settled and ("." in block or "," in block):
            self._is_settled = True
            if "." not in block and (self.dialect.width > 1 or self.dialect.names):
                self.dialect.decimal = ","
        parts = (
            self._at_once(block)
            or self._at_once(with_exponent_letters(block))
            or self._by_line(block, first)
        )
        for i, part in parts.items():
            self.parts[i].append(part)

    def _type_of(self, column: int) -> type | str:
        """For NumPy. Of a column of text, one character shows whether a cell is empty."""
        if column in self._complex:
            return complex
        return float if column in self.parts else "U1"

    def _at_once(self, block: str) -> dict[int, Array] | None:
        """None if the block has anything that needs a closer look."""
        dialect, separator = self.dialect, self.dialect.separator
        if dialect.decimal == ",":
            if "." in block or (separator == "," and '"' not in block):
                return None
            if separator == ",":
                block, separator = block.replace('","', '";"'), ";"
            block = block.replace(",", ".")
        block = block.replace("D", "e").replace("d", "e")
        if self._complex:
            block = block.replace("i", "j").replace("+-", "-")
            if block.count("(") != block.count("j)"):
                return None
        lines = block.splitlines()
        width = dialect.width
        if lines and separator != " " and '"' not in block:  # rows may end in empty cells
            width = max(width, len(lines[0].split(separator)))
        try:
            with warnings.catch_warnings(action="error"):
                rows = np.loadtxt(
                    lines,
                    [(str(i), self._type_of(i)) for i in range(width)],
                    delimiter=None if separator == " " else separator,
                    quotechar='"',
                    comments=None,
                    ndmin=1,
                )
        except (ValueError, UserWarning):
            return None
        parts = {i: rows[str(i)].copy() for i in self.parts}
        has_open_quote = '"' in block and len(rows) != sum(map(bool, lines))
        has_extra_cells = any((rows[str(i)] != "").any() for i in range(dialect.width, width))
        has_new_fault = any(
            self.names[i] not in self.faults and not np.isfinite(parts[i]).all() for i in parts
        )
        return None if has_open_quote or has_extra_cells or has_new_fault else parts

    def _by_line(self, block: str, first: int) -> dict[int, Array]:
        dialect = self.dialect
        cells: dict[int, list[complex]] = {i: [] for i in self.parts}
        for number, line in enumerate(block.split("\n"), first):
            if not (fields := split(line, dialect.separator)):
                continue
            row = [value(field, dialect.decimal) for field in fields]
            if not dialect.numeric[-1] < len(fields) <= dialect.width:
                if all(cell is None for cell in row):
                    raise InputError(
                        f"line {number}: {line.strip()[:60]!r} is not a row of numbers; correct "
                        "it, or start it with #"
                    )
                raise InputError(
                    f"line {number} has {len(fields)} values where the table has "
                    f"{dialect.width} columns; correct it"
                )
            for i, column in cells.items():
                cell = row[i]
                column.append(np.nan if cell is None else cell)
                if cell is None:
                    self.faults.setdefault(
                        self.names[i],
                        f"line {number}: {fields[i]!r} is not a number; correct it, or start the "
                        "line with #",
                    )
                elif not np.isfinite(cell):
                    self.faults.setdefault(
                        self.names[i],
                        f"line {number} holds NaN or infinity; replace it by a number",
                    )
        parts = {i: np.array(column, complex) for i, column in cells.items()}
        return {i: part if part.imag.any() else part.real for i, part in parts.items()}


def _blocks(file: IO[str], first: int) -> Iterator[tuple[str, int]]:
    """Whole lines from the line `first` on, with the number of the first of them."""
    for _ in itertools.islice(file, first - 1):
        pass
    while block := file.read(_BLOCK_CHARACTERS):
        block += file.readline()
        yield block, first
        first += block.count("\n")


def _check_size(path: Path, sample: str) -> None:
    """Count the lines of a file that may be too long, which is far quicker than reading it."""
    if limits.fits_memory(path.stat().st_size // 2, limits.LEANEST):
        return
    with path.open("rb") as file:
        lines = sum(block.count(b"\n") for block in iter(lambda: file.read(2**22), b""))
    limits.check_memory(lines - sample.count("\n"))


def _one_row(file: IO[str], dialect: Dialect) -> IO[str]:
    """A table of one row as a table of one column."""
    fields = (
        field
        for block, _ in _blocks(file, dialect.first)
        for field in split(cleaned(block).strip(), dialect.separator)
    )
    return io.StringIO("\n".join(["u", *fields]))


def _column_names(dialect: Dialect) -> list[str]:
    """A different name for each column. pandas leaves its index, the first, without one."""
    if not dialect.names:
        return [f"column {number}" for number in range(1, dialect.width + 1)]
    names = []
    for number, name in enumerate(dialect.names, 1):
        if not name:
            names.append("index" if number == 1 else f"column {number}")
        elif dialect.names.count(name) > 1:
            names.append(f"{name} (column {number})")
        else:
            names.append(name)
    return names


def _refuse(fault: str) -> NoReturn:
    raise InputError(fault)


def _add_text_column(
    contents: Contents, name: str, cells: list[str], decimal: str, rows: int
) -> None:
    """Plain text is skipped. A column that may be meant as numbers raises an error when used."""
    if all(map(is_wordy, cells)) and role_of(name) not in ("u", "re", "im", "phase", "x"):
        contents.skipped[name] = "text" if cells else "empty"
        return
    fault = f"the column {name} is empty"
    if cells:
        bad = [cell for cell in cells if value(cell, decimal) is None] or cells
        fault = f"the column {name} holds {bad[-1]!r}, which is no number"
    contents.arrays[name] = Variable((rows,), partial(_refuse, fault))


def _add_titles(contents: Contents, dialect: Dialect) -> None:
    contents.notes += dialect.titles
    for name, text in _SETTING.findall("\n".join(dialect.titles)):
        if (number := value(text, ".")) is not None:
            contents.numbers[name] = number.real
    if count := len(dialect.titles):
        lines = "1 line" if count == 1 else f"{count} lines"
        contents.skipped[f"{lines} above the numbers"] = ""


def _starts_with_count(dialect: Dialect, rows: int) -> bool:
    """Whether the first row starts with the number of the others, as Fortran programs write it."""
    first, *others = (row[0] for row in dialect.rows)
    return first == str(rows - 1) and not any(cell.isdecimal() for cell in others)


def read_lines(file: IO[str], answers: Answers, shows_digits: bool = True) -> Contents:
    """The table in an open text file. `shows_digits` is as for `find_dialect`."""
    file.seek(0)
    sample = _sample(file)
    dialect = find_dialect(sample, answers, shows_digits)
    file.seek(0)
    data_lines = [line for line in sample.split("\n")[dialect.first - 1 :] if cleaned(line).strip()]
    contents = Contents()
    _add_titles(contents, dialect)
    if len(data_lines) == 1 and len(dialect.numeric) > 1 and not dialect.names:
        file = _one_row(file, dialect)
        dialect = find_dialect(_sample(file), answers)
        file.seek(0)

    contents.columns = _column_names(dialect)
    contents.has_names = any(name and not name.isdecimal() for name in dialect.names)
    columns = _Columns(dialect, contents.columns)
    for block, first in _blocks(file, dialect.first):
        contents.notes += comments(block)
        columns.add(block, first)
    if dialect.decimal == ",":
        contents.remarks.append("decimal commas")

    rows = sum(map(len, columns.parts[dialect.numeric[0]]))
    if rows < 2:
        raise InputError("it holds one row of numbers at most, and a grid has two points or more")
    if answers.header is None and not dialect.names and _starts_with_count(dialect, rows):
        raise header_question(f"line {dialect.first} may count the rows below it, or be data")
    for i, name in enumerate(contents.columns):
        if name in columns.faults:
            contents.arrays[name] = Variable((rows,), partial(_refuse, columns.faults[name]))
        elif i in columns.parts:
            contents.add(name, np.concatenate(columns.parts.pop(i)))
        else:
            cells = [row[i] for row in dialect.rows if i < len(row) and row[i]]
            _add_text_column(contents, name, cells, dialect.decimal, rows)
    return contents


def read_table(path: Path, answers: Answers) -> Contents:
    limits.check_file("it", path.stat().st_size)
    with path.open("rb") as start:
        encoding, encoding_name = encoding_of(start.read(2**16))
    with path.open(encoding=encoding, errors="replace") as file:
        sample = _sample(file)
        if "\0" in sample:
            raise InputError(
                "it is neither text nor a NumPy, MATLAB, Octave, HDF5, NetCDF or .xlsx file"
            )
        _check_size(path, sample)
        contents = read_lines(file, answers)
    if encoding_name:
        contents.remarks.insert(0, f"read as {encoding_name}")
    return contents
