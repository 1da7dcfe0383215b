"""The cubic Klein-Gordon equation z_tt - z_xx + z + μz³ = 0 for a real z, as a first-order one.

Let ⟨∇⟩ be the multiplier √(1 + k²), and u = z + i⟨∇⟩⁻¹z_t. Then z = Re u, z_t = ⟨∇⟩ Im u, and

    i u_t = ⟨∇⟩u + μ⟨∇⟩⁻¹(Re u)³.
"""

import numpy as np

from lownls.notation import multiplier


def f(u):
    return multiplier(lambda k: 1 / np.sqrt(1 + k**2))(u.real**3)


def energy(u, grid, t):
    """Return ∫ (z_t² + z_x² + z²)/2 + z⁴/4, which the equation keeps for μ = 1."""
    quadratic = np.sum((1 + grid.k_squared) * np.abs(np.fft.fft(u) / u.size) ** 2) / 2
    return grid.length * (quadratic + np.mean(u.real**4) / 4)
