"""Reads text tables. NumPy reads the bulk, and blocks that it refuses are read line by line."""

import cmath
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NoReturn

import numpy as np

from lownls.base import limits
from lownls.base.encodings import encoding_of
from lownls.base.errors import InputError, shown
from lownls.io.contents import Contents, Variable
from lownls.io.formats.cells import (
    cleaned,
    comments,
    is_empty_row,
    is_wordy,
    split,
    value,
    with_exponent_letters,
)
from lownls.io.formats.dialect import (
    SEPARATORS,
    Dialect,
    ambiguous_header,
    cell_fault,
    find_dialect,
)
from lownls.io.names import quantity_of
from lownls.io.options import ReadOptions
from lownls.space.grid import Array

_SAMPLE_ROWS, _BLOCK_CHARACTERS = 100, 2**19
_SETTING = re.compile(
    r"\b([^\W\d]\w*+)\s*+[=:]\s*+([-+]?\.?\d[\w.+*/^-]*(?:,\d+)?)"
)  # as in L = 40


@dataclass(frozen=True)
class Sheet:
    """What a table knows of the sheet of a workbook that it comes from."""

    letters: list[str]  # of its columns
    uncalculated: set[tuple[int, int]]  # the line and the column of each formula without a value


def _sample(file: IO[str]) -> str:
    """Return enough lines that most of them are rows, however long the titles are."""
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

    def __init__(self, dialect: Dialect, names: list[str], sheet: Sheet | None) -> None:
        self.dialect, self.names, self.sheet = dialect, names, sheet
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

    def fault(self, line: int, column: int, cell: str) -> str:
        """Return the message for a cell that should hold a finite number."""
        name = self.names[column].removeprefix("column ")
        if not self.sheet:
            return cell_fault(f"line {line}, column {name}", cell)
        place = f"cell {self.sheet.letters[column]}{line} (row {line}, column {name})"
        if (line, column) in self.sheet.uncalculated:
            return (
                f"{place}: its formula was never calculated; open the workbook in a spreadsheet "
                "program, calculate it and save it, or write the values themselves"
            )
        return cell_fault(place, cell)

    def add(self, block: str, first: int) -> int:
        """Add the rows in some whole lines, and return how many there were."""
        block = cleaned(block)
        if not block.strip():
            return 0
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
        return len(part)

    def _type_of(self, column: int) -> type | str:
        """Return the type for NumPy. Of text, one character shows whether a cell is empty."""
        if column in self._complex:
            return complex
        return float if column in self.parts else "U1"

    def _at_once(self, block: str) -> dict[int, Array] | None:
        """Return the columns of a block, or None if it has to be read line by line."""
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
            rows = np.loadtxt(
                lines,
                [(str(i), self._type_of(i)) for i in range(width)],
                delimiter=None if separator == " " else separator,
                quotechar='"',
                comments=None,
                ndmin=1,
            )
        except ValueError:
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
            has_empty_cells = dialect.separator != " " and (
                self.sheet or line.count(dialect.separator) >= dialect.numeric[-1]
            )
            if has_empty_cells:
                fields += [""] * (dialect.numeric[-1] + 1 - len(fields))
            row = [value(field, dialect.decimal) for field in fields]
            if not dialect.numeric[-1] < len(fields) <= dialect.width:
                if all(cell is None for cell in row):
                    raise InputError(
                        f"line {number}: {shown(line.strip())} is not a row of numbers; complete "
                        "it if it is a grid point, and remove it only if it is a note"
                    )
                raise InputError(
                    f"line {number} has {len(fields)} values where the table has "
                    f"{dialect.width} columns; correct it"
                )
            for i, column in cells.items():
                cell = row[i]
                column.append(np.nan if cell is None else cell)
                if not cmath.isfinite(column[-1]) and self.names[i] not in self.faults:
                    self.faults[self.names[i]] = self.fault(number, i, fields[i])
        parts = {i: np.array(column, complex) for i, column in cells.items()}
        return {i: part if part.imag.any() else part.real for i, part in parts.items()}


def _note_empty_rows(contents: Contents, file: IO[str], dialect: Dialect, rows: int) -> None:
    """Note the rows without any value, since they may be grid points whose values are missing."""
    file.seek(0)
    blank: list[int] = []
    empty: list[int] = []  # with separators or quotes
    last = 0  # the line of the last row of numbers
    for number, line in enumerate(file, 1):
        if line.lstrip(' \t"(+-.')[:1].isdigit():  # a short cut for nearly all rows
            last = number
        elif is_empty_row(line.removesuffix("\n"), dialect.separator, dialect.width):
            (empty if line.strip(" \n") else blank).append(number)
        elif split(cleaned(line), dialect.separator):
            last = number
    start = dialect.header_line or dialect.first
    gaps = [number for number in blank if dialect.first < number < last]
    if len(gaps) >= rows - 1:  # a blank line after every row is double spacing
        gaps = []
    if gaps := gaps + [number for number in empty if start < number < last]:
        contents.empty_row = f"line {min(gaps)}"
    elif beside := [number for number in empty if number > last or number == dialect.first - 1]:
        contents.empty_outer_row = f"line {beside[0]}"


def _blocks(file: IO[str], first: int) -> Iterator[tuple[str, int]]:
    """Yield blocks of whole lines from the line `first` on, with their first line numbers."""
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
    """Return a table of one row as a table of one column."""
    fields = (
        field
        for block, _ in _blocks(file, dialect.first)
        for field in split(cleaned(block).strip(), dialect.separator)
    )
    return io.StringIO("\n".join(["u", *(field or "nan" for field in fields)]))


def _column_names(dialect: Dialect) -> list[str]:
    """Return a different name for each column. pandas leaves its index, the first, without one."""
    if not dialect.names:
        return [f"column {number}" for number in range(1, dialect.width + 1)]
    names, counts = [], Counter(dialect.names)
    for number, name in enumerate(dialect.names, 1):
        if not name:
            names.append("index" if number == 1 else f"column {number}")
        elif counts[name] > 1:
            names.append(f"{name} (column {number})")
        else:
            names.append(name)
    return names


def _refuse(fault: str) -> NoReturn:
    raise InputError(fault)


def _add_text_column(contents: Contents, columns: _Columns, i: int, rows: int) -> None:
    """Skip a column of plain text. One that may be meant as numbers raises an error when used."""
    dialect, name = columns.dialect, columns.names[i]
    cells = [row[i] if i < len(row) else "" for row in dialect.rows]
    is_text = all(is_wordy(cell) for cell in cells if cell)
    if is_text and quantity_of(name) not in ("u", "re", "im", "phase", "x"):
        contents.skipped[name] = "text" if any(cells) else "empty"
        return
    fault = f"the column {name} is empty"
    if any(cells):
        bad = next((j for j, cell in enumerate(cells) if value(cell, dialect.decimal) is None), 0)
        fault = columns.fault(dialect.lines[bad], i, cells[bad])
    contents.arrays[name] = Variable((rows,), partial(_refuse, fault))


def _add_titles(contents: Contents, dialect: Dialect) -> None:
    """Enter the lines above the table, and the numbers that they set, as in L = 40."""
    contents.notes += dialect.titles
    for name, text in _SETTING.findall("\n".join(dialect.titles)):
        if (number := value(text, ".")) is not None:
            contents.numbers[name] = number.real
    if count := len(dialect.titles):
        lines = "1 line" if count == 1 else f"{count} lines"
        contents.skipped[f"{lines} above the numbers"] = ""


def _starts_with_count(dialect: Dialect, rows: int) -> bool:
    """Return whether the first row starts with the number of the others, as is usual in Fortran."""
    first, *others = (row[0] for row in dialect.rows)
    return first == str(rows - 1) and not any(cell.isdecimal() for cell in others)


def read_lines(file: IO[str], options: ReadOptions, sheet: Sheet | None = None) -> Contents:
    """Return the columns of the table in an open text file."""
    file.seek(0)
    sample = _sample(file)
    dialect = find_dialect(sample, options, shows_digits=sheet is None)
    file.seek(0)
    data_lines = [line for line in sample.split("\n")[dialect.first - 1 :] if cleaned(line).strip()]
    contents = Contents()
    _add_titles(contents, dialect)
    if len(data_lines) == 1 and len(dialect.numeric) > 1 and not dialect.names:
        file, sheet = _one_row(file, dialect), None
        dialect = find_dialect(_sample(file), options)
        file.seek(0)

    contents.columns = _column_names(dialect)
    contents.has_names = any(name and not name.isdecimal() for name in dialect.names)
    columns, rows, lines = _Columns(dialect, contents.columns, sheet), 0, 0
    for block, first in _blocks(file, dialect.first):
        contents.notes += comments(block)
        rows += columns.add(block, first)
        lines += block.count("\n") + (not block.endswith("\n"))
    if lines > rows or dialect.first > dialect.header_line + 1:
        _note_empty_rows(contents, file, dialect, rows)
    if dialect.decimal == ",":
        contents.remarks.append("decimal commas")

    if rows < 2:
        raise InputError("it holds one row of numbers at most, and a grid has two points or more")
    if options.header is None and not dialect.names and _starts_with_count(dialect, rows):
        raise ambiguous_header(f"line {dialect.first} may count the rows below it, or be data")
    for i, name in enumerate(contents.columns):
        if name in columns.faults:
            contents.arrays[name] = Variable((rows,), partial(_refuse, columns.faults[name]))
        elif i in columns.parts:
            contents.add(name, np.concatenate(columns.parts.pop(i)))
        else:
            _add_text_column(contents, columns, i, rows)
    return contents


@contextmanager
def _opened_text(path: Path) -> Iterator[tuple[IO[str], list[str]]]:
    """Yield a text file, and a remark on its encoding unless that is UTF-8."""
    limits.check_file("it", path.stat().st_size)
    with path.open("rb") as start:
        encoding, name = encoding_of(start.read(2**16))
    with path.open(encoding=encoding, errors="replace") as file:
        yield file, [f"read as {name}"] if name else []


def read_table(path: Path, options: ReadOptions) -> Contents:
    """Return the columns of a text file."""
    with _opened_text(path) as (file, remarks):
        sample = _sample(file)
        if "\0" in sample:
            raise InputError(
                "it is neither text nor a NumPy, MATLAB, Octave, HDF5, NetCDF or .xlsx file"
            )
        _check_size(path, sample)
        contents = read_lines(file, options)
    contents.remarks[:0] = remarks
    return contents


@dataclass(frozen=True)
class Records:
    """The cells of a table as text, for a table of names and formulas as well as numbers."""

    names: list[str]
    rows: dict[int, list[str]]  # by the number of the line, without empty cells at the end
    has_decimal_commas: bool  # whether a comma in a cell can be one
    remarks: list[str]


def read_records(path: Path, score: Callable[[list[str], str], float]) -> Records | None:
    """Return the table below the first line with the highest `score` as a header.

    `score` takes the cells of a line and their separator. Return None if no score is above 0.
    """
    with _opened_text(path) as (file, remarks):
        lines = [
            (n, line.strip(" \n"))
            for n, line in enumerate(file, 1)
            if split(cleaned(line).strip(), " ")
        ]
    headers = [
        (score(split(line, separator), separator), place, separator)
        for place, (_, line) in enumerate(lines[:_SAMPLE_ROWS])
        for separator in SEPARATORS
    ]
    best, place, separator = max(headers, key=lambda header: header[0], default=(0, 0, ""))
    if not best:
        return None
    if place:
        remarks.append(f"the header is line {lines[place][0]}")
    rows = {number: split(line, separator) for number, line in lines[place + 1 :]}
    return Records(split(lines[place][1], separator), rows, separator != ",", remarks)
