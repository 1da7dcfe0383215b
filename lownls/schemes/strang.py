"""Strang splitting."""

from lownls.equations import Equation
from lownls.operators import Coefficient, Field, free_flow
from lownls.schemes.nonlinear import nonlinear_flow
from lownls.schemes.scheme import ANY_EQUATION, PAPER, Scheme


def step(u: Field, tau: Coefficient, equation: Equation) -> Field:
    """u⁺ = e^(iτΔ/2) N_τ(e^(iτΔ/2)u), where N is the nonlinear flow."""
    half = free_flow(tau / 2)
    return half(nonlinear_flow(half(u), tau, equation))


SCHEME = Scheme(
    name="strang",
    order=2,
    source=PAPER,
    summary="Strang splitting",
    steps=dict.fromkeys(ANY_EQUATION, step),
)
