"""Euler's method in the twisted variable, as an example of a scheme of your own."""

import numpy as np


def step(u, tau, grid, equation):
    """Return the grid values one step of length tau after u.

    grid has k_squared, wavenumbers, coordinates, shape and length;
    equation has mu, f(u) and, for the power equation, p.
    """
    kicked = u - 1j * tau * equation.mu * equation.f(u)
    free_flow = np.exp(-1j * tau * grid.k_squared)
    return np.fft.ifftn(free_flow * np.fft.fftn(kicked))
