"""`lri-nonresonant` composed with its adjoint. E = e^(iτΔ)."""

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
from lownls.schemes.lri_nonresonant import resonant_terms


@scheme(
    order=2,
    name="lri-nonresonant-symmetric",
    needs="cubic, no potential, real even symbol, no source",
    derivatives=2,
    symmetric=True,
    keeps_mass=False,
    about="implicit, symmetric, for long times [after arXiv:2302.00383]",
)
def lri_nonresonant_symmetric(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With `lri-nonresonant` written as E(u + R_τ u), solve u⁺ = E(u + R_(τ/2)u) - R_(-τ/2)u⁺."""

    def kick(w: Field, t: Coefficient) -> Field:
        plain = w**2 * phi1(-2j * t * LAPLACIAN)(w.conj())
        return -1j * equation.mu * t * (plain - resonant_terms(w, t))

    known = free_flow(tau)(u + kick(u, tau / 2))
    return fixed_point(lambda v: known - kick(v, -tau / 2), known)
