"""The search for the state with a given mass."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from lownls.base.errors import InputError
from lownls.integrate.ground.amplitudes import MODULI, ForMass
from lownls.integrate.ground.descent import Outcome, descend, or_complex
from lownls.integrate.ground.existence import Collapse
from lownls.integrate.ground.starts import bells, clouds
from lownls.integrate.ground.stationary import Stationary
from lownls.integrate.ground.verdict import tail
from lownls.space.grid import Array
from lownls.space.resampling import resampled

_ROUND_OFF = 1e-12
_SMALL_GRID = 2**12  # points; up to here an iteration costs little but Python's overhead
_FEWEST_INTERVALS = 32  # of an axis that is halved
_TOO_COARSE = 1e-2  # the tail of a state that is no better a start than a cloud


def linear_state(equation: Stationary) -> Array:
    """The lowest eigenfunction of ω(D) + V."""
    linear = equation.without_nonlinearity
    start = min(clouds(linear), key=linear.chemical_potential)
    return descend(linear, ForMass(linear, 1.0), start).u


def _may_focus(equation: Stationary) -> bool:
    """Whether μg falls at some density. Otherwise the energy has one minimum and no other."""
    frequencies = equation.frequency(MODULI)
    return bool((np.diff(frequencies) < -_ROUND_OFF * np.abs(frequencies[1:])).any())


def _from_a_coarser_grid(equation: Stationary, mass: float) -> Array | None:
    """The state on every second point, where most iterations can be had far more cheaply."""
    problem, grid = equation.problem, equation.problem.grid
    if grid.size <= _SMALL_GRID or any(n % 2 or n < _FEWEST_INTERVALS for n in grid.intervals):
        return None
    points = np.subtract(grid.shape, np.floor_divide(grid.intervals, 2)).tolist()
    fine = grid.placed([x.flat[0] for x in grid.coordinates], grid.axes)  # so both start alike
    coarse = fine.with_points(points)
    potential = equation.potential[tuple(slice(0, n, 2) for n in grid.shape)]
    outcome = with_mass(Stationary.of(problem.on(coarse, potential=potential)), mass, Collapse())
    u = coarse.restricted(outcome.u)
    if np.iscomplexobj(u) or tail(u, coarse) > _TOO_COARSE:
        return None
    return grid.reflected(resampled(u, coarse, fine).real)


def _best_shapes(
    equation: Stationary, amplitude: ForMass, shapes: Callable[[Stationary], Iterator[Array]]
) -> list[Array]:
    """Those with less energy than the next wider and the next narrower one."""
    energies = [equation.energy(amplitude.scaled(shape)) for shape in shapes(equation)]
    around = np.array([math.inf, *energies, math.inf])
    around[np.isnan(around)] = math.inf
    is_best = (around[1:-1] < around[:-2]) & (around[1:-1] <= around[2:])
    if not is_best.any():
        raise InputError(f"g is not defined at the densities that the mass {amplitude.mass:g} has")
    return list(itertools.compress(shapes(equation), is_best))


def with_mass(equation: Stationary, mass: float, collapse: Collapse) -> Outcome:
    amplitude = ForMass(equation, mass)
    if collapse.is_supercritical:  # narrow bells are lowest, but lie beyond the barrier
        starts = [linear_state(equation)]
    elif _may_focus(equation):
        starts = _best_shapes(equation, amplitude, bells)
    else:
        # Without repulsion, a coarse grid's error may decide between two equal wells.
        coarse = _from_a_coarser_grid(equation, mass) if equation.mu else None
        starts = _best_shapes(equation, amplitude, clouds) if coarse is None else [coarse]
    outcomes = [descend(equation, amplitude, start) for start in starts]
    if len(outcomes) > 1:
        outcomes.sort(key=lambda outcome: amplitude.objective(outcome.u))
    return or_complex(equation, amplitude, outcomes[0])
