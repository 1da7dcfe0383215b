"""Lie splitting, with the sub-flows in the order that the paper has for each equation."""

from lownls.notation import Coefficient, Field, StepEquation, free_flow, scheme


@scheme(
    order=1,
    needs="real density",
    derivatives=2,
    symmetric=False,
    keeps_mass=True,
    about="Lie splitting [Ostermann and Schratz 2018]",
)
def lie(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = N_τ(e^(iτΔ)u), where N is the nonlinear flow."""
    return equation.at(tau).flow(free_flow(tau)(u), tau)


@lie.also("nonlinear flow")
def _nonlinear_first(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = e^(iτΔ)N_τ(u)."""
    return free_flow(tau)(equation.at(0).flow(u, tau))
