"""The classical Runge-Kutta method applied to the twisted variable e^(-itΔ)u."""

from lownls.notation import Coefficient, Field, StepEquation, free_flow, scheme


@scheme(
    order=4,
    derivatives=8,
    symmetric=False,
    keeps_mass=False,
    about="Runge-Kutta in the twisted variable [classical]",
)
def lawson4(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    half, h = free_flow(tau / 2), -1j * tau
    start, middle, end = equation.at(0), equation.at(tau / 2), equation.at(tau)
    f1 = start.force(u)
    f2 = middle.force(half(u) + h / 2 * half(f1))
    f3 = middle.force(half(u) + h / 2 * f2)
    f4 = end.force(half(half(u) + h * f3))
    return half(half(u) + h / 6 * half(f1) + h / 3 * (f2 + f3)) + h / 6 * f4
