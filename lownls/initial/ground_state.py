"""Finds a ground state as the initial data of a study."""

import warnings
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from lownls.base.errors import AccuracyWarning
from lownls.equations.discretisation import Discretisation, discretise
from lownls.ground_states.state import GroundState
from lownls.initial.data import Loader, Profile
from lownls.space.grid import Array, Grid


@dataclass(frozen=True)
class _Search:
    """A search for a ground state. Equal searches find the same state."""

    discretisation: Discretisation = field(compare=False)
    fingerprint: Any
    mass: float | None
    chemical_potential: float | None


@lru_cache(maxsize=8)  # the check of a study and the cases of its sweep all ask for the same state
def _result_of(search: _Search) -> tuple[GroundState, list[AccuracyWarning]]:
    from lownls.ground_states.solver import find  # imports SciPy, which most studies do without

    return find(search.discretisation, search.mass, search.chemical_potential)


@dataclass(frozen=True)
class GroundStateProfile(Profile):
    """The ground state of an equation, with either a given mass or a given chemical potential."""

    is_tied_to_its_grid = True

    equation: Any  # what `Loader.equation` takes
    mass: float | None
    chemical_potential: float | None

    def values(self, grid: Grid, loader: Loader) -> Array:
        discretisation = discretise(loader.equation(self.equation, grid), grid)
        fingerprint = discretisation.fingerprint([0.0])
        search = _Search(discretisation, fingerprint, self.mass, self.chemical_potential)
        state, found_warnings = _result_of(search)
        for warning in found_warnings:
            warnings.warn(warning, stacklevel=1)
        return state.u
