"""The grid, its boundary conditions and its Fourier modes."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lownls.base.errors import InputError, finite, positive, shown, suggestion, whole

Array = NDArray[Any]
Lengths = float | Sequence[float]
BOUNDARIES = ("periodic", "dirichlet", "neumann")
TWO_PI = 2 * math.pi


def mode_numbers(n: int) -> Array:
    """Return the integer modes of an axis in FFT order, with the Nyquist mode at +n/2."""
    j = np.arange(n)
    return np.where(j <= n // 2, j, j - n)


def _is_list(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim > 0
    is_sized = isinstance(given, Collection)
    return is_sized and not isinstance(given, str | bytes | Mapping | Set)


def per_axis(name: str, given: Any, dimension: int) -> tuple[Any, ...]:
    """Return one value for each axis, from one for all of them or one for each."""
    if not _is_list(given):
        return (given,) * dimension
    if len(given) != dimension:
        raise InputError(
            f"{name} has {len(given)} entries for {dimension} axes; give one, or one for each"
        )
    return tuple(given)


def _one_or_each(values: tuple[Any, ...]) -> Any:
    return values[0] if len(set(values)) == 1 else values


def _intervals(domain: Any, dimension: int) -> Iterator[tuple[float, float]]:
    """Yield the left end and the length of each axis."""
    is_one = _is_list(domain) and not any(map(_is_list, domain))
    for ends in [domain] * dimension if is_one else per_axis("domain", domain, dimension):
        if not (_is_list(ends) and len(ends) == 2):
            raise InputError(
                f"domain must be two ends such as (0, 10), or two for each axis, not "
                f"{shown(domain)}"
            )
        left, right = (finite("domain", end) for end in ends)
        if right <= left:
            raise InputError(f"domain must go from left to right, not from {left:g} to {right:g}")
        yield left, right - left


@dataclass(frozen=True, init=False)
class Grid:
    """Evenly spaced points on one to three axes, with their boundary conditions.

    A periodic axis of length L with N points has x_j = -L/2 + jL/N for j = 1, ..., N. With the
    `domain` (a, b) it starts at a, and b is left out. An axis with Dirichlet or Neumann boundaries
    has both ends as points. Grids are immutable, and compare equal if their points do.

    Parameters
    ----------
    points : int or sequence of int
        The number of points, or one number for each axis.
    length : float or sequence of float, optional
        The length of all axes, or of each. The default is 2π.
    boundary : str or sequence of str, optional
        "periodic", "dirichlet" or "neumann", for all axes or for each.
    domain : pair of float, or a sequence of pairs, optional
        The two ends of all axes, or of each, in place of `length`.

    Attributes
    ----------
    shape : tuple of int
        The shape of an array of grid values.
    length : float or tuple of float
        The length of the axes. It is a tuple only if they differ.
    boundary : str or tuple of str
        The boundary conditions. They are a tuple only if they differ.
    x : numpy.ndarray
        The positions along x.
    coordinates : tuple of numpy.ndarray
        The positions along each axis. The arrays broadcast to `shape`.
    wavenumbers : tuple of numpy.ndarray
        The wavenumbers of each axis, in the order of the FFT, or πj/L for Dirichlet and Neumann
        boundaries. The arrays broadcast to `shape`.
    k_squared : numpy.ndarray
        The values of |k|², which is the symbol of -Δ.

    Raises
    ------
    ValueError
        If there are too few points or more than three axes, a length is not positive, a boundary
        is unknown, or both `length` and `domain` are given.

    Examples
    --------
    >>> import lownls
    >>> lownls.Grid(4, length=8).x
    array([-2.,  0.,  2.,  4.])
    >>> lownls.Grid(5, domain=(0, 1), boundary="dirichlet").x
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    >>> x, y = lownls.Grid((32, 16), length=(20, 10)).coordinates
    >>> (x**2 + y**2).shape
    (32, 16)
    """

    shape: tuple[int, ...]
    length: float | tuple[float, ...]  # a tuple only if they differ, and so is the boundary
    boundary: str | tuple[str, ...]
    start: tuple[float, ...] | None  # the first point of each axis, if it is not the usual one
    axes: str  # the name of each; a file may have them as "yx"

    def __init__(
        self,
        points: int | Sequence[int],
        length: Lengths | None = None,
        *,
        boundary: str | Sequence[str] = "periodic",
        domain: Sequence[Any] | None = None,
    ) -> None:
        shape: tuple[Any, ...] = tuple(cast(Any, points)) if _is_list(points) else (points,)
        if not 1 <= (d := len(shape)) <= 3:
            raise InputError(f"a grid has 1, 2 or 3 axes, not {d}")
        boundaries = tuple(str(name).strip().lower() for name in per_axis("boundary", boundary, d))
        for name in boundaries:
            if name not in BOUNDARIES:
                hint = suggestion(name, BOUNDARIES)
                raise InputError(f"the boundary {name!r} is unknown; {hint}")
        start = None
        if domain is not None:
            if length is not None:
                raise InputError("give length or domain, not both")
            start, length = zip(*_intervals(domain, d), strict=True)
        lengths = per_axis("length", TWO_PI if length is None else length, d)
        vars(self).update(
            shape=tuple(
                whole("points", n, 2 if name == "periodic" else 3)
                for n, name in zip(shape, boundaries, strict=True)
            ),
            length=_one_or_each(tuple(positive("length", L) for L in lengths)),
            boundary=_one_or_each(boundaries),
            start=start,
            axes="xyz"[:d],
        )

    def placed(self, start: Sequence[float] | None, axes: str) -> "Grid":
        """Return the same grid with other first points, and other names for its axes."""
        grid = Grid(self.shape, self.length, boundary=self.boundary)
        vars(grid).update(start=start and tuple(map(float, start)), axes=axes)
        return grid

    def with_points(self, points: Sequence[int]) -> "Grid":
        """Return another grid of the same domain."""
        return Grid(points, self.length, boundary=self.boundary).placed(self.start, self.axes)

    def refined(self, factor: int) -> "Grid":
        """Return the grid of the same domain whose spacing is smaller by this factor."""
        sides = zip(self.shape, self.intervals, strict=True)
        return self.with_points([n + (factor - 1) * intervals for n, intervals in sides])

    @property
    def from_left_end(self) -> "Grid":
        """The same grid, shifted so that its first point is the left end of the domain."""
        return self.placed(self.start or [-L / 2 for L in self.lengths], self.axes)

    @property
    def spec(self) -> dict[str, Any]:
        """The grid as plain data."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_spec(cls, spec: Mapping[str, Any]) -> "Grid":
        """Return the grid that has this `spec`."""
        return cls(spec["shape"], spec["length"], boundary=spec["boundary"]).placed(
            spec["start"], spec["axes"]
        )

    @property
    def entries(self) -> dict[str, Any]:
        """What a file holds of the grid for other programs."""
        return {**{name: x.ravel() for name, x in self.named.items()}, "length": self.length}

    @property
    def description(self) -> str:
        """The grid in words, for messages."""
        lengths = " x ".join(f"{L:.8g}" for L in np.atleast_1d(self.length))
        domain = f"of period {lengths}"
        if self.has_boundaries:
            domain = f"on length {lengths}, {' x '.join(np.atleast_1d(self.boundary))}"
        return f"{'x'.join(map(str, self.shape))} points {domain}"

    @property
    def dimension(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def lengths(self) -> tuple[float, ...]:
        return per_axis("length", self.length, self.dimension)

    @property
    def volume(self) -> float:
        return math.prod(self.lengths)

    @cached_property
    def boundaries(self) -> tuple[str, ...]:
        return per_axis("boundary", self.boundary, self.dimension)

    @property
    def has_boundaries(self) -> bool:
        return self.boundary != "periodic"

    @property
    def intervals(self) -> tuple[int, ...]:
        """The number of spacings that make up each axis."""
        sides = zip(self.shape, self.boundaries, strict=True)
        return tuple(n if boundary == "periodic" else n - 1 for n, boundary in sides)

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """One array of positions an axis; they broadcast to `shape`."""
        sides = list(zip(self.shape, self.intervals, self.lengths, strict=True))
        if self.start is None:
            return np.ix_(*(L * (np.arange(m + 1 - n, m + 1) / m - 0.5) for n, m, L in sides))
        starts = zip(self.start, sides, strict=True)
        return np.ix_(*(x + L * (np.arange(n) / m) for x, (n, m, L) in starts))

    @property
    def named(self) -> dict[str, Array]:
        """`coordinates` under their names, x first."""
        return dict(sorted(zip(self.axes, self.coordinates, strict=True), key=lambda pair: pair[0]))

    @property
    def wavenumbers(self) -> tuple[Array, ...]:
        """One array of wavenumbers an axis: in FFT order, or πj/L between boundaries."""
        sides = zip(self.torus.shape, self.torus.lengths, self.shape, strict=True)
        return np.ix_(*(mode_numbers(m)[:n] * (TWO_PI / L) for m, L, n in sides))

    @property
    def x(self) -> Array:
        """The positions along x, which is the first axis unless a file has it otherwise."""
        return self.named["x"]

    @cached_property
    def k_squared(self) -> Array:
        """|k|² for each entry of `numpy.fft.fftn(u)`: the symbol of -Δ."""
        squares = np.asarray(sum(k**2 for k in self.wavenumbers))
        squares.flags.writeable = False
        return squares

    @cached_property
    def torus(self) -> "Grid":
        """The periodic grid that this one and its mirror images make up."""
        if not self.has_boundaries:
            return self
        copies = [1 if boundary == "periodic" else 2 for boundary in self.boundaries]
        torus = Grid(
            np.multiply(copies, self.intervals).tolist(), np.multiply(copies, self.lengths).tolist()
        )
        return torus.placed([x.flat[0] for x in self.coordinates], self.axes)

    def padded_torus(self, points: Sequence[int]) -> "Grid":
        """Return `torus` with more points. It keeps its first point, from which the modes count."""
        first = [x.flat[0] for x in self.coordinates]
        return self.torus.with_points(points).placed(first, self.axes)

    @property
    def even_mirrored(self) -> "Grid":
        """The grid that continues a potential: its mirror images keep their sign."""
        if "dirichlet" not in self.boundaries:
            return self
        boundary = [name.replace("dirichlet", "neumann") for name in self.boundaries]
        return Grid(self.shape, self.length, boundary=boundary).placed(self.start, self.axes)

    def _mirrors(self) -> Iterator[tuple[int, int]]:
        """Yield each axis that has boundaries, with the sign of its mirror image."""
        signs = {"dirichlet": -1, "neumann": 1}
        return ((axis, signs[name]) for axis, name in enumerate(self.boundaries) if name in signs)

    def reflected(self, u: Array) -> Array:
        """Return grid values continued to the torus by their mirror images."""
        for axis, sign in self._mirrors():
            u = np.moveaxis(u, axis, 0)
            u = np.concatenate([u, sign * u[-2:0:-1]])
            if sign < 0:
                u[[0, len(u) // 2]] = 0
            u = np.ascontiguousarray(np.moveaxis(u, 0, axis))
        return u

    def restricted(self, u: Array) -> Array:
        """Return the grid values of a field on the torus. This inverts `reflected`."""
        return (
            self.symmetrised(u)[tuple(map(slice, self.shape))].copy() if self.has_boundaries else u
        )

    def symmetrised(self, u: Array) -> Array:
        """Return the part of values or modes on a torus that meets the boundary conditions."""
        for axis, sign in self._mirrors():
            image = u.take(-np.arange(u.shape[axis]), axis)
            u = (np.add if sign > 0 else np.subtract)(u, image, out=image)
            u *= 0.5
        return u

    def integral(self, values: Array) -> float:
        """Return the integral over the domain, by the trapezoidal rule."""
        return self.volume * float(np.mean(self.even_mirrored.reflected(values)))


def check_values(array: Array, name: str) -> None:
    """Refuse an array that cannot be the values on any grid."""
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must be an array of numbers, not of {array.dtype}")
    if not 1 <= array.ndim <= 3 or min(array.shape) < 2:
        raise InputError(
            f"{name} must have 1 to 3 axes of at least 2 points each, not shape {array.shape}"
        )
    if not np.isfinite(array).all():
        index = ", ".join(map(str, np.argwhere(~np.isfinite(array))[0]))
        raise InputError(f"{name} holds NaN or infinity at index {index}; replace it by a number")


def grid_of(length: Lengths | None, grid: Grid | None) -> Grid | Lengths | None:
    """Return whichever of the two keywords was given."""
    if grid is not None and (length is not None or not isinstance(grid, Grid)):
        raise InputError("grid must be a Grid, and takes the place of length")
    return grid or length


def grid_values(u: ArrayLike, grid: Grid | Lengths | None, name: str = "u") -> tuple[Array, Grid]:
    """Return `u` as checked complex values, perhaps without a copy, and its grid.

    If `grid` is not a Grid, it is the length of a periodic one.
    """
    check_values(array := np.asarray(u), name)
    if not isinstance(grid, Grid):
        grid = Grid(array.shape, TWO_PI if grid is None else grid)
    if array.shape != grid.shape:
        raise InputError(f"{name} has the shape {array.shape}, and the grid {grid.shape}")
    return np.ascontiguousarray(array, complex), grid


def to_modes(u: Array) -> Array:
    """Return the Fourier coefficients, scaled so that mode 0 is the mean."""
    return np.fft.fft(u, norm="forward") if u.ndim == 1 else np.fft.fftn(u, norm="forward")


def to_values(modes: Array) -> Array:
    """Return the grid values that have these coefficients. This inverts `to_modes`."""
    if modes.ndim == 1:
        return np.fft.ifft(modes, norm="forward")
    return np.fft.ifftn(modes, norm="forward")
