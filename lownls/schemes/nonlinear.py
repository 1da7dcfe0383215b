"""The nonlinear part u' = -iμ f(u) of each equation, and its exact flow."""

import math

from lownls.equations import Equation, PowerNLS, SquareNLS
from lownls.operators import Coefficient, Field


def nonlinearity(u: Field, equation: Equation) -> Field:
    """f(u)."""
    if isinstance(equation, PowerNLS):
        return (u.abs_power(2 * equation.p) * u).resolved()
    return (u**2 if isinstance(equation, SquareNLS) else u.abs_power(2)).resolved()


def nonlinear_flow(u: Field, t: Coefficient, equation: Equation) -> Field:
    """The solution of u' = -iμ f(u) after time t.

    The quadratic flows can meet a pole. Their formulas are finite again behind it, but
    solve nothing there, so such a step counts as diverged.
    """
    s = equation.mu * t
    if isinstance(equation, PowerNLS):
        return ((-s * u.abs_power(2 * equation.p)).cis() * u).resolved()
    if isinstance(equation, SquareNLS):
        # The denominator runs along a line from 1, and meets 0 only if that is the real axis.
        d = 1j * s * u.on_grid() + 1
        return (u / d).provided(d.real, d.imag**2 - 1e-24).resolved()
    # a = Re u stays, and b = Im u obeys b' = -μ(a² + b²).
    a, b = u.real, u.imag
    angle = s * a
    cos, sin = angle.cis().real, angle.cis().imag
    d = cos + s * b * angle.sinc()
    flowed = a + 1j * ((b * cos - a * sin) / d)
    return flowed.provided(d).provided(math.pi**2 - angle**2).resolved()
