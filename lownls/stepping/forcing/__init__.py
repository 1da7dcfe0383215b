"""Split the interval of a problem into pieces on which V and S are smooth in time.

Runs with long steps can all miss a short pulse, or take a jump at the same wrong time, and then
agree with each other. So V and S are analysed once, before any step is taken: a formula by
interval arithmetic (`formulas`), and a Python function by sampling it (`samples`).
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from lownls.base import limits
from lownls.base.errors import positive
from lownls.equations.potentials import POTENTIAL
from lownls.equations.terms import Called, Compiled
from lownls.space.enclosures import expression_of
from lownls.space.formula import evaluate
from lownls.space.grid import Array, Grid
from lownls.space.sampling import called_at, length_variables
from lownls.stepping.forcing.formulas import FormulaAnalysis
from lownls.stepping.forcing.pieces import Cell, Piece, TimeScales, pieces_of, resolution
from lownls.stepping.forcing.samples import Sampler
from lownls.stepping.problem import Problem

__all__ = ["Piece", "strongest_pulse", "time_pieces"]

# The first samples of a Python function over the whole run: as a rule, and with a `max_step`.
_SAMPLES, _MOST_SAMPLES = 1024, 2**16
# What the steps may miss, as a fraction of the tolerance. Bounds are certain, and samples are not.
_GOAL_OF_BOUNDS, _GOAL_OF_SAMPLES = 0.1, 0.01
_LOOSEST_RTOL = 1e-3  # for V, since gain or a source can make u far larger than the data
# A run with a given step must stay cheap, so there a function is sampled more thinly.
_QUICK_SAMPLES, _QUICK_POINTS = 256, 64
_MOST_PULSES, _TIMES_A_PULSE = 16, 32


def time_pieces(
    problem: Problem,
    tolerance: float,
    breakpoints: Sequence[float] = (),
    max_step: float | None = None,
) -> list[Piece]:
    """Return the pieces from `t_start` to `t_end`, for an absolute error of `tolerance`.

    Pieces also end at those `breakpoints` that lie in the interval, and no step is longer than
    `max_step`. A Python function is sampled twice in that time, within a limit.
    """
    start, end = sorted((problem.t_start, problem.t_end))
    given = [t for t in sorted(breakpoints) if start <= t <= end]
    longest = math.inf if max_step is None else positive("max_step", max_step)
    limits.check_steps(problem.duration / longest)
    of_terms = [TimeScales([Cell(start, end, longest)], given)]
    for term in problem.discretisation.terms:
        if isinstance(term, Called):
            term.on_torus(start + 0.618 * (end - start))  # refuses values of a wrong type or shape
        if isinstance(term, Compiled | Called):
            size = _sensitivity(problem, term, tolerance)
            for found in _time_scales(
                term, problem.grid, start, end, tolerance / size, given, longest
            ):
                cells = [Cell(*cell[:3], size * cell.unresolved) for cell in found.cells]
                of_terms.append(TimeScales(cells, found.jumps))
    if len(of_terms) == 1 and not given:
        return [Piece(problem.t_start, problem.t_end, longest)]
    pieces = pieces_of(of_terms, start, end)
    if problem.t_end < problem.t_start:
        return [piece._replace(start=piece.end, end=piece.start) for piece in reversed(pieces)]
    return pieces


def strongest_pulse(problem: Problem, term: Compiled | Called) -> tuple[float, float] | None:
    """Return when a term is at the top of its strongest pulse, and for how long, if ever."""
    grid, (start, end) = problem.grid, sorted((problem.t_start, problem.t_end))
    if start == end:
        return None
    coarse = grid.with_points([round(_QUICK_POINTS ** (1 / grid.dimension)) | 1] * grid.dimension)
    on = coarse if isinstance(term, Called) else grid
    of_terms = _time_scales(term, on, start, end, _LOOSEST_RTOL, samples=_QUICK_SAMPLES)
    pieces = sorted(pieces_of(of_terms, start, end), key=lambda piece: piece.end - piece.start)
    values, usual, pulses = _values(term, coarse), None, []
    for piece in [pieces[-1], *pieces[:-1][:_MOST_PULSES]]:
        length = piece.end - piece.start
        count = min(1 + int(length / piece.longest_step), _TIMES_A_PULSE)
        times = piece.start + length * (np.arange(count) + 0.5) / count
        found = np.array([values(t).ravel() for t in times], complex).view(float)
        usual = np.median(found, axis=0) if usual is None else usual
        heights = np.abs(found - usual).max(axis=1)
        if area := length * heights.mean():
            pulses.append((area, float(times[heights.argmax()]), float(area / heights.max())))
    return max(pulses)[1:] if pulses else None


def _sensitivity(problem: Problem, term: Compiled | Called, tolerance: float) -> float:
    """Return the error in u from missing a part of a term whose integral over time is 1."""
    if term.role is POTENTIAL:
        return max(problem.size(problem.u0), tolerance / _LOOSEST_RTOL)
    return problem.size(np.ones(problem.grid.shape)) or math.sqrt(problem.grid.volume)


def _values(term: Compiled | Called, grid: Grid) -> Callable[[float], Array]:
    """Return a function that gives a term's values on a grid, with 0 where they are singular."""
    points, form = grid.named, term.form
    variables = length_variables(grid) | points

    def at(t: float) -> Array:
        if isinstance(form, str):
            found = np.broadcast_to(evaluate(form, variables | {"t": np.float64(t)}), grid.shape)
        else:
            with np.errstate(all="ignore"):
                found = called_at(form, points, np.float64(t))
        is_finite = np.isfinite(found)
        return found if is_finite.all() else np.where(is_finite, found, 0)

    return at


def _time_scales(
    term: Compiled | Called,
    grid: Grid,
    start: float,
    end: float,
    goal: float,
    breakpoints: Sequence[float] = (),
    max_step: float = math.inf,
    samples: int = _SAMPLES,
) -> list[TimeScales]:
    """Return what is known about a term. Steps may miss a part with the time integral `goal`."""
    tiny = resolution(start, end)
    sampler = Sampler(_values(term, grid), _GOAL_OF_SAMPLES * goal, end - start, tiny, samples)
    if isinstance(term, Compiled):
        analysis = FormulaAnalysis(grid, start, end, _GOAL_OF_BOUNDS * goal, sampler)
        return list(
            analysis.time_scales(expression_of(term.form, length_variables(grid) | grid.named))
        )
    scales = TimeScales()
    for a, b in pairwise([start, *breakpoints, end]):
        if b - a > 4 * tiny:
            a, b = a + tiny * (a in breakpoints), b - tiny * (b in breakpoints)
            scales.add(sampler.time_scales(a, b, max(max_step / 2, (end - start) / _MOST_SAMPLES)))
    return [scales]
