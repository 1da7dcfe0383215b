"""Turns the contents of a file into a field on a grid. All is used, reported or asked about."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.io import domain, names
from lownls.io.axes import find_axes, split_off_time
from lownls.io.contents import Contents
from lownls.io.coordinates import Axis, find_coordinates, one_of, pivoted
from lownls.io.options import Ambiguity, Choice, ReadOptions, ReadRequest
from lownls.io.quantities import Quantities, assign_quantities, combined
from lownls.space.grid import TWO_PI, Array, Grid, check_values, mode_numbers, to_values


def _orders(n: int) -> dict[str, Array]:
    """Return the mode numbers of an axis in each order that people store them in."""
    return {
        "fft": mode_numbers(n),
        "shifted": np.arange(n) - n // 2,
        "ascending": np.arange(n) - (n - 1) // 2,
    }


def _period_of(k: Array) -> float:
    return 2 * math.pi * (len(k) - 1) / float(np.ptp(k))


def _order_of(k: Array, name: str, given: str | None) -> str:
    """Return the order that the wavenumbers `k` are in. An order that is `given` must agree."""
    n = len(k)
    found = k * _period_of(k) / (2 * math.pi)
    for order, modes in _orders(n).items():
        gap = np.abs(found - modes)
        if order == "fft":  # its mode N/2 may be written as -N/2
            gap = np.minimum(gap, np.abs(gap - n))
        if gap.max() < 0.01 and given in (None, order):
            return order
    raise InputError(f"{name} is not in the order {given or 'of any transform'}")


def _from_spectrum(stored: Array, holds: str, order: str | None, grid: Grid) -> Array:
    """Return the values from the sums that fft(u) gives, or from the coefficients of e^(ikx)."""
    if order is None:
        raise Ambiguity(
            "the order of the modes is not known",
            [
                Choice({"order": "fft"}, "for 0, 1, …, -1"),
                Choice({"order": "shifted"}, "for -N/2..N/2-1"),
                Choice({"order": "ascending"}, "for -N/2+1..N/2"),
            ],
        )
    modes = np.asarray(stored, complex)
    for axis, (n, x, length) in enumerate(
        zip(grid.shape, grid.coordinates, grid.lengths, strict=True)
    ):
        k = _orders(n)[order]
        if holds == "coefficients":
            modes = modes * np.exp(2j * np.pi * k * (x.flat[0] / length)).reshape(x.shape)
        modes = np.roll(modes, k[0], axis)
    return to_values(modes) / (grid.size if holds == "fft" else 1)


_SPECTRA = ("coefficients", "fft")
_MOST_UNUSED, _LONGEST_NAME = 12, 100  # that the description lists


@dataclass(frozen=True, eq=False)
class FileData:
    """The field in a data file, as `read_data` returns it.

    Attributes
    ----------
    u : numpy.ndarray
        The complex values, of the shape `grid.shape`.
    grid : Grid
        The points. Pass it to `solve` as `grid`.
    description : str
        One line that says how the file was read, and what in it was not used.
    placed_axes : str
        The letters of the axes whose coordinates are in the file. Along any other axis of length L,
        the points are taken to be -L/2 + jL/N for j = 1, …, N, or to run from -L/2 to L/2 if it has
        boundaries.
    is_spectrum : bool
        Whether the file holds Fourier modes, from which `u` was computed.
    caveat : str
        What `read_data` has warned of, if anything.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.save(path := pathlib.Path(folder, "u.npy"), [1.0, 2.0, 3.0, 2.0])
    ...     data = lownls.read_data(path, length=4)
    >>> data.grid.x, data.placed_axes
    (array([-1.,  0.,  1.,  2.]), '')
    """

    u: Array = field(repr=False)
    grid: Grid
    description: str
    placed_axes: str = ""
    is_spectrum: bool = field(default=False, repr=False)
    caveat: str = field(default="", repr=False)


def axes_without_coordinates(data: FileData) -> str:
    """Return the axes along which the file does not say where its values lie."""
    axes = "" if data.is_spectrum else data.grid.axes
    return "".join(axis for axis in axes if axis not in data.placed_axes)


@dataclass(frozen=True)
class _Frames:
    """The values at all times in a file, with time as the last axis, and the one to take."""

    values: Array
    index: int = 0

    @property
    def u(self) -> Array:
        return self.values[..., self.index]


def _apply_holds(quantities: Quantities, holds: str | None) -> None:
    """Let `holds` settle whether a single array is an intensity, unless `columns` has done so."""
    if len(quantities.parts) > 1:
        if holds == "intensity" and "intensity" not in quantities.parts:
            raise InputError("`holds: intensity` is for one array; name an intensity in columns")
        return
    ((quantity, name),) = quantities.parts.items()
    if holds == "intensity":
        quantities.parts = {"intensity": name}
    elif quantity != "u" and name not in quantities.given:
        if holds is None:
            raise Ambiguity(
                f"{name} seems to be the {quantity} of u, without a phase",
                [
                    Choice({"holds": "intensity"}, "to take its square root for u"),
                    Choice({"holds": "values"}, "to take it for u as it is"),
                ],
            )
        quantities.parts = {"u": name}


def _check_not_spectrum(quantities: Quantities, has_only_wavenumbers: bool) -> None:
    unclear = [name for name in quantities.parts.values() if quantities.given.get(name) != "u"]
    if has_only_wavenumbers or any(map(names.is_spectral, unclear)):
        raise Ambiguity(
            f"{' and '.join(quantities.parts.values())} may be Fourier coefficients",
            [
                Choice({"holds": "coefficients"}, "for those of exp(ikx)"),
                Choice({"holds": "fft"}, "for the output of fft(u)"),
                Choice({"holds": "values"}, "if it is u itself"),
            ],
        )


def _values_and_axes(
    quantities: Quantities, request: ReadRequest
) -> tuple[_Frames, list[Axis], list[Axis]]:
    """Return the values, the axes of space, and the other arrays that could be coordinates."""
    contents, options = quantities.contents, request.options
    variable = quantities.first_part
    found = find_coordinates(quantities, variable)
    if len(variable.shape) == 1:
        limits.check_memory(variable.size)  # before it is read
    u = combined(contents, quantities.parts)
    if u.ndim == 1:
        u, found = pivoted(u, found)
    if request.potential_on:
        is_one_field = u.ndim == request.potential_on.dimension
    else:
        is_one_field = np.size(request.length or 0) == u.ndim
    axes = find_axes(u.shape, found, quantities, options, is_one_field)
    used = [axis for axis in axes if axis.name]
    unused = [axis for axis in found if axis.name and not any(map(axis.has_points_of, used))]
    frames = _Frames(u[..., None])
    if options.slice is not None:
        quantities.used.update(axis.name for axis in axes)
        values, index, axes, remark = split_off_time(u, axes, options.slice)
        frames = _Frames(values, index)
        contents.remarks.append(remark)
    limits.check_memory(frames.u.size)
    _check_finite(frames.u, quantities)
    return frames, axes, unused


def _check_finite(u: Array, quantities: Quantities) -> None:
    name = " or ".join(quantities.parts.values())
    if u.dtype.kind in "fc" and np.isnan(u).any():
        index = ", ".join(map(str, np.argwhere(np.isnan(u))[0]))
        raise InputError(
            f"{name} holds NaN or a fill value at index {index}, counted from 0; give the value at "
            "that grid point"
        )
    check_values(u, name)


def _check_empty_rows(contents: Contents, has_coordinates: bool) -> None:
    """Refuse a table that may have lost a grid point. With coordinates, a gap would have shown."""
    if contents.empty_row and not has_coordinates:
        raise InputError(
            f"{contents.empty_row} is empty, as pandas writes a row of NaN; give the values at "
            "that grid point, or remove the row if it is none"
        )


def _description(quantities: Quantities, symbol: str, grid: Grid, sources: list[str]) -> str:
    """Return the line on how the file was read. `sources` names the arrays that give the grid."""
    contents = quantities.contents
    parts = [
        name if quantity in ("u", name) else f"{name} as {quantity}"
        for quantity, name in quantities.parts.items()
    ]
    on_grid = grid.description
    if sources:
        on_grid += f" from {' and '.join(sources)}"
    if grid.dimension > 1:
        on_grid += f", as {symbol}[{', '.join(grid.axes)}]"
    used = {*quantities.used, *sources, *quantities.parts.values()}
    said = [f"{symbol} from {' and '.join(parts)}", on_grid, *contents.remarks]
    said += [
        array.remark for name, array in contents.arrays.items() if array.remark and name in used
    ]

    unused = [name for name in contents.arrays if name not in used]
    unused += [f"{name} = {number:.6g}" for name, number in contents.numbers.items()]
    unused += [f"{name} ({kind})" if kind else name for name, kind in contents.skipped.items()]
    if len(unused) > _MOST_UNUSED:
        unused[_MOST_UNUSED:] = [f"and {len(unused) - _MOST_UNUSED} more"]
    if unused:
        said.append(f"unused: {', '.join(name[:_LONGEST_NAME] for name in unused)}")
    return "; ".join(said)


def _on_grid(
    frames: _Frames,
    axes: list[Axis],
    unused: list[Axis],
    quantities: Quantities,
    request: ReadRequest,
) -> tuple[Array, Grid]:
    """Return one period of u, and its grid."""
    remarks, length = quantities.contents.remarks, request.length
    boundaries = Grid([3] * len(axes), boundary=request.boundary or "periodic").boundaries
    values, sides = domain.rising_sides(frames.values, axes, boundaries, remarks)
    domain.drop_endpoints(values, sides, request.options.endpoint, remarks)
    u = values[..., frames.index][tuple(slice(side.points) for side in sides)]
    found = [side.length for side in sides]
    if (grid := request.potential_on) and None in found:
        lengths = dict(zip(grid.axes, grid.lengths, strict=True))
        labels = domain.labels_of(sides)
        length = [known or lengths[label] for known, label in zip(found, labels, strict=True)]
    if length is None:
        domain.check_default_period(sides, quantities, unused)
    return u, domain.grid_of(sides, domain.lengths_of(found, length))


def _for_spectrum(k: Axis | None, has_x: bool, request: ReadRequest) -> ReadRequest:
    """Return `request` with the order and the period that the wavenumbers `k` give."""
    options, length = replace(request.options, endpoint="keep"), request.length
    if k and k.points is not None and not (has_x and options.order):
        options = replace(options, order=_order_of(k.points, k.name, options.order))
        period = _period_of(k.points)
        if not math.isclose(period, TWO_PI):  # whole numbers count the modes, whatever the period
            length = domain.lengths_of([period], length)
    return replace(request, options=options, length=length)


def _of_potential(
    axes: list[Axis], shape: tuple[int, ...], grid: Grid, options: ReadOptions
) -> list[Axis]:
    """Return the axes of a potential. Without coordinates, they are in the order of those of u."""
    if len(shape) != grid.dimension:
        raise InputError(f"the potential has the shape {shape}, and the grid {grid.shape}")
    if options.axes or any(axis.places for axis in axes):
        return axes
    return [Axis(label) for label in grid.axes]


def field_in(contents: Contents, request: ReadRequest) -> FileData:
    """Return the field in `contents`, or raise an `Ambiguity` for anything that is left open."""
    holds = request.options.holds
    quantities = assign_quantities(contents, request.options, has_length=request.length is not None)
    _apply_holds(quantities, holds)
    frames, axes, unused = _values_and_axes(quantities, request)
    u = frames.u
    if request.potential_on:
        axes = _of_potential(axes, u.shape, request.potential_on, request.options)
    axes = domain.shared_coordinate(axes, u.shape, quantities, unused, request.length)
    sources = list(dict.fromkeys(axis.name for axis in axes if axis.name))
    wavenumbers = [axis for axis in unused if axis.label == "k" and u.ndim == 1]
    has_coordinates = bool(sources or (wavenumbers and holds in _SPECTRA))
    _check_empty_rows(contents, has_coordinates)

    if holds in _SPECTRA:
        k = one_of(wavenumbers, quantities) if wavenumbers else None
        request = _for_spectrum(k, bool(sources), request)
        quantities.used.update(axis.name for axis in wavenumbers)
        u, grid = _on_grid(frames, axes, unused, quantities, request)
        if grid.has_boundaries:
            raise InputError(
                "Fourier coefficients describe periodic data, and the domain has boundaries"
            )
        u = _from_spectrum(u, holds, request.options.order, grid)
        contents.remarks.append(f"taken as {holds} in {request.options.order} order")
        if k and not sources:
            sources = [k.name]
    else:
        if holds is None:
            _check_not_spectrum(quantities, bool(wavenumbers) and not sources)
        if request.options.order:
            raise InputError(
                "order is for Fourier coefficients; add `holds: coefficients` or `holds: fft`"
            )
        u, grid = _on_grid(frames, axes, unused, quantities, request)

    caveat = ""
    if contents.empty_outer_row and not has_coordinates:
        caveat = f"{contents.empty_outer_row} is empty, and is taken for no grid point"
        contents.remarks.append(caveat)
    if u.dtype == np.complex64 and np.abs(u.imag).max() <= 1e-6 * np.abs(u).max():
        u = u.real  # but for single-precision round-off, which matters on a branch cut
    return FileData(
        np.ascontiguousarray(u, complex),
        grid,
        _description(quantities, "V" if request.potential_on else "u", grid, sources),
        "".join(label for label, axis in zip(grid.axes, axes, strict=True) if axis.name),
        is_spectrum=holds in _SPECTRA,
        caveat=caveat,
    )
