"""Split the interval of a problem into pieces on which V and S are smooth in time."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lownls.error_control.time_scales import time_scale
from lownls.stepping.problem import Problem


class Piece(NamedTuple):
    """A part of the interval, in the direction of the run. No step may cross its ends."""

    start: float
    end: float
    # Longer steps may miss what V or S does. It is positive, and may be infinite.
    longest_step: float
    # V and S may jump within this distance of either end. It is of the size of round-off.
    margin: float = 0.0
    # The error that may remain with such steps, where V or S could not be resolved.
    unresolved: float = 0.0

    @property
    def interior(self) -> tuple[float, float]:
        """Return the first and last time at which a step of this piece may evaluate V and S."""
        shift = math.copysign(self.margin, self.end - self.start)
        return self.start + shift, self.end - shift


def time_pieces(
    problem: Problem,
    tolerance: float,
    breakpoints: Sequence[float] = (),
    max_step: float | None = None,
) -> list[Piece]:
    """Return the pieces from `t_start` to `t_end`, for an absolute error of `tolerance`."""
    low, high = sorted((problem.t_start, problem.t_end))
    inner = sorted({t for t in breakpoints if low < t < high}, reverse=high == problem.t_start)
    steps = time_scale(problem, tolerance).steps
    longest = min(problem.duration / steps if steps else math.inf, max_step or math.inf)
    margin = 0.0 if problem.discretisation.is_steady else 32 * math.ulp(max(-low, high))
    ends = pairwise([problem.t_start, *inner, problem.t_end])
    return [Piece(start, end, longest, margin) for start, end in ends]
