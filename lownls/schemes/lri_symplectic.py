"""The symplectic low-regularity midpoint rule for the cubic equation. E = e^(iτΔ)."""

from lownls.notation import (
    ANTIDERIVATIVE,
    Coefficient,
    Field,
    StepEquation,
    fixed_point,
    free_flow,
    scheme,
)
from lownls.schemes.pairs import NEEDS_OF_PAIRS, mixed_integral, square_integral


@scheme(
    order=2,
    name="lri-symplectic",
    needs=f"cubic, {NEEDS_OF_PAIRS}",
    derivatives=2,
    symmetric=False,
    keeps_mass=True,
    about="implicit, keeps the mass [arXiv:2205.05024]",
)
def lri_symplectic(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With m = (u + E⁻¹u⁺)/2 and l = k₂ + k₃ - k₁, solve

    u⁺ = E[u - iμτ Σ (φ₁(-2iτlk₁) + φ₁(2iτk₂k₃) - 1) conj(m̂_k₁) m̂_k₂ m̂_k₃ e^(ilx)].
    """
    back, a = free_flow(-tau), equation.dispersion

    def midpoint(m: Field) -> Field:
        # conj(∂⁻¹m) and ∂⁻¹m̄ differ in the Nyquist mode; only the first keeps the mass.
        first = back(mixed_integral(m**2, m, ANTIDERIVATIVE(m).conj(), tau, a))
        second_and_third = m.conj() * (back(square_integral(m, tau, a)) - tau * m**2)
        return u - 0.5j * equation.mu * (first + second_and_third)

    return free_flow(tau)(2 * fixed_point(midpoint, u) - u)
