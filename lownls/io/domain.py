"""Finds the domain of a field: one period of it, the length of each axis, and where it starts.

An axis without a coordinate gets the period 2π only if nothing in the file could give another.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lownls.base.errors import InputError
from lownls.io import names
from lownls.io.coordinates import Axis
from lownls.io.options import Ambiguity, Choice
from lownls.io.quantities import MOST_NAMES, Quantities
from lownls.io.spacing import Spacing, is_even, numbers_the_rows, repeats_endpoint
from lownls.space.grid import TWO_PI, Array, Grid, Lengths, per_axis


@dataclass
class SpaceAxis:
    """An axis of space, with its boundary condition and its number of points."""

    axis: Axis
    boundary: str
    points: int
    spacing: Spacing | None  # None without a coordinate

    @property
    def has_boundaries(self) -> bool:
        return self.boundary != "periodic"

    @property
    def intervals(self) -> int:
        return self.points - 1 if self.has_boundaries else self.points

    @property
    def length(self) -> float | None:
        return self.spacing.span(self.intervals) if self.spacing else None


def rising_sides(
    u: Array, axes: list[Axis], boundaries: tuple[str, ...], remarks: list[str]
) -> tuple[Array, list[SpaceAxis]]:
    """Return u with each coordinate rising, and its axes."""
    sides = []
    for i, (axis, boundary) in enumerate(zip(axes, boundaries, strict=True)):
        x, spacing = axis.points, None
        if x is not None:
            if x[-1] < x[0]:
                u, x = np.flip(u, i), x[::-1]
                remarks.append(f"reversed, as {axis.name} falls")
            is_named = names.quantity_of(axis.name) != "other"
            spacing = Spacing.of(x, axis.name if is_named else f"{axis.name} as {axis.label}")
        sides.append(SpaceAxis(axis, boundary, u.shape[i], spacing))
    return u, sides


def shared_coordinate(
    axes: list[Axis],
    shape: tuple[int, ...],
    quantities: Quantities,
    unused: list[Axis],
    length: Lengths | None,
) -> list[Axis]:
    """Use the single coordinate of a square field for all its axes, unless the file disagrees."""
    known = [axis for axis in axes if axis.points is not None]
    if len(known) != 1 or len(set(shape)) > 1:
        return axes
    bare = {axis.label for axis in axes if axis.points is None}
    measures = filter(None, map(names.measure_of, quantities.contents.numbers))
    has_its_number = any(kind != "count" and label in bare for kind, label in measures)
    has_other_coordinate = any(axis.label != "k" for axis in unused)
    has_unequal_lengths = length is not None and np.ptp(length) > 0
    if has_its_number or has_other_coordinate or has_unequal_lengths:
        return axes
    return [replace(known[0], label=axis.label) for axis in axes]


def _along(chosen: list[SpaceAxis], sides: list[SpaceAxis]) -> str:
    """Return the words that name some axes in a message. In one dimension there are none."""
    return f" along {' and '.join(side.axis.label for side in chosen)}" if len(sides) > 1 else ""


def _ask_endpoint(
    sides: list[SpaceAxis], unclear: list[SpaceAxis], endpoints: Sequence[str]
) -> Ambiguity:
    """Return the error that asks about the `unclear` axes. The others keep their `endpoints`."""
    choices = []
    for value, meaning in (("drop", "if it does"), ("keep", "if not")):
        each = [value if side in unclear else c for side, c in zip(sides, endpoints, strict=True)]
        endpoint = value if len(set(each)) == 1 else ",".join(each)
        choices.append(Choice({"endpoint": endpoint}, meaning))
    return Ambiguity(
        f"the last value{_along(unclear, sides)} equals the first, so it may repeat the periodic "
        "endpoint",
        choices,
    )


def drop_endpoints(
    frames: Array, sides: list[SpaceAxis], endpoint: str, remarks: list[str]
) -> None:
    """Take from each of `sides` a last point that repeats the first in all `frames`."""
    endpoints = per_axis(
        "endpoint", endpoint.split(",") if "," in endpoint else endpoint, len(sides)
    )
    unclear = []
    for i, (side, word) in enumerate(zip(sides, endpoints, strict=True)):
        if side.has_boundaries and word == "drop":
            raise InputError("both boundaries are points of the grid; leave endpoint out")
        if side.has_boundaries or word == "keep":
            continue
        repeats = word == "drop" or repeats_endpoint(frames, i, side.spacing)
        if repeats is None:
            unclear.append(side)
        elif repeats:
            side.points -= 1
            remarks.append(
                f"the last point{_along([side], sides)} repeats the first and is left out"
            )
    if unclear:
        raise _ask_endpoint(sides, unclear, endpoints)


def lengths_of(found: list[float | None], given: Lengths | None) -> list[float]:
    """Return the lengths that are `given`, which must agree with those `found` in the file."""
    if given is None:
        return [length or TWO_PI for length in found]
    lengths = list(Grid([2] * len(found), given).lengths)
    for period, length in zip(found, lengths, strict=True):
        if period and not math.isclose(period, length, rel_tol=1e-6):
            raise InputError(
                f"it has the period {period:.8g}, but length is {length:.8g}; leave length out"
            )
    return lengths


def labels_of(sides: list[SpaceAxis]) -> str:
    """Return the letters of the axes, without gaps: a file's x and z are the grid's x and y."""
    labels = [side.axis.label for side in sides]
    return "".join("xyz"[sorted(labels).index(label)] for label in labels)


def grid_of(sides: list[SpaceAxis], lengths: list[float]) -> Grid:
    """Return the grid, which starts where the coordinates do."""
    grid = Grid(
        [side.points for side in sides], lengths, boundary=[side.boundary for side in sides]
    )
    usual = [float(x.flat[0]) for x in grid.coordinates]
    starts = [
        side.spacing.start(first, -length / 2) if side.spacing else first
        for side, first, length in zip(sides, usual, lengths, strict=True)
    ]
    return grid.placed(None if starts == usual else starts, labels_of(sides))


# The kinds of skipped things that hold numbers under names which we have not seen.
_CONTAINER = re.compile(r"cell|struct|Python objects|sheet of numbers")
_NUMBER = re.compile(r"[-+]?\d++(\.\d*+)?([ed][-+]?\d++)?", re.IGNORECASE)


def _names_a_length(name: str) -> bool:
    measure = names.measure_of(name)
    return measure is not None and measure.kind != "count"


def _array_may_give_period(quantities: Quantities, name: str, shape: tuple[int, ...]) -> bool:
    """Return whether an array is named like a coordinate, or is evenly spaced once sorted."""
    variable, quantity = quantities.contents.arrays[name], quantities.of(name)
    if quantity in ("x", "y", "k") or _names_a_length(name):
        return True
    if quantity in ("t", "z"):  # one of another length than u is that of the evolution
        return variable.size in shape
    fits = variable.size in shape or variable.size - 1 in shape  # it may have the endpoint
    if not fits or (values := quantities.contents.inspect(name)) is None:
        return False
    values = np.sort(values)
    return is_even(values) and not numbers_the_rows(values)


def _text_may_give_period(note: str) -> bool:
    """Return whether a text names a length and has a number, or is a line of unnamed numbers."""
    if any(map(_names_a_length, re.findall(r"[^\W\d]\w*", note))):
        return bool(re.search(r"\d|pi|π", note))
    return "." in note and all(map(_NUMBER.fullmatch, re.findall(r"[^\s,;|]+", note)))


def _hints(quantities: Quantities, unused: list[Axis], shape: tuple[int, ...]) -> list[str]:
    """Return all that is unread in the file and could give a period."""
    contents = quantities.contents
    numbers = {name: n for name, n in contents.numbers.items() if _names_a_length(name)}
    hints = [f"{name} = {number:.8g}" for name, number in numbers.items()]
    hints += [axis.name for axis in unused if axis.name not in quantities.used]
    settled = {*quantities.given, *quantities.used, *quantities.parts.values()}
    for name in contents.arrays:
        if name not in settled and _array_may_give_period(quantities, name, shape):
            hints.append(name)
    for name, kind in contents.skipped.items():
        is_hint = (
            quantities.of(name) in names.AXES or _names_a_length(name) or _CONTAINER.search(kind)
        )
        if name not in settled and is_hint:
            hints.append(name)
    for note in contents.notes:
        is_listed = any(word in numbers for word in re.findall(r"\w+", note))  # as L = 40 is
        if not is_listed and _text_may_give_period(note):
            hints.append(repr(note.strip()[:40]))
    return list(dict.fromkeys(hints))


def _lengths_from_numbers(sides: list[SpaceAxis], numbers: dict[str, complex]) -> list[Choice]:
    """Return the lengths that numbers such as L and dx suggest."""
    measures = {
        measure: (name, number.real)
        for name, number in numbers.items()
        if (measure := names.measure_of(name)) and number.real > 0
    }
    choices = []
    for kind in ("period", "spacing"):
        lengths: list[float] = []
        used: list[str] = []
        for side in sides:
            wanted = (names.Measure(kind, axis) for axis in (side.axis.label, "", "x"))
            measure = next((word for word in wanted if word in measures), None)
            if side.length:
                lengths.append(side.length)
            elif measure:
                name, number = measures[measure]
                if name not in used:
                    used.append(name)
                length = number * side.intervals if kind == "spacing" else number
                lengths.append(float(f"{length:.15g}"))
        if len(lengths) == len(sides):
            value = lengths[0] if len(set(lengths)) == 1 else lengths
            meaning = f"if {' and '.join(used)} {'is' if len(used) == 1 else 'are'} the {kind}"
            choices.append(Choice({"length": value}, meaning))
    return choices


def check_default_period(
    sides: list[SpaceAxis], quantities: Quantities, unused: list[Axis]
) -> None:
    """Ask for the length of an axis without a coordinate, if the file could give one."""
    bare = [side for side in sides if side.spacing is None]
    if not bare:
        return
    hints = _hints(quantities, unused, tuple(side.points for side in sides))
    if len(bare) == len(sides) and not hints:
        return
    message = f"it has no coordinate for {' and '.join(side.axis.label for side in bare)}"
    if hints:
        message += f", and {' or '.join(hints[:4])} may give the period"
    choices = [
        quantities.choice({axis.name: bare[0].axis.label}, f"if {axis.name} is the coordinate")
        for axis in unused[:MOST_NAMES]
        if axis.label != "k"
    ]
    choices += _lengths_from_numbers(sides, quantities.contents.numbers)
    each = " of each axis" if len(sides) > 1 else ""
    raise Ambiguity(message, [*choices, Choice({"length": None}, f"with the whole period{each}")])
