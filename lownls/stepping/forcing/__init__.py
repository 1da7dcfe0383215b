"""Split the interval of a problem into pieces on which V and S are smooth in time.

Runs with long steps can all miss a short pulse, or take a jump at the same wrong time, and then
agree with each other. So V and S are analysed once, before any step is taken: a formula by
interval arithmetic (`formulas`), and a Python function by sampling it (`samples`).
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, finite, positive, shown
from lownls.equations.potentials import POTENTIAL
from lownls.equations.terms import Called, Compiled
from lownls.space.enclosures import expression_of
from lownls.space.formula import evaluate
from lownls.space.grid import Array
from lownls.space.sampling import box_variables, called_at
from lownls.stepping.forcing.cells import Cell, Profile, resolution
from lownls.stepping.forcing.formulas import FormulaAnalysis
from lownls.stepping.forcing.samples import Sampler
from lownls.stepping.problem import Problem

# What the steps may miss, as a fraction of the tolerance. Bounds are certain, and samples are not.
_GOAL_OF_BOUNDS, _GOAL_OF_SAMPLES = 0.1, 0.01
_LOOSEST_RTOL = 1e-3  # for V, since gain or a source can make u far larger than the data
# Neighbours become one piece unless that takes so many times the steps, and so many more.
_MERGING_FACTOR, _MERGING_STEPS = 1.5, 8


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


def time_pieces(
    problem: Problem,
    tolerance: float,
    breakpoints: Sequence[float] = (),
    max_step: float | None = None,
) -> list[Piece]:
    """Return the pieces from `t_start` to `t_end`, for an absolute error of `tolerance`.

    Pieces also end at those `breakpoints` that lie in the interval, and no step is longer than
    `max_step`. A Python function is sampled at least twice in that time.
    """
    start, end = sorted((problem.t_start, problem.t_end))
    given = [t for t in _checked(breakpoints) if start <= t <= end]
    longest = math.inf if max_step is None else positive("max_step", max_step)
    limits.check_steps(problem.duration / longest)
    profiles = [Profile([Cell(start, end, longest)], given)]
    for term in problem.discretisation.terms:
        if isinstance(term, Compiled | Called):
            profiles += _profiles(problem, term, tolerance, given, longest)
    pieces = _pieces(profiles, start, end)
    if problem.t_end < problem.t_start:
        return [piece._replace(start=piece.end, end=piece.start) for piece in reversed(pieces)]
    return pieces


def _checked(breakpoints: Any) -> list[float]:
    if isinstance(breakpoints, str) or not np.iterable(breakpoints):
        raise InputError(f"breakpoints must be a list of times, not {shown(breakpoints)}")
    return sorted(finite("each of the breakpoints", t) for t in breakpoints)


def _profiles(
    problem: Problem, term: Compiled | Called, tolerance: float, given: list[float], longest: float
) -> Iterator[Profile]:
    """Yield what is known about a term, with `unresolved` as an error of the solution."""
    grid, (start, end) = problem.grid, sorted((problem.t_start, problem.t_end))
    points, form, tiny = grid.named, term.form, resolution(start, end)
    variables = box_variables(grid) | points
    # V multiplies u, and S is added to it.
    if term.role is POTENTIAL:
        size = max(problem.size(problem.u0), tolerance / _LOOSEST_RTOL)
    else:
        size = problem.size(np.ones(grid.shape)) or math.sqrt(grid.volume)

    def values(t: float) -> Array:
        if isinstance(form, str):
            return np.broadcast_to(evaluate(form, variables | {"t": np.float64(t)}), grid.shape)
        with np.errstate(all="ignore"):
            return called_at(form, points, np.float64(t))

    sampler = Sampler(values, _GOAL_OF_SAMPLES * tolerance / size, problem.duration, tiny)
    if isinstance(form, str):
        analysis = FormulaAnalysis(grid, start, end, _GOAL_OF_BOUNDS * tolerance / size, sampler)
        profiles = list(analysis.profiles(expression_of(form, variables)))
    else:
        term.on_torus(start + 0.618 * (end - start))  # refuses values of a wrong type or shape
        profiles = [Profile()]
        for a, b in pairwise([start, *given, end]):
            if b - a > 4 * tiny:
                a, b = a + tiny * (a in given), b - tiny * (b in given)
                profiles[0].add(sampler.profile(a, b, longest / 2))
    for profile in profiles:
        cells = [
            c._replace(unresolved=size * c.unresolved) if c.unresolved else c for c in profile.cells
        ]
        yield Profile(cells, profile.jumps)


def _rounded(t: float, tiny: float) -> float:
    """Return the short decimal number that a jump was probably written with, or else `t`."""
    short = round(t, -math.ceil(math.log10(100 * tiny)))
    return short + 0.0 if abs(short - t) <= tiny / 4 else t


def _pieces(profiles: list[Profile], start: float, end: float) -> list[Piece]:
    """Return the pieces in rising order: each has the shortest step of all profiles."""
    tiny = resolution(start, end)
    jumps = [_rounded(t, tiny) for profile in profiles for t in profile.jumps]
    if len(profiles) == 1 and not jumps:
        return [Piece(start, end, profiles[0].cells[0].step)]
    tables = [np.array(sorted(profile.cells)) for profile in profiles if profile.cells]
    # Times that differ by round-off become one edge. The ends of the run go first, then the jumps.
    ranked = [(start, 0), (end, 0), *((t, 1) for t in jumps)]
    ranked += [(t, 2) for table in tables for t in table[:, 0].tolist()]
    edges: list[float] = []
    is_jump: list[bool] = []
    best = 0
    for t, rank in sorted(ranked):
        if not edges or t - edges[-1] > 2 * tiny or (t, rank, best) == (end, 0, 0):
            edges.append(t)
            is_jump.append(False)
            best = rank
        elif rank < best:
            edges[-1], best = t, rank
        is_jump[-1] |= rank == 1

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
