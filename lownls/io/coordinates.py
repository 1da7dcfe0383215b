"""Finds the arrays of a file that can be coordinates of u."""

import math
from dataclasses import dataclass

import numpy as np

from lownls.base.errors import InputError
from lownls.io import names
from lownls.io.contents import Variable
from lownls.io.names import AXES
from lownls.io.options import Ambiguity
from lownls.io.quantities import MOST_NAMES, Quantities, is_even_vector
from lownls.io.spacing import is_even, numbers_the_rows
from lownls.space.grid import Array


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis of u, with its coordinate if the file has one."""

    label: str  # one of AXES; empty for evenly spaced numbers under another name
    name: str = ""  # of the coordinate
    points: Array | None = None
    places: tuple[int, ...] = ()  # the axes of the array that it fits
    is_attached: bool = False  # the file shows that it belongs to u: by meshgrid, or a dimension

    def has_points_of(self, other: "Axis") -> bool:
        """Return whether both have the same coordinate values, or neither has any."""
        return np.array_equal(np.asarray(self.points), np.asarray(other.points))


def _offsets(inner: tuple[int, ...], shape: tuple[int, ...]) -> list[int]:
    """Return each axis of `shape` at which the sizes `inner` begin."""
    return [i for i in range(len(shape)) if shape[i : i + len(inner)] == inner]


def _line_of(array: Array) -> tuple[Array, int] | None:
    """Return the points in a vector or an array from meshgrid, and the axis that they run along."""
    for axis, n in enumerate(array.shape):
        lines = np.moveaxis(array, axis, 0).reshape(n, -1)
        if (lines == lines[:, :1]).all() and np.ptp(lines[:, 0]) > 0:
            return lines[:, 0], axis
    return None


def _as_axis(label: str, name: str, variable: Variable, u: Variable) -> Axis | None:
    """Return the axis of u that an array gives, or None if it cannot be a coordinate of u."""
    offsets = _offsets(variable.shape, u.shape)
    values = variable.real_values if offsets else None
    line = _line_of(values) if values is not None and np.isfinite(values).all() else None
    if line is None:
        return None
    points, along = line
    dimension = variable.dimensions[0] if len(variable.dimensions) == 1 else ""
    if dimension and dimension in u.dimensions:
        return Axis(label, name, points, (u.dimensions.index(dimension),), is_attached=True)
    places = tuple(offset + along for offset in offsets)
    return Axis(label, name, points, places, is_attached=len(variable.shape) > 1)


def find_coordinates(quantities: Quantities, u: Variable) -> list[Axis]:
    """Return every array that fits an axis of u, and is named like one or evenly spaced."""
    contents = quantities.contents
    others = {
        name: quantities.of(name)
        for name in contents.arrays
        if name not in quantities.parts.values()
    }
    found = []
    for name, quantity in others.items():
        variable = contents.arrays[name]
        if quantity in AXES:
            found.append(_as_axis(quantity, name, variable, u))
        elif quantity in ("other", "index") and variable.size in u.shape:
            if not is_even_vector(contents, name):
                continue
            # The index of a table from pandas is often x.
            if quantity == "other" or not numbers_the_rows(variable.real_values):
                found.append(_as_axis("", name, variable, u))
    axes = [axis for axis in found if axis]

    # The coordinates that the user has named have to fit; without `columns`, x has to.
    labels = {axis.label for axis in axes}
    for name, quantity in others.items():
        is_needed = (
            (name in quantities.given and quantity in AXES) if quantities.given else quantity == "x"
        )
        if is_needed and quantity not in labels:
            shape = contents.arrays[name].values.shape  # a column with a bad cell says so here
            raise InputError(
                f"{name}, of shape {shape}, must be real, finite and rise or fall along an axis "
                f"of u, {u.shape}; or leave it out with skip={contents.word_for(name)} in columns"
            )

    # A named dimension tells what an axis is, even if it has no coordinate.
    attached = {axis.places for axis in axes if axis.is_attached and axis.label}
    for place, label in enumerate(map(names.axis_of_dimension, u.dimensions)):
        is_free = (place,) not in attached and not any(axis.label == label for axis in axes)
        if label in ("x", "y", "z", "t") and is_free:
            axes.append(Axis(label, places=(place,), is_attached=True))
    return axes


def one_of(candidates: list[Axis], quantities: Quantities) -> Axis:
    """Return one of several arrays for a coordinate, such as x and a meshgrid X, if they agree."""
    group = next(iter(quantities.parts.values())).rpartition(".")[0]
    candidates = [axis for axis in candidates if axis.name in quantities.given] or candidates
    candidates = [
        axis for axis in candidates if axis.name.rpartition(".")[0] == group
    ] or candidates
    if not all(axis.has_points_of(candidates[0]) for axis in candidates):
        label = candidates[0].label if len({axis.label for axis in candidates}) == 1 else "x"
        raise Ambiguity(
            f"{' or '.join(axis.name for axis in candidates[:MOST_NAMES])} may be the coordinate",
            (quantities.choice({axis.name: label}) for axis in candidates),
        )
    return max(candidates, key=lambda axis: axis.is_attached)


def pivoted(u: Array, found: list[Axis]) -> tuple[Array, list[Axis]]:
    """Return a table with a row for each grid point, in any order, as an array with its axes.

    Any other vector comes back as it is.
    """
    axes: list[Axis] = []
    indexes, shape = [], []
    for axis in sorted(found, key=lambda axis: axis.label):
        if axis.label and axis.points is not None and not is_even(axis.points):
            points, index = np.unique(axis.points, return_inverse=True)
            if len(points) <= len(u) // 2:
                axes.append(Axis(axis.label, axis.name, points, (len(axes),), is_attached=True))
                indexes.append(index)
                shape.append(len(points))
    if len(axes) < 2:
        return u, found
    places = np.ravel_multi_index(indexes, shape)
    if math.prod(shape) != len(u) or len(np.unique(places)) != len(u):
        listed = " and ".join(axis.name for axis in axes)
        raise InputError(f"{listed} do not give each point of a grid once; complete the table")
    return u[np.argsort(places)].reshape(shape), axes
