"""Strang splitting and Sobolev norms in plain NumPy, on the period 2π."""

import numpy as np


def wavenumbers(u):
    return np.fft.fftfreq(len(u), 1 / len(u))


def norm(u, r=0):
    return (
        np.sqrt(2 * np.pi) * np.linalg.norm((1 + abs(wavenumbers(u))) ** r * np.fft.fft(u)) / len(u)
    )


def strang(u, tau, mu=1, damping=0):
    """Take one step for i u_t = -u_xx + μ|u|²u - i damping u."""
    half = np.exp(-0.5j * tau * wavenumbers(u) ** 2 - 0.5 * tau * damping)
    u = np.fft.ifft(half * np.fft.fft(u))
    return np.fft.ifft(half * np.fft.fft(u * np.exp(-1j * tau * mu * abs(u) ** 2)))


def trajectory(u, tau, steps, **options):
    """Return the solution at the start and after each step."""
    values = [u]
    for _ in range(steps):
        values.append(strang(values[-1], tau, **options))
    return np.array(values)
