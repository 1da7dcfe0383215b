"""Decides what each axis of u is, and takes one time out of many.

A layout has a letter for each axis of the array: "tx" is u[t, x]. We list the layouts that agree
with the file and with the answers. If they come to the same field, that is read; if not, we ask.
"""

import itertools
from dataclasses import dataclass, replace

from lownls.base.errors import InputError
from lownls.data import names
from lownls.data.columns import USUAL_COLUMNS
from lownls.data.contents import Answers
from lownls.data.coordinates import Axis, one_of
from lownls.data.period import is_even
from lownls.data.questions import Question, Reading
from lownls.data.roles import Roles
from lownls.space.grid import Array

_SPACE = "xyz"


def _in_one_dimension(found: list[Axis], roles: Roles) -> Axis:
    """x, or else t, y or z: with one axis, it is that of space whatever it is called."""
    named = [axis for axis in found if axis.label not in ("", "k") and axis.name]
    rivals = [axis for axis in named if axis.label == "x"]
    rivals = rivals or [axis for axis in named if is_even(axis.points)] or named
    return one_of(rivals, roles) if rivals else Axis("x")


@dataclass
class _Layouts:
    """What is known of the axes of an array that has several."""

    shape: tuple[int, ...]
    known: dict[str, Axis]  # by label
    has_unnamed: bool  # evenly spaced numbers under another name fit an axis
    roles: Roles
    answers: Answers

    def measures(self) -> list[tuple[names.Measure, complex]]:
        """The numbers that describe an axis, but for counts that fit none."""
        numbers = self.roles.contents.numbers.items()
        return [
            (measure, number)
            for name, number in numbers
            if (measure := names.measure_of(name))
            and (measure.kind != "count" or number in self.shape)
        ]

    def described(self) -> set[str]:
        """The axes that a coordinate, a dimension or a number such as nx or dx speaks of."""
        labels = set(self.known)
        counts = set()
        for (kind, axis), number in self.measures():
            if kind == "count" and not axis:  # as N
                counts.add(number)
            elif axis and (axis != "t" or kind in ("count", "spacing")):
                labels.add(axis)
        counted = sum(n in counts for n in self.shape)
        return (
            labels | set(_SPACE[:counted]) if counted == len(self.shape) or not labels else labels
        )

    def is_all_space(self) -> bool:
        """Whether the file leaves no axis that may be frames: it describes all of them, or none."""
        described = self.described()
        if not described:
            return not self.has_unnamed
        return set(_SPACE[: len(self.shape)]) <= described

    def _fits(self, layout: str) -> bool:
        """Each coordinate is on an axis that it fits, and none is left out that belongs to u."""
        for label, axis in self.known.items():
            if label in layout and layout.index(label) not in axis.places:
                return False
            is_needed = label == "x" or axis.is_attached or axis.name in self.roles.given
            if label not in layout and is_needed:
                return False
        return True

    def _fits_counts(self, layout: str) -> bool:
        sizes = dict(zip(layout, self.shape, strict=True))
        counts = [(axis or "x", n) for (kind, axis), n in self.measures() if kind == "count"]
        return all(sizes.get(label, n) == n for label, n in counts)

    def possible(self) -> list[str]:
        """The layouts that use as many of the coordinates as can be used."""
        if given := self.answers.axes:
            every = [given]
        else:
            every = []
            for letters in itertools.permutations("xyzt", len(self.shape)):
                # An axis of space without a coordinate takes the first letter that is free.
                unknown = sorted(set(letters) - set(self.known) - {"t"})
                free = [label for label in _SPACE if label not in self.known]
                if unknown == free[: len(unknown)]:
                    every.append("".join(letters))
        fitting = list(filter(self._fits, every))
        if not fitting:
            listed = " and ".join(axis.name or label for label, axis in self.known.items())
            order = f" in the order {given}" if given else ""
            raise InputError(f"{listed} do not fit the shape {self.shape}{order}")
        most = max(len(self.known.keys() & set(layout)) for layout in fitting)
        fullest = [layout for layout in fitting if len(self.known.keys() & set(layout)) == most]
        return list(filter(self._fits_counts, fullest)) or fullest

    def axes(self, layout: str) -> list[Axis]:
        return [self.known.get(label, Axis(label)) for label in layout]

    def distinct(self, layouts: list[str]) -> list[str]:
        """The first of those that differ only in the letters of like axes."""

        def are_alike(one: str, other: str) -> bool:
            pairs = zip(self.axes(one), self.axes(other), strict=True)
            return one.find("t") == other.find("t") and all(a.has_points_of(b) for a, b in pairs)

        return [
            layout
            for i, layout in enumerate(layouts)
            if not any(are_alike(layout, earlier) for earlier in layouts[:i])
        ]

    def as_space(self, axis: Axis, meaning: str, **roles: str) -> Reading:
        """The answer that makes a t or z an axis of space, and gives further `roles` by label."""
        label = next(c for c in _SPACE if c not in self.known or c == "z")
        renamed = {axis.label: label, **roles}
        more = {self.known[old].name: new for old, new in renamed.items()}
        if layout := self.answers.axes:
            return self.roles.reading(
                more, meaning, axes="".join(renamed.get(c, c) for c in layout)
            )
        return self.roles.reading(more, meaning)


def _settle_evolution(layouts: _Layouts) -> None:
    """u evolves in t; but in optics it evolves in z, and t is the axis that it disperses along."""
    known, answers = layouts.known, layouts.answers
    t, z = (known.get(label) for label in "tz")
    is_told = "t" in layouts.roles.given.values()
    if t and t.name and z and z.name and not is_told:
        raise Question(
            f"u may evolve in {z.name} or in {t.name}",
            [
                layouts.as_space(t, f"if it evolves in {z.name}, as in a fibre", z="t"),
                layouts.as_space(z, f"if it evolves in {t.name}", t="t"),
            ],
        )
    if is_told or (z and (z.name in layouts.roles.given or "z" in (answers.axes or ""))):
        return
    lone = t or z
    if lone and lone.name and not answers.axes and not layouts.described() & {"x", "y"}:
        raise Question(
            f"u may evolve in {lone.name}, or in the axis that has no coordinate",
            [
                layouts.roles.reading({lone.name: "t"}, f"if it evolves in {lone.name}"),
                layouts.as_space(lone, f"if it is a function of {lone.name} at each time"),
            ],
        )
    if z and not t and "y" not in layouts.described():
        known["t"] = replace(known.pop("z"), label="t")


def _slices(axis: Axis, count: int) -> list[Reading]:
    times = f"{count} values of {axis.name}" if axis.name else f"{count} frames"
    return [
        Reading({"slice": 1}, f"for the first of {times}"),
        Reading({"slice": -1}, "for the last"),
    ]


def _as_columns(layouts: _Layouts) -> list[Reading]:
    """The ways to read a matrix with two or three rows or columns as a table."""
    shape, answers = layouts.shape, layouts.answers
    is_narrow = len(shape) == 2 and min(shape) <= 3 < max(shape)
    if not is_narrow or len(layouts.known) == 2 or answers.axes or answers.slice or answers.columns:
        return []
    usual = [roles for roles in USUAL_COLUMNS if roles.count(",") + 1 == min(shape)]
    if "x" in layouts.known:
        usual = [roles for roles in usual if "x" not in roles]
    return [Reading({"columns": roles}, "for a table") for roles in usual]


def _ask_layout(layouts: _Layouts, choices: list[str]) -> Question:
    readings = _as_columns(layouts)
    with_time = [layout for layout in choices if "t" in layout]
    for layout in choices:
        if with_time == [layout]:
            place = layout.index("t")
            readings += _slices(layouts.axes(layout)[place], layouts.shape[place])
        else:
            readings.append(Reading({"axes": layout}, f"for u[{', '.join(layout)}]"))
    t = layouts.known.get("t")
    if t and t.name and t.name not in layouts.roles.given and not layouts.answers.slice:
        readings.append(layouts.as_space(t, f"if {t.name} is an axis of space"))
    if choices == with_time and len(choices) == 1:
        return Question("u is given at several times", readings)
    return Question(f"the shape {layouts.shape} does not show what each axis is", readings)


def _choose_layout(layouts: _Layouts, is_one_field: bool) -> str:
    answers = layouts.answers
    choices = layouts.possible()
    if answers.slice is not None:
        choices = [layout for layout in choices if "t" in layout]
        if not choices:
            raise Question(
                "u has no axis of time to slice",
                [
                    layouts.roles.reading({axis.name: "t"}, f"if it evolves in {axis.name}")
                    for axis in layouts.known.values()
                    if axis.name and axis.label != "x"
                ],
            )
    elif (is_one_field or layouts.is_all_space()) and not _as_columns(layouts):
        choices = [layout for layout in choices if "t" not in layout] or choices
    distinct = layouts.distinct(choices)
    layout = distinct[0]
    if len(distinct) > 1 or ("t" in layout and answers.slice is None):
        raise _ask_layout(layouts, distinct)

    contents = layouts.roles.contents
    sizes = [n for label, n in zip(layout, layouts.shape, strict=True) if label != "t"]
    if len(choices) > 1 and len(set(sizes)) < len(sizes) and not contents.shows_axis_order:
        letters = [label for label in layout if label != "t"]
        reverse = "".join(label if label == "t" else letters.pop() for label in layout)
        contents.remarks.append(
            f"axis {layout.index('x') + 1} is taken for x; Julia and Fortran store the axes in "
            f"reverse, so for their files say `axes: {reverse}`"
        )
    return layout


def find_axes(
    shape: tuple[int, ...], found: list[Axis], roles: Roles, answers: Answers, is_one_field: bool
) -> list[Axis]:
    """An axis for each of `shape`, from the coordinates that were `found`.

    `is_one_field` says that the caller knows all axes to be of space.
    """
    if answers.axes and not len(answers.axes) == len(set(answers.axes) & set("xyzt")) == len(shape):
        raise InputError(f"axes needs one of x, y, z and t for each axis of u, {shape}")
    if len(shape) > 4:
        raise InputError(f"u must have 1 to 3 axes, and one more for time, not the shape {shape}")
    if len(shape) == 1:
        if answers.slice is not None:
            raise InputError(
                "u has one axis, so there is nothing to slice; pick a column with variable"
            )
        return [replace(_in_one_dimension(found, roles), label="x")]
    known = {}
    for label in "xyzt":
        if rivals := [axis for axis in found if axis.label == label]:
            known[label] = one_of(rivals, roles)
    layouts = _Layouts(shape, known, any(not axis.label for axis in found), roles, answers)
    # A coordinate that no layout has room for belongs to another array.
    usable = "".join(replace(layouts, answers=Answers()).possible())
    layouts.known = {label: axis for label, axis in known.items() if label in usable}
    _settle_evolution(layouts)
    return layouts.axes(_choose_layout(layouts, is_one_field))


def at_one_time(u: Array, axes: list[Axis], choice: int) -> tuple[Array, list[Axis], str]:
    """u and its axes without the axis of time, and a remark on which time is left."""
    place = [axis.label for axis in axes].index("t")
    count, time = u.shape[place], axes[place]
    if not 0 < abs(choice) <= count:
        raise InputError(f"slice counts from 1 to {count}, or back from -1; it is {choice}")
    index = choice - 1 if choice > 0 else count + choice
    remark = f"slice {index + 1} of {count}"
    if time.points is not None:
        remark += f", {time.name} = {time.points[index]:.8g}"
    return u.take(index, place), axes[:place] + axes[place + 1 :], remark
