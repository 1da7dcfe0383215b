"""The equations i u_t = ω(D)u + Vu + μ f(u) + S. A new kind is a module, and a line here."""

import inspect
from typing import Any

from lownls.base.errors import InputError, suggestion
from lownls.equations.density import DensityNLS
from lownls.equations.equation import Equation
from lownls.equations.power import PowerNLS
from lownls.equations.quadratic import AbsSquareNLS, SquareNLS
from lownls.equations.semilinear import Semilinear

__all__ = ["AbsSquareNLS", "DensityNLS", "Equation", "PowerNLS", "Semilinear", "SquareNLS"]
EQUATIONS: dict[str, type[Equation]] = {
    equation.kind: equation
    for equation in (PowerNLS, SquareNLS, AbsSquareNLS, DensityNLS, Semilinear)
}


def keys_of(kind: str) -> list[str]:
    """Return the names of the arguments that an equation of this kind takes."""
    if kind not in EQUATIONS:
        raise InputError(f"the equation {kind!r} is unknown; {suggestion(kind, EQUATIONS)}")
    return list(inspect.signature(EQUATIONS[kind]).parameters)


def make_equation(kind: str, **keys: Any) -> Equation:
    """Return the equation that a study file or a command describes. None stands for a default."""
    keys = {key: value for key, value in keys.items() if value is not None}
    unknown = sorted(keys.keys() - keys_of(kind))
    if unknown:
        key = unknown[0]
        homes = [other for other in EQUATIONS if key in keys_of(other)]
        instead = f", or take the kind {homes[0]}" if homes else ""
        raise InputError(f"the {kind} equation has no {key}; leave {key} out{instead}")
    return EQUATIONS[kind](**keys)
