"""Find the jumps and time scales of a function of the time from samples on the whole grid.

Polynomials are fitted to the samples. Where none fits, the interval is cut at a jump or halved,
and short intervals get more samples. A pulse that falls between the first samples is not seen.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from lownls.space.grid import Array
from lownls.stepping.forcing.pieces import Cell, TimeScales

_CHUNK = 1024  # the most samples in one fit
_DEGREE = 32  # of a fit, which takes at least twice as many samples
_HIGHEST_DEGREE = 28  # of a fit that counts as converged
_PROJECTIONS = 4
_ROUND_OFF = 1e-13


class Sampler:
    """Analyses `function`, which gives grid values for a time.

    `goal` bounds the time integral, over `duration`, of what the steps may miss. Times that are
    closer than `resolution` count as equal. The first `samples` are spread over the duration. With
    more of them, the budget for further ones grows even faster.
    """

    def __init__(
        self,
        function: Callable[[float], Array],
        goal: float,
        duration: float,
        resolution: float,
        samples: int,
    ) -> None:
        self._function, self._goal, self._duration = function, goal, duration
        self._resolution, self._budget = resolution, samples**2 // 32
        self._spacing = duration / samples
        self._weights: Array | None = None

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def _at(self, t: float) -> Array:
        """Return a few random sums of the grid values, each about their root mean square.

        Every point counts, and yet no field has to be kept.
        """
        values = np.ravel(self._function(t))
        if self._weights is None:
            self._weights = self._rng.normal(0, values.size**-0.5, (_PROJECTIONS, values.size))
        parts = np.ascontiguousarray(values, complex).view(float).reshape(-1, 2)
        return np.asarray(self._weights @ parts).ravel()

    def _with_more_samples(self, times: Array, values: Array) -> tuple[Array, Array]:
        """Return the samples with a new one near the middle of each gap."""
        between = times[:-1] + np.diff(times) * self._rng.uniform(0.4, 0.6, len(times) - 1)
        self._budget -= len(between)
        places = np.arange(1, len(times))
        more = [self._at(t) for t in between]
        return np.insert(times, places, between), np.insert(values, places, more, axis=0)

    def _jump(self, times: Array, values: Array) -> tuple[Array, Array] | None:
        """Return samples on both sides of a jump between two given ones, if there is one."""
        times, values = times.copy(), values.copy()
        height = np.abs(values[1] - values[0]).max()
        while times[1] - times[0] > self._resolution / 8:
            self._budget -= 1
            middle = self._at(t := times.mean())
            nearer = np.abs(values - middle).max(axis=1).argmin()
            times[nearer], values[nearer] = t, middle
            if np.abs(values[1] - values[0]).max() <= height / 4:
                return None
        return times, values

    def _fit(self, times: Array, values: Array) -> tuple[Cell, bool]:
        """Return the cell for these samples, and whether more samples would not improve it."""
        start, end = float(times[0]), float(times[-1])
        length = end - start
        basis = np.linalg.qr(chebvander(2 * (times - start) / length - 1, _DEGREE))[0]
        coefficients = basis.T @ values
        sizes = np.abs(coefficients).max(axis=1)
        rest = values - basis[:, : _HIGHEST_DEGREE + 1] @ coefficients[: _HIGHEST_DEGREE + 1]
        # The values carry round-off, and so does the time at which they are taken.
        slope = np.median(np.abs(np.diff(values, axis=0)).max(axis=1)) * len(times) / length
        noise = _ROUND_OFF * np.abs(values).max() + slope * self._resolution / 10
        level = max(self._goal / self._duration, noise)
        largest = max(np.abs(rest).max(), sizes[_HIGHEST_DEGREE + 1 :].max())
        longest = math.inf
        # In a short cell more can be left out, but the far tail of a pulse looks harmless too.
        # So that is allowed only where the samples are dense.
        if largest > level and length <= 4 * self._spacing:
            level, longest = max(level, self._goal / length), length
        if largest <= level:
            degree = np.flatnonzero(sizes > level).max(initial=0)
            return Cell(start, end, float(2 * length / degree) if degree else longest), True
        # What is not fitted is irregular, so its sum over the steps largely cancels.
        unresolved = length * float(np.sqrt(np.mean(rest**2, axis=0).max() / len(times)))
        return Cell(start, end, 2 * length / _DEGREE, unresolved), length <= 4 * self._resolution

    def time_scales(self, start: float, end: float, spacing: float = math.inf) -> TimeScales:
        """Return the cells and jumps of an interval, from samples about `spacing` apart."""
        count = max(math.ceil((end - start) / min(spacing, self._spacing)), 2)
        self._budget += 2 * _DEGREE  # the first fit of an interval is not charged
        # Evenly spaced samples would take a drive with their own period for a constant.
        shifts = np.pad(self._rng.uniform(-0.25, 0.25, count - 1), 1)
        times = start + (end - start) * (np.arange(count + 1) + shifts) / count
        times[-1] = end
        values = np.array([self._at(t) for t in times])
        chunks = (slice(first, first + _CHUNK + 1) for first in range(0, count, _CHUNK))
        waiting, found = deque((times[chunk], values[chunk]) for chunk in chunks), TimeScales()
        while waiting:
            times, values = waiting.popleft()
            if times[-1] - times[0] <= self._resolution:
                continue
            while len(times) <= 2 * _DEGREE:
                times, values = self._with_more_samples(times, values)
            cell, is_final = self._fit(times, values)
            if is_final or self._budget <= _DEGREE * len(waiting):
                found.cells.append(cell)
                continue
            gap = int(np.abs(np.diff(values, axis=0)).max(axis=1).argmax())
            if sides := self._jump(times[gap : gap + 2], values[gap : gap + 2]):
                found.jumps.append(float(sides[0].mean()))
                times = np.insert(times, gap + 1, sides[0])
                values = np.insert(values, gap + 1, sides[1], axis=0)
                halves = slice(gap + 2), slice(gap + 2, None)
            else:
                halves = slice(len(times) // 2 + 1), slice(len(times) // 2, None)
            waiting += [(times[half], values[half]) for half in halves]
        return found
