"""The symbolic fields and multipliers behind `lownls.notation`.

A step function never sees an array. It runs once, on symbols, and records an expression graph,
which `lownls.engine` compiles for whichever transform suits the grid.
"""

from lownls.operators.coefficients import Coefficient
from lownls.operators.fields import Field

__all__ = ["Coefficient", "Field"]
