"""Reads a field from a file. Where that is ambiguous, it offers the options that work.

The steps are `formats` (what the file holds), `quantities` (which arrays make up u), `coordinates`
and `axes` (what each axis is) and `domain` (the grid). `field` runs them.
"""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base.errors import AccuracyWarning, InputError, file_path, positive
from lownls.base.storage import WriteError, stored_metadata
from lownls.io.contents import Contents
from lownls.io.export import stored_grid
from lownls.io.field import FileData, field_in
from lownls.io.formats import opened
from lownls.io.formats.compressed import unpacked
from lownls.io.names import quantity_of
from lownls.io.options import Ambiguity, Choice, ReadOptions, ReadRequest, checked_options
from lownls.io.quantities import potential_among
from lownls.space.grid import Grid, Lengths

ContentsFor = Callable[[ReadOptions], Contents]
Read = Callable[[ReadRequest], FileData]  # reads one open file

_MOST_CHOICES = 8  # that one message offers
_CONTAINERS = {
    "cell": "cells",
    "Python objects": "Python objects",
    "sparse": "sparse matrices",
    "object": "MATLAB's objects",
}


def _name_dimensions(contents: Contents, grid: Grid) -> None:
    """Name the axes of the arrays in a file that lownls wrote."""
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


def _from_lownls_file(contents: Contents, request: ReadRequest, grid: Grid, kind: str) -> FileData:
    """Return the field in a file that lownls wrote. Its header settles what the user has not."""
    _name_dimensions(contents, grid)
    options = request.options
    if not (options.variable or options.columns):
        options = replace(options, variable="u0" if kind == "fields" else "u")
    if options.endpoint == "auto":
        options = replace(options, endpoint="keep")
    boundary = request.boundary or grid.boundary
    data = field_in(contents, replace(request, options=options, boundary=boundary))
    # The header has every digit of the lengths; but the user may have edited the coordinates.
    return replace(data, grid=grid) if _has_same_points(data.grid, grid) else data


def _read(
    contents_for: ContentsFor, stored: tuple[Grid, str] | None, request: ReadRequest
) -> FileData:
    """Return the field for one request. `stored` is the grid and kind of a file from lownls."""
    options = request.options
    contents = contents_for(options)
    if options.variable == contents.sheet:  # it has named the sheet, and no array
        options = replace(options, variable=None)
    if request.potential_on and not (options.variable or options.columns):
        options = replace(options, variable=potential_among(contents))
    request = replace(request, options=options)
    try:
        return (
            _from_lownls_file(contents, request, *stored) if stored else field_in(contents, request)
        )
    except InputError as error:
        if not (options.variable or options.columns) and (note := _where_u_may_be(contents)):
            error.add_note(note)
        raise


def _where_u_may_be(contents: Contents) -> str:
    """Return a note on an unread container that may hold u, if no array is named like u."""
    if any(quantity_of(name) in ("u", "re", "amplitude") for name in contents.arrays):
        return ""
    for name, kind in contents.skipped.items():
        if kind in _CONTAINERS:
            return (
                f"{_CONTAINERS[kind]} are not read, so if u is in {name}, save it as a plain "
                "array. As for the rest,"
            )
    return ""


def _with_choice(request: ReadRequest, choice: Choice) -> ReadRequest:
    options = dict(choice.options)
    length = options.pop("length", request.length)
    return replace(request, options=replace(request.options, **options), length=length)


def _follow(read: Read, request: ReadRequest, before: Sequence[ReadRequest]) -> None:
    """Raise an InputError unless `request` leads to a field, at once or by further choices."""
    try:
        read(request)
    except Ambiguity as ambiguity:
        _choices_that_work(read, request, ambiguity, 1, before)


def _choices_that_work(
    read: Read,
    request: ReadRequest,
    ambiguity: Ambiguity,
    most: int,
    before: Sequence[ReadRequest] = (),
) -> list[Choice]:
    """Return up to `most` choices that lead to a field.

    If there is none, the file has a fault, and the error of the first choice names it. `before` has
    the requests that led here: a choice that comes back to one settles nothing.
    """
    working: list[Choice] = []
    errors = []
    before = (*before, request)
    for choice in ambiguity.choices:
        following = _with_choice(request, choice)
        if choice in working or (following in before and not choice.is_open):
            continue
        try:
            if not choice.is_open:
                _follow(read, following, before)
        except InputError as error:
            errors.append(error)
            continue
        working.append(choice)
        if len(working) == most:
            break
    if not working:
        raise errors[0] if errors else InputError(str(ambiguity))
    return working


def _explained(error: InputError, read: Read, request: ReadRequest) -> str:
    """Return the message of an error; for an ambiguity, with the choices and where to give them."""
    if not isinstance(error, Ambiguity):
        return str(error)
    try:
        choices = _choices_that_work(read, request, error, _MOST_CHOICES)
    except InputError as fault:
        return str(fault)
    keys = dict.fromkeys(key for choice in choices for key in choice.options)
    if not request.potential_on:
        where = f"for lownls solve: {' '.join(f'--{key}' for key in keys)}"
    elif "variable" in keys:
        where = "under `potential` in a study; for lownls solve: --potential FILE:NAME"
    else:
        where = "under `potential` in a study; for lownls solve, save V alone with its coordinates"
    return f"{error}; say {', or '.join(map(str, choices))} ({where})"


def _read_or_ask(path: Path, request: ReadRequest) -> FileData:
    with unpacked(path) as plain:
        is_named = request.options.variable or request.options.columns or request.potential_on
        if plain != path and not is_named and stored_metadata(plain, "solution"):
            raise InputError(
                "it is a stored run; unpack it to continue it, or say `variable: u` to take it as "
                "new initial data (for lownls solve: --variable)"
            )
        with opened(plain) as contents_for:
            read = partial(_read, contents_for, stored_grid(plain))
            try:
                return read(request)
            except InputError as error:
                notes = getattr(error, "__notes__", [])
                raise InputError(" ".join([*notes, _explained(error, read, request)])) from None


def read_field(
    path: str | os.PathLike[str],
    options: dict[str, Any],
    length: Lengths | None,
    boundary: str | Sequence[str] | None,
    potential_on: Grid | None = None,
) -> FileData:
    """Return the initial data in a file; or with `potential_on`, the potential for that grid."""
    file_path("path", path)
    try:
        # Requests are compared, which arrays in them would not allow.
        length, boundary = (np.asarray(value, object).tolist() for value in (length, boundary))
        for each in length if isinstance(length, list) else [length] * (length is not None):
            positive("length", each)
        request = ReadRequest(checked_options(options), length, boundary, potential_on)
        data = _read_or_ask(Path(path), request)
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
    if data.caveat:
        message = f"{path}: {data.caveat}; if it is one, give its values, and else remove it"
        warnings.warn(AccuracyWarning(message, "input"), stacklevel=3)
    return data


def length_to_read(length: Lengths | None, domain: Any) -> Any:
    """Return the length to read a file with. A domain gives one too."""
    if length is not None or domain is None:
        return length
    is_one_for_each_axis = isinstance(domain, list | tuple) and all(map(np.iterable, domain))
    dimension = len(domain) if is_one_for_each_axis else 1
    return Grid((2,) * dimension, domain=domain).length


def on_domain(data: FileData, domain: Any, length: Lengths | None) -> Grid:
    """Return the grid of a file, given the domain that the user may have named.

    `length` may be given too, because the file needed it, if it is that of the domain.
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
    **options: Any,
) -> FileData:
    """Read initial data from a text, NumPy, MATLAB, Octave, HDF5, NetCDF or .xlsx file.

    The format is told from the content, and the file may be compressed. Most files need only the
    path. If a file can be read in several ways, the error names the keyword that selects one.
    Several threads may call this function at once.

    Parameters
    ----------
    path : str or os.PathLike
        The file.
    variable : str, optional
        The array or column that holds u, or the sheet of a workbook.
    endpoint : {"auto", "keep", "drop"}, optional
        What to do with a last point that may repeat the first one period later. Give one word, or
        one for each axis, separated by commas.
    length : float or sequence of float, optional
        The length of the domain, or of each axis. By default it comes from the coordinates in the
        file, and is 2π if there are none.
    boundary : str or sequence of str, optional
        "periodic", "dirichlet" or "neumann", or one for each axis. With boundaries, the first and
        the last point lie on them. The default is "periodic", unless lownls wrote the file.
    **options
        These settle other ambiguities.

        - `columns`: what each column holds, as in "x,re,im", or by name, as in "x=t,u=psi".
        - `header`: whether a first row of numbers is a header.
        - `holds`: whether the numbers are "values", an "intensity", Fourier "coefficients", or the
          output of an "fft".
        - `order`: the order of Fourier modes, "fft", "shifted" or "ascending".
        - `axes`: the axes of the array in order, such as "yx" or "tx".
        - `slice`: the time to take out of many; 1 is the first, and -1 the last.

    Returns
    -------
    FileData
        It has the complex values `u`, their `grid`, and a `description` of what in the file was
        used and what was not.

    Raises
    ------
    ValueError
        If an argument is bad, or the file is missing, damaged, ambiguous or too large.

    Warns
    -----
    AccuracyWarning
        If a table without coordinates starts or ends with a row of empty cells.

    Examples
    --------
    >>> import lownls
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "u0.csv")
    ...     _ = path.write_text("x,re,im\\n0,1,0\\n0.5,0,1\\n1,-1,0\\n1.5,0,2\\n")
    ...     data = lownls.read_data(path)
    >>> data.u
    array([ 1.+0.j,  0.+1.j, -1.+0.j,  0.+2.j])
    >>> data.description
    'u from re and im; 4 points of period 2 from x'
    """
    return read_field(
        path, {**options, "variable": variable, "endpoint": endpoint}, length, boundary
    )
