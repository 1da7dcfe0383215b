"""The forms in which a potential or a source is given, and their values if they are steady."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lownls.base.errors import InputError, finite, suggestion, whole
from lownls.space import resampling
from lownls.space.formula import evaluate
from lownls.space.grid import Array, Grid, check_values, to_modes, to_values
from lownls.space.noise import random_function
from lownls.space.sampling import called_at, check_finite, length_variables

# The modes of a formula come from at least so many points an axis, in each dimension.
_SAMPLING_POINTS = {1: 2**20, 2: 2**11, 3: 2**7}
_ROUND_OFF = 1e-13


@dataclass(frozen=True)
class Role:
    """Says whether a field is the potential or the source, which are mirrored differently."""

    name: str
    # V is mirrored without a sign at any boundary. S changes sign at a Dirichlet one, as u does.
    is_even: bool

    def mirroring(self, grid: Grid) -> Grid:
        """Return the grid whose `reflected` continues such a field beyond the boundaries."""
        return grid.even_mirrored if self.is_even else grid


POTENTIAL, SOURCE = Role("potential", is_even=True), Role("source", is_even=False)


@dataclass(frozen=True)
class RoughField:
    """Seeded random data with modes of size |k|^(-ϑ), and the root mean square `amplitude`."""

    theta: float
    seed: int = 0
    amplitude: float = 1.0


@dataclass(frozen=True, eq=False)
class Table:
    """Values on `grid`, which stand for the sum of their modes on any other."""

    values: Array
    grid: Grid
    # What a dealiased run took from a function: values on its padded torus.
    projection: Array | None = None


@dataclass(frozen=True, eq=False)
class Sampled:
    """A user's function, with the values that a run took from it.

    A function may give other values later, as `lambda x: w * x` does when w changes. The solution
    and its energy belong to the values of the run.
    """

    function: Callable[..., Any]
    table: Table

    def __call__(self, *coordinates: Array) -> Any:
        return self.function(*coordinates)

    def __repr__(self) -> str:
        return repr(self.function)


@dataclass(frozen=True)
class NotStored:
    """Takes the place of a user's function in a solution that was read from a file."""

    name: str

    def refusal(self) -> InputError:
        return InputError(
            f"the {self.name} of the stored run was a function, and no file keeps one; give the "
            f"equation again, or in the command --{self.name}"
        )


def real_if_so(values: Array) -> Array:
    """Return a copy of the type float if the imaginary part is round-off, and else complex."""
    real, imaginary = np.abs(values.real), np.abs(values.imag)
    is_small_everywhere = (imaginary <= _ROUND_OFF * real).all()
    # A transform leaves noise of both signs. A weak loss beside a high barrier has one sign.
    has_both_signs = values.imag.min() < 0 < values.imag.max()
    is_noise = has_both_signs and imaginary.max() <= _ROUND_OFF * real.max()
    if is_small_everywhere or is_noise:
        return np.array(values.real, float)
    return np.array(values, complex)


def _rough(keys: Mapping[str, Any], name: str) -> RoughField:
    known = ("kind", "theta", "seed", "amplitude")
    unknown = [key for key in keys if key not in known]
    if unknown:
        raise InputError(f"the {name} has no key {unknown[0]!r}; {suggestion(unknown[0], known)}")
    if keys.get("kind", "rough") != "rough":
        raise InputError(f"a {name} given by keys has the kind 'rough'")
    return RoughField(
        finite(f"the {name}'s theta", keys.get("theta")),
        whole(f"the {name}'s seed", keys.get("seed", 0), 0),
        finite(f"the {name}'s amplitude", keys.get("amplitude", 1)),
    )


def checked(given: Any, role: Role = POTENTIAL) -> Any:
    """Return a potential or source as an equation keeps it. The grid is checked later."""
    if given is None or isinstance(given, str | RoughField | Table | NotStored) or callable(given):
        return given
    if isinstance(given, complex | np.complexfloating):
        real, imaginary = (finite(f"the {role.name}", part) for part in (given.real, given.imag))
        return f"{real!r} + {imaginary!r}i"
    if isinstance(given, numbers.Number):
        return repr(finite(f"the {role.name}", given))
    if isinstance(given, Mapping):
        return _rough(given, role.name)
    check_values(array := np.asarray(given), f"the {role.name}")
    array = real_if_so(array)
    array.flags.writeable = False
    return array


def identity(given: Any) -> Any:
    """Return something hashable that is equal for equal potentials."""
    if isinstance(given, np.ndarray):
        return given.shape, given.tobytes()
    return given.function if isinstance(given, Sampled) else given


def without_boundary_singularities(values: Any, grid: Grid) -> Array:
    """Return `values` with 0 where they are singular on a Dirichlet boundary, at which u is 0."""
    result = np.array(np.broadcast_to(values, grid.shape))
    for axis, boundary in enumerate(grid.boundaries):
        if boundary == "dirichlet":
            for side in (slice(0, 1), slice(-1, None)):
                end = np.moveaxis(result, axis, 0)[side]
                end[~np.isfinite(end)] = 0
    return result


def checked_values(values: Array, grid: Grid, points: Mapping[str, Array], what: str) -> Array:
    """Return what a formula or function gave at the `points` of `grid`, if it is valid."""
    if values.dtype.kind not in "biufc":
        raise InputError(f"{what} must give numbers, not {values.dtype}")
    if values.shape != grid.shape:
        raise InputError(f"{what} has the shape {values.shape}, and the grid {grid.shape}")
    values = without_boundary_singularities(values, grid)
    check_finite(values, points, what)
    return values


def formula_at(formula: str, variables: Mapping[str, Any], role: Role) -> Any:
    """Return the values of a formula for V or S. An error says which of the two is wrong."""
    try:
        return evaluate(formula, variables)
    except InputError as error:
        raise InputError(f"the {role.name}: {error}") from None


def _function_or_table(given: Sampled, role: Role) -> Any:
    """Return the function if it still gives what it gave the run, and else those values."""
    now = sampled(given.function, given.table.grid, role)
    return given.function if np.array_equal(now, given.table.values) else given.table


def sampled(given: Any, grid: Grid, role: Role = POTENTIAL) -> Array:
    """Return the values at the points of `grid`, real if they can be."""
    what = f"the {role.name}"
    if isinstance(given, Sampled):
        given = given.table if grid == given.table.grid else _function_or_table(given, role)
    if isinstance(given, RoughField):
        values = random_function(role.mirroring(grid), given.theta, given.seed, is_real=True)
        return np.asarray(given.amplitude * values)
    if isinstance(given, Table):
        if given.grid.with_points(grid.shape) != grid:
            raise InputError(f"{what} was stored for {given.grid.description}")
        if given.grid == grid:
            return real_if_so(given.values)
        old, new = role.mirroring(given.grid), role.mirroring(grid)
        return _by_parts(lambda part: resampling.resampled(part, old, new), given.values)
    if isinstance(given, str):
        values = formula_at(given, length_variables(grid) | grid.named, role)
        values, what = np.broadcast_to(values, grid.shape), f"{what} {given!r}"
    elif callable(given):
        with np.errstate(all="ignore"):
            values = called_at(given, grid.named)
    else:
        values = given
    return real_if_so(checked_values(values, grid, grid.named, what))


def _by_parts(linear_map: Callable[[Array], Array], values: Array) -> Array:
    """Apply a map between grids to the real and the imaginary part, and keep each real.

    So the Nyquist mode of a periodic grid is a cosine, and a real potential stays real.
    """
    if np.iscomplexobj(values):
        return np.asarray(linear_map(values.real).real + 1j * linear_map(values.imag).real)
    return np.array(linear_map(values).real)


def projected(given: Any, grid: Grid, torus: Grid, role: Role = POTENTIAL) -> Array:
    """Return the values on a padded torus, from the modes up to twice the highest of `grid`.

    Point values of a rough V would alias, and cost the order in space.
    """
    if isinstance(given, Sampled):
        is_stored = grid == given.table.grid and given.table.projection is not None
        given = given.table if is_stored else _function_or_table(given, role)
    if isinstance(given, np.ndarray):
        given = Table(sampled(given, grid, role), grid)
    if isinstance(given, Table) and _has_projection_for(given, grid):
        return _on_another_torus(given, torus)
    twice = grid.refined(2)
    if isinstance(given, Table | RoughField):
        dense = twice
    else:
        intervals = _SAMPLING_POINTS[grid.dimension]
        least = [intervals if b == "periodic" else intervals + 1 for b in grid.boundaries]
        dense = grid.with_points(np.maximum(least, twice.shape).tolist())
    kept, mirrored = role.mirroring(twice), role.mirroring(dense)

    def project(values: Array) -> Array:
        modes = resampling.shifted(to_modes(mirrored.reflected(values)), dense, grid)
        return to_values(resampling.padded(resampling.cut(modes, kept), kept, torus.shape))

    return _by_parts(project, sampled(given, dense, role))


def _has_projection_for(table: Table, grid: Grid) -> bool:
    """Return whether a table has a projection for this grid: the table's or a finer one."""
    is_same_domain = table.grid.with_points(grid.shape) == grid
    is_as_fine = is_same_domain and bool(np.less_equal(table.grid.shape, grid.shape).all())
    return table.projection is not None and is_as_fine


def _on_another_torus(table: Table, torus: Grid) -> Array:
    """Return the projection with the same modes on a torus that is padded differently."""
    assert table.projection is not None
    padded = table.grid.padded_torus(table.projection.shape)
    if padded == torus:
        return table.projection
    return _by_parts(lambda part: resampling.at_points(part, padded, torus), table.projection)
