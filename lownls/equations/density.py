"""The equation with any real function of the density ρ = |u|², given as a formula."""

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
    """The equation i u_t = ω(D)u + Vu + μ g(|u|²)u + S, for a real function g.

    Parameters
    ----------
    g : str
        A smooth formula in `rho` = |u|², such as "log(rho)" or "rho / (1 + rho)".
    mu : float, optional
        The real coefficient μ, by default 1.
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
        If an argument is wrong. For a complex g or μ, use `Semilinear`.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> saturable = lownls.DensityNLS("rho / (1 + rho)", mu=-1)
    >>> np.allclose(saturable.f(np.array([1, 2j])), [1 / 2, 8j / 5])
    True
    """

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
        """The monomials of f without the floor on ρ, which would add terms of lower degree."""
        return analysis.monomials_of((self._g_of_field(U.abs_power(2)) * U).node_in("grid"))

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        return np.asarray(rho * integral_to_one(lambda s: self._g(s * rho + _FLOOR)))
