"""The cells in a line of text, and the numbers in them."""

import csv
import re

_REAL = r"(?:(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|nan|inf(?:inity)?)"
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}(?=[+-]))?[+-]?{_REAL}j")
_FORTRAN_PAIR = re.compile(rf"\( *([+-]?{_REAL}) *, *([+-]?{_REAL}) *\)", re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"(?<![\w.])(\d?\.\d+)([+-]\d{3})(?![^\s,;|)\"])")
_SPACED_SIGN = re.compile(r"(?<=[\d.]) *([+-]) +(?=[\d.][\d.,eE+-]*?\*?[ijIJ])")
_QUOTED_OR_COMMENT = re.compile(
    r"""
    (?P<quoted> "[^"\n]*" )
    | (?P<comment> (?:
        \# (?! n/a | \w+[!?] | div/0 )  # but for a spreadsheet's #N/A and its kin
        | (?<! [\d\[(] ) %              # but for a percentage or a unit
        | //
        | (?: ^ | (?<=\s) ) !
    ) .* )
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}([ T].*)?|\d\d?:\d\d.*")
_LOOKALIKES = {0x2212: "-", 0xA0: " ", 0x202F: " ", 0xFEFF: None, 0x200B: None, 0x1A: None}


def _may_have_comments(text: str) -> bool:
    return any(mark in text for mark in "#%/!")


def comments(text: str) -> list[str]:
    if not _may_have_comments(text):
        return []
    return [match["comment"] for match in _QUOTED_OR_COMMENT.finditer(text) if match["comment"]]


def with_exponent_letters(text: str) -> str:
    """Fortran leaves out the E of an exponent with three digits, as in 6.3-112."""
    return _BARE_EXPONENT.sub(r"\1e\2", text)


def cleaned(text: str) -> str:
    """Lines without comments, and with each complex number in one piece."""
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
    """The cells of a cleaned line, without empty ones at its end."""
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
    """The number in a cell, if it is one with this decimal mark."""
    if decimal == ",":
        if "." in cell or cell.endswith(","):
            return None
        cell = cell.replace(",", ".")
    cell = with_exponent_letters(cell).lower()
    # Brackets belong to complex numbers only: around a real one, a spreadsheet means a minus.
    cell = re.sub(r"^\((.*[ij])\)$", r"\1", cell)
    cell = re.sub(r"\*?[ij]m?$", "j", cell).replace("+-", "-")
    return complex(cell.replace("d", "e")) if _NUMBER.fullmatch(cell) else None


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_wordy(cell: str) -> bool:
    """Whether a cell that is no number does not try to be one."""
    return is_date(cell) or not re.match(r"[-+(−$€ ]*[.,]?\d", cell)
