"""The layouts that an array with several axes may have.

A layout has a letter for each axis of the array: "tx" is u[t, x].
"""

import itertools
from dataclasses import dataclass

from lownls.base.errors import InputError
from lownls.io import names
from lownls.io.contents import Answers
from lownls.io.coordinates import Axis
from lownls.io.roles import Roles

_SPACE = "xyz"


@dataclass
class Layouts:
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
        if counted == len(self.shape):
            labels.update(_SPACE[:counted])
        elif counted:
            labels.add("x")
        return labels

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
        # A plain N tells space from time, but not x from y.
        plain = "x" if "t" in layout else ""
        counts = [(axis or plain, n) for (kind, axis), n in self.measures() if kind == "count"]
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

    def free_label(self) -> str:
        """The letter for a t or z that turns out to be an axis of space."""
        return next((label for label in "xy" if label not in self.known), "z")
