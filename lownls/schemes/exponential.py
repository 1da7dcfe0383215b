"""The classical first-order exponential integrator."""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, free_flow, phi1, scheme


@scheme(
    order=1,
    derivatives=2,
    symmetric=False,
    keeps_mass=False,
    about="exponential Euler method [Ostermann and Schratz 2018]",
)
def exponential(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = e^(iτΔ)u - iτ φ₁(iτΔ)B(u), where B(u) = Vu + μ f(u) + S."""
    weight = 1j * tau * phi1(1j * tau * LAPLACIAN)
    return free_flow(tau)(u) - weight(equation.at(0).force(u))
