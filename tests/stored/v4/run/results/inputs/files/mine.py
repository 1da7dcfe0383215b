import numpy as np


def step(u, tau, grid, equation):
    kicked = u - 1j * tau * equation.mu * equation.f(u)
    return np.fft.ifft(np.exp(-1j * tau * grid.k_squared) * np.fft.fft(kicked))
