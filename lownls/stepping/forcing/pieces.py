"""What is known about V and S in short cells of time, and the pieces that these make up."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

# Neighbours become one piece unless that takes so many times the steps, and so many more.
_MERGING_FACTOR, _MERGING_STEPS = 1.5, 8


class Cell(NamedTuple):
    """An interval of time with `start < end`, and the longest step that resolves a term in it."""

    start: float
    end: float
    step: float
    unresolved: float = 0.0  # the time integral of what such steps may still miss


@dataclass
class TimeScales:
    """The cells that cover an interval, in any order, and the times of jumps and kinks."""

    cells: list[Cell] = field(default_factory=list)
    jumps: list[float] = field(default_factory=list)

    def add(self, other: "TimeScales") -> None:
        self.cells += other.cells
        self.jumps += other.jumps


def resolution(start: float, end: float) -> float:
    """Return the distance below which two times of a run differ by round-off alone."""
    return 1e-13 * max(abs(start), abs(end))


class Piece(NamedTuple):
    """A part of the interval, in the direction of the run. No step may cross its ends."""

    start: float
    end: float
    # Longer steps may miss what V or S does. It is positive, and may be infinite.
    longest_step: float
    # It is 0, unless V or S jumps or has a kink at an end, which is only known to within this.
    margin: float = 0.0
    # The error that may remain with such steps, where V or S could not be resolved.
    unresolved: float = 0.0

    @property
    def interior(self) -> tuple[float, float]:
        """Return the first and last time at which a step of this piece may evaluate V and S."""
        shift = math.copysign(self.margin, self.end - self.start)
        return self.start + shift, self.end - shift


def _rounded(t: float, tiny: float) -> float:
    """Return the short decimal number that a jump was probably written with, or else `t`."""
    short = round(t, -math.ceil(math.log10(100 * tiny)))
    return short + 0.0 if abs(short - t) <= tiny / 4 else t


def _edges(
    start: float, end: float, jumps: list[float], others: list[float]
) -> tuple[list[float], list[bool]]:
    """Return these times in rising order, and for each whether it is a jump.

    Of times that differ by round-off, one is kept: an end of the run, or else a jump.
    """
    groups = enumerate(([start, end], jumps, others))
    edges: list[float] = []
    is_jump: list[bool] = []
    best, tiny = 0, resolution(start, end)
    for t, rank in sorted((t, rank) for rank, times in groups for t in times):
        if not edges or t - edges[-1] > 2 * tiny or rank == best == 0:
            edges.append(t)
            is_jump.append(False)
            best = rank
        elif rank < best:
            edges[-1], best = t, rank
        is_jump[-1] |= rank == 1
    return edges, is_jump


def pieces_of(of_terms: list[TimeScales], start: float, end: float) -> list[Piece]:
    """Return the pieces in rising order: each has the shortest step that any term needs."""
    tiny = resolution(start, end)
    jumps = [_rounded(t, tiny) for scales in of_terms for t in scales.jumps]
    tables = [np.array(sorted(scales.cells)) for scales in of_terms if scales.cells]
    edges, is_jump = _edges(
        start, end, jumps, [t for table in tables for t in table[:, 0].tolist()]
    )
    centres = (np.array(edges[:-1]) + edges[1:]) / 2
    steps, unresolved = np.full(len(centres), np.inf), np.zeros(len(centres))
    for table in tables:
        cells = table[table[:, 0] < table[:, 1]]
        rows = np.maximum(np.searchsorted(cells[:, 0], centres) - 1, 0)
        steps = np.minimum(steps, cells[rows, 2] if len(cells) else np.inf)
        np.add.at(unresolved, np.searchsorted(edges[1:-1], table[:, :2].mean(axis=1)), table[:, 3])

    pieces: list[Piece] = []
    needed = 0.0  # the steps that the parts of the last piece would take on their own
    for j, (step, error) in enumerate(zip(steps.tolist(), unresolved.tolist(), strict=True)):
        a, b = edges[j : j + 2]
        margin = min(tiny, (b - a) / 2) if is_jump[j] or is_jump[j + 1] else 0.0
        piece = Piece(a, b, step, margin, error)
        needed += (b - a) / step
        if pieces and not is_jump[j]:
            last = pieces[-1]
            shorter, margin = min(last.longest_step, step), max(last.margin, margin)
            if (b - last.start) / shorter <= _MERGING_FACTOR * needed + _MERGING_STEPS:
                pieces[-1] = Piece(last.start, b, shorter, margin, last.unresolved + error)
                continue
        pieces.append(piece)
        needed = (b - a) / step
    return pieces
