"""Decides what each axis of u is, and takes one time out of many.

A layout has a letter for each axis of the array: "tx" is u[t, x]. We list the layouts that agree
with the file and the options. If they all give the same field, that is read; if not, we ask.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from lownls.base.errors import InputError
from lownls.io import names
from lownls.io.coordinates import Axis, one_of
from lownls.io.options import Ambiguity, Choice, ReadOptions
from lownls.io.quantities import Quantities, columns_of, usual_columns
from lownls.io.spacing import is_even
from lownls.space.grid import Array

_SPACE = "xyz"


@dataclass
class Layouts:
    """What is known of the axes of an array that has several."""

    shape: tuple[int, ...]
    known: dict[str, Axis]  # by label
    has_unnamed: bool  # evenly spaced numbers under another name fit an axis
    quantities: Quantities
    options: ReadOptions

    def measures(self) -> list[tuple[names.Measure, complex]]:
        """Return the numbers that describe an axis, but for counts that fit none."""
        numbers = self.quantities.contents.numbers.items()
        return [
            (measure, number)
            for name, number in numbers
            if (measure := names.measure_of(name))
            and (measure.kind != "count" or number in self.shape)
        ]

    def described(self) -> set[str]:
        """Return the axes that a coordinate, a dimension or a number such as nx or dx speaks of."""
        labels = set(self.known)
        counts = set()
        for (kind, axis), number in self.measures():
            if kind == "count" and not axis:  # as N
                counts.add(number)
            elif axis and (axis != "t" or kind in ("count", "spacing")):
                labels.add(axis)
        counted = sum(n in counts for n in self.shape)
        if counted == len(self.shape):
            labels.update(_SPACE[:counted])
        elif counted:
            labels.add("x")
        return labels

    def is_all_space(self) -> bool:
        """Return whether no axis may be frames: the file describes all of them, or none."""
        described = self.described()
        if not described:
            return not self.has_unnamed
        return set(_SPACE[: len(self.shape)]) <= described

    def _fits(self, layout: str) -> bool:
        """Return whether each coordinate is on an axis that it fits, and u loses none."""
        for label, axis in self.known.items():
            if label in layout and layout.index(label) not in axis.places:
                return False
            is_needed = label == "x" or axis.is_attached or axis.name in self.quantities.given
            if label not in layout and is_needed:
                return False
        return True

    def _fits_counts(self, layout: str) -> bool:
        sizes = dict(zip(layout, self.shape, strict=True))
        # A plain N tells space from time, but not x from y.
        plain = "x" if "t" in layout else ""
        counts = [(axis or plain, n) for (kind, axis), n in self.measures() if kind == "count"]
        return all(sizes.get(label, n) == n for label, n in counts)

    def possible(self) -> list[str]:
        """Return the layouts that use as many of the coordinates as can be used."""
        if given := self.options.axes:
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
        """Return the first of each set of layouts that differ only in the letters of like axes."""

        def are_alike(one: str, other: str) -> bool:
            pairs = zip(self.axes(one), self.axes(other), strict=True)
            return one.find("t") == other.find("t") and all(a.has_points_of(b) for a, b in pairs)

        return [
            layout
            for i, layout in enumerate(layouts)
            if not any(are_alike(layout, earlier) for earlier in layouts[:i])
        ]

    def free_label(self) -> str:
        """Return the letter for a t or z that turns out to be an axis of space."""
        return next((label for label in "xy" if label not in self.known), "z")


def _in_one_dimension(found: list[Axis], quantities: Quantities) -> Axis:
    """Return x, or else t, y or z: a single axis is that of space, whatever it is called."""
    named = [axis for axis in found if axis.label not in ("", "k") and axis.name]
    # The user's word counts most, then the dimension that u has, then the name.
    candidates = [axis for axis in named if quantities.given.get(axis.name) == "x"]
    candidates = candidates or [axis for axis in named if axis.is_attached] or named
    candidates = (
        [axis for axis in candidates if axis.label == "x"]
        or [axis for axis in candidates if is_even(axis.points)]
        or candidates
    )
    return one_of(candidates, quantities) if candidates else Axis("x")


def _relabelled(layouts: Layouts, labels: dict[str, str], meaning: str) -> Choice:
    """Return the choice that gives the file's t or z other `labels`, old → new."""
    quantities = {layouts.known[old].name: new for old, new in labels.items()}
    layout = layouts.options.axes or ""
    if "z" not in layout:
        return layouts.quantities.choice(quantities, meaning)
    # `axes` has been given in the file's own letters, so it changes with them.
    return layouts.quantities.choice(
        quantities, meaning, axes=layout.translate(str.maketrans(labels))
    )


def _settle_evolution(layouts: Layouts, has_z_and_t: bool) -> None:
    """Decide whether u evolves in t, or as in optics in z, and ask if that is open.

    In `layouts.known`, a z that u evolves in becomes its t.
    """
    known, quantities, given_axes = layouts.known, layouts.quantities, layouts.options.axes or ""
    if "t" in quantities.given.values():
        return
    t, z, free = known.get("t"), known.get("z"), layouts.free_label()
    if has_z_and_t and t and t.name and z and z.name:
        in_z = _relabelled(
            layouts, {"t": free, "z": "t"}, f"if it evolves in {z.name}, as in a fibre"
        )
        in_t = _relabelled(layouts, {"z": free, "t": "t"}, f"if it evolves in {t.name}")
        raise Ambiguity(f"u may evolve in {z.name} or in {t.name}", [in_z, in_t])
    if z and (z.name in quantities.given or "z" in given_axes):  # the user has made it one of space
        return
    lone, described = t or z, layouts.described()
    if lone and lone.name and not given_axes and not described & {"x", "y"}:
        as_time = quantities.choice({lone.name: "t"}, f"if it evolves in {lone.name}")
        as_space = quantities.choice(
            {lone.name: free}, f"if it is a function of {lone.name} at each time"
        )
        raise Ambiguity(
            f"u may evolve in {lone.name}, or in the axis that has no coordinate",
            [as_time, as_space],
        )
    if z and not t and "y" not in described:  # a beam u(x, z)
        known["t"] = replace(known.pop("z"), label="t")


def _slices(axis: Axis, count: int) -> list[Choice]:
    times = f"{count} values of {axis.name}" if axis.name else f"{count} frames"
    return [
        Choice({"slice": 1}, f"for the first of {times}"),
        Choice({"slice": -1}, "for the last"),
    ]


def _as_columns(layouts: Layouts) -> list[Choice]:
    """Return the ways to read a matrix with two or three rows or columns as a table."""
    shape, options = layouts.shape, layouts.options
    is_narrow = len(shape) == 2 and min(shape) <= 3 < max(shape)
    if not is_narrow or len(layouts.known) == 2 or options.axes or options.slice or options.columns:
        return []
    matrix = layouts.quantities.first_part.values
    if matrix.ndim != 2:  # u has come from a table already
        return []
    first = columns_of(matrix)[0].real
    usual = [
        quantities for quantities in usual_columns(first) if quantities.count(",") + 1 == min(shape)
    ]
    if "x" in layouts.known:
        usual = [quantities for quantities in usual if "x" not in quantities]
    return [Choice({"columns": quantities}, "for a table") for quantities in usual]


def _ask_layout(layouts: Layouts, alternatives: list[str]) -> Ambiguity:
    """Return the error that asks the user which of several layouts is meant."""
    choices = _as_columns(layouts)
    with_time = [layout for layout in alternatives if "t" in layout]
    for layout in alternatives:
        if with_time == [layout]:
            place = layout.index("t")
            choices += _slices(layouts.axes(layout)[place], layouts.shape[place])
        else:
            choices.append(Choice({"axes": layout}, f"for u[{', '.join(layout)}]"))
    t, quantities, options = layouts.known.get("t"), layouts.quantities, layouts.options
    if t and t.name and not (t.name in quantities.given or options.slice or options.axes):
        as_space = {t.name: layouts.free_label()}
        choices.append(quantities.choice(as_space, f"if {t.name} is an axis of space"))
        # In optics, u evolves in ξ and is a function of τ.
        if (x := layouts.known.get("x")) and names.is_xi(x.name) and x.name not in quantities.given:
            swapped = {t.name: "x", x.name: "t"}
            choices.append(quantities.choice(swapped, f"if it evolves in {x.name}"))
    if alternatives == with_time and len(alternatives) == 1:
        return Ambiguity("u is given at several times", choices)
    return Ambiguity(f"the shape {layouts.shape} does not show what each axis is", choices)


def _remark_on_order(layouts: Layouts, layout: str) -> None:
    """Say which axis of a square was taken for x, if another program may have transposed it."""
    contents = layouts.quantities.contents
    sizes = [n for label, n in zip(layout, layouts.shape, strict=True) if label != "t"]
    if contents.shows_axis_order or len(set(sizes)) == len(sizes):
        return
    letters = [label for label in layout if label != "t"]
    reverse = "".join(label if label == "t" else letters.pop() for label in layout)
    contents.remarks.append(
        f"axis {layout.index('x') + 1} is taken for x; Julia and Fortran store the axes in "
        f"reverse, so for their files say `axes: {reverse}`"
    )


def _choose_layout(layouts: Layouts, is_one_field: bool) -> str:
    """Return the one layout that fits the file and the options, or raise an `Ambiguity`."""
    options = layouts.options
    alternatives = layouts.possible()
    if options.slice is not None:
        alternatives = [layout for layout in alternatives if "t" in layout]
        if not alternatives:
            raise Ambiguity(
                "u has no axis of time to slice",
                [
                    layouts.quantities.choice({axis.name: "t"}, f"if it evolves in {axis.name}")
                    for axis in layouts.known.values()
                    if axis.name and axis.label != "x"
                ],
            )
    elif (is_one_field or layouts.is_all_space()) and not _as_columns(layouts):
        alternatives = [layout for layout in alternatives if "t" not in layout] or alternatives
    distinct = layouts.distinct(alternatives)
    layout = distinct[0]
    if len(distinct) > 1 or ("t" in layout and options.slice is None):
        raise _ask_layout(layouts, distinct)
    if len(alternatives) > 1:
        _remark_on_order(layouts, layout)
    return layout


def find_axes(
    shape: tuple[int, ...],
    found: list[Axis],
    quantities: Quantities,
    options: ReadOptions,
    is_one_field: bool,
) -> list[Axis]:
    """Return an axis for each of `shape`, from the coordinates that were `found`.

    `is_one_field` says that the caller knows all axes to be of space.
    """
    if options.axes:
        letters = set(options.axes) & set("xyzt")
        if len(options.axes) != len(shape) or len(letters) != len(shape):
            raise InputError(f"axes needs one of x, y, z and t for each axis of u, {shape}")
    if len(shape) > 4:
        raise InputError(f"u must have 1 to 3 axes, and one more for time, not the shape {shape}")
    if len(shape) == 1:
        if options.slice is not None:
            raise InputError(
                "u has one axis, so there is nothing to slice; pick a column with variable"
            )
        return [replace(_in_one_dimension(found, quantities), label="x")]
    if options.axes:  # it counts for more than the bare name of a dimension
        found = [axis for axis in found if axis.name]
    known = {}
    for label in "xyzt":
        if candidates := [axis for axis in found if axis.label == label]:
            known[label] = one_of(candidates, quantities)
    layouts = Layouts(shape, known, any(not axis.label for axis in found), quantities, options)
    # A coordinate that no layout has room for belongs to another array.
    possible = replace(layouts, options=ReadOptions()).possible()
    layouts.known = {label: axis for label, axis in known.items() if label in "".join(possible)}
    _settle_evolution(layouts, any("z" in layout and "t" in layout for layout in possible))
    return layouts.axes(_choose_layout(layouts, is_one_field))


def split_off_time(u: Array, axes: list[Axis], number: int) -> tuple[Array, int, list[Axis], str]:
    """Return u with time as its last axis, the index of slice `number`, the other axes and a
    remark.
    """
    place = [axis.label for axis in axes].index("t")
    count, time = u.shape[place], axes[place]
    if not 0 < abs(number) <= count:
        raise InputError(f"slice counts from 1 to {count}, or back from -1; it is {number}")
    index = number - 1 if number > 0 else count + number
    remark = f"slice {index + 1} of {count}"
    if time.points is not None:
        remark += f", {time.name} = {time.points[index]:.8g}"
    return np.moveaxis(u, place, -1), index, axes[:place] + axes[place + 1 :], remark
