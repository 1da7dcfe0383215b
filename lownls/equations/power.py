"""The power equation; p = 1 is the cubic one."""

from dataclasses import dataclass

import numpy as np

from lownls.base.errors import positive
from lownls.equations.modulus import ModulusEquation
from lownls.operators import Coefficient, Field
from lownls.operators.functions import is_real
from lownls.operators.symbols import Symbols
from lownls.space.grid import Array, Grid


@dataclass(frozen=True, eq=False)
class PowerNLS(ModulusEquation):
    """f(u) = |u|^(2p) u with real p > 0."""

    kind, summary = "power", "f = |u|^(2p) u"
    mu: float = 1.0
    p: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep(p=positive("p", self.p))

    def traits(self, symbols: Symbols) -> set[str]:
        found = super().traits(symbols)
        if self.p == 1:
            found.add("cubic")
        if self.p.is_integer():
            found.add("whole p")
        return found

    def frequency(self, u: Field) -> Field:
        return u.abs_power(2 * self.p)

    def flow(self, u: Field, t: Coefficient, potential: Field | None = None) -> Field:
        """Exact with loss too: for V = W - iγ, |u|^(2p) has the mean |u₀|^(2p) φ₁(-2pγt)."""
        if potential is None or is_real(potential):
            return super().flow(u, t, potential)
        growth = t * potential.imag
        mean_frequency = (2 * self.p * growth).function("phi1") * self.frequency(u)
        angle = -(self.mu * t) * mean_frequency - t * potential.real
        return angle.cis() * (growth.function("exp") * u)

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        return np.asarray(rho ** (self.p + 1) / (self.p + 1))
