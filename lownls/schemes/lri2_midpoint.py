"""A symmetric midpoint rule with the weights of `lri2`. E = e^(iτΔ)."""

from lownls.notation import (
    LAPLACIAN,
    Coefficient,
    Field,
    StepEquation,
    fixed_point,
    free_flow,
    phi1,
    phi2,
    scheme,
)


@scheme(
    order=2,
    name="lri2-midpoint",
    needs="cubic, no potential, real even symbol, no source",
    derivatives=2,
    symmetric=True,
    keeps_mass=False,
    about="implicit, symmetric midpoint rule [after arXiv:2305.16737]",
)
def lri2_midpoint(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With m = (u + E⁻¹u⁺)/2 and z = -2iτΔ, solve

    u⁺ = Eu - iμτ[E(m² φ₂(z)m̄) + (Em)² (φ₁ - φ₂)(z)Em̄].
    """
    E, back, z = free_flow(tau), free_flow(-tau), -2j * tau * LAPLACIAN

    def midpoint(m: Field) -> Field:
        early = m**2 * phi2(z)(m.conj())
        late = E(m) ** 2 * ((phi1(z) - phi2(z)) * E)(m.conj())
        return u - 0.5j * equation.mu * tau * (early + back(late))

    return E(2 * fixed_point(midpoint, u) - u)
