"""Strang splitting."""

from lownls.notation import Coefficient, Field, StepEquation, free_flow, scheme


@scheme(
    order=2,
    needs="nonlinear flow",
    derivatives=4,
    symmetric=True,
    keeps_mass=True,
    about="Strang splitting [Ostermann and Schratz 2018]",
)
def strang(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = e^(iτΔ/2) N_τ(e^(iτΔ/2)u), where N is the nonlinear flow."""
    half = free_flow(tau / 2)
    return half(equation.at(tau / 2).flow(half(u), tau))
