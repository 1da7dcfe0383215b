"""What a scheme declares about itself, and whether it solves a given problem."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lownls.base.errors import InputError, finite, whole
from lownls.equations import EQUATIONS, Equation
from lownls.equations.discretisation import Discretisation, discretise
from lownls.equations.equation import Values
from lownls.equations.step_equation import StepEquation
from lownls.notation.recording import Step, on_arrays
from lownls.operators import Coefficient, Field
from lownls.operators.mistakes import place
from lownls.space.grid import Grid, grid_values

# The words that say what f is. All others are about the rest of the problem.
_ABOUT_F = {*EQUATIONS, "cubic", "whole p", "power or density", "polynomial", "real density"}


def _words(needs: str | Sequence[str]) -> list[tuple[str, ...]]:
    """Each choice in `needs` as the words that it lists."""
    choices = [needs] if isinstance(needs, str) else needs
    return [tuple(word.strip() for word in text.split(",") if word.strip()) for text in choices]


@dataclass(frozen=True, eq=False)
class Scheme:
    """See `scheme`."""

    name: str
    order: int
    starter: Scheme | str | None = None
    derivatives: float | None = None
    symmetric: bool | None = None
    keeps_mass: bool | None = None
    about: str = ""
    auxiliary: Callable[[Field, StepEquation], Field] | None = None
    # What a problem needs to have, and the step for it. The first that fits is taken.
    steps: dict[tuple[str, ...], Step] = field(default_factory=dict, repr=False)

    @property
    def __name__(self) -> str:
        return self.name

    def also(self, needs: str | Sequence[str] = "") -> Callable[[Step], Step]:
        """A decorator that adds a step for other problems."""

        def add(step: Step) -> Step:
            self._check_arguments(step)
            for words in _words(needs):
                self.steps[words] = step
            return step

        return add

    @property
    def state_names(self) -> list[str]:
        """The fields that a step takes before tau and the equation."""
        if self.starter:
            return ["u", "previous"]
        return ["u", "auxiliary"] if self.auxiliary else ["u"]

    def _check_arguments(self, step: Step) -> None:
        names = [*self.state_names, "tau", "equation"]
        try:
            inspect.signature(step).bind(*names)
        except TypeError:
            code = getattr(step, "__code__", None)
            raise InputError(
                f"{place(code.co_filename, code.co_firstlineno) if code else self.name}: the step "
                f'must take ({", ".join(names)}), and no grid. With starter="lri" or the like, '
                "it is a two-step scheme and takes (u, previous, tau, equation)"
            ) from None

    def step_for(self, discretisation: Discretisation) -> Step | None:
        """The step for this problem, or None if the scheme does not solve it."""
        for needs, step in self.steps.items():
            if discretisation.traits.issuperset(needs):
                return step
        return None

    def required_step(self, discretisation: Discretisation, able: str = "lawson4") -> Step:
        """The step for this problem, or a refusal that names what it lacks and who is `able`."""
        if step := self.step_for(discretisation):
            return step
        # The form that is for this f, if there is one, and that lacks the least.
        lacking = min(
            ([need for need in needs if need not in discretisation.traits] for needs in self.steps),
            key=lambda needs: (not _ABOUT_F.isdisjoint(needs), len(needs)),
        )
        equation = discretisation.equation
        described = f"the {equation.kind} equation"
        for key in equation.spec.keys() & {"p", "g", "f"}:
            described += f" with {key} = {equation.spec[key]}"
        raise InputError(
            f"scheme '{self.name}' needs: {', '.join(lacking)}. This is {described} on "
            f"{discretisation.grid.description}; use {able}, or see `lownls schemes`"
        )

    def _without_auxiliary(self, step: Step) -> Step:
        """A step that stands alone begins with a new auxiliary field, and drops it afterwards."""
        if (auxiliary := self.auxiliary) is None:
            return step

        def first_step(u: Field, tau: Coefficient, equation: StepEquation) -> Any:
            return step(u, auxiliary(u, equation), tau, equation)[0]

        return first_step

    def __call__(
        self, u: Values, *arguments: Any, grid: Grid | None = None, t: float = 0.0
    ) -> Values:
        """One step: on symbols within another step, or by NumPy on arrays from the time t."""
        names = ["u", "previous"] if self.starter else ["u"]
        if len(arguments) != len(names) + 1 or not isinstance(arguments[-1], Equation):
            raise InputError(f"call it as {self.name}({', '.join(names)}, tau, equation)")
        states, (tau, equation) = [u, *arguments[:-2]], arguments[-2:]
        if isinstance(u, Field):
            if not isinstance(equation, StepEquation):
                raise InputError(f"within a step, give {self.name} the equation that the step got")
            step = self._without_auxiliary(self.required_step(equation.discretisation))
            new: Field = step(*states, tau, equation.for_a_part())
            return new
        tau, t = finite("tau", tau), finite("t", t)
        discretisation = discretise(equation, grid_values(u, grid)[1])
        values = [discretisation.checked(state) for state in states]
        discretisation = discretisation.for_data(np.array(values), t, t + tau)
        step = self._without_auxiliary(self.required_step(discretisation))
        return on_arrays(step, values, tau, t, discretisation)


def scheme(
    order: int,
    *,
    name: str | None = None,
    needs: str | Sequence[str] = "",
    starter: Scheme | str | None = None,
    auxiliary: Callable[[Field, StepEquation], Field] | None = None,
    derivatives: float | None = None,
    symmetric: bool | None = None,
    keeps_mass: bool | None = None,
    about: str = "",
) -> Callable[[Step], Scheme]:
    """A decorator that makes `step(u, tau, equation)` in `lownls.notation` a compiled scheme.

    order: on smooth data.
    needs: what it asks of a problem, as in "cubic, no potential"; or a list of such choices.
    starter: makes it a two-step scheme, `step(u, previous, tau, equation)`. This one-step scheme
        takes the first step, and any short one.
    auxiliary: makes it carry a second field, `step(u, field, tau, equation)`, and return both.
        This function of (u, equation) gives that field for the first step, and any short one.
    derivatives, symmetric, keeps_mass: what `check_scheme` should find for the cubic equation.
    about: a few words, with the source.
    """
    if callable(order):
        raise InputError("give the order on smooth data, as in @lownls.scheme(order=1)")
    order = whole("order", order, 0)
    if auxiliary is not None and not callable(auxiliary):
        raise InputError("auxiliary must be a function of (u, equation) that gives a field")
    if starter and auxiliary:
        raise InputError("a scheme has a starter or an auxiliary field, not both")

    def declare(step: Step) -> Scheme:
        called = name or getattr(step, "__name__", "own")
        new = Scheme(called, order, starter, derivatives, symmetric, keeps_mass, about, auxiliary)
        new.also(needs)(step)
        return new

    return declare
