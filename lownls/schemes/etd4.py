"""Krogstad's exponential Runge-Kutta method of order four."""

from lownls.notation import (
    LAPLACIAN,
    Coefficient,
    Field,
    StepEquation,
    free_flow,
    phi1,
    phi2,
    phi3,
    scheme,
)


@scheme(
    order=4,
    derivatives=8,
    symmetric=False,
    keeps_mass=False,
    about="exponential Runge-Kutta method [after Krogstad]",
)
def etd4(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    z, h = 1j * tau * LAPLACIAN, -1j * tau
    start, middle, end = equation.at(0), equation.at(tau / 2), equation.at(tau)
    free = free_flow(tau)(u)

    at_u = start.force(u)
    a = free_flow(tau / 2)(u) + (h / 2 * phi1(z / 2))(at_u)
    at_a = middle.force(a)
    b = a + (h * phi2(z / 2))(at_a - at_u)
    at_b = middle.force(b)
    c = free + (h * phi1(z))(at_u) + (2 * h * phi2(z))(at_b - at_u)
    at_c = end.force(c)
    return (
        free
        + (h * (phi1(z) - 3 * phi2(z) + 4 * phi3(z)))(at_u)
        + (h * (2 * phi2(z) - 4 * phi3(z)))(at_a + at_b)
        + (h * (4 * phi3(z) - phi2(z)))(at_c)
    )
