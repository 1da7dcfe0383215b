"""The notation in which schemes and nonlinearities are written, both the built-in ones and yours.

A scheme is a function `step(u, tau, equation)` under the decorator `scheme`. It runs once, on
symbols: `u` is a `Field`, `tau` a `Coefficient` and `equation` a `StepEquation`. What it records is
compiled.

Attributes
----------
LAPLACIAN : Coefficient
    The multiplier -ω(D) of the equation. It is aΔ if the dispersion is a number a.
DERIVATIVE : Coefficient
    The multiplier ik, in one dimension.
ANTIDERIVATIVE : Coefficient
    The multiplier 1/(ik), in one dimension. It drops the mean.

Examples
--------
>>> import lownls
>>> import numpy as np
>>> from lownls.notation import ANTIDERIVATIVE, DERIVATIVE, LAPLACIAN
>>> grid = lownls.Grid(16)
>>> u = np.exp(2j * grid.x)
>>> v = lownls.Semilinear(lambda u: (DERIVATIVE + ANTIDERIVATIVE + LAPLACIAN)(u)).f(u, grid)
>>> np.allclose(v, (2j + 1 / 2j - 4) * u)
True
"""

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
