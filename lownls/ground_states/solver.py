"""`ground_state`: checks the request, searches, and judges what was found."""

import warnings

import numpy as np

from lownls.base import limits
from lownls.base.errors import AccuracyWarning, InputError, ToleranceError, finite, positive
from lownls.equations import Equation
from lownls.equations.discretisation import Discretisation, discretise
from lownls.ground_states import existence, verdict
from lownls.ground_states.by_chemical_potential import with_chemical_potential
from lownls.ground_states.by_mass import with_mass
from lownls.ground_states.existence import Collapse
from lownls.ground_states.state import GroundState
from lownls.ground_states.stationary import Stationary
from lownls.space.grid import Array, Grid

_RESIDUAL = 1e-10  # that is promised
_ARRAYS = 16  # complex ones of the size of the torus that a search holds at once


def ground_state(
    equation: Equation,
    grid: Grid,
    *,
    mass: float | None = None,
    chemical_potential: float | None = None,
) -> GroundState:
    """The solution of ω(D)u + Vu + μ f(u) = λu with the least energy for its mass.

    equation: a power or density equation with a real, steady V and a real, even ω.
    mass, chemical_potential: ∫|u|² or λ; give one. With λ the state has the least action E - λM,
        which also gives the solitons of critical and supercritical powers.

    Raises ValueError for a bad argument and where there is no such state, and ToleranceError if
    the search does not converge. If the grid or the box is too small, there is an AccuracyWarning.
    """
    if not isinstance(grid, Grid):
        raise InputError(f"grid must be a Grid, as in Grid(256, length=32), not {grid!r}")
    state, doubts = find(discretise(equation, grid), mass, chemical_potential)
    for doubt in doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    return state


def _collapse_with(problem: Discretisation, mass: float) -> Collapse:
    collapse = existence.collapse_of(problem)
    if mass >= collapse.critical_mass:
        raise InputError(
            f"there is no ground state with the mass {mass:g}: from the critical mass "
            f"{collapse.critical_mass:.8g} on, this equation collapses; give less mass and a "
            "trap, or the chemical potential in place of the mass"
        )
    return collapse


def _positive_at_the_peak(u: Array) -> Array:
    """Any phase would do, and a long descent may have changed the sign."""
    peak = u.flat[np.abs(u).argmax()]
    return np.asarray(u * (abs(peak) / peak), complex)


def find(
    problem: Discretisation, mass: float | None, chemical_potential: float | None
) -> tuple[GroundState, list[str]]:
    """The state, and the reasons to doubt it."""
    if (mass is None) == (chemical_potential is None):
        raise InputError("give either the mass or the chemical potential")
    grid = problem.grid
    limits.check_memory(problem.torus.size, _ARRAYS)
    with np.errstate(all="ignore"):  # g is tried at densities where it may overflow
        existence.check_equation(problem)
        existence.check_dispersion(problem)
        equation = Stationary.of(problem)
        if mass is not None:
            collapse = _collapse_with(problem, positive("mass", mass))
            outcome = with_mass(equation, mass, collapse)
            chemical_potential = equation.chemical_potential(outcome.u)
        else:
            collapse = Collapse()  # a state with a fixed λ has a fixed width
            chemical_potential = finite("chemical_potential", chemical_potential)
            outcome = with_chemical_potential(equation, chemical_potential)
        residual = equation.residual(outcome.u, chemical_potential)
        u = _positive_at_the_peak(grid.restricted(outcome.u))
        tail = verdict.tail(u, grid)
        verdict.check_state(u, grid, tail, collapse)
        doubts = list(verdict.doubts(equation, u, tail, collapse))

    if not residual <= _RESIDUAL:
        if not outcome.has_converged:
            failure = f"the search for the ground state stalled at the residual {residual:.1e}"
            raise ToleranceError("; ".join([failure, *doubts]), residual)
        doubts.append(
            f"the residual is {residual:.1e}, since so fine a grid magnifies round-off; fewer "
            "points may do"
        )
    mass, energy = problem.mass(u), problem.energy(u, 0.0)
    state = GroundState(u, problem.equation, grid, mass, energy, chemical_potential, residual)
    return state, doubts
