"""The box that a field lies in: one period of it, the length of each axis, and where it starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lownls.base.errors import InputError
from lownls.io import names
from lownls.io.coordinates import Axis
from lownls.io.period import Spacing, repeats_endpoint
from lownls.io.questions import Question, Reading
from lownls.io.roles import Roles
from lownls.space.grid import TWO_PI, Array, Grid, Lengths, per_axis


@dataclass
class Side:
    """An axis of space."""

    axis: Axis
    boundary: str
    points: int
    spacing: Spacing | None  # None without a coordinate

    @property
    def has_walls(self) -> bool:
        return self.boundary != "periodic"

    @property
    def intervals(self) -> int:
        return self.points - 1 if self.has_walls else self.points

    @property
    def length(self) -> float | None:
        return self.spacing.span(self.intervals) if self.spacing else None


def rising_sides(
    u: Array, axes: list[Axis], boundaries: tuple[str, ...], remarks: list[str]
) -> tuple[Array, list[Side]]:
    """u with each coordinate rising, and its sides."""
    sides = []
    for i, (axis, boundary) in enumerate(zip(axes, boundaries, strict=True)):
        x, spacing = axis.points, None
        if x is not None:
            if x[-1] < x[0]:
                u, x = np.flip(u, i), x[::-1]
                remarks.append(f"reversed, as {axis.name} falls")
            is_named = names.role_of(axis.name) != "other"
            spacing = Spacing.of(x, axis.name if is_named else f"{axis.name} as {axis.label}")
        sides.append(Side(axis, boundary, u.shape[i], spacing))
    return u, sides


def shared_coordinate(
    axes: list[Axis],
    shape: tuple[int, ...],
    roles: Roles,
    unused: list[Axis],
    length: Lengths | None,
) -> list[Axis]:
    """A square field with one coordinate has it on every axis, if nothing says otherwise."""
    known = [axis for axis in axes if axis.points is not None]
    if len(known) != 1 or len(set(shape)) > 1:
        return axes
    bare = {axis.label for axis in axes if axis.points is None}
    measures = filter(None, map(names.measure_of, roles.contents.numbers))
    has_own_number = any(kind != "count" and label in bare for kind, label in measures)
    has_other_coordinate = any(axis.label != "k" for axis in unused)
    has_unequal_lengths = length is not None and np.ptp(length) > 0
    if has_own_number or has_other_coordinate or has_unequal_lengths:
        return axes
    return [replace(known[0], label=axis.label) for axis in axes]


def _along(chosen: list[Side], sides: list[Side]) -> str:
    """For a message; in one dimension the axis goes without saying."""
    return f" along {' and '.join(side.axis.label for side in chosen)}" if len(sides) > 1 else ""


def _ask_endpoint(sides: list[Side], doubtful: list[Side], choices: Sequence[str]) -> Question:
    """The answers are for the `doubtful` sides, and the others keep their `choices`."""
    readings = []
    for answer, meaning in (("drop", "if it does"), ("keep", "if not")):
        each = [answer if side in doubtful else c for side, c in zip(sides, choices, strict=True)]
        endpoint = answer if len(set(each)) == 1 else ",".join(each)
        readings.append(Reading({"endpoint": endpoint}, meaning))
    return Question(
        f"the last value{_along(doubtful, sides)} equals the first, so it may repeat the periodic "
        "endpoint",
        readings,
    )


def one_period(u: Array, sides: list[Side], endpoint: str, remarks: list[str]) -> Array:
    """u without a last point that repeats the first. `sides` lose that point too."""
    choices = per_axis("endpoint", endpoint.split(",") if "," in endpoint else endpoint, u.ndim)
    size = float(np.abs(u).max())
    doubtful = []
    for i, (side, choice) in enumerate(zip(sides, choices, strict=True)):
        if side.has_walls and choice == "drop":
            raise InputError("both walls are points of the grid; leave endpoint out")
        if side.has_walls or choice == "keep":
            continue
        repeats = choice == "drop" or repeats_endpoint(u, i, side.spacing, size)
        if repeats is None:
            doubtful.append(side)
        elif repeats:
            side.points -= 1
            remarks.append(
                f"the last point{_along([side], sides)} repeats the first and is left out"
            )
    if doubtful:
        raise _ask_endpoint(sides, doubtful, choices)
    return u[tuple(slice(side.points) for side in sides)]


def lengths_of(found: list[float | None], given: Lengths | None) -> list[float]:
    """The lengths that are `given`, which must agree with those `found` in the file."""
    if given is None:
        return [length or TWO_PI for length in found]
    lengths = list(Grid([2] * len(found), given).lengths)
    for period, length in zip(found, lengths, strict=True):
        if period and not math.isclose(period, length, rel_tol=1e-6):
            raise InputError(
                f"it has the period {period:.8g}, but length is {length:.8g}; leave length out"
            )
    return lengths


def labels_of(sides: list[Side]) -> str:
    """The letters of the axes, without gaps: a file's x and z are the grid's x and y."""
    labels = [side.axis.label for side in sides]
    return "".join("xyz"[sorted(labels).index(label)] for label in labels)


def grid_of(sides: list[Side], lengths: list[float]) -> Grid:
    """The grid, which starts where the coordinates do."""
    grid = Grid(
        [side.points for side in sides], lengths, boundary=[side.boundary for side in sides]
    )
    usual = [float(x.flat[0]) for x in grid.coordinates]
    starts = [
        side.spacing.start(first, -length / 2) if side.spacing else first
        for side, first, length in zip(sides, usual, lengths, strict=True)
    ]
    return grid.placed(None if starts == usual else starts, labels_of(sides))
