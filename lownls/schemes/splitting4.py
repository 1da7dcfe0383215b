"""A symmetric fourth-order composition of five Strang steps."""

from lownls.notation import Coefficient, Field, StepEquation, scheme
from lownls.schemes.strang import strang

_OUTER = 1 / (4 - 4 ** (1 / 3))
FRACTIONS = (_OUTER, _OUTER, 1 - 4 * _OUTER, _OUTER, _OUTER)  # they sum to 1, their cubes to 0


@scheme(
    order=4,
    needs="nonlinear flow, bounded damping",
    derivatives=8,
    symmetric=True,
    keeps_mass=True,
    about="five Strang steps [classical]",
)
def splitting4(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    elapsed = 0.0
    for fraction in FRACTIONS:
        u = strang(u, fraction * tau, equation.at(elapsed * tau))
        elapsed += fraction
    return u
