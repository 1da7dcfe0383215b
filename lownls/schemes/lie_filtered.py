"""Lie splitting on the modes with τ|a||k|² ≤ 1, which the filter Π keeps."""

from lownls.notation import LAPLACIAN, Coefficient, Field, StepEquation, cutoff, free_flow, scheme


@scheme(
    order=1,
    name="lie-filtered",
    needs="nonlinear flow",
    derivatives=2,
    symmetric=False,
    keeps_mass=False,
    about="Lie splitting with a filter, which serves the proof "
    "[after Ji, Ostermann, Rousset and Schratz, arXiv:2301.10639]",
)
def lie_filtered(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return u⁺ = e^(iτΔ) Π N_τ(Πu)."""
    keep = cutoff(tau * LAPLACIAN)
    return (free_flow(tau) * keep)(equation.at(0).flow(keep(u), tau))
