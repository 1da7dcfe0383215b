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
# The energy differs by only 2e-9 here, so the best step and its count are sought on this grid.
SMALL_GRID = lownls.Grid((48, 48), 12)
EQUATION = lownls.PowerNLS(MU, dispersion=0.5, potential="(x^2 + y^2) / 2")
_LONGEST_STEP = 0.04
_BETWEEN_CHECKS = 0.1  # of imaginary time
_MOST_TIMED = 200  # steps, which all cost the same


def _imaginary_time(grid: lownls.Grid, tau: float, is_frozen: bool) -> Iterator[Array]:
    """Strang splitting from the Thomas-Fermi profile, with real transforms.

    In the usual form each half of the nonlinear part takes the density that it finds, and the state
    has a bias of the size τ. With the density frozen at the start of a step, where its mass is 1,
    the bias is τ².
    """
    cell, potential = grid.volume / grid.size, sum(x**2 for x in grid.coordinates) / 2
    decay = np.exp(-tau * grid.k_squared[:, : grid.shape[1] // 2 + 1] / 2)
    u = np.sqrt(np.maximum(np.sqrt(MU / np.pi) - potential, 0) / MU)
    while True:
        half = np.exp(-tau / 2 * (potential + MU * u * u))
        u = np.fft.irfft2(decay * np.fft.rfft2(half * u))
        u *= half if is_frozen else np.exp(-tau / 2 * (potential + MU * u * u))
        u /= np.sqrt(cell * np.vdot(u, u))
        yield u


def _settled(tau: float, is_frozen: bool) -> tuple[int, float]:
    """The steps until the energy is accurate or has stopped falling, and its error then."""
    steps, every = _imaginary_time(SMALL_GRID, tau, is_frozen), math.ceil(_BETWEEN_CHECKS / tau)
    count, last = 0, math.inf
    while True:
        u = next(itertools.islice(steps, every - 1, None))
        count += every
        error = lownls.energy(EQUATION, u, grid=SMALL_GRID) - ENERGY
        if error < ACCURACY or abs(last - error) < 1e-2 * error:
            return count, error
        last = error


def _best_step(is_frozen: bool) -> tuple[float, int]:
    """About the longest step that gets there, since the time to settle does not depend on it."""
    tau, order = _LONGEST_STEP, 4 if is_frozen else 2  # of the energy's bias
    count, error = _settled(tau, is_frozen)
    while error >= ACCURACY:
        tau *= 0.95 * (ACCURACY / error) ** (1 / order)
        count, error = _settled(tau, is_frozen)
    return tau, count


def _seconds(tau: float, count: int, is_frozen: bool) -> tuple[float, float]:
    """The CPU time of `ground_state`, and that of imaginary time without its checks."""
    start = time.process_time()
    state = lownls.ground_state(EQUATION, GRID, mass=1)
    ours = time.process_time() - start
    assert abs(state.energy - ENERGY) < ACCURACY
    steps, timed = _imaginary_time(GRID, tau, is_frozen), min(count, _MOST_TIMED)
    start = time.process_time()
    for _ in range(timed):
        next(steps)
    return ours, (time.process_time() - start) * count / timed


def against_imaginary_time() -> Iterator[Result]:
    lownls.ground_state(EQUATION, GRID, mass=1)  # imports
    for form, is_frozen, target in (("usual", False, ">= 5"), ("frozen density", True, "")):
        tau, count = _best_step(is_frozen)
        ours, theirs = np.array([_seconds(tau, count, is_frozen) for _ in range(3)]).T
        detail = f"{np.median(ours):.2f} s, against {count} steps of {tau:.2g}"
        ratio = float(np.median(theirs / ours))
        yield Result("imaginary time / ground_state", f"256 x 256, {form}", ratio, target, detail)
