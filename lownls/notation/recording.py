"""Records a step function by running it on symbols, and evaluates it in NumPy for debugging."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lownls.base.errors import InputError
from lownls.equations.discretisation import Discretisation, check_dimension
from lownls.equations.real import real_part
from lownls.equations.step_equation import StepEquation
from lownls.equations.terms import Steady
from lownls.operators import Coefficient, Field
from lownls.operators.coefficients import TAU
from lownls.operators.fields import VALUES
from lownls.operators.graph import CLOCK, Node, Space, ancestors, node, substituted
from lownls.operators.mistakes import locating_errors, place
from lownls.operators.symbols import Symbols
from lownls.space.grid import Array

Step = Callable[..., Any]


class Recording(NamedTuple):
    """The expression graph of one step."""

    states: tuple[Node, ...]  # u, and then the previous u or the auxiliary field
    updates: tuple[Node, ...]  # what each of them becomes
    first_auxiliary: Node | None = None  # that field as an expression in u
    takes_a_flow: bool = False  # whether it calls `equation.flow`

    @property
    def nodes(self) -> list[Node]:
        return ancestors(self.updates)

    @property
    def is_better_on_grid(self) -> bool:
        """Whether the step begins and ends with a transform that serves nothing else."""
        if len(self.states) > 1:
            return False
        users = {n.op for n in self.nodes if self.states[0] in n.args}
        return users == {"transform"} and self.updates[0].op == "transform"

    def on_grid(self) -> "Recording":
        """Return a step that `is_better_on_grid` without those two transforms."""
        states, values = _states(1, "grid"), node("transform", self.states[0], space="grid")
        update = substituted(self.updates[0].args[0], values, states[0])
        return self._replace(states=states, updates=(update,))

    def uses(self, symbol: str) -> bool:
        """Return whether one of its multipliers has this operation in it."""
        return any(isinstance(n.data, Coefficient) and symbol in n.data.symbols for n in self.nodes)


def _states(count: int, space: Space) -> tuple[Node, ...]:
    return tuple(node("state", space=space, data=str(index)) for index in range(count))


def _refusal(step: Step, text: str) -> InputError:
    """Return an error that names the last line of the step."""
    code = getattr(inspect.unwrap(step), "__code__", None)
    if code is None:
        return InputError(text)
    last = max(line or 0 for *_, line in code.co_lines())
    return InputError(f"{place(code.co_filename, last)}: {text}")


def _finished(field: Field, discretisation: Discretisation, space: Space) -> Node:
    return discretisation.for_steps(field.spread().node_in(space))


def _check_terms(step: Step, recording: Recording, discretisation: Discretisation) -> None:
    """Refuse a step that leaves out S or V(x, t), as one written for another equation would."""
    nodes = set(recording.nodes)
    for term in discretisation.terms:
        if term is discretisation.potential and isinstance(term, Steady):
            continue  # `solve` tries the step, and warns
        if nodes.isdisjoint(term.given):
            name = term.role.name
            raise _refusal(
                step,
                f"the equation has a {name}, and the scheme does not take it at any time; use "
                f"equation.at(tau / 2).{name} and the like, or its force or flow",
            )


def record(
    step: Step,
    count: int,
    discretisation: Discretisation,
    space: Space = "modes",
    auxiliary: Callable[[Field, StepEquation], Field] | None = None,
) -> Recording:
    """Return the recording of a step on `count` states, which are held in `space`."""
    states, equation = _states(count, space), StepEquation(discretisation)
    u, *others = map(Field, states)
    # In a linear equation the imaginary part never acts on the real one, so a real run can save
    # the transform that this costs, and drop that part when it reads the solution.
    if discretisation.is_real and equation.mu:
        u = u.real
    with locating_errors():
        new = step(u, *others, TAU, equation)
        first_auxiliary = auxiliary(u, equation) if auxiliary else None
    carried = [u] if others else []  # u becomes the previous one
    if auxiliary:
        is_pair = isinstance(new, tuple) and len(new) == 2 and isinstance(new[1], Field)
        if not (is_pair and isinstance(first_auxiliary, Field)):
            raise _refusal(step, "auxiliary must give a field, and the step must return u and it")
        new, carried = new[0], [new[1]]
    if not isinstance(new, Field) or set(states).isdisjoint(ancestors([new.value])):
        found = "nothing" if new is None else "something that is not made from u"
        raise _refusal(
            step, f"the step returns {found}; end it with the new field: return free_flow(tau)(u)"
        )
    updates = [new.resolved() if discretisation.dealias else new, *carried]
    recording = Recording(
        states,
        tuple(_finished(field, discretisation, space) for field in updates),
        None if first_auxiliary is None else _finished(first_auxiliary, discretisation, space),
        bool(equation.flows),
    )
    try:
        check_dimension(recording.updates[0], discretisation.grid)
    except InputError as error:
        raise _refusal(step, str(error)) from None
    _check_terms(step, recording, discretisation)
    return recording


def on_arrays(
    step: Step, values: Sequence[Array], tau: float, t: float, discretisation: Discretisation
) -> Array:
    """Return u after one step from the time t, in NumPy. Printing a field then shows its values."""
    symbols, modes = Symbols(discretisation.environment), map(discretisation.modes_on_torus, values)
    known: dict[Node, Any] = dict(zip(_states(len(values), "modes"), modes, strict=True))
    known[CLOCK] = t

    def values_of(field: Field) -> Any:
        expression = discretisation.equation.with_dispersion_symbol(
            field.node_in("grid"), "complex"
        )
        with np.errstate(all="ignore"):
            found = symbols.value(expression, tau, known)
        return found if field.space == "number" else discretisation.grid.restricted(found + 0j)

    token = VALUES.set(values_of)
    try:
        new = np.asarray(values_of(Field(record(step, len(values), discretisation).updates[0])))
        return real_part(new) if discretisation.is_real else new
    finally:
        VALUES.reset(token)
