"""The paper's scheme for |u|² as printed, kept to show that it does not converge."""

from lownls.notation import Coefficient, Field, StepEquation, scheme
from lownls.schemes.lri import lri
from lownls.schemes.pairs import NEEDS_OF_PAIRS


@scheme(
    order=0,
    name="lri-printed",
    needs=f"abs-square, {NEEDS_OF_PAIRS}",
    symmetric=False,
    keeps_mass=False,
    about="lri without our correction; does not converge [Ostermann and Schratz 2018]",
)
def lri_printed(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    """Return `lri` with the pair k₁ = k₂ = 0 counted twice: a further -iμτ|û₀|²."""
    return lri(u, tau, equation) - 1j * equation.mu * tau * abs(u.mean()) ** 2
