"""`ground_state` checks the request, searches for the state, and checks what was found."""

import warnings

import numpy as np

from lownls.base import limits
from lownls.base.errors import (
    AccuracyWarning,
    InputError,
    ToleranceError,
    finite,
    instance,
    positive,
)
from lownls.equations import Equation
from lownls.equations.discretisation import Discretisation, discretise
from lownls.ground_states import checks, search
from lownls.ground_states.state import GroundState
from lownls.ground_states.stationary import Stationary
from lownls.space.grid import Array, Grid

_ARRAYS = 16  # complex ones of the size of the torus that a search holds at once


def ground_state(
    equation: Equation,
    grid: Grid,
    *,
    mass: float | None = None,
    chemical_potential: float | None = None,
) -> GroundState:
    """Return the solution of ω(D)u + Vu + μ f(u) = λu with the least energy for its mass.

    Where f focuses, the energy can have several local minima. The result is the lowest of those
    that are reached from states in one, in several and in all of the wells of V.

    Parameters
    ----------
    equation : PowerNLS, DensityNLS or Semilinear
        An equation with f(u) = g(|u|²)u for a real g, a real V that does not depend on t, a real
        even ω, and no source.
    grid : Grid
        The points and the boundary conditions.
    mass : float, optional
        The integral of |u|². Give either this or `chemical_potential`.
    chemical_potential : float, optional
        The value of λ. The state then has the least action E - λM, which also gives the solitons
        of critical and supercritical powers.

    Returns
    -------
    GroundState
        The grid values, with their mass, energy, chemical potential and residual.

    Raises
    ------
    ValueError
        If an argument is bad, or if there is no such state.
    ToleranceError
        If the search does not converge.

    Warns
    -----
    AccuracyWarning
        If the grid is too coarse or the domain too small, if the state may be only a local
        minimum, or if round-off keeps the residual above 1e-10.

    Examples
    --------
    >>> import lownls
    >>> trap = lownls.PowerNLS(mu=0, dispersion=0.5, potential="x^2/2")
    >>> state = lownls.ground_state(trap, lownls.Grid(64, 16), mass=1)
    >>> round(state.energy, 10)
    0.5
    """
    instance("grid", grid, Grid, "Grid(256, length=32)")
    state, found_warnings = find(discretise(equation, grid), mass, chemical_potential)
    for warning in found_warnings:
        warnings.warn(warning, stacklevel=2)
    return state


def _positive_at_the_peak(u: Array) -> Array:
    """Return u with its phase fixed. Any would do, and a descent may have changed the sign."""
    peak = u.flat[np.abs(u).argmax()]
    return np.asarray(u * (abs(peak) / peak), complex)


def find(
    discretisation: Discretisation, mass: float | None, chemical_potential: float | None
) -> tuple[GroundState, list[AccuracyWarning]]:
    """Return the ground state and the warnings about it, without issuing them."""
    if (mass is None) == (chemical_potential is None):
        raise InputError("give either the mass or the chemical potential")
    grid = discretisation.grid
    limits.check_memory(discretisation.torus.size, _ARRAYS)
    with np.errstate(all="ignore"):  # g is tried at densities where it may overflow
        checks.check_equation(discretisation)
        equation = Stationary.of(discretisation)
        if mass is not None:
            mass = positive("mass", mass)
            collapse = checks.collapse_with(discretisation, mass)
            outcome = search.with_mass(equation, mass, collapse)
            chemical_potential = equation.chemical_potential(outcome.u)
        else:
            collapse = checks.Collapse()  # a state with a fixed λ has a fixed width
            chemical_potential = finite("chemical_potential", chemical_potential)
            outcome = search.with_chemical_potential(equation, chemical_potential)
        residual = equation.residual(outcome.u, chemical_potential)[0]
        has_stalled = not (residual <= checks.RESIDUAL or outcome.has_converged)
        if has_stalled:
            checks.check_density(equation, outcome.u)
        u = _positive_at_the_peak(grid.restricted(outcome.u))
        found_warnings = list(checks.check_state(equation, u, collapse))

    if has_stalled:
        failure = f"the search for the ground state stalled at the residual {residual:.1e}"
        raise ToleranceError("; ".join([failure, *map(str, found_warnings)]), residual)
    if residual > checks.RESIDUAL:
        message = (
            f"the residual is {residual:.1e}, since so fine a grid magnifies round-off; fewer "
            "points may do"
        )
        found_warnings.append(AccuracyWarning(message, "tolerance", residual=residual))
    mass, energy = discretisation.mass(u), discretisation.energy(u, 0.0)
    numbers = (mass, energy, chemical_potential, residual)
    return GroundState(u, discretisation.equation, grid, *numbers), found_warnings
