"""An observable of your own is a function of the solution, its grid and the time."""

import numpy as np


def momentum(u, grid, t):
    """Return Im ∫ ū u_x, which is L Σ k |û_k|² on the period L."""
    (k,) = grid.wavenumbers
    return grid.length * np.sum(k * np.abs(np.fft.fft(u) / u.size) ** 2)
