"""Splits a line of text into cells, and reads the numbers in them."""

import csv
import re

# The possessive ++ and *+ never give characters back, so a long cell costs linear time.
_REAL = r"(?:(?:\d++(?:\.\d*+)?|\.\d++)(?:[ed][+-]?\d++)?|nan|inf(?:inity)?)"
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}(?=[+-]))?[+-]?{_REAL}j")
_FORTRAN_PAIR = re.compile(rf"\( *([+-]?{_REAL}) *, *([+-]?{_REAL}) *\)", re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"(?<![\w.])(\d?\.\d+)([+-]\d{3})(?![^\s,;|)\"])")
_SPACED_SIGN = re.compile(r"(?<=[\d.]) *([+-]) +(?=[\d.][\d.,eE+-]*?\*?[ijIJ])")
_QUOTED_OR_COMMENT = re.compile(
    r"""
    (?P<quoted> "[^"\n]*" )
    | (?P<comment> (?:
        (?! (?<=1\.) \# [a-z] )         # but for 1.#QNAN, from Microsoft's C library
        \# (?! n/a | \w++[!?] | div/0 ) # but for a spreadsheet's #N/A and its kin
        | (?<! [\d\[(] ) %              # but for a percentage or a unit
        | //
        | (?: ^ | (?<=\s) ) !
    ) .* )
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}([ T].*)?|\d\d?:\d\d.*")
_MISSING = re.compile(
    r"[+-]?(n/?a|nan(\(.*\)|[+-]nan[ij])?|1\.#.*)|<na>|null|none|missing|\?|\*+|#(n/a|\w+[!?]|div/0!)",
    re.IGNORECASE,
)
_LOOKALIKES = {0x2212: "-", 0xA0: " ", 0x202F: " ", 0xFEFF: None, 0x200B: None, 0x1A: None}


def _may_have_comments(text: str) -> bool:
    return any(mark in text for mark in "#%/!")


def comments(text: str) -> list[str]:
    """Return the comments in some lines."""
    if not _may_have_comments(text):
        return []
    return [match["comment"] for match in _QUOTED_OR_COMMENT.finditer(text) if match["comment"]]


def with_exponent_letters(text: str) -> str:
    """Restore the E that Fortran leaves out of an exponent with three digits, as in 6.3-112."""
    return _BARE_EXPONENT.sub(r"\1e\2", text)


def cleaned(text: str) -> str:
    """Return lines without their comments, and with each complex number in one piece."""
    # The tests before each substitution save most of the time for a plain table.
    if not text.isascii() or "\x1a" in text:
        text = text.translate(_LOOKALIKES)
    if _may_have_comments(text):
        text = _QUOTED_OR_COMMENT.sub(r"\g<quoted>", text)
    if "(" in text and "j)" not in text:
        text = _FORTRAN_PAIR.sub(r"\1+\2j", with_exponent_letters(text))
    if "+ " in text or "- " in text:
        text = _SPACED_SIGN.sub(r"\1", text)
    return text


def split(line: str, separator: str) -> list[str]:
    """Return the cells of a line, without empty ones at its end."""
    if not line.strip(' \t,;|"'):
        return []
    if separator == " ":
        return [cell.strip("\"'") for cell in re.findall(r'"[^"]*"|\S+', line)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def value(cell: str, decimal: str) -> complex | None:
    """Return the number in a cell, or None if it is none with this decimal mark."""
    if decimal == ",":
        if "." in cell or cell.endswith(","):
            return None
        cell = cell.replace(",", ".")
    cell = with_exponent_letters(cell).lower()
    # Brackets belong to complex numbers only: around a real one, a spreadsheet means a minus.
    cell = re.sub(r"^\((.*[ij])\)$", r"\1", cell)
    cell = re.sub(r"\*?[ij]m?$", "j", cell).replace("+-", "-")
    return complex(cell.replace("d", "e")) if _NUMBER.fullmatch(cell) else None


def is_missing(cell: str) -> bool:
    """Return whether a cell has one of the words that programs write for a missing number."""
    return bool(_MISSING.fullmatch(cell))


def is_empty_row(line: str, separator: str, width: int) -> bool:
    """Return whether a line is a row of empty cells, which is how pandas writes a row of NaN.

    Between spaces, and in a table of one column, such a row looks like a blank line.
    """
    if line.strip(' \t,;|"'):
        return False
    if separator == " ":
        return '"' in line or line == " " * (width - 1)
    return '"' in line or separator in line


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_wordy(cell: str) -> bool:
    """Return whether a cell that is no number is plain text or a date, and not a broken number."""
    return is_date(cell) or not re.match(r"[-+(−$€ ]*[.,]?\d", cell)
