"""The search for the lowest state: descents from several starts, of which the best is kept."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

import numpy as np

from lownls.base.errors import InputError
from lownls.ground_states import checks, starts
from lownls.ground_states.descent import (
    Constraint,
    DescentResult,
    FixedChemicalPotential,
    FixedMass,
    descend,
    root_between,
)
from lownls.ground_states.stationary import MODULI, Stationary
from lownls.space.grid import Array
from lownls.space.noise import random_function
from lownls.space.resampling import resampled

_LOWER = 1e-11  # the relative gain for which one state replaces another
_NODE = 1e-6  # of the peak; a value of the other sign that is smaller is noise
_SMALL_GRID = 2**12  # points; up to here an iteration costs little but Python's overhead
_FEWEST_INTERVALS = 32  # of an axis that is halved
_TOO_COARSE = 1e-2  # the spectral tail of a state that is no better a start than any other
_MORE_WELLS = 1.25  # from one start to the next, beyond the first few
_JUMP = 1e3  # times the accuracy of a residual; one that is larger shows a jump of λ
_HEAVIER, _MOST_MASSES = 1.5, 40  # in the search for a mass with the wanted λ


def _is_lower(constraint: Constraint, one: DescentResult, other: DescentResult) -> bool:
    to_beat = constraint.objective(other.u)
    return constraint.objective(one.u) < to_beat - _LOWER * abs(to_beat)


def _best(constraint: Constraint, outcomes: Iterable[DescentResult]) -> DescentResult:
    """Return the lowest outcome. Of equal ones it is the first that has converged."""
    best, *others = outcomes
    for other in others:
        if other.has_converged and not best.has_converged:
            is_better = not _is_lower(constraint, best, other)
        else:
            is_better = _is_lower(constraint, other, best)
        if is_better:
            best = other
    return best


def _has_nodes(equation: Stationary, u: Array) -> bool:
    values = equation.grid.restricted(u)
    return bool(min(values.max(), -values.min()) > _NODE * np.abs(u).max())


def _without_nodes(constraint: Constraint, found: DescentResult) -> DescentResult:
    """Return a state without the nodes of `found`, if there is one that is as low."""
    equation, grid = constraint.equation, constraint.equation.grid
    # Wells with a weak link may have come to opposite signs, which makes an excited state.
    if _has_nodes(equation, found.u):
        other = descend(constraint, grid.reflected(np.abs(grid.restricted(found.u))))
        if other.has_converged and not _is_lower(constraint, found, other):
            found = other
    # A symbol such as k⁴ - k² gives a real state nodes, which a complex one may avoid.
    is_quadratic = "quadratic symbol" in equation.discretisation.traits
    if not is_quadratic and found.has_converged and _has_nodes(equation, found.u):
        even = grid.even_mirrored
        phase = even.reflected(random_function(even, theta=2, seed=0, is_real=True))
        other = descend(constraint, found.u * np.exp(0.3j * phase))
        if _is_lower(constraint, other, found):
            return other
    return found


def _lowest_from(constraint: Constraint, guesses: Iterable[Array]) -> DescentResult:
    return _best(constraint, (descend(constraint, guess) for guess in guesses))


def _linear_state(equation: Stationary) -> Array:
    """Return the lowest eigenfunction of ω(D) + V."""
    linear = equation.without_nonlinearity
    start = min(starts.thermal_profiles(linear), key=linear.chemical_potential)
    return descend(FixedMass(linear, 1.0), start).u


def _from_a_coarser_grid(equation: Stationary, mass: float) -> Array | None:
    """Return the state found on every second point, where iterations are far cheaper."""
    grid = equation.grid
    if grid.size <= _SMALL_GRID or any(n % 2 or n < _FEWEST_INTERVALS for n in grid.intervals):
        return None
    points = np.subtract(grid.shape, np.floor_divide(grid.intervals, 2)).tolist()
    fine = grid.placed([x.flat[0] for x in grid.coordinates], grid.axes)  # so both start alike
    coarse = fine.with_points(points)
    potential = equation.potential[tuple(slice(0, n, 2) for n in grid.shape)]
    on_coarse = Stationary.of(equation.discretisation.on(coarse, potential=potential))
    u = coarse.restricted(with_mass(on_coarse, mass, checks.Collapse()).u)
    if np.iscomplexobj(u) or checks.spectral_tail(u, coarse) > _TOO_COARSE:
        return None
    return grid.reflected(resampled(u, coarse, fine).real * starts.is_accessible(equation))


def _best_shapes(
    constraint: FixedMass, shapes: Callable[[Stationary], Iterator[Array]]
) -> list[Array]:
    """Return the shapes with less energy than the next wider and the next narrower one."""
    equation = constraint.equation
    energies = [equation.energy(constraint.factor(shape) * shape) for shape in shapes(equation)]
    around = np.array([math.inf, *energies, math.inf])
    around[np.isnan(around)] = math.inf
    is_best = (around[1:-1] < around[:-2]) & (around[1:-1] <= around[2:])
    if not is_best.any():
        raise InputError(f"g is not defined at the densities that the mass {constraint.mass:g} has")
    return list(itertools.compress(shapes(equation), is_best))


def _in_more_wells(constraint: FixedMass, spread: Array, turns: Array) -> Iterator[DescentResult]:
    """Yield the states that start in ever more wells, until the energy has twice failed to fall.

    If g focuses at some densities only, each number of filled wells can be a local minimum.
    """
    best, failures, count = None, 0, 1
    while count <= turns.max() and failures < 2:
        yield (found := descend(constraint, spread * (turns < count)))
        if best is None or _is_lower(constraint, found, best):
            best, failures = found, 0
        else:
            failures += 1
        count = max(count + 1, int(_MORE_WELLS * count))


def _focusing_with_mass(constraint: FixedMass) -> DescentResult:
    """Return the lowest of the states that start in one well, in all wells, and in some."""
    equation = constraint.equation
    shapes = (partial(starts.gaussians, well=well) for well in starts.best_wells(equation))
    found = _lowest_from(constraint, (u for each in shapes for u in _best_shapes(constraint, each)))
    spread = _best_shapes(constraint, starts.thermal_profiles)[0]
    orders = starts.filling_orders(equation, spread, found.u)
    if not orders:
        return found
    partly_filled = (
        state for turns in orders for state in _in_more_wells(constraint, spread, turns)
    )
    return _best(constraint, [found, descend(constraint, spread), *partly_filled])


def with_mass(equation: Stationary, mass: float, collapse: checks.Collapse) -> DescentResult:
    """Return the state of least energy with this mass."""
    constraint = FixedMass(equation, mass)
    if collapse.is_supercritical:  # narrow Gaussians are lowest, but lie beyond the barrier
        found = descend(constraint, starts.tilted(equation, _linear_state(equation)))
    elif equation.may_focus:
        found = _focusing_with_mass(constraint)
    # Without repulsion, a coarse grid's error may decide between two equal wells.
    elif equation.mu and (coarse := _from_a_coarser_grid(equation, mass)) is not None:
        found = descend(constraint, coarse)
    else:
        found = _lowest_from(constraint, _best_shapes(constraint, starts.thermal_profiles))
    return _without_nodes(constraint, found)


def _not_found(chemical_potential: float) -> InputError:
    return InputError(
        f"no ground state with the chemical potential {chemical_potential:g} was found in this "
        "domain; try a wider domain, or give the mass"
    )


def _flat_topped(equation: Stationary, chemical_potential: float) -> DescentResult:
    """Return the state with this λ by raising the mass until λ has fallen to it.

    This finds the flat-topped states of a g that defocuses at high density. They grow in width
    and not in height, so no choice of the amplitude leads to them.
    """
    height = MODULI[np.nanargmin(equation.frequencies)]  # at which g focuses most
    shapes = starts.gaussians(equation, starts.deepest_well(equation))
    droplets = (np.asarray(height / np.abs(shape).max() * shape) for shape in shapes)
    start = min(droplets, key=lambda u: abs(equation.chemical_potential(u) - chemical_potential))
    latest = DescentResult(start, has_converged=False)

    @cache
    def excess(mass: float) -> float:
        nonlocal latest
        latest = descend(FixedMass(equation, mass), latest.u)
        return equation.chemical_potential(latest.u) - chemical_potential

    mass = equation.mass(start)
    factor = _HEAVIER if excess(mass) > 0 else 1 / _HEAVIER
    for _ in range(_MOST_MASSES):
        if excess(mass) * excess(factor * mass) <= 0:
            if root := root_between(excess, mass, factor * mass, 1e-13 * mass):
                found = descend(FixedMass(equation, root), latest.u)
                residual, round_off = equation.residual(found.u, chemical_potential)
                if residual < _JUMP * max(checks.RESIDUAL, round_off):
                    return found
            break  # λ jumps here, as the state meets the edge of the domain
        if excess(factor * mass) > excess(mass) > 0 and equation.energy(latest.u) > 0:
            break  # the domain is full, and λ only rises from here
        mass *= factor
    raise _not_found(chemical_potential)


def _best_guess(constraint: FixedChemicalPotential, shapes: Iterable[Array]) -> list[Array]:
    """Return the multiple of a shape with the least action, or none if no multiple has this λ."""
    guesses = (u for u in map(constraint.first_guess, shapes) if u is not None)
    best = min(guesses, key=constraint.objective, default=None)
    return [] if best is None else [best]


def _guesses(constraint: FixedChemicalPotential, linear: Array) -> list[Array]:
    """Return the starts for a given λ. Near that of the `linear` state, only its shape may do."""
    equation = constraint.equation
    if not constraint.is_focusing:
        return _best_guess(constraint, itertools.chain([linear], starts.thermal_profiles(equation)))
    # The linear state has the symmetry of V, and alone could lead to a saddle.
    guesses = []
    for well in starts.best_wells(equation):
        guesses += _best_guess(constraint, starts.gaussians(equation, well))
    for guess in _best_guess(constraint, [linear]):
        if all(constraint.objective(guess) < constraint.objective(other) for other in guesses):
            guesses.insert(0, guess)
    return guesses


def with_chemical_potential(equation: Stationary, chemical_potential: float) -> DescentResult:
    """Return the state of least action with this λ."""
    linear = _linear_state(equation)
    is_focusing = checks.must_focus(equation, chemical_potential, linear)
    constraint = FixedChemicalPotential(equation, chemical_potential, is_focusing)
    if guesses := _guesses(constraint, linear):
        found = _without_nodes(constraint, _lowest_from(constraint, guesses))
        has_a_flat_top = 0 < np.nanargmin(equation.frequencies) < len(MODULI) - 1
        if found.has_converged or not (is_focusing and has_a_flat_top):
            return found
    if not is_focusing:
        raise _not_found(chemical_potential)
    checks.check_depth(equation, chemical_potential)
    return _flat_topped(equation, chemical_potential)
