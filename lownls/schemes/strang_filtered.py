"""Strang splitting on the modes with τ|a||k|² ≤ 1, which the filter Π keeps."""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, cutoff, free_flow, scheme


@scheme(
    order=2,
    name="strang-filtered",
    needs="nonlinear flow",
    derivatives=4,
    symmetric=False,
    keeps_mass=False,
    about="Strang splitting with a filter [classical, with the filter of lie-filtered]",
)
def strang_filtered(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = e^(iτΔ/2) Π N_τ(Π e^(iτΔ/2)u)."""
    half = free_flow(tau / 2) * cutoff(tau * LAPLACIAN)
    return half(equation.at(tau / 2).flow(half(u), tau))
