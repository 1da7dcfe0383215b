"""`lri` with the resonant triples of the cubic equation integrated exactly. E = e^(iτΔ)."""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, free_flow, phi1, scheme
from lownls.schemes.lri import lri


def resonant_terms(u: Field, tau: Coefficient) -> Field:
    """Return what `lri` gets wrong: Σ g_k û_k e^(ikx) - 2(Σ g_k)u.

    Here g_k = (1 - φ₁(2iτ|k|²))|û_k|².
    """
    g = (1 - phi1(-2j * tau * LAPLACIAN))(u.autocorrelation())
    return g.convolve(u) - 2 * g.mode_sum() * u


@scheme(
    order=1,
    name="lri-nonresonant",
    needs="cubic, no potential, real even symbol, no source",
    derivatives=1,
    symmetric=False,
    keeps_mass=False,
    about="lri for long times [arXiv:2302.00383]",
)
def lri_nonresonant(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = `lri`(u) + iμτ E[the resonant terms]."""
    correction = free_flow(tau)(resonant_terms(u, tau))
    return lri(u, tau, equation) + 1j * equation.mu * tau * correction
