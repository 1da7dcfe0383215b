"""The box that a field lies in: one period of it, the length of each axis, and where it starts."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from lownls.base.errors import InputError
from lownls.data import names
from lownls.data.coordinates import Axis
from lownls.data.period import Spacing, repeats_endpoint
from lownls.data.questions import Question, Reading
from lownls.data.roles import Roles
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


def shared_coordinate(axes: list[Axis], shape: tuple[int, ...], roles: Roles) -> list[Axis]:
    """A square field with one coordinate has it on every axis, if no number says otherwise."""
    known = [axis for axis in axes if axis.points is not None]
    bare = {axis.label for axis in axes if axis.points is None}
    measures = filter(None, map(names.measure_of, roles.contents.numbers))
    measured = {axis for kind, axis in measures if kind != "count"}
    if len(known) != 1 or len(set(shape)) > 1 or bare & measured:
        return axes
    return [replace(known[0], label=axis.label) for axis in axes]


def one_period(u: Array, sides: list[Side], endpoint: str, remarks: list[str]) -> Array:
    """u without a last point that repeats the first. `sides` lose that point too."""
    choices = per_axis("endpoint", endpoint.split(",") if "," in endpoint else endpoint, u.ndim)
    size = float(np.abs(u).max())
    repeats: list[bool | None] = []
    for i, (side, choice) in enumerate(zip(sides, choices, strict=True)):
        if side.has_walls and choice == "drop":
            raise InputError("both walls are points of the grid; leave endpoint out")
        if choice == "auto" and not side.has_walls:
            repeats.append(repeats_endpoint(u, i, side.spacing, size))
        else:
            repeats.append(choice == "drop")

    def along(chosen: list[Side]) -> str:
        return f" along {' and '.join(side.axis.label for side in chosen)}" if u.ndim > 1 else ""

    def reading(answer: str, meaning: str) -> Reading:
        each = [answer if r is None else c for r, c in zip(repeats, choices, strict=True)]
        return Reading({"endpoint": answer if len(set(each)) == 1 else ",".join(each)}, meaning)

    if doubtful := [side for side, verdict in zip(sides, repeats, strict=True) if verdict is None]:
        raise Question(
            f"the last value{along(doubtful)} equals the first, so it may repeat the periodic "
            "endpoint",
            [reading("drop", "if it does"), reading("keep", "if not")],
        )
    for side in (side for side, verdict in zip(sides, repeats, strict=True) if verdict):
        side.points -= 1
        remarks.append(f"the last point{along([side])} repeats the first and is left out")
    return u[tuple(slice(side.points) for side in sides)]


def _may_give_period(name: str) -> bool:
    measure = names.measure_of(name)
    return measure is not None and measure.kind != "count"


def _clues(roles: Roles, unused: list[Axis], shape: tuple[int, ...]) -> list[str]:
    """All that is unread in the file and could give a period."""
    contents = roles.contents
    clues = [f"{name} = {n:.8g}" for name, n in contents.numbers.items() if _may_give_period(name)]
    clues += [axis.name for axis in unused if axis.name not in roles.used]
    for name in [*contents.arrays, *contents.skipped]:
        if name in {*roles.given, *roles.used, *roles.parts.values()}:
            continue
        role = roles.of(name)
        # A t or z of another length than u is that of the evolution.
        is_of_evolution = name in contents.arrays and contents.arrays[name].size not in shape
        if (
            role in ("x", "y", "k")
            or (role in ("t", "z") and not is_of_evolution)
            or _may_give_period(name)
        ):
            clues.append(name)
    for note in contents.notes:
        words = re.findall(r"[^\W\d]\w*", note)
        is_new = not contents.numbers.keys() & set(filter(_may_give_period, words))
        if is_new and re.search(r"\d|pi|π", note) and any(map(_may_give_period, words)):
            clues.append(repr(note.strip()[:40]))
    return list(dict.fromkeys(clues))


def _lengths_from_numbers(sides: list[Side], numbers: dict[str, complex]) -> list[Reading]:
    """The answers that numbers such as L and dx suggest."""
    measures = {
        measure: (name, number.real)
        for name, number in numbers.items()
        if (measure := names.measure_of(name)) and number.real > 0
    }
    readings = []
    for kind in ("period", "spacing"):
        lengths: list[float] = []
        used: list[str] = []
        for side in sides:
            choices = (names.Measure(kind, axis) for axis in (side.axis.label, "", "x"))
            measure = next((choice for choice in choices if choice in measures), None)
            if side.length:
                lengths.append(side.length)
            elif measure:
                name, number = measures[measure]
                if name not in used:
                    used.append(name)
                length = number * side.intervals if kind == "spacing" else number
                lengths.append(float(f"{length:.15g}"))
        if len(lengths) == len(sides):
            answer = lengths[0] if len(set(lengths)) == 1 else lengths
            meaning = f"if {' and '.join(used)} {'is' if len(used) == 1 else 'are'} the {kind}"
            readings.append(Reading({"length": answer}, meaning))
    return readings


def check_default_period(sides: list[Side], roles: Roles, unused: list[Axis]) -> None:
    """An axis without a coordinate has the period 2π only if nothing in the file could give one."""
    bare = [side for side in sides if side.spacing is None]
    clues = _clues(roles, unused, tuple(side.points for side in sides))
    if not bare or (len(bare) == len(sides) and not clues):
        return
    doubt = f"it has no coordinate for {' and '.join(side.axis.label for side in bare)}"
    if clues:
        doubt += f", and {' or '.join(clues[:4])} may give the period"
    readings = [
        roles.reading({axis.name: bare[0].axis.label}, f"if {axis.name} is the coordinate")
        for axis in unused
        if axis.label != "k"
    ]
    readings += _lengths_from_numbers(sides, roles.contents.numbers)
    each = " of each axis" if len(sides) > 1 else ""
    raise Question(doubt, [*readings, Reading({"length": None}, f"with the whole period{each}")])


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
