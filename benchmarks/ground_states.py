"""The time to a ground state, against imaginary time in NumPy."""

import time
from collections.abc import Iterator

import numpy as np

import lownls
from benchmarks.steps import Result
from lownls.space.grid import Array

MU, ENERGY, ACCURACY = 100, 3.945944195, 1e-8
GRID = lownls.Grid((256, 256), 16)
POTENTIAL = np.asarray(sum(x**2 for x in GRID.coordinates) / 2)
EQUATION = lownls.PowerNLS(MU, dispersion=0.5, potential=POTENTIAL)
STEPS = 0.032 * 2 ** (-np.arange(16) / 2)
_CHECK_EVERY = 5  # steps


def _imaginary_time(tau: float) -> Iterator[Array]:
    """Strang splitting from the Thomas-Fermi profile, with real transforms.

    Both halves of the nonlinear part take the density at the start of the step, which has the mass
    1. That gives the state a bias of τ², where the usual form has one of τ.
    """
    cell = GRID.volume / GRID.size
    decay = np.exp(-tau * GRID.k_squared[:, : GRID.shape[1] // 2 + 1] / 2)
    u = np.sqrt(np.maximum(np.sqrt(MU / np.pi) - POTENTIAL, 0) / MU)
    while True:
        half = np.exp(-tau / 2 * (POTENTIAL + MU * u * u))
        u = half * np.fft.irfft2(decay * np.fft.rfft2(half * u))
        u /= np.sqrt(cell * np.vdot(u, u))
        yield u


def _steps_needed(tau: float) -> int | None:
    """None if the energy settles before it is accurate."""
    last = np.inf
    for count, u in enumerate(_imaginary_time(tau), 1):
        if count % _CHECK_EVERY == 0:
            error = lownls.energy(EQUATION, u, grid=GRID) - ENERGY
            if error < ACCURACY:
                return count
            if abs(last - error) < 1e-4 * error:
                break
            last = error
    return None


def _best_step() -> tuple[float, int]:
    """The longest step that gets there, since the time to settle does not depend on it."""
    for tau in STEPS:
        if (count := _steps_needed(tau)) is not None:
            return tau, count
    raise AssertionError("imaginary time reaches the energy at none of the steps")


def against_imaginary_time() -> Iterator[Result]:
    tau, count = _best_step()
    lownls.ground_state(EQUATION, GRID, mass=1)  # imports
    ours, theirs = [], []
    for _ in range(5):
        start = time.process_time()
        state = lownls.ground_state(EQUATION, GRID, mass=1)
        middle = time.process_time()
        steps = _imaginary_time(tau)
        for _ in range(count):
            next(steps)
        ours.append(middle - start)
        theirs.append(time.process_time() - middle)
    assert abs(state.energy - ENERGY) < ACCURACY
    yield Result(
        "imaginary time / ground_state",
        "2D trap, 256 x 256",
        float(np.median(np.divide(theirs, ours))),
        ">= 5",
        f"{np.median(ours):.2f} s, against {count} steps of {tau:.2g}",
    )
