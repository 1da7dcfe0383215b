"""Whether what a search found is a state of the equation, or one of the grid or the box."""

from collections.abc import Iterator

import numpy as np

from lownls.base.errors import InputError
from lownls.ground_states.existence import Collapse
from lownls.ground_states.starts import potential_in_the_box
from lownls.ground_states.stationary import Stationary
from lownls.space.grid import Array, Grid, mode_numbers, to_modes

NEGLIGIBLE = 1e-6  # a tail or an edge below this gets no note
# Tails from which on a state is taken for the grid's own. One that has collapsed has about 0.3.
_SPIKE, _SPIKE_IF_IT_MAY_COLLAPSE = 0.05, 0.01


def tail(u: Array, grid: Grid) -> float:
    """The relative L² size of the modes that are in the highest quarter along some axis."""
    power = np.abs(to_modes(grid.reflected(u))) ** 2
    is_high = np.zeros(power.shape, bool)
    for j, n in zip(np.ix_(*map(mode_numbers, power.shape)), power.shape, strict=True):
        is_high |= np.abs(j) > 0.75 * (n // 2)
    return float(np.sqrt(power[is_high].sum() / power.sum()))


def _is_uniform(u: Array) -> bool:
    return bool(np.ptp(np.abs(u)) < NEGLIGIBLE * np.abs(u).max())


def check_state(u: Array, grid: Grid, share: float, collapse: Collapse) -> None:
    """Refuses a spike, and a constant that only the box keeps from spreading or collapsing.

    `share` is the `tail` of u.
    """
    if collapse.is_possible and share > _SPIKE_IF_IT_MAY_COLLAPSE:
        raise InputError(
            "there is no ground state with this mass, or none that this grid resolves: it "
            "collapses to a few points; give less mass, or the chemical potential in its place"
        )
    if share > _SPIKE:
        raise InputError(
            f"on {grid.description} the state shrinks to a few points; use more points or a "
            "smaller box, and if it shrinks with them there is no ground state"
        )
    if collapse.is_possible and _is_uniform(u):
        raise InputError(
            "there is no ground state with this mass: at or beyond the critical power, a state "
            "without a trap spreads over the box or collapses; give the chemical potential in "
            "place of the mass"
        )


def _edges(equation: Stationary, u: Array) -> Iterator[tuple[float, str]]:
    """|u| over its peak at each end of the box that may only stand in for open space, in words too.

    A wall counts as such if V has risen towards it. Otherwise it is what holds the state.
    """
    grid, potential = equation.problem.grid, potential_in_the_box(equation)
    modulus = np.abs(u) / np.abs(u).max()
    for axis, boundary in enumerate(grid.boundaries):
        is_dirichlet = boundary == "dirichlet"
        for end in (1, -2) if is_dirichlet else (0, -1):
            edge = float(modulus.take(end, axis).max())
            words = f"has {edge:.1e} of its peak at the edge"
            if is_dirichlet:  # u is 0 there, so its slope counts, against that of half a sine
                edge = min(edge * grid.intervals[axis] / np.pi, 1.0)
                words = f"has {edge:.1e} of the slope that an empty box gives at the wall"
            if boundary == "periodic" or potential.take(end, axis).min() > potential.min():
                yield edge, f"{words} along {grid.axes[axis]}"


def _avoids_neumann_walls(u: Array, grid: Grid) -> bool:
    """Whether the peak is away from both ends of an axis that has such walls."""
    modulus = np.abs(u)
    return any(
        boundary == "neumann" and modulus.take([0, -1], axis).max() < modulus.max() / 2
        for axis, boundary in enumerate(grid.boundaries)
    )


def doubts(equation: Stationary, u: Array, share: float, collapse: Collapse) -> Iterator[str]:
    """A sentence for each reason not to take u for the ground state of the continuous problem."""
    grid = equation.problem.grid
    if collapse.is_supercritical:
        yield (
            "this state is only a local minimum: beyond the critical power the energy has no lower "
            "bound, and a strong disturbance makes the state collapse"
        )
    elif _avoids_neumann_walls(u, grid) and equation.may_focus:
        yield (
            "this state may be only a local minimum: half of one at a Neumann wall can be lower, "
            "and was not sought; with periodic or Dirichlet ends there is no such state"
        )
    if share > NEGLIGIBLE:
        yield (
            f"the grid is too coarse for the ground state: the highest quarter of its modes holds "
            f"{share:.1e} of its norm; use more points"
        )
    edge, words = max(_edges(equation, u), default=(0.0, ""))
    if _is_uniform(u):
        yield (
            "the ground state has a constant modulus and merely fills the box; for one that is "
            "localised, add a trap, or focus more strongly in a wider box"
        )
    elif edge > NEGLIGIBLE:
        yield (
            f"the box is too small for the ground state, which {words}; widen the box, unless "
            "its edge is part of your problem"
        )
