"""The low-regularity integrators of the paper. E = e^(iτΔ).

With a dispersion a, the terms in ∂⁻¹ have μ/a for μ.
"""

from lownls.notation import (
    ANTIDERIVATIVE,
    LAPLACIAN,
    Coefficient,
    Field,
    StepEquation,
    free_flow,
    phi1,
    scheme,
)
from lownls.schemes.pairs import NEEDS_OF_PAIRS, mixed_integral
from lownls.schemes.polynomials import NEEDS_OF_POLYNOMIALS, filtered_force

_POWERS = ("cubic", "whole p, no potential", "power, no potential, no Dirichlet wall")


@scheme(
    order=1,
    needs=[f"{needs}, real even symbol, no source" for needs in _POWERS],
    derivatives=1,
    symmetric=False,
    keeps_mass=False,
    about="low-regularity integrator; non-integer p has a branch cut [Ostermann and Schratz 2018]",
)
def lri(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = E[u - iμτ u w φ₁(-2iτΔ)w̄ - iτ u φ₁(-iτΔ)V] with w = u^p."""
    w: Field = u**equation.p
    P = phi1(-2j * tau * LAPLACIAN)
    kick = 1j * equation.mu * tau * (u * w * P(w.conj()))
    if (potential := equation.at(0).potential) is not None:
        kick = kick + u * (1j * tau * phi1(-1j * tau * LAPLACIAN))(potential)
    return free_flow(tau)(u - kick)


@lri.also(f"square, {NEEDS_OF_PAIRS}")
def _square(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = (1 - 2iμτû₀)Eu + iμτû₀² + ½μ[(E∂⁻¹u)² - E(∂⁻¹u)²]."""
    E, w, mu = free_flow(tau), ANTIDERIVATIVE(u), equation.mu / equation.dispersion
    s = 1j * equation.mu * tau * u.mean()
    return E((1 - 2 * s) * u - mu / 2 * w**2) + mu / 2 * E(w) ** 2 + s * u.mean()


@lri.also(f"abs-square, {NEEDS_OF_PAIRS}")
def _abs_square(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = (1 - iμτ conj û₀)Eu - iμτ(Σ|û_k|² - |û₀|²) + ½μ∂⁻¹[Eu E⁻¹∂⁻¹ū - E(u ∂⁻¹ū)]."""
    integral = mixed_integral(u, u, ANTIDERIVATIVE(u.conj()), tau, equation.dispersion)
    return free_flow(tau)(u) - 1j * equation.mu * integral


@lri.also(NEEDS_OF_POLYNOMIALS)
def derived(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = E[u - iτ B_φ₁(u; z)] with z = -2iτΔ, for any polynomial f."""
    force = filtered_force(u, phi1, -2j * tau * LAPLACIAN, equation.at(0))
    return free_flow(tau)(u - 1j * tau * force)
