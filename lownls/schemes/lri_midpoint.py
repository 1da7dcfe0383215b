"""A symmetric midpoint rule from `lri` and its adjoint. E = e^(iτΔ)."""

from lownls.notation import (
    LAPLACIAN,
    Coefficient,
    Field,
    StepEquation,
    fixed_point,
    free_flow,
    phi1,
    scheme,
)


@scheme(
    order=2,
    name="lri-midpoint",
    needs="cubic, no potential, real even symbol, no source",
    derivatives=2,
    symmetric=True,
    keeps_mass=False,
    about="implicit, symmetric midpoint rule [after arXiv:2305.16737]",
)
def lri_midpoint(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With m = (u + E⁻¹u⁺)/2 and K_τ(w) = -iμτ w² φ₁(-2iτΔ)w̄, solve

    u⁺ = Eu + ½[E K_τ(m) - K_(-τ)(Em)].
    """
    E, back = free_flow(tau), free_flow(-tau)

    def kick(w: Field, t: Coefficient) -> Field:
        return -1j * equation.mu * t * (w**2 * phi1(-2j * t * LAPLACIAN)(w.conj()))

    middle = fixed_point(lambda m: u + 0.25 * kick(m, tau) - 0.25 * back(kick(E(m), -tau)), u)
    return E(2 * middle - u)
