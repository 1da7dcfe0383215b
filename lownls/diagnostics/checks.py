"""What is doubtful about an answer, in one sentence with the cause and the remedy."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lownls.base.errors import AccuracyWarning
from lownls.diagnostics.monitor import Diagnostics
from lownls.diagnostics.sampling_error import (
    SamplingError,
    sufficient_refinement,
    worst_sampling_error,
)
from lownls.schemes import first_able
from lownls.space.grid import Array, Grid
from lownls.space.norms import Norm
from lownls.stepping.problem import Problem
from lownls.stepping.steppers import Stepper

# A drift, a jump, a sampling error or a value at the edge above this fraction gets a warning.
WARNING_LEVEL = 0.01
# The highest quarter of the modes is full with this fraction of the norm. A focusing equation makes
# an error of several times the tail, so it is less than WARNING_LEVEL.
_FULL_TAIL = 0.005
_TAIL_GROWTH = 3  # the tail of rough data wanders, but does not grow by this factor
# A full spectrum says little of what lies beyond, so at most so many times the points are named.
_MOST_TAIL_FACTOR = 8
# Data have decayed if their edge is below this fraction of their peak. A periodic wave seldom is.
_DECAYED = 1e-3
# They have reached the edge only once it has grown by this factor; before, their own tail sways.
_EDGE_GROWTH = 10
# A pulse is small all over this fraction of the domain beside the edge; a wave only at its node.
_EDGE_MARGIN = 1 / 16
_JUMP_FACTOR = 10  # a jump stands out so far from the unevenness beside it, and noise does not
_SEAM_POINTS = 8  # so many on each side of the edge show how smooth the data are there


def points_of(grid: Grid, factors: int | Sequence[int] = 1) -> str:
    """As in "64x128", with so many times the points an axis."""
    sides = zip(grid.shape, grid.intervals, np.broadcast_to(factors, grid.dimension), strict=True)
    return "x".join(str(n + (factor - 1) * intervals) for n, intervals, factor in sides)


def _periodic_axes(grid: Grid) -> list[int]:
    return [axis for axis, boundary in enumerate(grid.boundaries) if boundary == "periodic"]


def _along(grid: Grid, axis: int) -> str:
    return f" along {grid.axes[axis]}" if grid.dimension > 1 else ""


def _jump_at_the_edge(u: Array, axis: int) -> float:
    """Its height, or 0 if the data are about as uneven beside the edge, as rough data are."""
    around = u.take(range(-_SEAM_POINTS, _SEAM_POINTS), axis, mode="wrap").swapaxes(0, axis)
    # A jump of height 1 has the third differences 1, -2, 1, whatever the slope. A kink lacks one.
    third = np.abs(np.diff(around, 3, axis=0)).reshape(len(around) - 3, -1)
    middle = _SEAM_POINTS - 2
    heights = np.min([third[middle - 1], third[middle] / 2, third[middle + 1]], axis=0)
    jump = float(heights.max())
    beside = max(third[: middle - 1].max(), third[middle + 2 :].max()) / 2
    return jump if jump > _JUMP_FACTOR * beside else 0.0


def jump_warning(problem: Problem, fraction: float) -> AccuracyWarning | None:
    """If the data jump at the edge of a periodic box by more than this fraction of their peak."""
    grid = problem.grid
    for axis in _periodic_axes(grid):
        jump = _jump_at_the_edge(problem.u0, axis)
        if jump and jump > fraction * np.abs(problem.u0).max():
            return AccuracyWarning(
                f"the initial data jump by {jump:.2g} at the edge of the periodic box"
                f"{_along(grid, axis)}; use walls (the boundary neumann or dirichlet), or another "
                "period: one that the data have, or a longer one if they decay",
                "box",
                jump=jump,
                axis=axis,
            )
    return None


def _began_decayed(diagnostics: Diagnostics, axis: int) -> bool:
    return bool(diagnostics.edge[0, axis] < _DECAYED * diagnostics.peak[0])


def _has_an_empty_margin(u: Array, axis: int) -> bool:
    """On either side of the edge, since a pulse may begin near the other."""
    size, points = np.abs(u).swapaxes(0, axis), math.ceil(_EDGE_MARGIN * u.shape[axis])
    return bool(min(size[:points].max(), size[-points:].max()) <= WARNING_LEVEL * size.max())


def edge_warning(
    problem: Problem, diagnostics: Diagnostics, fraction: float
) -> AccuracyWarning | None:
    """If a solution that began decayed rises above this fraction of its peak at a periodic edge."""
    if not diagnostics.peak.any():
        return None
    start = int(np.flatnonzero(diagnostics.peak)[0])  # a source may build u up from nothing
    goes_on = problem.t_start != 0
    for axis in _periodic_axes(problem.grid):
        edge = diagnostics.edge[:, axis] / np.maximum(diagnostics.peak, diagnostics.peak[start])
        if edge[start] < _DECAYED and _has_an_empty_margin(problem.u0, axis):
            is_reached = edge > max(fraction, _EDGE_GROWTH * edge[start])
        elif goes_on and edge[start] < WARNING_LEVEL:
            # The wave set out in an earlier run, which ended before it got a note.
            is_reached = edge > max(fraction, WARNING_LEVEL)
        else:
            continue
        if is_reached.any():
            first = int(is_reached.argmax())
            before, after = diagnostics.times[first - 1 : first + 1].tolist()
            return AccuracyWarning(
                f"the solution reaches the edge of the periodic box{_along(problem.grid, axis)} "
                f"between t = {before:.3g} and {after:.3g}, where it "
                f"rises to {edge.max():.2g} of its peak and wraps round; use a wider box, unless "
                "the period is meant",
                "box",
                edge=float(edge.max()),
                t=after,
                axis=axis,
            )
    return None


def filled_tails(diagnostics: Diagnostics) -> Array:
    """For each axis the largest tail if its highest modes have filled up, and else 0.

    Rough data have a large tail from the start and are meant so. A single pulse is not.
    """
    largest = diagnostics.tail.max(axis=0)
    has_grown = largest > _TAIL_GROWTH * diagnostics.tail[0]
    is_pulse = np.array([_began_decayed(diagnostics, axis) for axis in range(len(largest))])
    return np.where((largest > _FULL_TAIL) & (has_grown | is_pulse), largest, 0.0)


def points_for_tails(grid: Grid, tails: Array) -> str:
    """If the modes fall exponentially, f times the points raise a tail to the power f."""
    factors = []
    for tail in tails:
        factor = 1
        while tail**factor > _FULL_TAIL / 4 and factor < _MOST_TAIL_FACTOR:
            factor *= 2
        factors.append(factor)
    return points_of(grid, factors)


def _tail_warning(problem: Problem, diagnostics: Diagnostics) -> AccuracyWarning | None:
    tails = filled_tails(diagnostics)
    if not tails.any():
        return None
    return AccuracyWarning(
        f"the highest modes fill up, to {tails.max():.2g} of the norm, so the grid is too coarse; "
        f"use more points, such as {points_for_tails(problem.grid, tails)}",
        "grid",
        tail=float(tails.max()),
    )


def _energy_drifts(problem: Problem, diagnostics: Diagnostics, tau: float) -> bool:
    """Rough data hold energy in modes that are too fast for the steps. That fraction is excused."""
    discretisation = problem.discretisation
    if not (discretisation.keeps_energy and diagnostics.energy_drift > WARNING_LEVEL):
        return False
    if all(_began_decayed(diagnostics, axis) for axis in range(problem.grid.dimension)):
        return True
    omega = np.abs(discretisation.linear.at_every_mode(discretisation.torus))
    energies = omega * np.abs(discretisation.modes_on_torus(problem.u0)) ** 2
    too_fast = problem.grid.volume * energies[omega * tau > 1].sum()
    return bool(diagnostics.energy_drift > WARNING_LEVEL + too_fast / diagnostics.energy_scale)


def _drift_warning(
    problem: Problem, stepper: Stepper, tau: float, diagnostics: Diagnostics, is_studied: bool
) -> AccuracyWarning | None:
    """The discretised equation keeps its mass and energy on any grid, so the steps are at fault."""
    discretisation = problem.discretisation
    mass_drifts = discretisation.keeps_mass and diagnostics.mass_drift > WARNING_LEVEL
    if mass_drifts:
        farthest = diagnostics.mass[np.abs(diagnostics.mass - diagnostics.mass[0]).argmax()]
        finding = f"the mass drifts from {diagnostics.mass[0]:.3g} to {farthest:.3g}"
    elif _energy_drifts(problem, diagnostics, tau):
        finding = f"the energy drifts by {diagnostics.energy_drift:.2g} of its size"
    else:
        return None
    remedy = "a smaller tau"
    # Strang keeps the mass unless it is dealiased, but the energy no better than its order says.
    strang_helps = (mass_drifts and not problem.dealias) or stepper.order < 2
    strang_is_able = first_able(discretisation, "strang") == "strang"
    if strang_helps and strang_is_able and stepper.name != "strang" and not is_studied:
        remedy += " or the scheme strang"
    tails = filled_tails(diagnostics)
    if tails.any():
        points = points_for_tails(problem.grid, tails)
        remedy += f", and if the highest modes still fill up, more points, such as {points}"
    return AccuracyWarning(
        f"{finding}, though the equation keeps it, so the steps are too long; use {remedy}", "step"
    )


def sampling_warning(problem: Problem, found: SamplingError, goal: float) -> AccuracyWarning:
    what = "the initial data" if found.name == "u0" else f"the {found.name}"
    factor = sufficient_refinement(found, problem.grid, goal)
    if factor is None:
        remedy = f"use far more points, or smooth {what}"
    else:
        remedy = f"try {points_of(problem.grid, factor)} points"
    return AccuracyWarning(
        f"the grid does not resolve {what}, as the values between its points show; {remedy}",
        "grid",
        error=found.error,
    )


def _unresolved_input_warning(problem: Problem, diagnostics: Diagnostics) -> AccuracyWarning | None:
    in_l2, goal = replace(problem, norm=Norm()), WARNING_LEVEL * math.sqrt(diagnostics.mass.max())
    found = worst_sampling_error(in_l2, diagnostics.envelope)
    if not found.error > goal:
        return None
    # If the points miss the data altogether, the run says nothing of their size.
    if found.name == "u0":
        goal = max(goal, WARNING_LEVEL * found.error)
    return sampling_warning(in_l2, found, goal)


def fixed_step_warning(
    problem: Problem,
    stepper: Stepper,
    tau: float,
    diagnostics: Diagnostics,
    may_probe: bool = True,
    is_studied: bool = False,
) -> AccuracyWarning | None:
    """One fault sets off several diagnostics, so only the first cause in this order is named.

    may_probe: whether the problem's formulas and functions may be evaluated off the grid.
    is_studied: whether the scheme is the subject of a study, so that no other is advised.
    """
    return (
        jump_warning(problem, WARNING_LEVEL)
        or (_unresolved_input_warning(problem, diagnostics) if may_probe else None)
        or _drift_warning(problem, stepper, tau, diagnostics, is_studied)
        or _tail_warning(problem, diagnostics)
        or edge_warning(problem, diagnostics, WARNING_LEVEL)
    )
