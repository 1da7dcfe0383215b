"""Find the jumps and time scales of a formula by interval arithmetic, so that no pulse is missed.

Jumps and kinks lie at the zeros of the arguments of comparisons, `sign`, `abs`, `min` and `max`.
Between them the formula is analytic in t. If it stays below M for complex times within r of a cell,
its part above the frequency Ω is about M exp(-Ωr), and steps of π/Ω resolve the rest. A pulse
shows in M, since it grows off the real axis as fast as it decays along it.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lownls.space.enclosures import ComplexTimes, Expression, RealTimes
from lownls.space.grid import Array, Grid
from lownls.space.intervals import Interval
from lownls.stepping.forcing.pieces import Cell, TimeScales, resolution
from lownls.stepping.forcing.samples import Sampler

_STEPS_A_CELL = 32  # a cell that needs more is divided, so that short steps stay near their cause
_MOST_CELLS = 2**16  # that are examined in one pass
_MOST_BLOCKS = 1024  # into which the grid is cut, where bounds over all of it are too loose
_MOST_STEPS = 2**22  # a bound that asks for more over the whole run is taken to have failed
_MOST_SAMPLED = 64  # stretches without a bound; the shorter ones beyond these stay unresolved
_CHUNK = 2**12  # cells times blocks that are bounded at once


def _terms(node: Expression, weight: float = 1.0) -> Iterator[tuple[Expression, float]]:
    """Yield the terms of a sum that depend on t, each with the size of its steady factor."""
    steady = [operand for operand in node.operands if operand.is_steady]
    if node.name == "multiply" and steady:
        weight *= float(steady[0].range_in_blocks(1).modulus.high.max())
    elif node.name not in ("add", "negative"):
        if weight > 0 and not node.is_steady:
            yield node, weight
        return
    for operand in node.operands:
        yield from _terms(operand, weight)


def _divided(starts: Array, ends: Array, parts: Array) -> tuple[Array, Array]:
    """Return the starts and ends of cells that are each cut into so many equal parts."""
    index = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    start, end, count = (np.repeat(each, parts) for each in (starts, ends, parts))
    lefts, rights = (start + (end - start) * (j / count) for j in (index, index + 1))
    return lefts, np.where(index + 1 == count, end, rights)


def _joined(starts: Array, ends: Array, gap: float) -> list[tuple[float, float]]:
    """Return the stretches that cells in rising order make up, across gaps of this length."""
    if not len(starts):
        return []
    breaks = np.flatnonzero(starts[1:] - ends[:-1] > gap)
    firsts, lasts = starts[np.append(0, breaks + 1)], ends[np.append(breaks, -1)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


class FormulaAnalysis:
    """Analyses the terms of a formula from `start` to `end`, which is later.

    `goal` bounds the time integral of what the steps may miss. Where interval arithmetic finds no
    bound, as for a pole that moves across the grid, the `sampler` takes over.
    """

    def __init__(self, grid: Grid, start: float, end: float, goal: float, sampler: Sampler) -> None:
        self._grid, self._start, self._end = grid, start, end
        self._goal, self._sampler = goal, sampler
        self._duration, self._resolution = end - start, resolution(start, end)

    def time_scales(self, formula: Expression) -> Iterator[TimeScales]:
        """Yield the time scales of each term."""
        with np.errstate(all="ignore"):
            terms = list(_terms(formula))
        for term, weight in terms:
            goal = self._goal / (weight * len(terms))
            scales, is_sampled = self._of_term(term, goal)
            scales.cells += self._poles(term, weight, scales.jumps)
            yield scales
            if is_sampled and term.has_space:  # its factors in t alone may still show a pulse
                mixed = (node for node in term.nodes() if node.has_space)
                for factor in (operand for node in mixed for operand in node.operands):
                    if not (factor.has_space or factor.is_steady):
                        yield self._of_term(factor, goal)[0]

    def _of_term(self, term: Expression, goal: float) -> tuple[TimeScales, bool]:
        """Return the time scales of a term, and whether a part of it had to be sampled."""
        with np.errstate(all="ignore"):
            switches = (node.switch for node in term.nodes() if not node.has_space)
            zeros = sorted(zero for switch in switches if switch for zero in self._zeros(switch))
            starts, ends = np.reshape(zeros, (-1, 2)).T
            zeros = _joined(starts, np.maximum.accumulate(ends), self._resolution)
            edges = [self._start, *(end for zero in zeros for end in zero), self._end]
            smooth = [(a, b) for a, b in list(pairwise(edges))[::2] if b - a > self._resolution]
            scales, failed = self._cells(term, goal, *np.reshape(smooth, (-1, 2)).T)
        for a, b in zeros:
            if b - a <= self._resolution:
                scales.jumps.append((a + b) / 2)
            else:  # the switch stays at 0, or touches it
                scales.jumps += [a, b]
                failed.append((a, b))
        failed.sort(key=lambda stretch: stretch[0] - stretch[1])
        for a, b in failed[:_MOST_SAMPLED]:
            scales.add(self._sampler.time_scales(a, b))
        scales.cells += [Cell(a, b, b - a, math.inf) for a, b in failed[_MOST_SAMPLED:]]
        return scales, bool(failed)

    def _poles(self, term: Expression, weight: float, jumps: list[float]) -> Iterator[Cell]:
        """Yield the jumps next to which a term changes too fast for the round-off in t."""
        for side in (-self._resolution, self._resolution) if jumps else ():
            starts, ends = np.sort(np.add(jumps, [[side], [2 * side]]), axis=0)
            with np.errstate(all="ignore"):
                sizes = self._times(starts, ends)(term).diameter.ravel()
            for t, missed in zip(jumps, (weight * self._resolution * sizes).tolist(), strict=True):
                if self._goal < missed < math.inf and self._start < t + side < self._end:
                    yield Cell(t, t, math.inf, missed)

    def _times(self, starts: Array, ends: Array, blocks: int = 1) -> RealTimes:
        shape = (-1,) + (1,) * self._grid.dimension
        return RealTimes(Interval(starts.reshape(shape), ends.reshape(shape)), blocks)

    def _zeros(self, switch: Expression) -> list[tuple[float, float]]:
        """Return short intervals that hold all times at which an expression reaches or leaves 0."""
        starts, ends = np.array([self._start]), np.array([self._end])
        while 0 < len(starts) <= _MOST_CELLS and ends[0] - starts[0] > self._resolution / 8:
            parts = max(256 // len(starts), 4)
            edges = starts[:, None] + (ends - starts)[:, None] * (np.arange(parts + 1) / parts)
            edges[:, -1] = ends
            starts, ends = edges[:, :-1].ravel(), edges[:, 1:].ravel()
            g = self._times(starts, ends)(switch).real
            is_open = ~((g.low > 0) | (g.high < 0) | (g.low == g.high)).ravel()
            starts, ends = starts[is_open], ends[is_open]
        return _joined(starts, ends, self._resolution)

    def _steps(
        self, term: Expression, goal: float, starts: Array, ends: Array, blocks: int
    ) -> tuple[Array, Array]:
        """Return for each cell the longest step, which may be 0, and how much the term varies."""
        on_axis, space = self._times(starts, ends, blocks), range(-self._grid.dimension, 0)
        count = math.log(1000 * self._duration / (ends - starts).min(), 3)
        radii = 16 * self._duration / 3.0 ** np.arange(count + 1)[:, None]
        around = ComplexTimes(on_axis, np.expand_dims(radii, tuple(space)), max(self._grid.shape))
        sizes = around(term).diameter * (self._duration / goal)
        steps = np.pi * np.expand_dims(radii, tuple(space)) / np.log(math.e + sizes)
        longest = np.fmax.reduce(steps, initial=0.0).min(tuple(space))
        return longest, on_axis(term).diameter.max(tuple(space))

    def _blocks(self, term: Expression, goal: float, start: Array, end: Array, blocks: int) -> int:
        """Return the blocks an axis with which the bound for one cell no longer improves much."""
        most = min(round(_MOST_BLOCKS ** (1 / self._grid.dimension)), max(self._grid.shape))
        step, trial = self._steps(term, goal, start, end, blocks)[0], blocks
        while trial < most:
            trial = min(8 * trial, most)
            better = self._steps(term, goal, start, end, trial)[0]
            if better > 1.5 * step:
                step, blocks = better, trial
            elif step > 0:
                break
        return blocks

    def _cells(
        self, term: Expression, goal: float, starts: Array, ends: Array
    ) -> tuple[TimeScales, list[tuple[float, float]]]:
        """Return cells for intervals without jumps, and the stretches that have no bound."""
        scales, failed, blocks = TimeScales(), [], 1
        while len(starts):
            cost = blocks**self._grid.dimension
            size = max(_CHUNK // cost, 1)
            chunks = (slice(first, first + size) for first in range(0, len(starts), size))
            bounds = [self._steps(term, goal, starts[c], ends[c], blocks) for c in chunks]
            (steps, variation), lengths = np.concatenate(bounds, axis=1), ends - starts
            # Next to a singular time, the cells shrink until one step for each will do.
            is_negligible = variation * lengths <= goal / len(starts)
            steps = np.where(is_negligible, np.maximum(steps, lengths), steps)
            steps[variation * self._duration <= goal] = np.inf
            needed = np.divide(lengths, steps, out=np.full(len(steps), np.inf), where=steps > 0)
            parts = np.ceil(np.minimum(2 * needed / _STEPS_A_CELL, 16)).astype(int)
            is_open = needed > _STEPS_A_CELL
            is_last = parts[is_open].sum() * math.sqrt(cost) > _MOST_CELLS / 4
            is_lost = is_open & (is_last | (lengths <= 16 * self._resolution))
            is_open &= ~is_lost
            is_lost &= steps < self._duration / _MOST_STEPS
            failed += _joined(starts[is_lost], ends[is_lost], 0.0)
            rows = np.column_stack([starts, ends, steps])[~(is_open | is_lost)]
            scales.cells += [Cell(*row) for row in rows.tolist()]
            if term.has_space and is_open.any():
                worst = [needed.argmax()]
                blocks = self._blocks(term, goal, starts[worst], ends[worst], blocks)
            starts, ends = _divided(starts[is_open], ends[is_open], parts[is_open])
        return scales, failed
