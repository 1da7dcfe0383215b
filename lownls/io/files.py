"""Reads a field from a file, and asks where the file can be read in several ways."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base.errors import InputError, suggestion, whole
from lownls.base.storage import WriteError, stored_facts
from lownls.io.contents import CHOICES, Answers, Contents
from lownls.io.export import stored_grid
from lownls.io.field import FileData, Request, field_in
from lownls.io.formats import opened
from lownls.io.formats.packed import unpacked
from lownls.io.questions import Question, Reading
from lownls.io.roles import potential_among
from lownls.space.grid import Grid, Lengths

__all__ = ["FileData", "length_to_read", "on_domain", "read_data", "read_field"]

_MOST_READINGS = 8  # in one question
_MOST_TRIED = 24  # to find those; each reads the file again


def _name_dimensions(contents: Contents, grid: Grid) -> None:
    """In a file of our own we know what each axis is."""
    for name, variable in contents.arrays.items():
        if name == "times" or name in grid.named:
            variable.dimensions = (name,)
        elif name == "snapshots" and variable.shape[1:] == grid.shape:
            variable.dimensions = ("times", *grid.axes)
        elif variable.shape == grid.shape:
            variable.dimensions = tuple(grid.axes)
    for label, x in grid.named.items():
        if label not in contents.arrays:  # version 1 has only x
            contents.declare(label, [x.size], x.dtype, x.ravel, [label])


def _has_same_points(one: Grid, other: Grid) -> bool:
    if (one.shape, one.boundary, one.axes) != (other.shape, other.boundary, other.axes):
        return False
    pairs = zip(one.coordinates, other.coordinates, strict=True)
    return all(np.abs(x - y).max() <= 1e-6 * np.ptp(x) for x, y in pairs)


def _from_own_file(contents: Contents, request: Request, grid: Grid, kind: str) -> FileData:
    """The header of a file that lownls wrote settles all that the user has not."""
    _name_dimensions(contents, grid)
    answers = request.answers
    if not (answers.variable or answers.columns):
        answers = replace(answers, variable="u0" if kind == "fields" else "u")
    if answers.endpoint == "auto":
        answers = replace(answers, endpoint="keep")
    boundary = request.boundary or grid.boundary
    data = field_in(contents, replace(request, answers=answers, boundary=boundary))
    # The header has every digit of the lengths; but the user may have edited the coordinates.
    return replace(data, grid=grid) if _has_same_points(data.grid, grid) else data


def _read(path: Path, request: Request) -> FileData:
    own = stored_grid(path)
    with opened(path, request.answers) as contents:
        answers = request.answers
        if answers.variable == contents.sheet:  # it has named the sheet, and no array
            answers = replace(answers, variable=None)
        if request.potential_on and not (answers.variable or answers.columns):
            answers = replace(answers, variable=potential_among(contents))
        request = replace(request, answers=answers)
        return _from_own_file(contents, request, *own) if own else field_in(contents, request)


def _answered(request: Request, reading: Reading) -> Request:
    answers = dict(reading.answers)
    length = answers.pop("length", request.length)
    return replace(request, answers=replace(request.answers, **answers), length=length)


def _follow(path: Path, request: Request, before: Sequence[Request]) -> None:
    """Raises an InputError unless `request` leads to a field, at once or by further answers."""
    try:
        _read(path, request)
    except Question as question:
        _readings_that_work(path, request, question, 1, before)


def _readings_that_work(
    path: Path, request: Request, question: Question, most: int, before: Sequence[Request] = ()
) -> list[Reading]:
    """Up to `most` readings that lead to a field.

    If there is none, the file has a fault, and the error of the first reading names it.
    `before` has the requests that led here: an answer that comes back to one settles nothing.
    """
    working: list[Reading] = []
    errors = []
    before = (*before, request)
    for reading in question.readings[:_MOST_TRIED]:
        following = _answered(request, reading)
        if reading in working or (following in before and not reading.is_open):
            continue
        try:
            if not reading.is_open:
                _follow(path, following, before)
        except InputError as error:
            errors.append(error)
            continue
        working.append(reading)
        if len(working) == most:
            break
    if not working:
        raise errors[0] if errors else InputError(str(question))
    return working


def _asked(question: Question, readings: list[Reading], is_potential: bool) -> InputError:
    """The error that puts the question to the user, and says where to give the answer."""
    keys = dict.fromkeys(key for reading in readings for key in reading.answers)
    if not is_potential:
        where = f"for lownls solve: {' '.join(f'--{key}' for key in keys)}"
    elif "variable" in keys:
        where = "under `potential` in a study; for lownls solve: --potential FILE:NAME"
    else:
        where = "under `potential` in a study; for lownls solve, save V alone with its coordinates"
    return InputError(f"{question}; say {', or '.join(map(str, readings))} ({where})")


def _read_or_ask(path: Path, request: Request) -> FileData:
    with unpacked(path) as plain:
        is_named = request.answers.variable or request.answers.columns or request.potential_on
        if plain != path and not is_named and stored_facts(plain, "solution"):
            raise InputError(
                "it is a stored run; unpack it to continue it, or say `variable: u` to take it as "
                "new initial data (for lownls solve: --variable)"
            )
        try:
            return _read(plain, request)
        except Question as question:
            readings = _readings_that_work(plain, request, question, _MOST_READINGS)
            raise _asked(question, readings, request.potential_on is not None) from None


def _as_text(answer: Any) -> str:
    return answer if isinstance(answer, str) else ",".join(map(str, answer))


def checked_answers(given: dict[str, Any]) -> Answers:
    """The answers in one spelling: a list is joined by commas, and a keyword is in lower case."""
    keys = vars(Answers())
    if unknown := [key for key in given if key not in keys]:
        raise InputError(f"unknown option {unknown[0]!r}; {suggestion(unknown[0], keys)}")
    answers = {key: value for key, value in given.items() if value is not None}
    for key in answers.keys() & CHOICES.keys():
        answers[key] = re.sub(r"\s", "", _as_text(answers[key]).lower())
        for word in answers[key].split(",") if key == "endpoint" else [answers[key]]:
            if word not in CHOICES[key]:
                raise InputError(f"{key}: {word!r} is unknown; {suggestion(word, CHOICES[key])}")
    if "variable" in answers:  # a sheet or a column may be known by a number
        answers["variable"] = str(answers["variable"])
    if "columns" in answers:
        answers["columns"] = _as_text(answers["columns"])
    if "axes" in answers:
        answers["axes"] = re.sub(r"[\s,]", "", _as_text(answers["axes"]).lower())
    if "slice" in answers:
        whole("slice", answers["slice"], -(2**62))
    return Answers(**answers)


def read_field(
    path: str | os.PathLike[str],
    answers: dict[str, Any],
    length: Lengths | None,
    boundary: str | Sequence[str] | None,
    potential_on: Grid | None = None,
) -> FileData:
    """The initial data in a file; or with `potential_on`, the potential for u on that grid."""
    try:
        # Requests are compared, which arrays in them would not allow.
        length, boundary = (np.asarray(value).tolist() for value in (length, boundary))
        return _read_or_ask(
            Path(path), Request(checked_answers(answers), length, boundary, potential_on)
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    except WriteError as error:
        raise InputError(f"{path} cannot be unpacked: {error}") from None
    except MemoryError:
        raise InputError(f"{path} does not fit into the memory that is free") from None
    except Exception as error:  # each library has its own for a broken file
        raise InputError(
            f"{path} is damaged or holds no plain numbers ({error}); save it again"
        ) from None


def length_to_read(length: Lengths | None, domain: Any) -> Any:
    """A domain gives the length too, so a file that would ask for that need not."""
    if length is not None or domain is None:
        return length
    is_one_for_each_axis = isinstance(domain, list | tuple) and all(map(np.iterable, domain))
    dimension = len(domain) if is_one_for_each_axis else 1
    return Grid((2,) * dimension, domain=domain).length


def on_domain(data: FileData, domain: Any, length: Lengths | None) -> Grid:
    """The grid of a file, if the user has also named a domain.

    `length` may be given too, as the answer to a question, if it is that of the domain.
    """
    if domain is None:
        return data.grid
    grid = Grid(data.u.shape, boundary=data.grid.boundary, domain=domain)
    if length is not None and not np.allclose(grid.lengths, data.grid.lengths, rtol=1e-6, atol=0):
        raise InputError("length is not that of the domain; give one of them, or make them agree")
    for label, ours, theirs in zip(
        data.grid.axes, grid.coordinates, data.grid.coordinates, strict=True
    ):
        if label in data.placed_axes and np.abs(ours - theirs).max() > 1e-6 * np.ptp(ours):
            raise InputError(
                f"the file's points run from {theirs.flat[0]:g} to {theirs.flat[-1]:g}, and those "
                f"of the domain from {ours.flat[0]:g} to {ours.flat[-1]:g}; leave domain out"
            )
    if len(data.placed_axes) == grid.dimension:
        return data.grid
    return grid.placed(grid.start, data.grid.axes)


def read_data(
    path: str | os.PathLike[str],
    variable: str | None = None,
    endpoint: str = "auto",
    length: Lengths | None = None,
    boundary: str | Sequence[str] | None = None,
    **answers: Any,
) -> FileData:
    """The field in a text, NumPy, MATLAB, Octave, HDF5, NetCDF or .xlsx file, packed or not.

    The result has `u`, `grid`, and a `description` of what was used and what was not.
    Where the file can be read in several ways, a ValueError names the keyword that picks
    one: `variable`, `columns`, `header`, `holds`, `order`, `axes`, `slice`, `endpoint` or
    `length`. With a `boundary` that has walls, they are the first and the last point.
    """
    return read_field(
        path, {**answers, "variable": variable, "endpoint": endpoint}, length, boundary
    )
