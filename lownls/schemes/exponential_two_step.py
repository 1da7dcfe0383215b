"""The explicit symmetric exponential integrator with two steps. E = e^(iτΔ)."""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, free_flow, phi1, scheme
from lownls.schemes.exponential import exponential


@scheme(
    order=2,
    name="exponential-two-step",
    starter=exponential,
    derivatives=4,
    symmetric=True,
    keeps_mass=False,
    about="explicit, symmetric, two steps; for rough potentials [after Bao and Wang]",
)
def exponential_two_step(
    u: Field, previous: Field, tau: Coefficient, equation: StepEquation
) -> Field:
    """Return uⁿ⁺¹ = E²uⁿ⁻¹ - 2iτ E sinc(τΔ)B(uⁿ), and E sinc(τΔ) is φ₁(2iτΔ)."""
    weight = 2j * tau * phi1(2j * tau * LAPLACIAN)
    return free_flow(2 * tau)(previous) - weight(equation.at(0).force(u))
