"""A solver in plain NumPy that gives true answers. It shares no code with lownls.

It takes Cox and Matthews' exponential Runge-Kutta steps of order four in Fourier space. It is told
where the jumps and pulses are, and halves its steps until two runs agree.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

Force = Callable[[Any, float], Any]  # the modes of u_t + iω(D)u, from the modes of u and the time
_CIRCLE = np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
_MOST_STEPS = 2**18


def _advance(modes: Any, symbol: Any, force: Force, start: float, end: float, steps: int) -> Any:
    """Return the modes at `end`. The force is never evaluated at the very ends, where it jumps."""
    h = (end - start) / steps
    whole, half = np.exp(-1j * h * symbol), np.exp(-0.5j * h * symbol)
    # The mean over a circle avoids the cancellation of these functions near 0.
    z = (-1j * h * symbol)[..., None] + _CIRCLE
    stage, first, middle, last = (
        h * np.mean(weight, axis=-1)
        for weight in (
            (np.exp(z / 2) - 1) / z,
            (np.exp(z) * (4 - 3 * z + z * z) - 4 - z) / z**3,
            (np.exp(z) * (z - 2) + 2 + z) / z**3,
            (np.exp(z) * (4 - z) - 4 - 3 * z - z * z) / z**3,
        )
    )
    times = np.linspace(start, end, 2 * steps + 1)
    times[[0, -1]] += 1e-12 * np.sign(h) * np.array([1, -1])
    for before, centre, after in zip(times[:-2:2], times[1::2], times[2::2], strict=True):
        f = force(modes, before)
        a = half * modes + stage * f
        fa = force(a, centre)
        fb = force(half * modes + stage * fa, centre)
        fc = force(half * a + stage * (2 * fb - f), after)
        modes = whole * modes + first * f + 2 * middle * (fa + fb) + last * fc
    return modes


def converged(
    modes: Any,
    symbol: Any,
    force: Force,
    times: Sequence[float],
    knots: Sequence[float],
    goal: float,
) -> Any:
    """Return the modes at `times`, from those at t = 0, with a relative error below `goal`.

    Steps end at the `knots`, and even a short interval between two of them gets many steps.
    """
    ends = sorted({0.0, *times, *knots}, key=abs)

    def run(steps: int) -> Any:
        found = {0.0: modes}
        for start, end in pairwise(ends):
            count = math.ceil(steps * max((end - start) / ends[-1], 1 / 32))
            found[end] = _advance(found[start], symbol, force, start, end, count)
        return np.array([found[t] for t in times])

    steps = 500
    with np.errstate(all="ignore"):
        coarse = run(steps)
        while steps < _MOST_STEPS:
            steps *= 2
            fine = run(steps)
            if np.linalg.norm(fine - coarse) < goal * np.linalg.norm(modes):
                return fine
            coarse = fine
    raise ArithmeticError(f"the reference has not converged in {steps} steps")
