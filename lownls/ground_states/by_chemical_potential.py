"""The search for the state with a given chemical potential λ."""

import itertools
from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from lownls.base.errors import InputError
from lownls.ground_states.amplitudes import ForChemicalPotential, ForMass
from lownls.ground_states.by_mass import linear_state
from lownls.ground_states.descent import Outcome, descend, lowest_from
from lownls.ground_states.starts import bells, clouds, deepest_well, potential_in_the_box, wells
from lownls.ground_states.stationary import MODULI, Stationary
from lownls.space.grid import Array

_SAME_ENERGY = 1e-12  # two that differ by this share cannot be told apart
_JUMP = 1e-7  # a residual that is far above any round-off
_HEAVIER, _MOST_MASSES = 1.5, 40  # in the search for a mass with the wanted λ


def _refusal(chemical_potential: float, reason: str) -> InputError:
    return InputError(
        f"there is no ground state with the chemical potential {chemical_potential:g}: {reason}"
    )


def _not_found(chemical_potential: float) -> InputError:
    return InputError(
        f"no ground state with the chemical potential {chemical_potential:g} was found in this "
        "box; try a wider box, or give the mass"
    )


def _must_focus(equation: Stationary, chemical_potential: float, faint: Array) -> bool:
    """Whether λ lies below that of a faint state. The side that g cannot reach is refused."""
    frequencies = equation.frequency(MODULI)
    threshold = equation.without_nonlinearity.chemical_potential(faint) + frequencies[0]
    noise = _SAME_ENERGY * max(abs(threshold), equation.gap)
    if abs(threshold) < noise:
        threshold = 0.0
    can_lower = np.nanmin(frequencies) < frequencies[0] - noise
    can_raise = np.nanmax(frequencies) > frequencies[0] + noise
    if not (can_lower or can_raise):
        raise InputError(
            "the equation is linear, so its ground state has the chemical potential "
            f"{threshold:.10g} at any mass; give the mass"
        )
    if can_lower and chemical_potential < threshold - noise:
        return True
    if can_raise and chemical_potential > threshold + noise:
        highest = threshold - frequencies[0] + np.nanmax(frequencies)
        if chemical_potential >= highest:
            raise _refusal(chemical_potential, f"this nonlinearity keeps it below {highest:.10g}")
        return False
    side = "below" if can_lower else "above"
    raise _refusal(chemical_potential, f"for this equation it must lie {side} {threshold:.10g}")


def _check_depth(equation: Stationary, chemical_potential: float) -> None:
    """Refuses a λ so low that no density has a negative action, as a state must have somewhere."""
    problem, densities = equation.problem, MODULI**2
    local = equation.mu * problem.equation.energy_density(densities, problem.torus) / densities
    least = equation.symbol.min() + potential_in_the_box(equation).min() + np.nanmin(local)
    if chemical_potential <= least:
        raise _refusal(chemical_potential, f"this nonlinearity cannot bring it below {least:.5g}")


def _flat_topped(equation: Stationary, chemical_potential: float, start: Array) -> Outcome:
    """Raises the mass until λ has fallen to the one that is wanted.

    This finds the flat-topped states of a g that defocuses at high density. They grow in width
    and not in height, so no choice of the amplitude leads to them.
    """
    latest = Outcome(start, has_converged=False)

    @cache
    def excess(mass: float) -> float:
        nonlocal latest
        latest = descend(equation, ForMass(equation, mass), latest.u)
        return equation.chemical_potential(latest.u) - chemical_potential

    mass = equation.mass(start)
    factor = _HEAVIER if excess(mass) > 0 else 1 / _HEAVIER
    for _ in range(_MOST_MASSES):
        if excess(mass) * excess(factor * mass) <= 0:
            root = brentq(excess, mass, factor * mass, xtol=1e-13 * mass)
            found = descend(equation, ForMass(equation, root), latest.u)
            if equation.residual(found.u, chemical_potential) < _JUMP:
                return found
            break  # λ jumps here, as the state meets the edge of the box
        if excess(factor * mass) > excess(mass) > 0 and equation.energy(latest.u) > 0:
            break  # the box is full, and λ only rises from here
        mass *= factor
    raise _not_found(chemical_potential)


def _droplet(equation: Stationary, chemical_potential: float) -> Array:
    """The bell nearest to having this λ, with the height at which the nonlinearity focuses most."""
    height = MODULI[np.nanargmin(equation.frequency(MODULI))]
    shapes = bells(equation, deepest_well(equation))
    droplets = (np.asarray(height / np.abs(bell).max() * bell) for bell in shapes)
    return min(droplets, key=lambda u: abs(equation.chemical_potential(u) - chemical_potential))


def _best_guess(amplitude: ForChemicalPotential, shapes: Iterable[Array]) -> list[Array]:
    """The one with the least action, or none if no shape has an amplitude."""
    guesses = (u for u in map(amplitude.first_guess, shapes) if u is not None)
    best = min(guesses, key=amplitude.objective, default=None)
    return [] if best is None else [best]


def _starts(equation: Stationary, amplitude: ForChemicalPotential, faint: Array) -> list[Array]:
    """Close to the λ of the `faint` state, no shape but its own may have an amplitude."""
    if not amplitude.is_focusing:
        return _best_guess(amplitude, itertools.chain([faint], clouds(equation)))
    # The faint state shares the symmetry of V, and alone could lead to a saddle.
    starts = []
    for well in wells(equation):
        starts += _best_guess(amplitude, bells(equation, well))
    for start in _best_guess(amplitude, [faint]):
        if all(amplitude.objective(start) < amplitude.objective(bell) for bell in starts):
            starts.insert(0, start)
    return starts


def with_chemical_potential(equation: Stationary, chemical_potential: float) -> Outcome:
    faint = linear_state(equation)
    is_focusing = _must_focus(equation, chemical_potential, faint)
    amplitude = ForChemicalPotential(equation, chemical_potential, is_focusing)
    starts = _starts(equation, amplitude, faint)
    if starts:
        outcome = lowest_from(equation, amplitude, starts)
        has_a_flat_top = 0 < np.nanargmin(equation.frequency(MODULI)) < len(MODULI) - 1
        if outcome.has_converged or not (is_focusing and has_a_flat_top):
            return outcome
    if not is_focusing:
        raise _not_found(chemical_potential)
    _check_depth(equation, chemical_potential)
    return _flat_topped(equation, chemical_potential, _droplet(equation, chemical_potential))
