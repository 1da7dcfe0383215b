"""Measures a scheme: its order, the derivatives that this needs, what it keeps, and its cost."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lownls.base.errors import InputError, instance, shown, whole
from lownls.equations import AbsSquareNLS, Equation, PowerNLS, SquareNLS
from lownls.equations.discretisation import Discretisation, discretise
from lownls.error_control.response import Responses
from lownls.laboratory import orders, structure
from lownls.notation.declaration import Scheme
from lownls.schemes import find_scheme
from lownls.space.grid import Array, Grid
from lownls.space.resonances import resonant_step, worst_order
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import UserStep, make_stepper
from lownls.stepping.validation import make_problem

_RESONANCES = (5, 7, 10, 14, 20)
# The smooth background; and the points for it alone, and for the highest mode on it.
_SETTINGS = {
    1: ("0.5 + 0.4*exp(i*x) + 0.2i*exp(-2i*x)", (128,), (1024,)),
    2: ("0.5 + 0.4*exp(i*x) + 0.2i*exp(-i*(x + y))", (64, 64), (1024, 16)),
}
# On that background a very accurate scheme reaches round-off before its order shows.
_FASTER = "1 + 0.02*exp(6i*x)"
# A derivative in f commonly keeps the mean, and schemes for such equations take it to be 0.
_WITHOUT_A_MEAN = "0.5*cos(x) + 0.2*sin(2*x)"
_NO_RESONANCES = (
    "The derivatives cannot be measured: the resonances that show them need the dispersion a|k|² "
    "with a other than 0, and an f without multipliers."
)
_CAVEAT = "This is evidence from single modes on one smooth solution, and no proof."


@dataclass(frozen=True)
class Findings:
    """What `check_scheme` measured. Printing it gives a table.

    Attributes
    ----------
    scheme, problem : str
        The name of the scheme, and the equation and grid in words.
    order : float
        The order on smooth data, or NaN if it is unclear.
    derivatives : float
        The derivatives that the data need for that order, beyond those of the error's norm. It is
        NaN if it is unclear or cannot be measured.
    symmetric, keeps_mass, gauge_invariant : bool
        Whether a step back undoes a step, whether the mass is conserved, and whether a step
        commutes with a constant phase. Each holds to round-off.
    transforms : int
        The Fourier transforms in a step. An implicit scheme counts one iteration.
    seconds : float
        The CPU time of a step.
    converges : bool
        Whether the scheme converges to the solution of this equation.
    exponents : tuple of float
        The orders of the errors in the modes 1, m and m², at the resonant steps τ = π/m².
    remarks : tuple of str
        Why a number is unclear, and each declared property that was not found.

    Examples
    --------
    >>> import lownls
    >>> found = lownls.check_scheme("strang", lownls.PowerNLS(dispersion="abs(k)"))
    >>> found.symmetric, found.keeps_mass, found.transforms
    (True, True, 2)
    """

    scheme: str
    problem: str
    order: float
    derivatives: float
    symmetric: bool
    keeps_mass: bool
    gauge_invariant: bool
    transforms: int
    seconds: float
    converges: bool
    exponents: tuple[float, ...]
    remarks: tuple[str, ...]

    def order_with(self, derivatives: ArrayLike) -> float | Array:
        """Return the order in the worst case, on data with limited regularity.

        Parameters
        ----------
        derivatives : float or array_like
            The derivatives that the data have beyond those of the error's norm.

        Returns
        -------
        float or numpy.ndarray
            The order, for a number or for each entry. It is NaN if it could not be measured.

        Raises
        ------
        ValueError
            If `derivatives` is not made of real numbers.

        Examples
        --------
        >>> import lownls
        >>> round(lownls.check_scheme("lie").order_with(1), 1)
        0.5
        """
        if (gamma := np.asarray(derivatives)).dtype.kind not in "iuf":
            raise InputError(f"derivatives must be real numbers, not {shown(derivatives)}")
        order = worst_order(dict(enumerate(self.exponents)), gamma.astype(float))
        return order if order.ndim else float(order)

    def __str__(self) -> str:
        def text(value: float, form: str) -> str:
            if not self.converges:
                return "none"
            return "unclear" if math.isnan(value) else f"{value:{form}}"

        needs = {"derivatives it needs": text(self.derivatives, ".1f")}
        if _NO_RESONANCES in self.remarks:
            needs = {"derivatives it needs": "not measured"}
        elif self.converges:
            needs["orders in modes 1, m, m²"] = ", ".join(f"{a:.2f}" for a in self.exponents)
        rows = {
            "order on smooth data": text(self.order, ".2f"),
            **needs,
            "symmetric in time": "yes" if self.symmetric else "no",
            "keeps the mass": "yes" if self.keeps_mass else "no",
            "gauge invariant": "yes" if self.gauge_invariant else "no",
            "transforms a step": str(self.transforms),
            "time a step": f"{self.seconds * 1e6:.1f} µs",
        }
        table = (f"  {key:<26}{value}" for key, value in rows.items())
        return "\n".join([f"{self.scheme} on {self.problem}", *table, *self.remarks, _CAVEAT])


def _declared(scheme: str | UserStep) -> Scheme | None:
    return find_scheme(scheme) if isinstance(scheme, str | Scheme) else None


def default_equation(scheme: str | UserStep) -> Equation:
    """Return the cubic equation, unless the scheme is only for a quadratic one."""
    if declared := _declared(scheme):
        for equation in (PowerNLS(), SquareNLS(), AbsSquareNLS()):
            if declared.step_for(discretise(equation, Grid(4))):
                return equation
    return PowerNLS()


def _has_resonances(discretisation: Discretisation) -> bool:
    return "quadratic symbol" in discretisation.traits and discretisation.equation.is_pointwise


def _problem(equation: Equation, data: str, shape: tuple[int, ...]) -> Problem:
    """Return a test problem that lasts until mode 1 has turned by a radian, or until t = 1."""
    discretisation = discretise(equation, Grid(shape))
    if not equation.is_pointwise and "real density" not in discretisation.traits:
        data = _WITHOUT_A_MEAN
    has_a = "quadratic symbol" in discretisation.traits
    return make_problem(discretisation, data, t_end=1 / abs(equation.dispersion) if has_a else 1.0)


class Laboratory:
    """Checks schemes on one equation, and shares the references among them."""

    def __init__(self, equation: Equation, dimension: int = 1) -> None:
        instance("equation", equation, Equation, "PowerNLS()")
        if whole("dimension", dimension, 1) not in _SETTINGS:
            raise InputError(
                "dimension must be 1 or 2: in 3D the references would take too long. A scheme "
                "needs at least as many derivatives there as in 2D"
            )
        for name in ("potential", "source"):
            if isinstance(getattr(equation, name), np.ndarray):
                raise InputError(f"the check uses several grids; give the {name} as a formula")
        data, few, many = _SETTINGS[dimension]
        self._smooth, self._fine = _problem(equation, data, few), _problem(equation, data, many)
        self._truth = orders.smooth_solution(self._smooth)
        self._responses = Responses(self._fine)
        self.measures_derivatives = _has_resonances(self._fine.discretisation)

    def _order(self, scheme: str | UserStep) -> orders.Estimate:
        order = orders.smooth_order(self._smooth, scheme, *self._truth)
        if math.isnan(order.value) and not order.is_fault and order.reached_round_off:
            faster = _problem(self._smooth.equation, _FASTER, self._smooth.grid.shape)
            return orders.smooth_order(faster, scheme, *orders.smooth_solution(faster))
        return order

    def check(self, scheme: str | UserStep) -> Findings:
        """Return the measurements of one scheme."""
        smooth, fine, equation = self._smooth, self._fine, self._fine.equation
        stepper, timed = (make_stepper(scheme, each.discretisation) for each in (smooth, fine))
        order, needed = self._order(scheme), orders.Estimate(math.nan)
        exponents: tuple[float, ...] = (math.nan,) * 3
        if not self.measures_derivatives:
            needed = orders.Estimate(math.nan, _NO_RESONANCES)
        elif not order.is_fault:
            taus = (resonant_step(m, equation.dispersion, fine.grid) for m in _RESONANCES)
            responses = [row for tau in taus for row in self._responses.of(scheme, tau)]
            slopes = orders.exponents(responses, order.value)
            needed, exponents = orders.derivatives(slopes), tuple(s.value for s in slopes.values())
        keys: dict[str, Any] = {k: v for k, v in equation.spec.items() if v is not None}
        kind, given = keys.pop("kind"), ", ".join(f"{k} = {v}" for k, v in keys.items())
        symmetric, keeps_mass, gauge_invariant = structure.structure(
            stepper, smooth.u0, min(smooth.duration, 1)
        )
        found = Findings(
            scheme=stepper.name,
            problem=f"the {kind} equation ({given}), {'x'.join(map(str, fine.grid.shape))} points",
            order=order.value,
            derivatives=needed.value,
            symmetric=symmetric,
            keeps_mass=keeps_mass,
            gauge_invariant=gauge_invariant,
            transforms=structure.transforms(timed, fine.u0),
            seconds=structure.seconds(timed, fine.u0),
            converges=not order.is_fault,
            exponents=exponents,
            remarks=tuple(filter(None, (order.remark, needed.remark))),
        )
        is_cubic = equation == PowerNLS() and fine.grid.dimension == 1
        return _with_wrong_declarations(found, _declared(scheme), is_cubic)


def _with_wrong_declarations(found: Findings, scheme: Scheme | None, is_cubic: bool) -> Findings:
    """Add a remark for each property that the scheme declares and was not found to have."""
    if scheme is None or not found.converges:
        return found
    slack = {"order": 0.15 * max(1, scheme.order / 2)}
    if is_cubic:
        slack |= {"derivatives": max(0.35, 0.15 * (scheme.derivatives or 0))}
        slack |= {"symmetric": 0, "keeps_mass": 0}
    broken = (
        f"It declares {key}={declared}, which was not found."
        for key, most in slack.items()
        if (declared := getattr(scheme, key)) is not None
        and abs(getattr(found, key) - declared) > most
    )
    return replace(found, remarks=(*found.remarks, *broken))


def check_scheme(
    scheme: str | UserStep, equation: Equation | None = None, *, dimension: int = 1
) -> Findings:
    """Measure the order of a scheme, the regularity that it needs, what it keeps, and its cost.

    The scheme runs on one smooth solution of period 2π, and on that solution with a small resonant
    mode added. That gives evidence, and no proof. It takes a few seconds.

    Parameters
    ----------
    scheme : str or callable
        A name that `lownls schemes` lists, a scheme made by `lownls.scheme`, or a NumPy function
        `step(u, tau, grid, equation)`.
    equation : PowerNLS or another equation, optional
        The default is the cubic equation, or a quadratic one if the scheme is only for that.
    dimension : int, optional
        The dimension of space, 1 or 2.

    Returns
    -------
    Findings
        The measurements. Print them for a table.

    Raises
    ------
    ValueError
        If an argument is bad, the scheme does not apply to the equation, or the test data have no
        smooth solution for it.

    Examples
    --------
    >>> import lownls
    >>> found = lownls.check_scheme("lri")
    >>> round(found.order), round(found.derivatives)
    (1, 1)
    """
    if not (isinstance(scheme, str) or callable(scheme)):
        raise InputError(f"scheme must be a name or a step function, not {shown(scheme)}")
    equation = default_equation(scheme) if equation is None else equation
    return Laboratory(equation, dimension).check(scheme)
