"""The classical first-order exponential integrator."""

from lownls.equations import Equation
from lownls.operators import LAPLACIAN, Coefficient, Field, free_flow, phi1
from lownls.schemes.nonlinear import nonlinearity
from lownls.schemes.scheme import ANY_EQUATION, PAPER, Scheme


def step(u: Field, tau: Coefficient, equation: Equation) -> Field:
    """u⁺ = e^(iτΔ)u - iμτ φ₁(iτΔ)f(u)."""
    weight = 1j * equation.mu * tau * phi1(1j * tau * LAPLACIAN)
    return free_flow(tau)(u) - weight(nonlinearity(u, equation))


SCHEME = Scheme(
    name="exponential",
    order=1,
    source=PAPER,
    summary="exponential Euler method",
    steps=dict.fromkeys(ANY_EQUATION, step),
)
