"""What is known about V or S in time, as a list of short intervals."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Cell(NamedTuple):
    """An interval of time with `start < end`, and the longest step that resolves a term in it."""

    start: float
    end: float
    step: float
    unresolved: float = 0.0  # the time integral of what such steps may still miss


@dataclass
class Profile:
    """The cells that cover an interval, in any order, and the times of jumps and kinks."""

    cells: list[Cell] = field(default_factory=list)
    jumps: list[float] = field(default_factory=list)

    def add(self, other: "Profile") -> None:
        self.cells += other.cells
        self.jumps += other.jumps


def resolution(start: float, end: float) -> float:
    """Return the distance below which two times of a run differ by round-off alone."""
    return 1e-13 * max(abs(start), abs(end))
