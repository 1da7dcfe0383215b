"""The sheets of an .xlsx workbook. Each is read as the text table that it would be saved as."""

import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.io.contents import Answers, Contents
from lownls.io.formats.cells import value
from lownls.io.formats.text import read_lines
from lownls.io.questions import Question, Reading


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def _rows(sheet: Any) -> list[list[str]]:
    """The cells as text, without the empty columns to the left of the table."""
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = [
        ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        for row in sheet.iter_rows(values_only=True)
    ]
    margin = min((i for row in rows for i, cell in enumerate(row) if cell), default=0)
    return [row[margin:] for row in rows]


def _sheets(path: Path) -> dict[str, list[list[str]]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        limits.check_file("unpacked, it", sum(part.file_size for part in parts))
    # It warns of styles and extensions that it does not know.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        return {sheet.title: _rows(sheet) for sheet in book.worksheets}


def _has_numbers(row: list[str]) -> bool:
    return any(value(cell.replace(" ", ""), mark) is not None for cell in row for mark in ".,")


def read_workbook(path: Path, answers: Answers) -> Contents:
    sheets = _sheets(path)
    tables = [title for title, rows in sheets.items() if any(map(_has_numbers, rows))]
    if not tables:
        raise InputError("it holds no row of numbers; a formula counts once it has been calculated")
    if len(tables) > 1 and answers.variable not in tables:
        raise Question(
            f"it has numbers on the sheets {', '.join(tables)}",
            [Reading({"variable": title}, "for that sheet") for title in tables],
        )
    title = answers.variable if answers.variable in tables else tables[0]
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(sheets.pop(title))
    contents = read_lines(text, answers, shows_digits=False)
    contents.sheet = title
    contents.remarks.append(f"sheet {title}")
    for other, rows in sheets.items():
        contents.skipped[other] = "a sheet of numbers" if other in tables else "a sheet"
        contents.notes += [" ".join(row) for row in rows]
    return contents
