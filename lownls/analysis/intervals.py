"""Confidence intervals for averages over seeds. This module needs no pandas."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lownls.config.specs import CONFIDENCE
from lownls.space.grid import Array


def mean_interval(samples: ArrayLike) -> Array:
    """Return the mean along the last axis, and the ends of Student's interval about it.

    The three are stacked along a new first axis. A single value is its own interval.
    """
    values = np.asarray(samples, float)
    count, mean = values.shape[-1], values.mean(axis=-1)
    if count == 1:
        return np.array([mean, mean, mean])
    from scipy.special import stdtrit  # SciPy is slow to import, and most runs have one seed

    quantile = stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    radius = quantile * values.std(axis=-1, ddof=1) / math.sqrt(count)
    return np.array([mean, mean - radius, mean + radius])


def median_rank(count: int) -> int:
    """Return the largest k for which the k-th smallest and k-th largest value enclose the median.

    They do so with `CONFIDENCE` for any distribution, since the number of values below the median
    is binomial. The result is 0 for fewer than six values, where even the extremes do not.
    """
    rank, chance, ways, outcomes = 0, 0.0, 1, 2**count
    while (chance := chance + ways / outcomes) <= (1 - CONFIDENCE) / 2:
        ways = ways * (count - rank) // (rank + 1)
        rank += 1
    return rank


def median_interval(sample: Sequence[float]) -> tuple[float, float] | None:
    """Return a confidence interval for the median, or None if there are fewer than six values."""
    ordered, rank = sorted(sample), median_rank(len(sample))
    return (ordered[rank - 1], ordered[-rank]) if rank else None
