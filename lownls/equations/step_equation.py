"""The equation as a step function gets it."""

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
    """V and S are symbols here, and f, `force` and `flow` heed the walls and the dealiasing.

    Whatever else the equation has, such as `p` and `monomials`, is passed on as it is.
    """

    def __init__(
        self,
        discretisation: Discretisation,
        start: Coefficient | None = None,
        time: Coefficient | None = None,
        flows: list[Field] | None = None,
    ) -> None:
        """Both times count from the beginning of the whole step; `start` is that of a part of it.

        `flows` collects the results of `flow` throughout the step.
        """
        self.flows = [] if flows is None else flows
        self.discretisation, self._equation = discretisation, discretisation.equation
        self._start, self._time = start, time
        self.mu: float = self._equation.mu

    def __getattr__(self, name: str) -> Any:
        return getattr(self._equation, name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So that a step can ask `isinstance(equation, PowerNLS)`."""
        return type(self._equation)

    def at(self, time: Coefficient | float) -> StepEquation:
        """The equation with V and S taken at this time after the beginning of the step."""
        offset = None if isinstance(time, Field) else coefficient(time)
        if offset is None or not offset.is_number or offset.kind == "imaginary":
            raise InputError("equation.at takes a time within the step, such as 0 or tau / 2")
        if self._start is not None:
            offset = self._start + offset
        return StepEquation(self.discretisation, self._start, offset, self.flows)

    def for_a_part(self) -> StepEquation:
        """For a scheme that is called within a step. It begins at the time that `at` has named."""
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
        """V."""
        return self._field(self.discretisation.potential)

    @property
    def source(self) -> Field | None:
        """S."""
        return self._field(self.discretisation.source)

    @property
    def dispersion(self) -> float:
        """The a of ω = a|k|²."""
        if isinstance(self._equation.dispersion, str):
            raise InputError(
                f"the scheme takes the dispersion for a number, and it is the formula "
                f"{self._equation.dispersion!r}; LAPLACIAN stands for -ω(D) in any case"
            )
        return float(self._equation.dispersion)

    def _mirrored(self, u: Field) -> Field:
        """An f that is not odd is applied to u as it is within the box, and then mirrored."""
        sign = self.discretisation.sign
        return u if sign is None else sign * u

    def f(self, u: Field) -> Field:
        """The nonlinearity, without μ."""
        return self._mirrored(self._equation.f(self._mirrored(u)))

    def force(self, u: Field) -> Field:
        """B(u) = Vu + μ f(u) + S."""
        force = self._mirrored(self._equation.force(self._mirrored(u), self.potential))
        if (source := self.source) is not None:
            force = force + source
        return force.resolved()

    def flow(self, u: Field, t: Coefficient) -> Field:
        """The solution of u' = -iB(u) after the time t, or a symmetric splitting of it."""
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
