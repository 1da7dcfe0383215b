"""The notation that schemes are written in, ours and yours; docs/notation.md explains it."""

from lownls.equations import Equation
from lownls.equations.step_equation import StepEquation
from lownls.notation.declaration import scheme
from lownls.notation.splittings import splitting
from lownls.operators.coefficients import (
    ANTIDERIVATIVE,
    DERIVATIVE,
    LAPLACIAN,
    Coefficient,
    cutoff,
    free_flow,
    multiplier,
    phi1,
    phi2,
    phi3,
)
from lownls.operators.fields import Field, exp, fixed_point

__all__ = [
    "ANTIDERIVATIVE",
    "DERIVATIVE",
    "LAPLACIAN",
    "Coefficient",
    "Equation",
    "Field",
    "StepEquation",
    "cutoff",
    "exp",
    "fixed_point",
    "free_flow",
    "multiplier",
    "phi1",
    "phi2",
    "phi3",
    "scheme",
    "splitting",
]
