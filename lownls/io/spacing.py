"""Finds the period that a coordinate implies, and whether the last point repeats the first."""

import math
from dataclasses import dataclass

import numpy as np

from lownls.base.errors import InputError
from lownls.space.grid import Array


def _round_off(array: Array) -> float:
    """Return the error that a few operations leave, relative to the largest value."""
    return 40 * float(np.finfo(array.dtype if array.dtype.kind in "fc" else float).eps)


def _deviation(x: Array) -> tuple[float, float, float]:
    """Return the mean step, the largest distance from even spacing, and what rounding explains."""
    dx = (float(x[-1]) - float(x[0])) / (len(x) - 1)
    gaps = np.linspace(float(x[0]), float(x[-1]), len(x))
    gaps -= x
    some = np.asarray(x[:1000], float)
    # Rounding to a number of decimals, or to six digits; but never more than 5% of a step.
    decimals = next((d for d in range(13) if np.array_equal(np.round(some, d), some)), 16)
    printed = max(10.0**-decimals, 1e-5 * max(abs(float(x[0])), abs(float(x[-1]))))
    return dx, float(max(gaps.max(), -gaps.min())), min(printed, 0.05 * abs(dx))


def is_even(x: Array | None) -> bool:
    """Return whether `x` is a vector of evenly spaced numbers, as far as its digits show."""
    if x is None or x.ndim != 1 or len(x) < 2:
        return False
    # The first step rules out most vectors, which counts in a table of thousands of columns.
    step, mean = float(x[1]) - float(x[0]), (float(x[-1]) - float(x[0])) / (len(x) - 1)
    if not math.isclose(step, mean, rel_tol=0.1) or not np.isfinite(x).all():
        return False
    dx, deviation, allowed = _deviation(x)
    return dx != 0 and deviation <= allowed


def numbers_the_rows(x: Array | None) -> bool:
    """Return whether `x` is 0, 1, 2, … or 1, 2, 3, …"""
    return x is not None and x[0] in (0, 1) and bool((np.diff(x) == 1).all())


def _simplest(value: float, uncertainty: float) -> tuple[int, float]:
    """Return the shortest decimal, or multiple of π, within `uncertainty` of `value`.

    The count of its digits comes first, and then the number itself.
    """
    for digits in range(1, 7):
        for unit in (math.pi, 1.0):
            candidate = float(f"{value / unit:.{digits}g}") * unit
            if abs(candidate - value) <= uncertainty:
                return digits, candidate
    return 7, value


@dataclass(frozen=True)
class Spacing:
    """The even spacing of a rising coordinate."""

    first: float
    step: float
    uncertainty: float  # of its span, since its values were rounded

    @classmethod
    def of(cls, x: Array, name: str) -> "Spacing":
        """Return the spacing of `x`, and refuse one that is uneven."""
        dx, deviation, _ = _deviation(x)
        if not is_even(x):
            steps = np.diff(x.astype(float))
            j = int(np.argmax(np.abs(steps - np.median(steps))))
            raise InputError(
                f"{name} is uneven: it goes from {x[j]:.8g} to {x[j + 1]:.8g} where the mean "
                f"spacing is {dx:.8g}; give the data on evenly spaced points, with enough digits"
            )
        size = max(abs(float(x[0])), abs(float(x[-1])))
        return cls(float(x[0]), dx, 3 * deviation + max(1e-14, _round_off(x) / 20) * size)

    def span(self, steps: int) -> float:
        """Return the length of so many steps."""
        return _simplest(steps * self.step, self.uncertainty)[1]

    def digits(self, steps: int) -> int:
        """Return how many digits it takes to write the length of so many steps."""
        return _simplest(steps * self.step, self.uncertainty)[0]

    def start(self, *usual: float) -> float:
        """Return the first point, as one of the `usual` ones if it can be."""
        near = (x for x in (*usual, 0.0) if abs(x - self.first) <= self.uncertainty)
        return next(near, _simplest(self.first, self.uncertainty)[1])


def repeats_endpoint(u: Array, axis: int, spacing: Spacing | None) -> bool | None:
    """Return whether the last point along `axis` is the first again, or None if that is open.

    The last axis of `u` counts the frames in the file. They share one grid, so the point has to
    repeat in all of them.
    """
    n = u.shape[axis]
    sizes = np.abs(u).max(axis=tuple(range(u.ndim - 1)))
    is_usable = np.isfinite(sizes)  # a run may have blown up, or not have written all its frames
    first, second, before_last, last = (
        u.take(i, axis)[..., is_usable].astype(complex) / np.where(sizes, sizes, 1)[is_usable]
        for i in (0, 1, -2, -1)
    )
    gap, *steps = (np.abs(other - first).max() for other in (last, second, before_last))
    noise = max(1e-9, _round_off(u))
    # Digits that were lost before the data were stored show only beside a step of the grid.
    if n == 2 or gap > max(noise, 1e-3 * min(steps)):
        return False
    if spacing and spacing.digits(n) != spacing.digits(n - 1):  # a period is a simple number
        return spacing.digits(n - 1) < spacing.digits(n)
    # Equal ends say nothing about constant or decayed data, but 2^m + 1 points do.
    is_flat = min(steps) <= noise
    is_one_too_many = n > 8 and (n - 1).bit_count() == 1
    return False if is_flat and not is_one_too_many else None
