"""The equation as a step function receives it, with symbols for V and S."""

from __future__ import annotations

from typing import Any

from lownls.base.errors import InputError
from lownls.equations.discretisation import Discretisation
from lownls.equations.terms import Steady, Term
from lownls.operators import Coefficient, Field
from lownls.operators.coefficients import coefficient
from lownls.operators.fields import as_field
from lownls.operators.graph import CLOCK

_SAY_WHEN = (
    "the {name} depends on t, and the scheme does not say at which time it takes it; write "
    "equation.at(tau / 2) for the middle of the step, and the like"
)


class StepEquation:
    """The argument `equation` of a step: the equation with symbols for V and S.

    Its `f`, `force` and `flow` respect the boundaries and the dealiasing. Whatever else the
    equation has, such as `mu`, `p` and `monomials`, is passed on as it is. You never construct one
    yourself.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> from lownls.notation import Coefficient, Field, StepEquation, free_flow
    >>> @lownls.scheme(order=2)
    ... def strang(u: Field, tau: Coefficient, equation: StepEquation) -> Field:
    ...     half = free_flow(tau / 2)
    ...     return half(equation.at(tau / 2).flow(half(u), tau))
    >>> u = strang(np.ones(8), 0.1, lownls.PowerNLS(potential="t"))
    >>> np.allclose(u, np.exp(-0.105j))
    True
    """

    def __init__(
        self,
        discretisation: Discretisation,
        start: Coefficient | None = None,
        time: Coefficient | None = None,
        flows: list[Field] | None = None,
    ) -> None:
        """Set up the equation for a step, or for a part of one that begins at `start`.

        `start` and `time` count from the beginning of the whole step. `flows` collects the results
        of `flow` throughout the step.
        """
        self.flows = [] if flows is None else flows
        self.discretisation, self._equation = discretisation, discretisation.equation
        self._start, self._time = start, time
        self.mu: float = self._equation.mu

    def __getattr__(self, name: str) -> Any:
        return getattr(self._equation, name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """The class of the equation, so that a step can ask `isinstance(equation, PowerNLS)`."""
        return type(self._equation)

    def at(self, time: Coefficient | float) -> StepEquation:
        """Return the equation with V and S taken at a time within the step.

        Parameters
        ----------
        time : Coefficient or float
            The time after the beginning of the step, such as 0 or `tau / 2`.

        Returns
        -------
        StepEquation
            Its `potential`, `source`, `force` and `flow` are those of that time.

        Raises
        ------
        ValueError
            If `time` is a field, a multiplier or imaginary.
        """
        offset = None if isinstance(time, Field) else coefficient(time)
        if offset is None or not offset.is_number or offset.kind == "imaginary":
            raise InputError("equation.at takes a time within the step, such as 0 or tau / 2")
        if self._start is not None:
            offset = self._start + offset
        return StepEquation(self.discretisation, self._start, offset, self.flows)

    def for_a_part(self) -> StepEquation:
        """Return the equation for a scheme within a step, which begins at the time from `at`."""
        for term in self.discretisation.terms:
            self._field(term)  # refuses if that time matters and was not named
        return StepEquation(self.discretisation, start=self._time, flows=self.flows)

    def _field(self, term: Term | None) -> Field | None:
        if term is None:
            return None
        if self._time is None and not isinstance(term, Steady):
            raise InputError(_SAY_WHEN.format(name=term.role.name))
        return term.as_field(Field(CLOCK) + as_field(0 if self._time is None else self._time))

    @property
    def potential(self) -> Field | None:
        """The potential V as a field, or None. If it depends on t, `at` must come first."""
        return self._field(self.discretisation.potential)

    @property
    def source(self) -> Field | None:
        """The source S as a field, or None. If it depends on t, `at` must come first."""
        return self._field(self.discretisation.source)

    @property
    def dispersion(self) -> float:
        """The number a of ω = a|k|². It is refused if the dispersion is a formula."""
        if isinstance(self._equation.dispersion, str):
            raise InputError(
                f"the scheme takes the dispersion for a number, and it is the formula "
                f"{self._equation.dispersion!r}; LAPLACIAN stands for -ω(D) in any case"
            )
        return float(self._equation.dispersion)

    def _mirrored(self, u: Field) -> Field:
        """Undo or restore the sign of the mirror image of u, for an f that is not odd."""
        sign = self.discretisation.sign
        return u if sign is None else sign * u

    def f(self, u: Field) -> Field:
        """Return the nonlinearity of the field `u`, without μ."""
        return self._mirrored(self._equation.f(self._mirrored(u)))

    def force(self, u: Field) -> Field:
        """Return B(u) = Vu + μ f(u) + S for the field `u`: all but the dispersion."""
        force = self._mirrored(self._equation.force(self._mirrored(u), self.potential))
        if (source := self.source) is not None:
            force = force + source
        return force.resolved()

    def flow(self, u: Field, t: Coefficient) -> Field:
        """Return the solution of u' = -iB(u) after the time t, or a symmetric splitting of it.

        Parameters
        ----------
        u : Field
            The initial value.
        t : Coefficient
            The time, such as `tau / 2`.

        Returns
        -------
        Field
            The result of the nonlinear flow.

        Raises
        ------
        ValueError
            If f has no flow that is known.
        """
        if "nonlinear flow" not in self.discretisation.traits:
            raise InputError(
                "this f is no real function of |u|² times u, so it has no flow for a splitting; "
                "use lawson4 or etd4, or write the step with equation.force"
            )
        source = self.source
        if source is not None:
            u = u.on_grid() - 0.5j * t * source
        u = self._mirrored(self._equation.flow(self._mirrored(u), t, self.potential))
        if source is not None:
            u = u - 0.5j * t * source
        self.flows.append(u)
        return u.resolved() if self.discretisation.dealias else u
