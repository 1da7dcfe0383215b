"""Implicit, time-symmetric versions of `lri`. E = e^(iτΔ)."""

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
from lownls.schemes.lri import lri
from lownls.schemes.pairs import NEEDS_OF_PAIRS, square_integral


@scheme(
    order=2,
    name="lri-symmetric",
    needs="cubic, no potential, real even symbol, no source",
    derivatives=2,
    symmetric=True,
    keeps_mass=False,
    about="implicit, symmetric [arXiv:2305.16737 (cubic), arXiv:2302.00383 (square)]",
)
def lri_symmetric(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With w = `lri` over τ/2, solve u⁺ = e^(iτΔ/2)w - ½iμτ (u⁺)² φ₁(iτΔ)ū⁺."""
    known = free_flow(tau / 2)(lri(u, tau / 2, equation).resolved())
    P = phi1(1j * tau * LAPLACIAN)
    return fixed_point(lambda v: known - 0.5j * equation.mu * tau * (v**2 * P(v.conj())), known)


@lri_symmetric.also(f"square, {NEEDS_OF_PAIRS}")
def _square(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With G_τ(u) = `lri`_τ(u) - Eu, solve u⁺ = Eu + ½[G_τ(u) - E G_(-τ)(u⁺)]."""

    def half_g(v: Field, t: Coefficient) -> Field:
        return -0.5j * equation.mu * square_integral(v, t, equation.dispersion)

    E = free_flow(tau)
    known = E(u) + half_g(u, tau)
    return fixed_point(lambda v: known - E(half_g(v, -tau)), known + half_g(u, tau))
