"""The two quadratic equations.

Their flows can meet a pole. The formulas are finite again behind it, but solve nothing
there, so such a step counts as diverged.
"""

import math
from dataclasses import dataclass

from lownls.equations.equation import Equation
from lownls.operators import Coefficient, Field
from lownls.operators.functions import is_real
from lownls.operators.symbols import Symbols


class _Quadratic(Equation):
    """The base of both quadratic equations, whose flow without V has a closed form."""

    def bare_flow(self, u: Field, s: Coefficient) -> Field:
        """Return the solution of u' = -i f(u) after the time s."""
        raise NotImplementedError

    def traits(self, symbols: Symbols) -> set[str]:
        return super().traits(symbols) | {"nonlinear flow"}

    def flow(self, u: Field, t: Coefficient, potential: Field | None = None) -> Field:
        """Return the flow. With V it has no formula, so half of V comes before f and half after."""
        if potential is None:
            return self.bare_flow(u, self.mu * t)
        if is_real(potential):
            half = (-t / 2 * potential).cis()
        else:
            half = (-0.5j * t * potential).function("exp")
        return half * self.bare_flow(half * u, self.mu * t)


@dataclass(frozen=True, eq=False)
class SquareNLS(_Quadratic):
    """The quadratic equation i u_t = ω(D)u + Vu + μu² + S.

    Parameters
    ----------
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
        If an argument is wrong.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> solution = lownls.solve(lownls.SquareNLS(), np.ones(8), "strang", t_end=1, tau=0.1)
    >>> np.allclose(solution.u, 1 / (1 + 1j))
    True
    """

    kind, summary = "square", "f = u^2"
    mu: float = 1.0

    def nonlinearity(self, u: Field) -> Field:
        return u**2

    def bare_flow(self, u: Field, s: Coefficient) -> Field:
        # The denominator runs along a line from 1, and meets 0 only if that is the real axis.
        d = 1j * s * u.on_grid() + 1
        return (u / d).provided(d.real, d.imag**2 - 1e-24)


@dataclass(frozen=True, eq=False)
class AbsSquareNLS(_Quadratic):
    """The quadratic equation i u_t = ω(D)u + Vu + μ|u|² + S.

    Parameters
    ----------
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
        If an argument is wrong.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> solution = lownls.solve(lownls.AbsSquareNLS(), np.ones(8), "strang", t_end=1, tau=0.1)
    >>> np.allclose(solution.u, 1 - 1j * np.tan(1))
    True
    """

    kind, summary = "abs-square", "f = |u|^2"
    mu: float = 1.0

    def nonlinearity(self, u: Field) -> Field:
        return u.abs_power(2)

    def bare_flow(self, u: Field, s: Coefficient) -> Field:
        # a = Re u stays, and b = Im u obeys b' = -(a² + b²).
        a, b = u.real, u.imag
        angle = s * a
        cos, sin = angle.cis().real, angle.cis().imag
        d = cos + s * b * angle.sinc()
        flowed = a + 1j * ((b * cos - a * sin) / d)
        return flowed.provided(d).provided(math.pi**2 - angle**2)
