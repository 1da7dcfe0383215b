"""The equation with any nonlinearity: a formula in u, or a function of u in the notation."""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lownls.base.errors import InputError, takes_arguments
from lownls.equations import modulus
from lownls.equations.equation import Equation, U
from lownls.equations.potentials import NotStored
from lownls.operators import Coefficient, Field, analysis, functions
from lownls.operators.coefficients import Kind
from lownls.operators.graph import Node, ancestors, substituted
from lownls.operators.mistakes import locating_errors
from lownls.operators.reality import Parts, parts_of_action
from lownls.operators.symbols import Symbols, at_minus_k
from lownls.space.formula import evaluate, variables_in
from lownls.space.grid import Array, Grid

_TINY = 1e-300  # added to |u|², so that ū f(u) / |u|² is 0 where u is
_DERIVATIVE_OF_U = re.compile("u_[xyz]{1,16}")
_HOW_TO_DIFFERENTIATE = "write derivatives as u_x, u_xx or u_xy, or as dx(u^2) and dx(dx(u^2))"
_MOST_GAUSS_DEGREE = 400  # beyond it the tanh-sinh rule has fewer nodes
_KINDS: dict[Parts, Kind] = {Parts.IMAGINARY: "imaginary", Parts.COMPLEX: "complex"}


@dataclass(frozen=True)
class RecordedFunction:
    """A user's f as an expression, which stays the same if what the function refers to changes."""

    expression: Node = field(repr=False)
    name: str = field(compare=False)

    def __call__(self, u: Field) -> Field:
        return Field(substituted(self.expression, U.value, u.spread().node_in("grid")))

    def __repr__(self) -> str:
        return self.name


def _checked_result(result: Any) -> Node:
    if not isinstance(result, Field) or U.value not in ancestors([result.value]):
        raise InputError("f must be made from u, as conj(u)^2 is; write a term without u as source")
    expression = result.spread().node_in("grid")
    if any(n.op == "fixed_point" for n in ancestors([expression])):
        raise InputError("f cannot hold a fixed point; that belongs in a scheme")
    return expression


def _derivative_in(tree: ast.expr) -> Any:
    """Return the value of a part of a formula such as dx(u^2) or u_xx, and None for any other."""
    match tree:
        case ast.Call(ast.Name("dx" | "dy" | "dz" as name), [operand], []):
            return functions.derivative(name[1], _formula_in_u(ast.unparse(operand)))
        case ast.Name(name) if _DERIVATIVE_OF_U.fullmatch(name):
            value: Any = U
            for axis in name.removeprefix("u_"):
                value = functions.derivative(axis, value)
            return value
        case ast.Call(
            ast.Name("diff" | "d" | "dxx" | "dxxx" | "derivative" | "grad" | "laplacian")
        ):
            raise InputError(_HOW_TO_DIFFERENTIATE)
    return None


def _formula_in_u(formula: str) -> Any:
    for name in sorted(variables_in(formula)):
        if name in ("x", "y", "z", "t"):
            raise InputError(
                f"it cannot depend on {name}; write a term V({name})*u as the potential, and one "
                "without u as the source"
            )
        if name == "k":
            raise InputError(
                f"it cannot depend on k; {_HOW_TO_DIFFERENTIATE}. A linear term belongs in the "
                "dispersion, and any other multiplier into a Python function"
            )
        if re.fullmatch("u[xyz]+", name):
            raise InputError(_HOW_TO_DIFFERENTIATE)
    return evaluate(formula, {"u": U}, functions.ALL, _derivative_in)


def _recorded(f: Any) -> RecordedFunction:
    if isinstance(f, RecordedFunction):
        return f
    if isinstance(f, str) and f.strip():
        try:
            return RecordedFunction(_checked_result(_formula_in_u(f)), f)
        except InputError as error:
            raise InputError(f"f: {error}") from None
    if not (callable(f) and takes_arguments(f, 1)):
        raise InputError(
            f"f must be a formula in u, such as 'conj(u)^2', or a function of u alone, not {f!r}"
        )
    with locating_errors():
        result = f(U)
    return RecordedFunction(_checked_result(result), getattr(f, "__name__", "a function"))


@dataclass(frozen=True, eq=False, init=False)
class Semilinear(Equation):
    """The equation i u_t = ω(D)u + Vu + μ f(u) + S, for any nonlinearity f.

    If f is u times a real function of |u|², nonlocal or not, the splittings apply. If ω(D)u, Vu,
    f(u) and S are imaginary for every real u, as for KdV and Burgers' equation, real data stay
    real.

    Parameters
    ----------
    f : str or callable
        A formula in `u`, such as "conj(u)^2" or "(1 - 0.1i)*abs(u)^2*u". It may hold derivatives,
        written as `u_x`, `u_xx` and `u_xy`, or as `dx(...)`, `dy(...)` and `dz(...)`. Or a function
        of u in `lownls.notation`, which may have any Fourier multipliers.
    mu : float, optional
        The real coefficient μ, by default 1. A complex factor belongs in f.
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
        If an argument is wrong, or f depends on the coordinates or the time.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> kdv = lownls.Semilinear("-6i*u*u_x", dispersion="-k^3")  # u_t + 6 u u_x + u_xxx = 0
    >>> grid = lownls.Grid(256, length=40)
    >>> soliton = lownls.solve(kdv, "2*sech(x)^2", "etd4", t_end=1, tau=1e-3, grid=grid)
    >>> soliton.is_real, np.allclose(soliton.u, 2 / np.cosh(grid.x - 4) ** 2, atol=1e-5)
    (True, True)
    """

    kind, summary = "semilinear", "any f"
    given_f: str | RecordedFunction | NotStored = ""

    def __init__(
        self,
        f: str | Callable[[Field], Field] | NotStored = "",
        mu: float = 1.0,
        *,
        dispersion: Any = 1.0,
        potential: Any = None,
        source: Any = None,
    ) -> None:
        self._keep(mu=mu, dispersion=dispersion, potential=potential, source=source)
        self.__post_init__()
        if isinstance(f, NotStored):
            self._keep(given_f=f)
        else:
            recorded = _recorded(f)
            self._keep(given_f=f if isinstance(f, str) else recorded)

    @property
    def spec(self) -> dict[str, Any]:
        return {"f" if key == "given_f" else key: value for key, value in super().spec.items()}

    def nonlinearity(self, u: Field) -> Field:
        if isinstance(self.given_f, NotStored):
            raise self.given_f.refusal()
        return _recorded(self.given_f)(u)

    def traits(self, symbols: Symbols) -> set[str]:
        def values(multiplier: Coefficient) -> Array:
            return np.asarray(symbols.at_every_mode(multiplier, tau=0.0))

        found = super().traits(symbols)
        if not analysis.only_turns_the_phase(
            self.recorded_f, lambda c: _KINDS.get(parts_of_action(values(c)), "real")
        ):
            return found
        found |= modulus.TRAITS | {"odd"}
        if not self.is_pointwise:
            # Only for g = K ∗ ρ with an even kernel K is it known that g is a gradient.
            parts = [
                n.data for n in ancestors([self.recorded_f]) if isinstance(n.data, Coefficient)
            ]
            tables = [values(c) for c in parts if not c.is_number]
            is_even = all(np.allclose(m, at_minus_k(m), rtol=1e-13, atol=0) for m in tables)
            if not (self.degree == 3 and is_even):
                found.remove("energy")
        return found

    def _frequency(self, u: Field) -> Field:
        """Return g, where f = gu."""
        rho = (u.abs_power(2) + _TINY).real  # a complex division would square it, to 0
        return (u.conj() * self.nonlinearity(u)).real / rho

    def flow(self, u: Field, t: Coefficient, potential: Field | None = None) -> Field:
        return modulus.turning_flow(self._frequency, u, t, self.mu, potential)

    def energy_density(self, rho: Array, torus: Grid) -> Array:
        """Return the integral of ρ g(sρ) over s from 0 to 1, which also serves a nonlocal g."""

        def integrand(s: float) -> Array:
            u = np.sqrt(s * rho)
            return np.asarray(u * self.f(u + 0j, torus).real / s)

        if self.degree is None or self.degree > _MOST_GAUSS_DEGREE:
            return modulus.integral_to_one(integrand)
        nodes, weights = np.polynomial.legendre.leggauss(self.degree // 4 + 1)  # which is exact
        pairs = zip((nodes + 1) / 2, weights / 2, strict=True)
        return np.asarray(sum(weight * integrand(s) for s, weight in pairs))
