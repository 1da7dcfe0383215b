"""Any real function of the density ρ = |u|², given as a formula."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lownls.base.errors import InputError
from lownls.equations.equation import U
from lownls.equations.modulus import ModulusEquation, integral_to_one
from lownls.operators import Field, analysis, functions
from lownls.space.formula import evaluate
from lownls.space.grid import Array, Grid

_FLOOR = 1e-100  # added to ρ, so that log(ρ)u is 0 where u is


@dataclass(frozen=True, eq=False)
class DensityNLS(ModulusEquation):
    """f(u) = g(|u|²)u for a formula g in `rho`, such as "log(rho)" or "rho / (1 + rho)"."""

    kind, summary = "density", "f = g(|u|^2) u"
    g: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.g, str) and self.g.strip()):
            raise InputError(f"g must be a formula in rho, such as 'log(rho)', not {self.g!r}")
        probe = self._g(np.geomspace(1e-3, 1e3, 7))
        if np.iscomplexobj(probe):
            raise InputError(
                f"g must be real, and {self.g!r} is not; for nonlinear loss or gain give the f of "
                "a semilinear equation, as in f = '(1-0.1i)*abs(u)^2*u'"
            )
        if not np.isfinite(probe).any():
            raise InputError(f"g must be finite, and {self.g!r} is not")
        self.frequency(U)  # refuses what cannot be compiled

    def _g(self, rho: Any) -> Any:
        return evaluate(self.g, {"rho": rho, "ρ": rho}, functions.SMOOTH)

    def _g_of_field(self, rho: Field) -> Field:
        g = self._g(rho)
        return g if isinstance(g, Field) else 0 * rho + float(g)

    def frequency(self, u: Field) -> Field:
        return self._g_of_field(u.abs_power(2) + _FLOOR)

    @cached_property
    def monomials(self) -> analysis.Polynomial | None:
        """Without the floor, which would add terms of lower degree."""
        return analysis.monomials_of((self._g_of_field(U.abs_power(2)) * U).node_in("grid"))

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        return np.asarray(rho * integral_to_one(lambda s: self._g(s * rho + _FLOOR)))
