"""Records a scheme's step for a problem, with its state in the space that suits it.

On a small grid that takes as long as a hundred steps. A recording holds symbols and no values, so
one serves all grids, and all steady potentials of one kind.
"""

from functools import lru_cache
from typing import NamedTuple

from lownls.equations.discretisation import Discretisation
from lownls.equations.terms import Compiled
from lownls.notation.declaration import Scheme
from lownls.notation.recording import Recording, record
from lownls.schemes import SCHEMES, step_of
from lownls.space.sampling import length_variables


class RecordedStep(NamedTuple):
    """The expression graph of a scheme's step, and the properties that were read from it."""

    recording: Recording
    is_on_grid: bool  # whether the state is held at the points, and not at the modes
    has_other_limit: bool
    has_branch_cut: bool
    takes_the_symbol: bool


def _record(scheme: Scheme, discretisation: Discretisation) -> RecordedStep:
    step, count = step_of(scheme, discretisation), len(scheme.state_names)
    recording = record(step, count, discretisation, "modes", scheme.auxiliary)
    # ∂⁻¹ gives aliased pairs of modes a wrong weight, so as τ → 0 another limit is reached.
    has_other_limit = not discretisation.dealias and recording.uses("antiderivative")
    # Real data lie on the cut, and a transform's round-off would scatter them to both sides.
    # Holding the state at the grid points shows the first step exact data.
    has_branch_cut = any(n.op == "principal_power" for n in recording.nodes)
    takes_the_symbol, is_on_grid = recording.uses("symbol"), False
    if not discretisation.dealias and recording.is_better_on_grid:
        recording, is_on_grid = recording.on_grid(), True
    elif not discretisation.dealias and has_branch_cut:
        recording, is_on_grid = record(step, count, discretisation, "grid", scheme.auxiliary), True
    return RecordedStep(recording, is_on_grid, has_other_limit, has_branch_cut, takes_the_symbol)


def _what_a_step_sees(discretisation: Discretisation) -> tuple[object, ...]:
    """Return all that a built-in step can learn of a discretisation."""
    equation = discretisation.equation
    of_equation = type(equation), equation.recorded_f, equation.mu, equation.dispersion
    # A formula in t becomes a part of the step, with the lengths of the domain as numbers.
    lengths = tuple(length_variables(discretisation.grid).items())
    of_terms = tuple(
        (type(term), term.kind, *term.given, isinstance(term, Compiled) and (term.form, lengths))
        for term in discretisation.terms
    )
    of_grid = (
        discretisation.grid.boundaries,
        discretisation.dealias,
        discretisation.linear.is_real,
        discretisation.is_real,
    )
    return of_equation, of_terms, of_grid, discretisation.traits


@lru_cache(maxsize=64)
def _place_for(key: object) -> list[RecordedStep]:
    """Return the cached list that holds the recording for `key`, and is empty at first.

    The recording itself is not cached by its arguments, which would keep the discretisation alive.
    """
    return []


def recorded_step(scheme: Scheme, discretisation: Discretisation) -> RecordedStep:
    """Return the recorded step. A user's step may read anything, so it is recorded anew."""
    if SCHEMES.get(scheme.name) is not scheme:
        return _record(scheme, discretisation)
    place = _place_for((scheme.name, _what_a_step_sees(discretisation)))
    if not place:
        place.append(_record(scheme, discretisation))
    return place[0]
