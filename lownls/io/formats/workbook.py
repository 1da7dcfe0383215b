"""Reads a sheet of an .xlsx workbook as the text table that it would be saved as."""

import csv
import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.limits import check_file
from lownls.io.contents import Contents
from lownls.io.formats.cells import value
from lownls.io.formats.text import Sheet, read_lines
from lownls.io.options import Ambiguity, Choice, ReadOptions

_LAST_ROW = 2**20  # of any sheet
_LONGEST_CELL = 200  # characters; many cells may share one long text
_WIDEST_GAP = 10  # columns; a wider gap between those that have values is narrowed to this
_EMPTY_PER_VALUE = 1000  # a sheet with more empty cells among its values is no table


@dataclass
class _Cells:
    """The cells of a sheet that have a value. Formatted empty ones cost nothing."""

    rows: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    uncalculated: set[tuple[int, int]] = field(default_factory=set)  # row and column

    @property
    def has_numbers(self) -> bool:
        texts = (text.replace(" ", "") for row in self.rows.values() for text in row.values())
        return any(value(text, mark) is not None for text in texts for mark in ".,")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def _as_text(content: Any) -> str:
    text = str(content)
    return " ".join(text[:_LONGEST_CELL].split()) + "…" * (len(text) > _LONGEST_CELL)


def _cells_of(sheet: Any, awaits_calculation: bool) -> _Cells:
    """Return the cells as text, with NaN for formulas that were never calculated."""
    # openpyxl's public rows are padded to the last formatted cell, and have either the formulas or
    # their values. The parser behind them gives just the cells in the file.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    formulas: dict[int, dict[int, Any]] = defaultdict(dict)  # their values, by column and row

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if element.get("t") == "inlineStr" and cell["value"] is None:
                cell["value"] = ""
            # A formula whose result is text, such as "", has been calculated.
            if element.find(FORMULA_TAG) is not None and element.get("t") != "str":
                formulas[cell["column"]][cell["row"]] = cell["value"]
            return cell

    book, cells = sheet.parent, _Cells()
    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        for cell in (cell for _, row in parser.parse() for cell in row):
            if cell["value"] is not None:  # empty text counts, since pandas writes that for NaN
                cells.rows[cell["row"]][cell["column"]] = _as_text(cell["value"])
    for column, results in formulas.items():
        # Libraries that cannot calculate store no value, or 0 and a request to calculate.
        has_placeholders = awaits_calculation and not any(results.values())
        for row, result in results.items():
            if result is None or has_placeholders:
                cells.uncalculated.add((row, column))
                cells.rows[row][column] = "nan"
    return cells


def _sheets(path: Path) -> dict[str, _Cells]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        check_file(
            "unpacked, it", sum(p.file_size for p in archive.infolist() if ".xml" in p.filename)
        )
        request = re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read("xl/workbook.xml"))
    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        return {sheet.title: _cells_of(sheet, bool(request)) for sheet in book.worksheets}


def _as_table(cells: _Cells) -> tuple[io.StringIO, Sheet]:
    """Return the text of a sheet, in which line n is row n, and where its columns come from."""
    from openpyxl.utils import get_column_letter

    used = {column for row in cells.rows.values() for column in row}
    near = {column - gap for column in used for gap in range(_WIDEST_GAP + 1)}
    columns = sorted(near & set(range(min(used), max(used) + 1)))
    places = {column: place for place, column in enumerate(columns)}
    widths = {number: places[max(row)] + 1 for number, row in cells.rows.items()}
    values = sum(map(len, cells.rows.values()))
    if max(widths) > _LAST_ROW or sum(widths.values()) > _EMPTY_PER_VALUE * values:
        raise InputError("its cells are too far apart to be a table; copy that to a new sheet")
    text = io.StringIO()
    writer, last = csv.writer(text, delimiter="\t", lineterminator="\n"), 0
    for number, row in sorted(cells.rows.items()):
        if gap := number - last - 1:  # "" is a row with an empty cell, and not a blank line
            text.write('""' * (last > 0) + "\n" * gap)
        writer.writerow([row.get(column, "") for column in columns[: widths[number]]])
        last = number
    uncalculated = {(row, places[column]) for row, column in cells.uncalculated}
    return text, Sheet(list(map(get_column_letter, columns)), uncalculated)


def read_workbook(path: Path, options: ReadOptions) -> Contents:
    """Return the table on the only sheet with numbers, or on the one that `variable` names."""
    sheets = _sheets(path)
    tables = [title for title, cells in sheets.items() if cells.has_numbers]
    if not tables:
        raise InputError("it holds no row of numbers")
    if len(tables) > 1 and options.variable not in tables:
        raise Ambiguity(
            f"it has numbers on the sheets {', '.join(tables)}",
            [Choice({"variable": title}, "for that sheet") for title in tables],
        )
    title = options.variable if options.variable in tables else tables[0]
    text, sheet = _as_table(sheets.pop(title))
    contents = read_lines(text, options, sheet)
    contents.sheet = title
    contents.remarks.append(f"sheet {title}")
    for other, cells in sheets.items():
        contents.skipped[other] = "a sheet of numbers" if other in tables else "a sheet"
        contents.notes += [" ".join(row.values()) for row in cells.rows.values()]
    return contents
