"""The classical Runge-Kutta method applied to the twisted variable e^(-itΔ)u."""

from lownls.equations import Equation
from lownls.operators import Coefficient, Field, free_flow
from lownls.schemes.nonlinear import nonlinearity
from lownls.schemes.scheme import ANY_EQUATION, Scheme


def step(u: Field, tau: Coefficient, equation: Equation) -> Field:
    half, h = free_flow(tau / 2), -1j * equation.mu * tau
    f1 = nonlinearity(u, equation)
    f2 = nonlinearity(half(u) + h / 2 * half(f1), equation)
    f3 = nonlinearity(half(u) + h / 2 * f2, equation)
    f4 = nonlinearity(half(half(u) + h * f3), equation)
    return half(half(u) + h / 6 * half(f1) + h / 3 * (f2 + f3)) + h / 6 * f4


SCHEME = Scheme(
    name="lawson4",
    order=4,
    source="classical",
    summary="Runge-Kutta in the twisted variable",
    steps=dict.fromkeys(ANY_EQUATION, step),
)
