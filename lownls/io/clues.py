"""The default period 2π is not used while a file holds anything unread that could give one."""

import re

import numpy as np

from lownls.io import names
from lownls.io.box import Side
from lownls.io.coordinates import Axis
from lownls.io.period import is_even, numbers_the_rows
from lownls.io.questions import Question, Reading
from lownls.io.roles import Roles

# The kinds of skipped things that hold numbers under names which we have not seen.
_CONTAINER = re.compile(r"cell|struct|Python objects|sheet of numbers")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?([ed][-+]?\d+)?", re.IGNORECASE)


def _names_a_length(name: str) -> bool:
    measure = names.measure_of(name)
    return measure is not None and measure.kind != "count"


def _is_array_a_clue(roles: Roles, name: str, shape: tuple[int, ...]) -> bool:
    """By its name; or as evenly spaced numbers in any order, such as frequencies."""
    variable, role = roles.contents.arrays[name], roles.of(name)
    if role in ("x", "y", "k") or _names_a_length(name):
        return True
    if role in ("t", "z"):  # one of another length than u is that of the evolution
        return variable.size in shape
    fits = variable.size in shape or variable.size - 1 in shape  # it may have the endpoint
    if not fits or variable.real_values is None:
        return False
    values = np.sort(variable.real_values)
    return is_even(values) and not numbers_the_rows(values)


def _is_note_a_clue(note: str) -> bool:
    """A text that names a length and has a number, or that is a line of unnamed numbers."""
    if any(map(_names_a_length, re.findall(r"[^\W\d]\w*", note))):
        return bool(re.search(r"\d|pi|π", note))
    return "." in note and all(map(_NUMBER.fullmatch, re.findall(r"[^\s,;|]+", note)))


def _clues(roles: Roles, unused: list[Axis], shape: tuple[int, ...]) -> list[str]:
    """All that is unread in the file and could give a period."""
    contents = roles.contents
    numbers = {name: n for name, n in contents.numbers.items() if _names_a_length(name)}
    clues = [f"{name} = {number:.8g}" for name, number in numbers.items()]
    clues += [axis.name for axis in unused if axis.name not in roles.used]
    settled = {*roles.given, *roles.used, *roles.parts.values()}
    for name in contents.arrays:
        if name not in settled and _is_array_a_clue(roles, name, shape):
            clues.append(name)
    for name, kind in contents.skipped.items():
        is_clue = roles.of(name) in names.AXES or _names_a_length(name) or _CONTAINER.search(kind)
        if name not in settled and is_clue:
            clues.append(name)
    for note in contents.notes:
        is_listed = any(word in numbers for word in re.findall(r"\w+", note))  # as L = 40 is
        if not is_listed and _is_note_a_clue(note):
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
    if not bare:
        return
    clues = _clues(roles, unused, tuple(side.points for side in sides))
    if len(bare) == len(sides) and not clues:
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
