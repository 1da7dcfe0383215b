"""A first-order scheme for the cubic equation that loses no derivative. E = e^(iτΔ), D = ∂⁻¹."""

from lownls.notation import (
    ANTIDERIVATIVE,
    DERIVATIVE,
    Coefficient,
    Field,
    StepEquation,
    exp,
    free_flow,
    scheme,
)
from lownls.schemes.pairs import NEEDS_OF_PAIRS


@scheme(
    order=1,
    name="lri-lossless",
    needs=f"cubic, {NEEDS_OF_PAIRS}",
    derivatives=0,
    symmetric=False,
    keeps_mass=False,
    about="order one without a derivative to spare [after Wu and Yao, arXiv:2010.02672]",
)
def lri_lossless(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """With M = Σ|û_k|², P = -iΣk|û_k|² and the mean ⟨·⟩,

    u⁺ = exp(-2iμτ(PD + M))Eu - iμτ(⟨|u|²u⟩ - 2M⟨u⟩)
         + ½(μ/a)D²[E(|u|²u) - (E⁻¹ū)E(u²)] + (μ/a)D[Eu D|Eu|² - E(u D|u|²)].
    """
    E, D, s = free_flow(tau), ANTIDERIVATIVE, equation.mu * tau
    mass, momentum = u.inner(u).real, u.inner((-1j * DERIVATIVE)(u)).real
    cubic, later = abs(u) ** 2 * u, E(u)
    resonant: Field = exp(-2j * s * mass) * later.turned(1j * D, 2 * s * momentum)
    means = 1j * s * (cubic.mean() - 2 * mass * u.mean())
    second = E(cubic) - free_flow(-tau)(u.conj()) * E(u**2)
    first = later * D(abs(later) ** 2) - E(u * D(abs(u) ** 2))
    return resonant - means + (equation.mu / equation.dispersion * D)((D / 2)(second) + first)
