"""Distributes a count of steps over the interval of a problem.

Steps end where V or S jumps, and are short around a pulse. They are also shorter where the largest
|u|² of an earlier run was large, since that sets the rate of the nonlinearity. All runs of a search
take nearly the same distribution, so their errors fall with the count as those of equal steps do.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lownls.space.grid import Array
from lownls.stepping.forcing import Piece
from lownls.stepping.schedule import Schedule, Segment

# The step size changes when the peak has changed by this factor. A change costs about one step.
_LEVEL = 1.2
# The peak counts as at least this fraction of its mean, since dispersion and V limit the steps too.
_LOWEST_PEAK = 1 / 3
# The peaks of a run are averaged over at most so many intervals, which bounds the count of changes.
_MOST_INTERVALS = 512
# This fraction of the steps goes to the pieces by what V and S need, however short a piece is.
# The steps of every piece then grow in number from run to run, and no piece can hide its error.
_FOR_FORCING = 1 / 4
_FEWEST_IN_A_PIECE = 4


class _Density(NamedTuple):
    """The steps per unit of time. Times are counted from the start, in the direction of the run."""

    edges: Array  # of the intervals on which it is constant
    integral: Array  # from 0 to 1, at these edges
    changes: Array  # the values of the integral at which the step size changes


@dataclass(frozen=True, eq=False)
class StepSizes:
    """Gives a schedule for any count of steps.

    With `is_constant` the steps are equal, and end nowhere in particular. The pieces then only
    say how many it takes to see all that V and S do.
    """

    pieces: Sequence[Piece]
    is_constant: bool = False
    density: _Density | None = None  # None if it is uniform

    def _elapsed(self, t: float) -> float:
        return abs(t - self.pieces[0].start)

    def _integral(self, t: float) -> float:
        if self.density is None:
            return self._elapsed(t) / self._elapsed(self.pieces[-1].end)
        return float(np.interp(self._elapsed(t), self.density.edges, self.density.integral))

    def _needed(self, piece: Piece) -> float:
        """Return the fewest steps of a piece with which none is longer than it allows."""
        length = abs(piece.end - piece.start)
        if self.density is not None and piece.longest_step < math.inf:
            edges, integral, _ = self.density
            inside = (edges[1:] > self._elapsed(piece.start)) & (
                edges[:-1] < self._elapsed(piece.end)
            )
            lowest = (np.diff(integral) / np.diff(edges))[inside].min()
            length = (self._integral(piece.end) - self._integral(piece.start)) / lowest
        return max(math.ceil(length / piece.longest_step), _FEWEST_IN_A_PIECE)

    @cached_property
    def _fractions(self) -> list[float]:
        """The fraction of all steps that each piece gets."""
        if len(self.pieces) == 1:
            return [1.0]
        needed = np.array([self._needed(piece) for piece in self.pieces])
        lengths = [self._integral(piece.end) - self._integral(piece.start) for piece in self.pieces]
        return list(_FOR_FORCING * needed / needed.sum() + (1 - _FOR_FORCING) * np.array(lengths))

    @cached_property
    def fewest(self) -> int:
        """The count below which a run may miss something that V or S does."""
        if self.is_constant:
            shortest = min(min(p.longest_step, abs(p.end - p.start)) for p in self.pieces)
            return math.ceil(self._elapsed(self.pieces[-1].end) / shortest)
        pairs = zip(self.pieces, self._fractions, strict=True)
        return max(math.ceil(self._needed(piece) / fraction) for piece, fraction in pairs)

    def _segments(self, piece: Piece, steps: int) -> list[Segment]:
        first, last = piece.interior
        counts, times = [0, steps], [first, last]
        if self.density is not None:
            edges, integral, changes = self.density
            low, high = self._integral(first), self._integral(last)
            changes = changes[(low < changes) & (changes < high)]
            counts = sorted({0, steps, *np.rint((changes - low) / (high - low) * steps).tolist()})
            elapsed = np.interp(
                low + (high - low) / steps * np.array(counts[1:-1]), integral, edges
            )
            times[1:1] = (self.pieces[0].start + np.copysign(elapsed, last - first)).tolist()
        spans = zip(pairwise(times), pairwise(counts), strict=True)
        return [Segment(a, (b - a) / (n - m), int(n - m)) for (a, b), (m, n) in spans]

    def schedule(self, steps: int) -> Schedule:
        """Return a schedule of so many steps. With several pieces there may be a few less."""
        start, end = self.pieces[0].start, self.pieces[-1].end
        if self.is_constant:
            return Schedule.constant(start, (end - start) / steps)
        segments = []
        for piece, fraction in zip(self.pieces, self._fractions, strict=True):
            segments += self._segments(piece, max(math.floor(fraction * steps), 1))
        return Schedule(segments, end)

    def following(self, schedule: Schedule, peaks: Array) -> StepSizes:
        """Return sizes that are shorter where the solution of an earlier run was large.

        `peaks` has the largest |u|² at the start of each step of that run's `schedule`, and at its
        end.
        """
        firsts = np.arange(0, schedule.steps, math.ceil(schedule.steps / _MOST_INTERVALS))
        lengths = np.abs(schedule.starts_and_sizes(0, schedule.steps)[1])
        with np.errstate(all="ignore"):
            heights = np.add.reduceat((peaks[:-1] + peaks[1:]) * lengths, firsts)
            lengths = np.add.reduceat(lengths, firsts)
            heights = np.maximum(heights / lengths * (lengths.sum() / heights.sum()), _LOWEST_PEAK)
        if not _LEVEL < heights.max() < math.inf:  # there is little to gain
            return replace(self, density=None)
        edges, integral = np.zeros((2, len(firsts) + 1))
        edges[1:], integral[1:] = np.cumsum(lengths), np.cumsum(heights * lengths)
        integral /= integral[-1]
        levels = np.rint(np.log(heights) / math.log(_LEVEL))
        changes = integral[1:-1][levels[1:] != levels[:-1]]
        return replace(self, density=_Density(edges, integral, changes))

    def uniform(self) -> StepSizes:
        """Return sizes that follow V and S alone. If those need nothing, the step is constant."""
        is_plain = len(self.pieces) == 1 and not self.pieces[0].margin
        return StepSizes(self.pieces, self.is_constant or is_plain)

    def between(self, start: float, end: float) -> StepSizes:
        """Return the sizes for a part of the interval, which follow V and S alone."""
        pieces = []
        for piece in self.pieces:
            first = max(piece.start, start, key=self._elapsed)
            last = min(piece.end, end, key=self._elapsed)
            if self._elapsed(last) - self._elapsed(first) > 2 * piece.margin:
                pieces.append(piece._replace(start=first, end=last))
        return StepSizes(pieces)
