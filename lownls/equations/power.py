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
    """The equation i u_t = ω(D)u + Vu + μ|u|^(2p)u + S. By default it is i u_t = -Δu + |u|²u.

    Parameters
    ----------
    mu : float, optional
        The real coefficient μ, by default 1. A negative one is focusing if the dispersion is
        positive.
    p : float, optional
        The power, a real number above 0. The default 1 gives the cubic equation.
    dispersion : float or str, optional
        A number a for ω = a|k|², so that ω(D) = -aΔ; by default 1. Or ω as a formula in `k`, such
        as "k^2/2 + 0.05*k^3". In 2D and 3D, `k` is |k| and has the parts `kx`, `ky` and `kz`. A
        negative imaginary part damps.
    potential : str, callable, array_like or dict, optional
        V, as a formula or a function of the coordinates and perhaps `t`, or as grid values. The
        keys `theta`, `seed` and `amplitude` give a random function. A negative imaginary part is a
        loss.
    source : str, callable or array_like, optional
        S, in the same forms.

    Raises
    ------
    ValueError
        If an argument is wrong. For a complex μ, use `Semilinear`.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> focusing, grid = lownls.PowerNLS(mu=-2), lownls.Grid(256, length=40)
    >>> soliton = lownls.solve(focusing, "sech(x)", t_end=1, rtol=1e-6, grid=grid)
    >>> np.allclose(soliton.u, np.exp(1j) / np.cosh(grid.x), atol=1e-5)
    True
    """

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
        """Return the flow, which is exact with loss too.

        For V = W - iγ, the mean of |u|^(2p) over the time t is |u₀|^(2p) φ₁(-2pγt).
        """
        if potential is None or is_real(potential):
            return super().flow(u, t, potential)
        growth = t * potential.imag
        mean_frequency = (2 * self.p * growth).function("phi1") * self.frequency(u)
        angle = -(self.mu * t) * mean_frequency - t * potential.real
        return angle.cis() * (growth.function("exp") * u)

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        return np.asarray(rho ** (self.p + 1) / (self.p + 1))
