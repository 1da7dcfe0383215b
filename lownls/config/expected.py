"""Reads a table of errors that a study should give, and finds the run that each row means."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.config.cases import Case
from lownls.config.specs import ExpectedError, find_name, folded
from lownls.config.study_schema import Study
from lownls.config.sweeps import value_text
from lownls.io.formats.text import read_records
from lownls.space.formula import number
from lownls.stepping.schedule import split_interval

# The columns that tell runs apart, in the order in which a row is matched with them.
_OF_A_RUN = ("scheme", "seed", "theta", "p", "mu", "t_end", "points", "steps", "tau")
_COLUMNS = ("case", "error", *_OF_A_RUN)
_TEXT = ("case", "scheme", "points")
_COUNTS = ("steps", "seed")
_CLOSE = 1e-3  # a printed number may be this fraction off, however many digits it has
_MOST_NAMED = 12  # of the values that a message lists

_Run = dict[str, Any]  # its value in each column of `_OF_A_RUN` and of a swept key, and its labels


@dataclass(frozen=True)
class _Cell:
    """One entry of the table, as it is printed and as it is understood."""

    text: str
    value: Any
    rounding: float = 0.0  # half a unit in its last printed place


@dataclass(frozen=True)
class _Row:
    """One line of the table, with its cells by column."""

    line: int
    cells: dict[str, _Cell]


@dataclass(frozen=True)
class Expected:
    """The errors that a study should give."""

    errors: list[ExpectedError]
    read: str  # a line on how the table was understood


def _rounding(decimal: str) -> float:
    """Return half a unit in the last printed place.

    It is 0 for a formula, and for a single digit, since 0.1 does not mean 0.125.
    """
    try:
        _, digits, exponent = Decimal(decimal).as_tuple()
    except InvalidOperation:
        return 0.0
    return 0.5 * 10.0 ** int(exponent) if len(digits) > 1 else 0.0


def _cell(column: str, text: str, has_decimal_commas: bool) -> _Cell:
    if column in _TEXT:
        return _Cell(text, text)
    try:
        return _number_cell(column, text, has_decimal_commas)
    except InputError:
        if column in _COLUMNS:
            raise
    return _Cell(text, value_text(text))  # another swept key may have a word or a formula


def _number_cell(column: str, text: str, has_decimal_commas: bool) -> _Cell:
    if not text:
        raise InputError("the cell is empty; if the line is a total or a note, start it with #")
    if column == "steps" and not re.fullmatch(r"\d+([.,]0)?", text):
        raise InputError(f"{text!r} is no count of steps; write it with digits alone")
    decimal = re.sub(r"(?<=\d)[dD]", "e", text.replace(",", ".") if has_decimal_commas else text)
    value = number(decimal)
    if column == "error" and value <= 0:
        raise InputError(f"the error {text!r} must be greater than 0")
    return _Cell(text, value, _rounding(decimal))


def _column(heading: str) -> str:
    """Return the column that a heading names: `T End` and `t-end` are both t_end."""
    name = re.sub(r"[\s-]+", "_", heading.lower())
    return name if name in _COLUMNS else heading.lower()


def _score_as_header(cells: list[str], separator: str) -> int:
    names = list(map(_column, cells))
    known = [name for name in names if name in _COLUMNS]
    if not {"scheme", "error"} <= set(known) or len(set(known)) < len(known):
        return 0
    may_be_a_title = separator == " " and 2 * len(known) <= len(names)  # "The error of a scheme"
    return 1 if may_be_a_title else 2


def _rows(path: Path, swept: Iterable[str]) -> tuple[list[_Row], list[str]]:
    """Return the rows, and remarks on what was left out. Each `swept` key may have a column."""
    try:
        table = read_records(path, _score_as_header)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    if table is None:
        raise InputError(
            f"{path}: below any titles, its first line must name each column once: scheme, error, "
            "and steps, tau or whatever else tells the runs apart"
        )
    header, known, rows = list(map(_column, table.names)), {*_COLUMNS, *swept}, []
    if twice := [column for column in known if header.count(column) > 1]:
        raise InputError(f"{path} has the column {twice[0]} twice; keep one")
    for line, texts in table.rows.items():
        if len(texts) > len(header) or set(header[len(texts) :]) & known:
            raise InputError(
                f"{path}, line {line}: it has {len(texts)} columns, and the header {len(header)}; "
                "if it is a title or a note, start it with #"
            )
        cells = {}
        for column, cell in zip(header, texts, strict=False):
            try:
                if column in known:
                    cells[column] = _cell(column, cell, table.has_decimal_commas)
            except InputError as error:
                raise InputError(f"{path}, line {line}, column {column}: {error}") from None
        rows.append(_Row(line, cells))
    unused = [name for name in header if name and name not in known]
    return rows, table.remarks + [f"unused: {', '.join(unused)}"] * bool(unused)


def _runs(case: Case) -> Iterator[_Run]:
    swept = case.labels.swept
    for points, tau in case.kind.runs(case.labels.points):
        steps = None
        if tau:
            full, rest = split_interval(abs(case.labels.t_end), tau)
            steps = full + 1 if rest > 0 else full
        run = {key: value_text(v) if isinstance(v, str) else v for key, v in swept.items()}
        run |= vars(case.labels)
        for scheme in case.schemes:
            yield {**run, "points": points, "tau": tau, "steps": steps, "scheme": scheme.name}


def _is_close(cell: _Cell, value: float) -> bool:
    return math.isclose(cell.value, value, rel_tol=_CLOSE)


def _values_meant(column: str, cell: _Cell, values: list[Any]) -> list[Any]:
    values = [value for value in values if isinstance(value, str) == isinstance(cell.value, str)]
    if isinstance(cell.value, str):
        return [name] if (name := find_name(cell.value, values)) else []
    if column in _COUNTS:
        return [value for value in values if value == cell.value]
    close = [value for value in values if _is_close(cell, value)]
    # 0.03125 is printed as 3.13e-2 or as 3.12e-2, so the end of the range has to count.
    return close or [value for value in values if abs(value - cell.value) <= 1.001 * cell.rounding]


def _listing(values: list[Any]) -> str:
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    if len(texts) > _MOST_NAMED:
        return f"{len(texts)} values from {texts[0]} to {texts[-1]}"
    return ", ".join(texts) or "none"


def _run_of(row: _Row, runs: list[_Run], path: Path) -> _Run:
    """Return the one run that a row of the table refers to, and refuse an unclear row."""
    columns = list(dict.fromkeys([*_OF_A_RUN, *runs[0]["swept"]]))
    for column in columns:
        if column not in row.cells:
            continue
        cell = row.cells[column]
        values = list(dict.fromkeys(run[column] for run in runs if run[column] is not None))
        meant = _values_meant(column, cell, values)
        if not meant:
            raise InputError(
                f"{path}, line {row.line}: the study has no such run: the column {column} has "
                f"{cell.text!r}, and its runs have {_listing(values)}; add that to the study, or "
                "start the line with #"
            )
        runs = [run for run in runs if run[column] in meant]
    # Two values of a swept tau may share a step size, and then give the same run.
    if differing := [key for key in columns[::-1] if any(r[key] != runs[0][key] for r in runs)]:
        if absent := [column for column in differing if column not in row.cells]:
            advice = f"add the column {' or '.join(absent)}"
        else:
            advice = f"give the column {differing[0]} more digits"
        raise InputError(f"{path}, line {row.line}: {len(runs)} runs fit; {advice}")
    return runs[0]


def _with_scheme_name(row: _Row, schemes: list[str], legend: Mapping[str, str]) -> _Row:
    """Return the row with the name of its scheme in place of the scheme's label."""
    cell = row.cells["scheme"]
    labelled = [name for name, label in legend.items() if folded(label) == folded(cell.text)]
    if len(labelled) != 1 or find_name(cell.text, schemes):
        return row
    return replace(row, cells=row.cells | {"scheme": _Cell(cell.text, labelled[0])})


def _rounded(row: _Row, run: _Run) -> Iterator[str]:
    for column, cell in row.cells.items():
        is_real = isinstance(cell.value, float) and column not in ("error", *_COUNTS)
        if is_real and not _is_close(cell, run[column]):
            yield f"{column} {cell.text} is taken for {run[column]:g}"


def _expected(path: Path, name: str, cases: Sequence[Case], legend: Mapping[str, str]) -> Expected:
    rows, left_out = _rows(path, cases[0].labels.swept)
    of_study = [
        row
        for row in rows
        if "case" not in row.cells or row.cells["case"].text.casefold() == name.casefold()
    ]
    if not of_study:
        raise InputError(f"{path} has no row for the case '{name}'; name the study as the case")
    runs = [run for case in cases for run in _runs(case)]
    schemes = [scheme.name for scheme in cases[0].schemes]
    errors = []
    remarks = [f"{path.name}: {len(of_study)} of {len(rows)} rows are expected errors of {name}"]
    for row in of_study:
        run = _run_of(_with_scheme_name(row, schemes, legend), runs, path)
        which = {
            key: run[key] for key in ("study", "scheme", "seed", "points", "mu", "tau", "steps")
        }
        errors.append(ExpectedError(case=name, published=row.cells["error"].value, **which))
        remarks += _rounded(row, run)
    return Expected(errors, "; ".join(dict.fromkeys([*remarks, *left_out])))


def expected_of(
    name: str, study: Study, cases: Sequence[Case], legend: Mapping[str, str]
) -> Expected | None:
    """Return the errors in the study's table, if it names one. `legend` has the schemes' labels."""
    if study.expected is None:
        return None
    try:
        if study.kind_class.abscissa is None:
            raise InputError(f"a {study.kind} study has no single error for a run")
        return _expected(Path(study.expected), name, cases, legend)
    except InputError as error:
        raise InputError(f"studies.{name}.expected: {error}") from None
