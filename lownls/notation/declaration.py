"""Declares a scheme with its properties, and finds its step for a given problem."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lownls.base.errors import InputError, finite, flag, function, instance, shown, whole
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


def choices_of(needs: object) -> list[str]:
    """Return the argument `needs` as a list of texts."""
    choices: list[Any] = [needs]
    if isinstance(needs, Iterable) and not isinstance(needs, str):
        choices = list(needs)
    if not all(isinstance(choice, str) for choice in choices):
        raise InputError(
            f"needs must be text such as 'cubic, no potential', or a list of it, not {shown(needs)}"
        )
    return choices


def _words(needs: str | Sequence[str]) -> list[tuple[str, ...]]:
    """Return each choice in `needs` as the words that it lists."""
    texts = choices_of(needs)
    return [tuple(word.strip() for word in text.split(",") if word.strip()) for text in texts]


@dataclass(frozen=True, eq=False)
class Scheme:
    """A time-stepping scheme, as the decorator `scheme` makes it. Its arguments are the attributes.

    Pass it to `solve` in place of a name, or call it to take one step.

    Examples
    --------
    >>> import lownls
    >>> import numpy as np
    >>> lie = lownls.notation.splitting(linear=[1], nonlinear=[1], first="linear")
    >>> np.allclose(lie(np.ones(8), 0.1, lownls.PowerNLS()), np.exp(-0.1j))
    True
    """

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
        """Return a decorator that adds a step for other problems. The first that fits is taken.

        Parameters
        ----------
        needs : str or list of str, optional
            What this step asks of a problem, as for `scheme`.

        Raises
        ------
        ValueError
            If the step takes other arguments than the scheme's first one.
        """

        def add(step: Step) -> Step:
            self._check_arguments(function("a step", step, "step(u, tau, equation)"))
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
        """Return the step for this discretisation, or None if the scheme does not apply to it."""
        for needs, step in self.steps.items():
            if discretisation.traits.issuperset(needs):
                return step
        return None

    def required_step(self, discretisation: Discretisation, applicable: str = "lawson4") -> Step:
        """Return the step for a discretisation, or raise an error that names `applicable`."""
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
        if equation.is_pointwise and equation.degree is not None and equation.monomials is None:
            described += ", which has too many terms to be multiplied out,"
        raise InputError(
            f"scheme '{self.name}' needs: {', '.join(lacking)}. This is {described} on "
            f"{discretisation.grid.description}; use {applicable}, or see `lownls schemes`"
        )

    def _without_auxiliary(self, step: Step) -> Step:
        """Return a step that begins with a new auxiliary field, and drops it afterwards."""
        if (auxiliary := self.auxiliary) is None:
            return step

        def first_step(u: Field, tau: Coefficient, equation: StepEquation) -> Any:
            return step(u, auxiliary(u, equation), tau, equation)[0]

        return first_step

    def __call__(
        self, u: Values, *arguments: Any, grid: Grid | None = None, t: float = 0.0
    ) -> Values:
        """Take one step: on symbols within another step, or with NumPy on an array.

        Parameters
        ----------
        u : Field or numpy.ndarray
            The solution at the start of the step.
        *arguments
            `tau` and the equation. For a two-step scheme, the previous solution comes before them.
        grid : Grid, optional
            The grid of an array. By default it is periodic, with the length 2π.
        t : float, optional
            The time at which a step on an array starts.

        Returns
        -------
        Field or numpy.ndarray
            The solution at the end of the step.

        Raises
        ------
        ValueError
            If an argument is wrong, or the scheme does not solve this problem.
        """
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
    """Return a decorator that makes a compiled scheme of a function in `lownls.notation`.

    The function is `step(u, tau, equation)`, and returns u after one step of the size `tau`. It
    runs once, on symbols. The scheme then works wherever a built-in one does: with threads,
    dealiasing, boundaries, checkpoints, tolerances and studies.

    Parameters
    ----------
    order : int
        The order of convergence on smooth data.
    name : str, optional
        The name in tables and messages. By default it is that of the function.
    needs : str or list of str, optional
        What it asks of a problem, as in "cubic, no potential", or a list of such choices. The
        manual's page on the notation lists the words. By default it takes any problem.
    starter : Scheme or str, optional
        Makes it a two-step scheme, `step(u, previous, tau, equation)`. This one-step scheme takes
        the first step, and any step of another size.
    auxiliary : callable, optional
        Makes it carry a second field: `step(u, field, tau, equation)` returns both. This function
        of `(u, equation)` gives the field for the first step, and any step of another size.
    derivatives : float, optional
        How many derivatives it loses on the cubic equation.
    symmetric, keeps_mass : bool, optional
        Whether it is symmetric in time, and keeps the mass, on the cubic equation. `check_scheme`
        says if it finds otherwise for these or for `derivatives`.
    about : str, optional
        A few words on the scheme, with its source.

    Returns
    -------
    callable
        The decorator. Its result can be passed to `solve`, or called to take one step on an array.

    Raises
    ------
    ValueError
        If an argument is wrong, or the function does not take the arguments of a step.

    Examples
    --------
    >>> import lownls
    >>> from lownls.notation import free_flow
    >>> @lownls.scheme(order=1)
    ... def lawson_euler(u, tau, equation):
    ...     return free_flow(tau)(u - 1j * tau * equation.at(0).force(u))
    >>> grid = lownls.Grid(32)
    >>> solution = lownls.solve(lownls.PowerNLS(), "cos(x)", lawson_euler, 0.1, 0.01, grid=grid)
    >>> solution.scheme, solution.steps
    ('lawson_euler', 10)
    """
    if callable(order):
        raise InputError("give the order on smooth data, as in @lownls.scheme(order=1)")
    order = whole("order", order, 0)
    if auxiliary is not None:
        function("auxiliary", auxiliary, "of (u, equation) that gives a field", 2)
    if not (starter is None or isinstance(starter, Scheme | str)):
        raise InputError(f"starter must be a scheme or the name of one, not {shown(starter)}")
    if derivatives is not None:
        finite("derivatives", derivatives)
    symmetric = None if symmetric is None else flag("symmetric", symmetric)
    keeps_mass = None if keeps_mass is None else flag("keeps_mass", keeps_mass)
    instance("name", "" if name is None else name, str)
    instance("about", about, str)
    needs = choices_of(needs)
    if starter and auxiliary:
        raise InputError("a scheme has a starter or an auxiliary field, not both")

    def declare(step: Step) -> Scheme:
        called = name or getattr(step, "__name__", "own")
        new = Scheme(called, order, starter, derivatives, symmetric, keeps_mass, about, auxiliary)
        new.also(needs)(step)
        return new

    return declare
