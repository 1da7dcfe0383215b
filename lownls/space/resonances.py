"""The steps and modes at which sampling misses an oscillation altogether.

Let κ be the lowest wavenumber and τ = π/(|a|κ²m²). The linearised equation couples a mode k to
its neighbours with the frequency 2aκk, and through ū to -k with 2ak². So over one step the second
turns once for k = mκ, and the first for k = m²κ; a scheme that samples them sees no oscillation.
This holds for any f and a smooth V, and along an axis in any dimension. f = u² has no ū, and so
only the first resonance.
"""

import math
from collections.abc import Mapping

import numpy as np

from lownls.base.errors import InputError
from lownls.space.grid import Array, Grid

# The mode is m to this power. Data with γ more derivatives have τ^(γ power/2) as much of it.
POWERS = (0, 1, 2)
MARGIN = 64  # modes that a grid must hold beyond the one that is tried


def resonant_step(m: int, dispersion: float, grid: Grid) -> float:
    """Return the step at which the modes m and m² of the first axis resonate."""
    return math.pi / abs(dispersion) / (2 * math.pi * m / grid.torus.lengths[0]) ** 2


def resonance_of(tau: float, dispersion: float, grid: Grid) -> int:
    """Return the m of a resonant step, if the grid holds its modes."""
    m = round(math.sqrt(resonant_step(1, dispersion, grid) / tau))
    if grid.has_boundaries or not m or abs(resonant_step(m, dispersion, grid) / tau - 1) > 1e-9:
        raise InputError("a response needs a periodic grid, and steps like {resonant: [5, 7, 10]}")
    if grid.shape[0] < (least := 2 * (m * m + MARGIN)):
        raise InputError(f"the response at m = {m} needs at least {least} points on the first axis")
    return m


def worst_order(exponents: Mapping[int, float], gamma: Array) -> Array:
    """Return the worst order on data with γ derivatives beyond those of the norm.

    `exponents` has the order of the error in the mode m^power, for each power.
    """
    return np.asarray(np.min([a + gamma * power / 2 for power, a in exponents.items()], axis=0))
