"""A variant of `lri` that commutes with u → e^(iα)u for every p, and so has no branch cut."""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, free_flow, phi1, scheme


@scheme(
    order=1,
    name="lri-gauge",
    needs="power, no potential, real even symbol, no source",
    derivatives=1,
    symmetric=False,
    keeps_mass=False,
    about="lri without a branch cut; equal to it at p = 1 [lownls; order measured, not proved]",
)
def lri_gauge(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = e^(iτΔ)[u - iμτ |u|^(2p-2)u² φ₁(-2iτΔ)ū], the last term being 0 where u = 0."""
    p, P = equation.p, phi1(-2j * tau * LAPLACIAN)
    if p == 1:
        weight = u**2
    elif p.is_integer():
        weight = abs(u) ** (2 * p - 2) * u**2
    else:
        weight = (abs(u) ** (p - 1) * u) ** 2  # |u|^(2p-2) alone can overflow for p < 1/2
    return free_flow(tau)(u - 1j * equation.mu * tau * (weight * P(u.conj())))
