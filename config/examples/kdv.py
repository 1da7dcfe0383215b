"""The Korteweg-de Vries equation u_t + u_xxx = ½μ(u²)_x, and three schemes for data without a mean.

Its symbol is -k^3. Below, E is the free flow and D is ∂⁻¹.
"""

import lownls
from lownls.notation import ANTIDERIVATIVE, DERIVATIVE, fixed_point, free_flow, phi1


def f(u):
    return 0.5j * DERIVATIVE(u**2)


def kick(u, tau, equation):
    """G(u) = μ[(EDu)² - E(Du)²]/6: what the nonlinearity adds to the free flow over one step."""
    E, w = free_flow(tau), ANTIDERIVATIVE(u)
    return equation.mu / 6 * (E(w) ** 2 - E(w**2))


@lownls.scheme(order=1, name="kdv-first", needs="no potential")
def kdv_first(u, tau, equation):
    """After Hofmanová and Schratz (2017)."""
    return free_flow(tau)(u) + kick(u, tau, equation)


@lownls.scheme(order=2, name="kdv-second", needs="no potential")
def kdv_second(u, tau, equation):
    """After Bruned and Schratz (2022)."""
    weight = (equation.mu * tau) ** 2 / 4 * phi1(1j * tau * DERIVATIVE**2)
    second = (free_flow(tau) * weight * DERIVATIVE)(u * DERIVATIVE(u**2))
    new = kdv_first(u, tau, equation) + second
    return new - new.mean()


@lownls.scheme(order=2, name="kdv-midpoint", needs="no potential")
def kdv_midpoint(u, tau, equation):
    """After arXiv:2205.05024: u⁺ = Eu + G(m) with m = (u + E⁻¹u⁺)/2."""
    middle = fixed_point(lambda m: u + 0.5 * free_flow(-tau)(kick(m, tau, equation)), u)
    return free_flow(tau)(2 * middle - u)
