"""Finds the separator, the decimal mark and the header of a text table from its first lines."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from lownls.base.errors import InputError, shown
from lownls.io.formats.cells import cleaned, is_date, is_missing, split, value
from lownls.io.names import quantity_of
from lownls.io.options import Ambiguity, Choice, ReadOptions

_GARBLED = re.compile(r"-|#.*|[+-]?[.,]?\d[^ a-z]*+[a-z]?[^ a-z]*+")
_DAMAGED = (
    "line {} is neither a header nor a row like the others; complete it if it is a grid point, "
    "and remove it only if it is a note"
)
SEPARATORS = ";\t|, "
_DIALECTS = [(separator, decimal) for decimal in ".," for separator in SEPARATORS]


class Line(NamedTuple):
    """A line of text, without its comment unless that is all it has."""

    number: int
    text: str
    comment: str


@dataclass
class Dialect:
    """One way to read the first lines as a table."""

    separator: str
    decimal: str
    rows: list[list[str]]  # of the sample, as far as they fit
    lines: list[int]  # the number of the line of each
    first: int  # the number of the first line of data
    numeric: list[int]  # the columns that hold numbers
    names: list[str]  # from a header with a field for each column, else empty
    titles: list[str]  # the other lines above the data
    header_line: int = 0
    fault: str = ""  # why it does not fit

    @property
    def width(self) -> int:
        return len(self.names) or max(len(self.rows[0]), self.numeric[-1] + 1)


def _is_damaged_row(fields: list[str], columns: int, separator: str, decimal: str) -> bool:
    """Return whether a line above the numbers is a broken row, which must not pass for a title."""
    words = re.split(r"[;|\s]+", " ".join(fields).strip())
    if not fields[0] and all(word.isdecimal() for word in words):
        return False  # pandas numbers the columns that have no name
    numbers = sum(value(word, decimal) is not None for word in words)
    if numbers == len(words) or all(is_missing(field) for field in fields if field):
        return True
    if re.search("[=:]", "".join(fields)):
        return False
    if len(words) - 1 == numbers == columns > 1:  # a whole row with a word in it
        return True
    if len(fields) != columns:
        return False
    if columns == 1:
        return bool(_GARBLED.fullmatch(fields[0].lower()) and not is_date(fields[0]))
    numeric = [field for field in fields if value(field, decimal) is not None]
    # Between spaces, a whole number may be a word of a title: "Run 3".
    return any(separator != " " or decimal in field or field == fields[0] for field in numeric)


def _is_below_single_header(text: str, found: Dialect) -> bool:
    """Return whether a line stands where the first value of a column named like u belongs."""
    if len(found.names) != 1 or quantity_of(found.names[0]) not in ("u", "re"):
        return False
    is_remark = re.fullmatch(r"[\W_]*|[\[(]\D.*[\])]|[^=:]*+[=:].*", text.strip())
    return not is_remark and quantity_of(text) not in ("u", "re")


def _fault_in_row(number: int, fields: list[str], found: Dialect) -> str:
    """Return the message for a broken row above the first good one."""
    cells = fields + [""] * (found.numeric[-1] + 1 - len(fields))
    bad = [i for i in found.numeric if value(cells[i], found.decimal) is None]
    if not bad or len(cells) > found.width:
        return _DAMAGED.format(number)
    name = found.names[bad[0]] if bad[0] < len(found.names) else ""
    return cell_fault(f"line {number}, column {name or bad[0] + 1}", cells[bad[0]])


def cell_fault(place: str, cell: str) -> str:
    """Return the message for a cell that should hold a finite number."""
    what = f"{shown(cell)} is not a finite number" if cell else "the cell is empty"
    return f"{place}: {what}; give the value at that grid point"


def _names(text: str, separator: str) -> list[str]:
    """Return the fields of a header. Both u(x, 0) and x [mm] are one name."""
    if separator == " ":
        return re.findall(r"(?:[^\s(\[\"]| ?\([^()]*+\)| ?\[[^][]*+])+", " ".join(text.split()))
    hidden = re.sub(r"\([^()]*\)", lambda match: match[0].replace(separator, "\0"), text)
    return [name.replace("\0", separator) for name in split(hidden, separator)]


def _read_heading(found: Dialect, lines: list[Line], usual_width: int) -> None:
    """Classify the lines above the rows. The last possible header is taken; the rest are titles."""
    separator, decimal = found.separator, found.decimal
    least, widest = sorted((usual_width, len(found.rows[0])))
    stray = 0  # a line that starts with a number, between the header and the rows
    for line in lines:
        text = line.text or line.comment
        fields, names = split(line.text, separator), _names(text, separator)
        if fields and _is_damaged_row(fields, usual_width, separator, decimal):
            found.fault = _fault_in_row(line.number, fields, found)
            return
        if fields and _is_below_single_header(text, found):
            found.fault = _fault_in_row(line.number, [text.strip()], found)
            return
        # Rows may leave the last columns empty; between spaces that is likelier a title.
        may_be_wider = bool(fields) and separator != " " and usual_width == least
        fits = least <= len(names) and (len(names) <= widest or may_be_wider)
        is_units = all(re.fullmatch(r"[\W_]*|[\[(].*[\])]", name) for name in names)
        is_setting = "=" in re.sub(r"\([^()]*+\)", "", text)
        if fits and not is_units and not is_setting:
            if found.names:
                found.titles.append(separator.join(found.names))
            found.names, found.header_line, stray = names, line.number, 0
        elif names:
            found.titles.append(text)
            if found.names and fields and value(fields[0], decimal) is not None:
                stray = line.number
    if stray:
        found.fault = _DAMAGED.format(stray)


def _fit(lines: list[Line], separator: str, decimal: str) -> Dialect | None:
    """Return the table that `lines` make with this separator and decimal mark, if they make any."""
    body = [(line, fields) for line in lines if (fields := split(line.text, separator))]
    # The later half is past any titles, so it shows what a row is like.
    late = [fields for _, fields in body[len(body) // 2 :]]
    counts = Counter(i for row in late for i, f in enumerate(row) if value(f, decimal) is not None)
    numeric = sorted(i for i, count in counts.items() if 2 * count >= len(late))
    if not numeric:
        return None
    widths = Counter(map(len, late))
    usual_width = max(widths, key=lambda width: (widths[width], width))

    def is_row(fields: list[str]) -> bool:
        return len(fields) > numeric[-1] and all(
            value(fields[i], decimal) is not None for i in numeric
        )

    start = next((i for i, (_, row) in enumerate(body) if is_row(row)), None)
    if start is None:
        return None
    first, row = body[start]
    found = Dialect(
        separator, decimal, [row], [first.number], first.number, numeric, names=[], titles=[]
    )
    _read_heading(found, lines[: lines.index(first)], usual_width)
    for line, fields in body[start + 1 :]:
        if not is_row(fields) or len(fields) > found.width:
            break
        found.rows.append(fields)
        found.lines.append(line.number)
    return found


def _comma_or_decimal(comma: Dialect | None, decimal: Dialect, options: ReadOptions) -> Dialect:
    """Decide whether a row such as 1,5 has two whole numbers or one with a decimal comma."""
    if comma is None:
        return decimal
    if options.columns and "=" not in options.columns:
        return comma if "," in options.columns else decimal
    if len(comma.names) > 1:
        return comma
    if decimal.names or any(re.search(r",0\d|^-0,", row[0]) for row in decimal.rows):
        return decimal
    raise Ambiguity(
        f"line {decimal.first}: the comma may be a decimal comma or separate two columns",
        [
            Choice({"columns": "u"}, "for one column"),
            Choice({"columns": "re,im"}, "for two"),
            Choice({"columns": "x,u"}, "for two"),
        ],
    )


def ambiguous_header(message: str) -> Ambiguity:
    """Return the error that asks whether the first row is a header."""
    choices = [
        Choice({"header": True}, "to leave it out"),
        Choice({"header": False}, "to keep it"),
    ]
    return Ambiguity(message, choices)


def _has_numbered_header(found: Dialect, shows_digits: bool) -> bool:
    """Return whether the first row is the 0,1,… that pandas writes above unnamed columns."""
    row, rest = found.rows[0], [field for row in found.rows[1:] for field in row]
    if row != list(map(str, range(len(row)))) or not rest:
        return False
    whole = [field for field in rest if re.fullmatch(r"[+-]?\d+", field)]
    if not whole and any(re.fullmatch(r"-?\d+[.,]0|\(.*j\)", field) for field in rest):
        return True  # as data it would have been written 0.0
    if shows_digits and 0 < len(whole) < len(rest):
        return False  # this program writes 0 among decimals, and pandas does not
    raise ambiguous_header(f"line {found.first} may be column numbers or data")


def _line(number: int, raw: str) -> Line:
    text = cleaned(raw)
    if split(text, " "):
        return Line(number, text, comment="")
    return Line(number, text="", comment=raw.strip(' \t,;"').lstrip("#%/! \ufeff"))


def _coverage(found: Dialect) -> tuple[int, ...]:
    """Return a score for how many rows and fields a dialect reads."""
    unread = len(found.rows[-1]) - len(found.numeric)
    is_understood = bool(found.names) or not unread
    return is_understood, len(found.rows), -unread


def find_dialect(sample: str, options: ReadOptions, shows_digits: bool = True) -> Dialect:
    """Try each separator with each decimal mark, and take the one that reads the most.

    `shows_digits` is False for a workbook, which keeps no difference between 1 and 1.0.
    """
    lines = [_line(number, raw) for number, raw in enumerate(sample.split("\n"), 1)]
    characters = {" ", "."}.union(*(line.text for line in lines))
    fits = {
        (separator, decimal): found
        for separator, decimal in _DIALECTS
        if {separator, decimal} <= characters and (found := _fit(lines, separator, decimal))
    }
    if not fits:
        raise InputError("it holds no row of numbers")
    # With the wrong decimal mark, a column of whole numbers alone would make every row fit.
    for separator in SEPARATORS:
        point, comma = fits.get((separator, ".")), fits.get((separator, ","))
        if point and comma and len(point.numeric) != len(comma.numeric):
            del fits[separator, "," if len(point.numeric) > len(comma.numeric) else "."]
    best = max(fits.values(), key=lambda fit: (_coverage(fit), not fit.fault, len(fit.names)))
    one_column, two_columns = fits.get((" ", ",")), fits.get((",", "."))
    if (
        one_column
        and one_column.numeric == [0]
        and any("," in row[0] for row in one_column.rows)
        and _coverage(one_column) == _coverage(best)
        and best in (one_column, two_columns)
    ):
        best = _comma_or_decimal(two_columns, one_column, options)
    if best.fault:
        raise InputError(best.fault)
    is_header = options.header
    if is_header is None and not best.names:
        is_header = _has_numbered_header(best, shows_digits)
    if is_header and not best.names:
        best.titles.append(best.separator.join(best.rows[0]))
        best.header_line = best.first
        best.rows, best.lines = best.rows[1:] or best.rows, best.lines[1:] or best.lines
        best.first += 1
    return best
