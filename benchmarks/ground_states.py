"""The time to a ground state, against imaginary time in NumPy."""

import itertools
import math
import time
from collections.abc import Iterator

import numpy as np

import lownls
from benchmarks.steps import Result
from lownls.space.grid import Array

MU, ENERGY, ACCURACY = 100, 3.945944195, 1e-8
GRID = lownls.Grid((256, 256), 16)
SMALL_GRID = lownls.Grid((80, 80), 16)  # on which the best step and its count are sought
EQUATION = lownls.PowerNLS(MU, dispersion=0.5, potential="(x^2 + y^2) / 2")
_STEPS = np.arange(0.02, 0.04, 0.001)  # a shorter one only takes longer, and a longer one is biased
_LONGEST_TIME = 5  # imaginary; by then the energy has settled
_ROUNDS = 7


def _imaginary_time(grid: lownls.Grid, tau: float) -> Iterator[Array]:
    """Yield the states of Strang splitting from the Thomas-Fermi profile, with real transforms.

    The density is frozen at the start of a step, where its mass is 1, so the state has a bias of
    the size τ². If each half step took the density that it finds, as is usual, the bias would be τ,
    and the steps hundreds of times as many.
    """
    cell, potential = grid.volume / grid.size, sum(x**2 for x in grid.coordinates) / 2
    decay = np.exp(-tau * grid.k_squared[:, : grid.shape[1] // 2 + 1] / 2)
    u = np.sqrt(np.maximum(np.sqrt(MU / np.pi) - potential, 0) / MU)
    while True:
        half = np.exp(-tau / 2 * (potential + MU * u * u))
        u = half * np.fft.irfft2(decay * np.fft.rfft2(half * u))
        u /= np.sqrt(cell * np.vdot(u, u))
        yield u


def _best_step() -> tuple[int, float]:
    """Return the fewest steps that give the energy, and their size."""
    # This is the least energy on that grid, so that its error is not charged to imaginary time.
    least = lownls.ground_state(EQUATION, SMALL_GRID, mass=1).energy
    found = []
    for tau in _STEPS:
        states = itertools.islice(_imaginary_time(SMALL_GRID, tau), math.ceil(_LONGEST_TIME / tau))
        errors = lownls.energy(EQUATION, list(states), grid=SMALL_GRID) - least
        if errors.min() < ACCURACY:
            found.append((1 + int(np.argmax(errors < ACCURACY)), float(tau)))
    return min(found)


def _seconds(count: int, tau: float) -> tuple[float, float]:
    """Return the CPU times of `ground_state` and of imaginary time, which is told when to stop."""
    start = time.process_time()
    state = lownls.ground_state(EQUATION, GRID, mass=1)
    between = time.process_time()
    u = next(itertools.islice(_imaginary_time(GRID, tau), count - 1, None))
    end = time.process_time()
    assert abs(state.energy - ENERGY) < ACCURACY
    assert lownls.energy(EQUATION, u, grid=GRID) - state.energy < ACCURACY
    return between - start, end - between


def against_imaginary_time() -> Iterator[Result]:
    count, tau = _best_step()
    ours, theirs = np.array([_seconds(count, tau) for _ in range(_ROUNDS)]).T
    detail = f"{np.median(ours):.3f} s, against {count} steps of {tau:.2g}"
    ratio = float(np.median(theirs / ours))
    yield Result("imaginary time / ground_state", "256 x 256", ratio, ">= 5", detail)
