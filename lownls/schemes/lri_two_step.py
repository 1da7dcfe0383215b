"""The explicit symmetric two-step integrator for the cubic equation. E = e^(iτΔ).

The local error τ² of its starter is made at most twice, so the order stays 2.
"""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, free_flow, phi1, scheme
from lownls.schemes.lri import lri


@scheme(
    order=2,
    name="lri-two-step",
    needs="cubic, no potential, real even symbol, no source",
    starter=lri,
    derivatives=2,
    symmetric=True,
    keeps_mass=False,
    about="explicit, symmetric, two steps [arXiv:2411.07720]",
)
def lri_two_step(u: Field, previous: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return uⁿ⁺¹ = E²uⁿ⁻¹ - iμτ E[(uⁿ)² (φ₁(-2iτΔ) + φ₁(2iτΔ))ūⁿ]."""
    E, z = free_flow(tau), 2j * tau * LAPLACIAN
    return E(E(previous) - 1j * equation.mu * tau * (u**2 * (phi1(-z) + phi1(z))(u.conj())))
