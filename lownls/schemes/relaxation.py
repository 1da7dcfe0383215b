"""Besse's relaxation scheme. It carries Γ, which stands for g(|u|²) half a step earlier."""

from lownls.notation import Coefficient, Field, StepEquation, scheme
from lownls.schemes.crank_nicolson import midpoint_step


def _first_gamma(u: Field, equation: StepEquation) -> Field:
    gamma: Field = equation.frequency(u)
    return gamma


@scheme(
    order=2,
    needs="power or density",
    auxiliary=_first_gamma,
    symmetric=True,
    keeps_mass=True,
    about="linearly implicit, keeps the mass [after Besse]",
)
def relaxation(
    u: Field, gamma: Field, tau: Coefficient, equation: StepEquation
) -> tuple[Field, Field]:
    """Set Γ⁺ = 2g(|u|²) - Γ, and solve i(v - u)/τ = (-Δ + V + μΓ⁺)(u + v)/2 for v = u⁺."""
    new_gamma = 2 * equation.frequency(u) - gamma.real
    return midpoint_step(u, tau, equation, lambda m: new_gamma), new_gamma
