"""A ground state as the initial data of a study."""

import warnings
from collections.abc import Mapping
from typing import Any

from lownls.base.errors import AccuracyWarning
from lownls.equations import Equation
from lownls.equations.discretisation import discretise
from lownls.ground_states.state import GroundState
from lownls.space.grid import Array, Grid

# The check of a study and the cases of its sweep all ask for the same state.
_FOUND: dict[tuple[Any, ...], tuple[GroundState, list[str]]] = {}
_MOST_KEPT = 8


def ground_values(equation: Equation, grid: Grid, options: Mapping[str, Any]) -> Array:
    """The state with the `mass` or `chemical_potential` that the options have."""
    from lownls.ground_states.solver import find  # imports SciPy, which most studies do without

    problem = discretise(equation, grid)
    wanted = options["mass"], options["chemical_potential"]
    key = (problem.fingerprint([0.0]), *wanted)
    if key not in _FOUND:
        if len(_FOUND) == _MOST_KEPT:
            del _FOUND[next(iter(_FOUND))]
        _FOUND[key] = find(problem, *wanted)
    state, doubts = _FOUND[key]
    for doubt in doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=1)
    return state.u
