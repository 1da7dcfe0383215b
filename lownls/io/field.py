"""From what a file holds to a field on a grid. All of it is used, or reported, or asked about."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.io import box, names, spectra
from lownls.io.axes import at_one_time, find_axes
from lownls.io.clues import check_default_period
from lownls.io.columns import assign_roles
from lownls.io.contents import Answers, Contents
from lownls.io.coordinates import Axis, find_coordinates, one_of, pivoted
from lownls.io.questions import Question, Reading
from lownls.io.roles import Roles, combined
from lownls.space.grid import TWO_PI, Array, Grid, Lengths, check_values

_SPECTRA = ("coefficients", "fft")
_MOST_UNUSED = 12  # that the description lists


@dataclass(frozen=True)
class Request:
    """All that the user has said which bears on reading a file."""

    answers: Answers
    length: Lengths | None = None
    boundary: str | Sequence[str] | None = None
    potential_on: Grid | None = None  # if the file is read for V: the grid that u is on


@dataclass(frozen=True, eq=False)
class FileData:
    """The values in a file, their grid, and one line that says how the file was read."""

    u: Array = field(repr=False)
    grid: Grid
    description: str
    placed_axes: str = ""  # those of the grid for which the file gives the points


def _apply_holds(roles: Roles, holds: str | None) -> None:
    """`holds` settles whether one array is an intensity, unless `columns` has done so."""
    if len(roles.parts) > 1:
        if holds == "intensity" and "intensity" not in roles.parts:
            raise InputError("`holds: intensity` is for one array; name an intensity in columns")
        return
    ((role, name),) = roles.parts.items()
    if holds == "intensity":
        roles.parts = {"intensity": name}
    elif role != "u" and name not in roles.given:
        if holds is None:
            raise Question(
                f"{name} seems to be the {role} of u, without a phase",
                [
                    Reading({"holds": "intensity"}, "to take its square root for u"),
                    Reading({"holds": "values"}, "to take it for u as it is"),
                ],
            )
        roles.parts = {"u": name}


def _check_not_spectrum(roles: Roles, has_only_wavenumbers: bool) -> None:
    doubtful = [name for name in roles.parts.values() if roles.given.get(name) != "u"]
    if has_only_wavenumbers or any(map(names.is_spectral, doubtful)):
        raise Question(
            f"{' and '.join(roles.parts.values())} may be Fourier coefficients",
            [
                Reading({"holds": "coefficients"}, "for those of exp(ikx)"),
                Reading({"holds": "fft"}, "for the output of fft(u)"),
                Reading({"holds": "values"}, "if it is u itself"),
            ],
        )


def _values_and_axes(roles: Roles, request: Request) -> tuple[Array, list[Axis], list[Axis]]:
    """u at one time, its axes, and the other arrays that could have been coordinates."""
    contents, answers = roles.contents, request.answers
    variable = roles.first_part
    found = find_coordinates(roles, variable)
    if len(variable.shape) == 1:
        limits.check_memory(variable.size)  # before it is read
    u = combined(contents, roles.parts)
    if u.ndim == 1:
        u, found = pivoted(u, found)
    if request.potential_on:
        is_one_field = u.ndim == request.potential_on.dimension
    else:
        is_one_field = np.size(request.length or 0) == u.ndim
    axes = find_axes(u.shape, found, roles, answers, is_one_field)
    used = [axis for axis in axes if axis.name]
    unused = [axis for axis in found if axis.name and not any(map(axis.has_points_of, used))]
    if answers.slice is not None:
        roles.used.update(axis.name for axis in axes)
        u, axes, remark = at_one_time(u, axes, answers.slice)
        contents.remarks.append(remark)
    limits.check_memory(u.size)
    check_values(u, "the array")
    return u, axes, unused


def _description(roles: Roles, symbol: str, grid: Grid, sources: list[str]) -> str:
    """`sources` names the arrays that the grid comes from."""
    contents = roles.contents
    parts = [
        name if role in ("u", name) else f"{name} as {role}" for role, name in roles.parts.items()
    ]
    on_grid = grid.description
    if sources:
        on_grid += f" from {' and '.join(sources)}"
    if grid.dimension > 1:
        on_grid += f", as {symbol}[{', '.join(grid.axes)}]"
    said = [f"{symbol} from {' and '.join(parts)}", on_grid, *contents.remarks]

    used = {*roles.used, *sources, *roles.parts.values()}
    unused = [name for name in contents.arrays if name not in used]
    unused += [f"{name} = {number:.6g}" for name, number in contents.numbers.items()]
    unused += [f"{name} ({kind})" if kind else name for name, kind in contents.skipped.items()]
    if len(unused) > _MOST_UNUSED:
        unused[_MOST_UNUSED:] = [f"and {len(unused) - _MOST_UNUSED} more"]
    if unused:
        said.append(f"unused: {', '.join(unused)}")
    return "; ".join(said)


def _on_grid(
    u: Array, axes: list[Axis], unused: list[Axis], roles: Roles, request: Request
) -> tuple[Array, Grid]:
    """One period of u, and its grid."""
    remarks, length = roles.contents.remarks, request.length
    boundaries = Grid([3] * u.ndim, boundary=request.boundary or "periodic").boundaries
    u, sides = box.rising_sides(u, axes, boundaries, remarks)
    u = box.one_period(u, sides, request.answers.endpoint, remarks)
    found = [side.length for side in sides]
    if (grid := request.potential_on) and None in found:
        lengths = dict(zip(grid.axes, grid.lengths, strict=True))
        labels = box.labels_of(sides)
        length = [known or lengths[label] for known, label in zip(found, labels, strict=True)]
    if length is None:
        check_default_period(sides, roles, unused)
    return u, box.grid_of(sides, box.lengths_of(found, length))


def _for_spectrum(k: Axis | None, has_x: bool, request: Request) -> Request:
    """`request` with the order and the period that the wavenumbers `k` give."""
    answers, length = replace(request.answers, endpoint="keep"), request.length
    if k and k.points is not None and not (has_x and answers.order):
        answers = replace(answers, order=spectra.order_of(k.points, k.name, answers.order))
        period = spectra.period_of(k.points)
        if not math.isclose(period, TWO_PI):  # whole numbers count the modes, whatever the period
            length = box.lengths_of([period], length)
    return replace(request, answers=answers, length=length)


def _of_potential(
    axes: list[Axis], shape: tuple[int, ...], grid: Grid, answers: Answers
) -> list[Axis]:
    """The axes of a bare potential are in the order of those of u."""
    if len(shape) != grid.dimension:
        raise InputError(f"the potential has the shape {shape}, and the grid {grid.shape}")
    if answers.axes or any(axis.places for axis in axes):
        return axes
    return [Axis(label) for label in grid.axes]


def field_in(contents: Contents, request: Request) -> FileData:
    """The field in `contents`. A `Question` is raised for anything that is left open."""
    holds = request.answers.holds
    roles = assign_roles(contents, request.answers, has_length=request.length is not None)
    _apply_holds(roles, holds)
    u, axes, unused = _values_and_axes(roles, request)
    if request.potential_on:
        axes = _of_potential(axes, u.shape, request.potential_on, request.answers)
    axes = box.shared_coordinate(axes, u.shape, roles, unused, request.length)
    sources = list(dict.fromkeys(axis.name for axis in axes if axis.name))
    wavenumbers = [axis for axis in unused if axis.label == "k" and u.ndim == 1]

    if holds in _SPECTRA:
        k = one_of(wavenumbers, roles) if wavenumbers else None
        request = _for_spectrum(k, bool(sources), request)
        roles.used.update(axis.name for axis in wavenumbers)
        u, grid = _on_grid(u, axes, unused, roles, request)
        if grid.has_walls:
            raise InputError("Fourier coefficients describe periodic data, and there are walls")
        u = spectra.values_of(u, holds, request.answers.order, grid)
        contents.remarks.append(f"taken as {holds} in {request.answers.order} order")
        if k and not sources:
            sources = [k.name]
    else:
        if holds is None:
            _check_not_spectrum(roles, bool(wavenumbers) and not sources)
        if request.answers.order:
            raise InputError(
                "order is for Fourier coefficients; add `holds: coefficients` or `holds: fft`"
            )
        u, grid = _on_grid(u, axes, unused, roles, request)

    if u.dtype == np.complex64 and np.abs(u.imag).max() <= 1e-6 * np.abs(u).max():
        u = u.real  # but for single-precision round-off, which matters on a branch cut
    return FileData(
        np.ascontiguousarray(u, complex),
        grid,
        _description(roles, "V" if request.potential_on else "u", grid, sources),
        "".join(label for label, axis in zip(grid.axes, axes, strict=True) if axis.name),
    )
