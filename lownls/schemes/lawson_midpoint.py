"""The implicit midpoint rule applied to the twisted variable. H = e^(iτΔ/2)."""

from lownls.notation import Coefficient, Field, StepEquation, fixed_point, free_flow, scheme


@scheme(
    order=2,
    name="lawson-midpoint",
    derivatives=4,
    symmetric=True,
    keeps_mass=True,
    about="implicit midpoint rule in the twisted variable [classical]",
)
def lawson_midpoint(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Solve w = Hu - ½iτB(w); then u⁺ = H(2w - Hu). No flow runs backwards."""
    half, middle = free_flow(tau / 2), equation.at(tau / 2)
    w = fixed_point(lambda w: half(u) - 0.5j * tau * middle.force(w), half(u))
    return half(2 * w - half(u))
