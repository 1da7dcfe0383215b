"""The search for the state with a given mass."""

import itertools
import math

import numpy as np

from lownls.base.errors import InputError
from lownls.integrate.ground.amplitudes import MODULI, ForMass
from lownls.integrate.ground.descent import Outcome, descend, or_complex
from lownls.integrate.ground.existence import Collapse
from lownls.integrate.ground.starts import bells, clouds
from lownls.integrate.ground.stationary import Stationary
from lownls.space.grid import Array


def linear_state(equation: Stationary) -> Array:
    """The lowest eigenfunction of ω(D) + V."""
    linear = equation.without_nonlinearity
    start = min(clouds(linear), key=linear.chemical_potential)
    return descend(linear, ForMass(linear, 1.0), start).u


def _best_shapes(equation: Stationary, amplitude: ForMass) -> list[Array]:
    """Those with less energy than the next wider and the next narrower one."""
    frequencies = equation.frequency(MODULI)
    may_focus = (np.diff(frequencies) < -1e-12 * np.abs(frequencies[1:])).any()  # beyond round-off
    shapes = bells if may_focus else clouds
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
    else:
        starts = _best_shapes(equation, amplitude)
    outcomes = [descend(equation, amplitude, start) for start in starts]
    lowest = min(outcomes, key=lambda outcome: amplitude.objective(outcome.u))
    return or_complex(equation, amplitude, lowest)
