"""The Crank-Nicolson scheme for the cubic equation, which keeps the mass and the energy."""

from collections.abc import Callable

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, fixed_point, scheme


def midpoint_step(
    u: Field, tau: Coefficient, equation: StepEquation, density: Callable[[Field], Field]
) -> Field:
    """Return the v with i(v - u)/τ = (-Δ + V + μ density(m))m + S for m = (u + v)/2."""
    middle, inverse = equation.at(tau / 2), 1 / (1 - 0.5j * tau * LAPLACIAN)

    def update(m: Field) -> Field:
        frequency = equation.mu * density(m)
        if middle.potential is not None:
            frequency = frequency + middle.potential
        force = frequency * m if middle.source is None else frequency * m + middle.source
        return inverse(u - 0.5j * tau * force)

    return 2 * fixed_point(update, inverse(u)) - u


@scheme(
    order=2,
    name="crank-nicolson",
    needs="cubic",
    symmetric=True,
    keeps_mass=True,
    about="implicit, keeps the mass and the energy [classical]",
)
def crank_nicolson(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Solve i(v - u)/τ = [-Δ + V + ½μ(|u|² + |v|²)](u + v)/2 for v = u⁺."""

    def density(m: Field) -> Field:
        v = 2 * m.real - u.real + 1j * (2 * m.imag - u.imag)  # by parts, it takes no transform
        return 0.5 * (abs(u) ** 2 + abs(v) ** 2)

    return midpoint_step(u, tau, equation, density)
