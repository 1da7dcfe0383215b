"""How a solution is spread along one axis, over its modes and over its points.

Neighbours are summed, so that a profile is small enough to keep one for each sample of a run.
"""

import numpy as np

from lownls.space.grid import Array

_SPECTRUM_BANDS = 128  # about so many along an axis; more would make their products expensive
_POSITION_CELLS = 1024  # about so many along an axis, which are narrower than any likely pulse
# The samples follow a peak if the next finds this fraction of its density in its place. A Gaussian
# then moves by at most 2.1 widths, and their envelope is nowhere below half of its height.
_LEFT_IN_PLACE = 0.01


def along_axis(stack: Array, axis: int) -> Array:
    """Each array of a stack, summed over all of its axes but this one."""
    others = tuple(1 + other for other in range(stack.ndim - 1) if other != axis)
    return stack.sum(axis=others) if others else stack


def band_width(n: int) -> int:
    """The modes in one band of an axis with n modes. It is odd, so a band has a middle one."""
    return (n // _SPECTRUM_BANDS) | 1


def in_bands(power: Array, n: int) -> Array:
    """Rows of |û|² in FFT order, perhaps padded, as bands from the mode -n/2 up to n/2."""
    highest, width = n // 2, band_width(n)
    ascending = np.hstack([power[:, power.shape[1] - highest :], power[:, : highest + 1]])
    if width == 1:
        return ascending
    second = (highest - width // 2) % width or width  # so that the mode 0 is the middle of a band
    return np.add.reduceat(ascending, [0, *range(second, 2 * highest + 1, width)], axis=1)


def band_middles(count: int, n: int) -> Array:
    """The mode in the middle of each of so many bands, which lie evenly around the mode 0."""
    return (np.arange(count) - count // 2) * band_width(n)


def in_cells(density: Array) -> Array:
    """Rows of |u|², each summed over stretches of the axis."""
    n = density.shape[1]
    if n <= _POSITION_CELLS:
        return density
    return np.add.reduceat(density, np.arange(0, n, n // _POSITION_CELLS), axis=1)


def highest_lost_peak(densities: Array) -> float:
    """Of the peaks of |u| whose place is nearly empty in the next row, the highest.

    It is given as a fraction of the highest of all. Each peak counts by itself, since a faint pulse
    may move fast beside a large one at rest.
    """
    before, after = densities[:-1], densities[1:]
    is_peak = before >= np.maximum(np.roll(before, 1, axis=1), np.roll(before, -1, axis=1))
    lost = before[is_peak & (after < _LEFT_IN_PLACE * before)].max(initial=0)
    with np.errstate(all="ignore"):
        return float(np.sqrt(lost / densities.max())) if lost else 0.0
