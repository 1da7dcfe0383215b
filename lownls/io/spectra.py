"""Grid values from Fourier coefficients, in the orders and scalings that people store."""

import math

import numpy as np

from lownls.base.errors import InputError
from lownls.io.questions import Question, Reading
from lownls.space.grid import Array, Grid, mode_numbers, to_values


def _orders(n: int) -> dict[str, Array]:
    return {
        "fft": mode_numbers(n),
        "shifted": np.arange(n) - n // 2,
        "ascending": np.arange(n) - (n - 1) // 2,
    }


def period_of(k: Array) -> float:
    return 2 * math.pi * (len(k) - 1) / float(np.ptp(k))


def order_of(k: Array, name: str, given: str | None) -> str:
    """The order that the wavenumbers `k` are in. An order that is `given` must agree."""
    n = len(k)
    found = k * period_of(k) / (2 * math.pi)
    for order, modes in _orders(n).items():
        gap = np.abs(found - modes)
        if order == "fft":  # its mode N/2 may be written as -N/2
            gap = np.minimum(gap, np.abs(gap - n))
        if gap.max() < 0.01 and given in (None, order):
            return order
    raise InputError(f"{name} is not in the order {given or 'of any transform'}")


def values_of(stored: Array, holds: str, order: str | None, grid: Grid) -> Array:
    """`holds` is "fft", the sums that fft(u) gives; or "coefficients", those of e^(ikx)."""
    if order is None:
        raise Question(
            "the order of the modes is not known",
            [
                Reading({"order": "fft"}, "for 0, 1, …, -1"),
                Reading({"order": "shifted"}, "for -N/2..N/2-1"),
                Reading({"order": "ascending"}, "for -N/2+1..N/2"),
            ],
        )
    modes = np.asarray(stored, complex)
    for axis, (n, x, length) in enumerate(
        zip(grid.shape, grid.coordinates, grid.lengths, strict=True)
    ):
        k = _orders(n)[order]
        if holds == "coefficients":
            modes = modes * np.exp(2j * np.pi * k * (x.flat[0] / length)).reshape(x.shape)
        modes = np.roll(modes, k[0], axis)
    return to_values(modes) / (grid.size if holds == "fft" else 1)
