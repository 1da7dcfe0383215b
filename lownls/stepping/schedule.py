"""The steps of a run: which sizes they have, and at which times they begin."""

from __future__ import annotations

import math
import sys
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lownls.space.grid import Array


def split_interval(duration: float, tau: float) -> tuple[int, float]:
    """Return the number of full steps, and the length of the short one that follows (or 0)."""
    ratio = duration / tau
    if abs(ratio - round(ratio)) <= 1e-13 * ratio:  # 0.3 / 0.1 is just below 3
        return round(ratio), 0.0
    return math.floor(ratio), duration - math.floor(ratio) * tau


class Segment(NamedTuple):
    """Some steps of one size, which is negative for a run backwards."""

    start: float
    tau: float
    steps: int


class Schedule:
    """Segments that follow each other up to the time `end`.

    A segment may start a few units of round-off after the one before it has ended. That keeps the
    steps on either side of a jump of V or S away from the jump itself.
    """

    def __init__(self, segments: Sequence[Segment], end: float) -> None:
        self.segments, self.end = tuple(segments), end
        *self._firsts, self.steps = accumulate((each.steps for each in segments), initial=0)

    def __repr__(self) -> str:
        return f"Schedule({self.segments!r}, {self.end!r})"

    @classmethod
    def constant(cls, origin: float, tau: float) -> Schedule:
        """Return the schedule for a given step. It has no end, so a run can be continued."""
        return cls([Segment(origin, tau, sys.maxsize)], math.copysign(math.inf, tau))

    @property
    def is_constant(self) -> bool:
        return math.isinf(self.end)

    def _index(self, step: int) -> int:
        return bisect_right(self._firsts, step) - 1

    def segment_of(self, step: int) -> range:
        """Return the numbers of all steps in the segment of this one. The first step is 0."""
        index = self._index(step)
        return range(self._firsts[index], self._firsts[index] + self.segments[index].steps)

    def tau(self, step: int) -> float:
        return self.segments[self._index(step)].tau

    def time(self, steps: int) -> float:
        """Return the time after so many steps."""
        index = self._index(steps)
        start, tau, _ = self.segments[index]
        return self.end if steps == self.steps else start + (steps - self._firsts[index]) * tau

    def locate(self, t: float) -> tuple[int, float]:
        """Return the number of full steps up to t, and the size of the short one that is left."""
        if t == self.end:
            return self.steps, 0.0
        sign = math.copysign(1, self.segments[0].tau)
        index = bisect_right(self.segments, sign * t, key=lambda each: sign * each.start) - 1
        if index < 0:
            return 0, 0.0
        start, tau, steps = self.segments[index]
        full, rest = split_interval(t - start, tau)
        return self._firsts[index] + min(full, steps), rest if full < steps else 0.0

    def short_step(self, after: int, tau: float) -> Schedule:
        """Return the schedule of one step of the size tau, which branches off `after` so many."""
        t = self.time(after)
        return (
            self.constant(t, tau) if self.is_constant else Schedule([Segment(t, tau, 1)], t + tau)
        )

    def between(self, first: int, last: int) -> list[tuple[float, float, range]]:
        """Return the steps from `first` to before `last`, segment by segment.

        Each entry has the start and the step size of a segment, and the steps counted from there.
        """
        found = []
        for index in range(self._index(first), self._index(last - 1) + 1):
            (start, tau, steps), before = self.segments[index], self._firsts[index]
            found.append((start, tau, range(max(first - before, 0), min(last - before, steps))))
        return found

    def starts_and_sizes(self, first: int, last: int) -> tuple[Array, Array]:
        """Return the start time and the size of each step from `first` to before `last`.

        These may lie beyond the end of the schedule.
        """
        steps = np.arange(first, last)
        indices = np.searchsorted(self._firsts, steps, side="right") - 1
        starts, taus, _ = np.array(self.segments, float)[indices].T
        return starts + (steps - np.take(self._firsts, indices)) * taus, taus
