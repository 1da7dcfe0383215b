"""The second-order low-regularity integrator. E = e^(iτΔ)."""

from lownls.notation import (
    LAPLACIAN,
    Coefficient,
    Field,
    StepEquation,
    free_flow,
    phi1,
    phi2,
    scheme,
)
from lownls.schemes.polynomials import NEEDS_OF_POLYNOMIALS, filtered_force, second_derivative


@scheme(
    order=2,
    needs="cubic, no potential, real even symbol, no source",
    derivatives=2,
    symmetric=False,
    keeps_mass=False,
    about="second-order low-regularity integrator [Bruned and Schratz 2022]",
)
def lri2(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = E[u - iμτ u²φ₂(z)ū - ½(μτ)²|u|⁴u] - iμτ (Eu)² (φ₁ - φ₂)(z)Eū; z = -2iτΔ."""
    E, z, s = free_flow(tau), -2j * tau * LAPLACIAN, equation.mu * tau
    early = 1j * s * (u**2 * phi2(z)(u.conj())) + s * s / 2 * (abs(u) ** 4 * u)
    late = 1j * s * (E(u) ** 2 * ((phi1(z) - phi2(z)) * E)(u.conj()))
    return E(u - early) - late


@lri2.also(NEEDS_OF_POLYNOMIALS)
def derived(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = E[u - iτ B_φ₂(u; z) + ½τ²(B_ū B̄ - B_u B)] - iτ B_φ₂(Eu; -z) for polynomial f."""
    E, z, start = free_flow(tau), -2j * tau * LAPLACIAN, equation.at(0)
    early = 1j * tau * filtered_force(u, phi2, z, start) - tau**2 / 2 * second_derivative(u, start)
    late = 1j * tau * filtered_force(E(u), phi2, -z, equation.at(tau))
    return E(u - early) - late
