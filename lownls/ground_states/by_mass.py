"""The search for the state with a given mass."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from lownls.base.errors import InputError
from lownls.ground_states.amplitudes import ForMass
from lownls.ground_states.descent import Outcome, descend, lowest_from
from lownls.ground_states.existence import Collapse
from lownls.ground_states.starts import bells, clouds, is_open, tilted, wells
from lownls.ground_states.stationary import Stationary
from lownls.ground_states.verdict import tail
from lownls.space.grid import Array
from lownls.space.resampling import resampled

_SMALL_GRID = 2**12  # points; up to here an iteration costs little but Python's overhead
_FEWEST_INTERVALS = 32  # of an axis that is halved
_TOO_COARSE = 1e-2  # the tail of a state that is no better a start than a cloud


def linear_state(equation: Stationary) -> Array:
    """The lowest eigenfunction of ω(D) + V."""
    linear = equation.without_nonlinearity
    start = min(clouds(linear), key=linear.chemical_potential)
    return descend(linear, ForMass(linear, 1.0), start).u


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
    return grid.reflected(resampled(u, coarse, fine).real * is_open(equation))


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
        starts = [tilted(equation, linear_state(equation))]
    elif equation.may_focus:
        starts = []
        for well in wells(equation):
            starts += _best_shapes(equation, amplitude, partial(bells, well=well))
    else:
        # Without repulsion, a coarse grid's error may decide between two equal wells.
        coarse = _from_a_coarser_grid(equation, mass) if equation.mu else None
        starts = _best_shapes(equation, amplitude, clouds) if coarse is None else [coarse]
    return lowest_from(equation, amplitude, starts)
