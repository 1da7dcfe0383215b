"""Turns the diagnostics of a run into a warning that names the cause and the remedy.

Each warning has a `size`: roughly the relative error that its cause stands for.
"""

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
from lownls.schemes import first_applicable
from lownls.space.grid import Array, Grid, mode_numbers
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


def refined_shape(grid: Grid, factors: int | Sequence[int]) -> tuple[int, ...]:
    """Return the shape of the grid with so many times the intervals along each axis."""
    sides = zip(grid.shape, grid.intervals, np.broadcast_to(factors, grid.dimension), strict=True)
    return tuple(int(n + (factor - 1) * intervals) for n, intervals, factor in sides)


def points_of(grid: Grid, factors: int | Sequence[int] = 1) -> str:
    """Return text such as "64x128" for the grid with so many times the points along each axis."""
    return "x".join(map(str, refined_shape(grid, factors)))


def _periodic_axes(grid: Grid) -> list[int]:
    return [axis for axis, boundary in enumerate(grid.boundaries) if boundary == "periodic"]


def _along(grid: Grid, axis: int) -> str:
    return f" along {grid.axes[axis]}" if grid.dimension > 1 else ""


def _jump_at_the_edge(u: Array, axis: int) -> float:
    """Return the height of a jump, or 0 if the data are as uneven beside it as rough data are."""
    around = u.take(range(-_SEAM_POINTS, _SEAM_POINTS), axis, mode="wrap").swapaxes(0, axis)
    # A jump of height 1 has the third differences 1, -2, 1, whatever the slope. A kink lacks one.
    third = np.abs(np.diff(around, 3, axis=0)).reshape(len(around) - 3, -1)
    middle = _SEAM_POINTS - 2
    heights = np.min([third[middle - 1], third[middle] / 2, third[middle + 1]], axis=0)
    jump = float(heights.max())
    beside = max(third[: middle - 1].max(), third[middle + 2 :].max()) / 2
    return jump if jump > _JUMP_FACTOR * beside else 0.0


def jump_warning(problem: Problem, fraction: float) -> AccuracyWarning | None:
    """Return a warning if the data jump at a periodic edge by this fraction of their peak."""
    grid = problem.grid
    for axis in _periodic_axes(grid):
        jump = _jump_at_the_edge(problem.u0, axis)
        if jump and (size := jump / float(np.abs(problem.u0).max())) > fraction:
            return AccuracyWarning(
                f"the initial data jump by {jump:.2g} at the edge of the periodic domain"
                f"{_along(grid, axis)}; use the boundary neumann or dirichlet, or another "
                "period: one that the data have, or a longer one if they decay",
                "box",
                size=size,
                jump=jump,
                axis=axis,
            )
    return None


def _began_decayed(diagnostics: Diagnostics, axis: int) -> bool:
    return bool(diagnostics.edge[0, axis] < _DECAYED * diagnostics.peak[0])


def _has_an_empty_margin(u: Array, axis: int) -> bool:
    """Return whether u is small on one side of the edge. A pulse may begin near the other."""
    size, points = np.abs(u).swapaxes(0, axis), math.ceil(_EDGE_MARGIN * u.shape[axis])
    return bool(min(size[:points].max(), size[-points:].max()) <= WARNING_LEVEL * size.max())


def _smoothed_samples(problem: Problem, diagnostics: Diagnostics) -> Array:
    """Return for each sample whether the data had a full tail, and damping has removed it."""
    discretisation, tail = problem.discretisation, diagnostics.tail[0].max()
    if discretisation.linear.is_real or tail <= _FULL_TAIL:
        return np.zeros(len(diagnostics.times), bool)
    is_high, shape = np.zeros(discretisation.torus.shape, bool), problem.grid.torus.shape
    for j, n in zip(np.ix_(*map(mode_numbers, is_high.shape)), shape, strict=True):
        is_high |= np.abs(j) > 3 * n // 8
    slowest = discretisation.linear.damping(problem.t_end - problem.t_start)[is_high].max()
    left = slowest ** (np.abs(diagnostics.times - problem.t_start) / (problem.duration or 1))
    return np.asarray(tail * left < _FULL_TAIL / 4)


def edge_warning(
    problem: Problem, diagnostics: Diagnostics, fraction: float
) -> AccuracyWarning | None:
    """Return a warning if u rises from nearly 0 to this fraction of its peak at a periodic edge."""
    # Data that only the damping makes smooth, such as a step, are taken to be meant as periodic.
    if not diagnostics.peak.any() or _smoothed_samples(problem, diagnostics).any():
        return None
    start = int(np.flatnonzero(diagnostics.peak)[0])  # a source may build u up from nothing
    goes_on = problem.t_start != 0
    for axis in _periodic_axes(problem.grid):
        edge = diagnostics.edge[:, axis] / np.maximum(diagnostics.peak, diagnostics.peak[start])
        if edge[start] < _DECAYED and _has_an_empty_margin(problem.u0, axis):
            is_reached = edge > max(fraction, _EDGE_GROWTH * edge[start])
        elif goes_on and edge[start] < WARNING_LEVEL:
            # The wave set out in an earlier run, which ended before it got a warning.
            is_reached = edge > max(fraction, WARNING_LEVEL)
        else:
            continue
        if is_reached.any():
            first = int(is_reached.argmax())
            before, after = diagnostics.times[first - 1 : first + 1].tolist()
            return AccuracyWarning(
                f"the solution reaches the edge of the periodic domain{_along(problem.grid, axis)} "
                f"between t = {before:.3g} and {after:.3g}, where it "
                f"rises to {edge.max():.2g} of its peak and wraps round; use a wider domain, "
                "unless the period is meant",
                "box",
                size=float(edge.max()),
                t_before=before,
                t=after,
                axis=axis,
            )
    return None


def filled_tails(diagnostics: Diagnostics) -> Array:
    """Return for each axis the largest tail if its highest modes have filled up, and else 0.

    The tail is the fraction of ‖u‖ in the highest quarter of the modes. Rough data have a large one
    from the start, which is intended and does not count. That of a single pulse does count.
    """
    largest = diagnostics.tail.max(axis=0)
    has_grown = largest > _TAIL_GROWTH * diagnostics.tail[0]
    is_pulse = np.array([_began_decayed(diagnostics, axis) for axis in range(len(largest))])
    return np.where((largest > _FULL_TAIL) & (has_grown | is_pulse), largest, 0.0)


def _factors_for_tails(tails: Array) -> list[int]:
    """Return how many times the points each axis needs.

    If the modes fall exponentially, f times the points raise a tail to the power f.
    """
    factors = []
    for tail in tails:
        factor = 1
        while tail**factor > _FULL_TAIL / 4 and factor < _MOST_TAIL_FACTOR:
            factor *= 2
        factors.append(factor)
    return factors


def points_for_tails(grid: Grid, tails: Array) -> str:
    """Return text such as "64x128" for a grid on which these tails should be small."""
    return points_of(grid, _factors_for_tails(tails))


def _tail_warning(problem: Problem, diagnostics: Diagnostics) -> AccuracyWarning | None:
    """Return a warning if the highest modes fill up, apart from those that damping removes."""
    tails = filled_tails(diagnostics)
    if (is_smoothed := _smoothed_samples(problem, diagnostics)).any():
        later = diagnostics.tail[is_smoothed].max(axis=0)
        tails = np.where(later > _FULL_TAIL, later, 0.0)
    if not tails.any():
        return None
    return AccuracyWarning(
        f"the highest modes fill up, to {tails.max():.2g} of the norm, so the grid is too coarse; "
        f"use more points, such as {points_for_tails(problem.grid, tails)}",
        "grid",
        size=float(tails.max()),
        points=refined_shape(problem.grid, _factors_for_tails(tails)),
    )


def _phase_error(problem: Problem, diagnostics: Diagnostics) -> float:
    """Return by how many radians the drift of the mass turns the solution.

    A relative drift δ changes the nonlinear frequency by about δ times itself. If δ grows evenly
    over a nonlinear phase Φ, that adds up to δΦ/2.
    """
    equation, peak, mass = problem.equation, diagnostics.peak, diagnostics.mass
    # Round-off in the mass would need a phase of a million radians, and evaluating f takes time.
    if not (equation.mu and diagnostics.mass_drift > 1e-8):
        return 0.0
    with np.errstate(all="ignore"):
        if equation.is_pointwise:
            frequency = np.abs(equation.mu * equation.f(peak + 0j)) / peak
        else:
            frequency = problem.discretisation.nonlinear_rate(problem.u0) * (peak / peak[0]) ** 2
        change = np.nan_to_num(frequency * (mass / mass[0] - 1))
        phases = np.cumsum((change[1:] + change[:-1]) / 2 * np.diff(diagnostics.times))
    return float(np.abs(phases).max(initial=0))


def _energy_drifts(problem: Problem, diagnostics: Diagnostics, tau: float) -> bool:
    """Return whether the energy drifts.

    Rough data hold energy in modes that are too fast for the steps. That fraction may drift.
    """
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
    """Return a warning if the mass or the energy drifts.

    The discretised equation keeps both on any grid, so the steps are at fault.
    """
    discretisation = problem.discretisation
    mass, energy, phase = 0.0, 0.0, 0.0
    if discretisation.keeps_mass:
        mass, phase = diagnostics.mass_drift, _phase_error(problem, diagnostics)
    if _energy_drifts(problem, diagnostics, tau):
        energy = diagnostics.energy_drift
    if mass_drifts := max(mass, phase) > WARNING_LEVEL:
        finding = f"the mass drifts by {mass:.2g} of its size, though the equation keeps it"
        if phase > mass:
            finding += f", which turns the solution by about {phase:.2g} radians"
    elif energy:
        finding = f"the energy drifts by {energy:.2g} of its size, though the equation keeps it"
    else:
        return None
    remedy = "a smaller tau"
    # Strang keeps the mass unless it is dealiased, but the energy no better than its order says.
    strang_helps = (mass_drifts and not problem.dealias) or stepper.order < 2
    strang_is_able = first_applicable(discretisation, "strang") == "strang"
    if strang_helps and strang_is_able and stepper.name != "strang" and not is_studied:
        remedy += " or the scheme strang"
    tails = filled_tails(diagnostics)
    if tails.any():
        points = points_for_tails(problem.grid, tails)
        remedy += f", and if the highest modes still fill up, more points, such as {points}"
    return AccuracyWarning(
        f"{finding}, so the steps are too long; use {remedy}",
        "step",
        size=max(mass, phase) if mass_drifts else energy,
        mass_drift=mass,
        energy_drift=diagnostics.energy_drift,
        phase_error=phase,
    )


def sampling_warning(
    problem: Problem, found: SamplingError, goal: float, **numbers: float
) -> AccuracyWarning:
    """Return the warning for a sampling error, with the points that bring it below the goal."""
    what = "the initial data" if found.name == "u0" else f"the {found.name}"
    factor = sufficient_refinement(found, problem.grid, goal)
    if factor is None:
        remedy = f"use far more points, or smooth {what}"
    else:
        remedy = f"try {points_of(problem.grid, factor)} points"
    return AccuracyWarning(
        f"the grid does not resolve {what}, as the values between its points show; {remedy}",
        "grid",
        unresolved=found.name,
        points=factor and refined_shape(problem.grid, factor),
        **numbers,
    )


def _unresolved_input_warning(
    problem: Problem, diagnostics: Diagnostics, least_size: float
) -> AccuracyWarning | None:
    """Return a warning if a sampling error exceeds this fraction of the norm of the solution."""
    in_l2, norm = replace(problem, norm=Norm()), math.sqrt(diagnostics.mass.max())
    found = worst_sampling_error(in_l2, diagnostics.envelope)
    if not found.error > least_size * norm:
        return None
    size = found.error / norm if norm else math.inf
    # If the points miss the data altogether, the run says nothing of their norm.
    goal = WARNING_LEVEL * (max(norm, found.error) if found.name == "u0" else norm)
    return sampling_warning(in_l2, found, goal, size=size)


def fixed_step_warning(
    problem: Problem,
    stepper: Stepper,
    tau: float,
    diagnostics: Diagnostics,
    may_probe: bool = True,
    is_studied: bool = False,
) -> AccuracyWarning | None:
    """Return the warning for the largest cause of error that the diagnostics show, if any.

    One fault often shows in several of them, so a single cause is named.

    may_probe: whether the problem's formulas and functions may be evaluated off the grid.
    is_studied: whether the scheme is the subject of a study, so that no other is advised.
    """
    found = [
        jump_warning(problem, WARNING_LEVEL),
        _drift_warning(problem, stepper, tau, diagnostics, is_studied),
        _tail_warning(problem, diagnostics),
        edge_warning(problem, diagnostics, WARNING_LEVEL),
    ]
    largest = max(filter(None, found), key=lambda warning: warning.numbers["size"], default=None)
    if not may_probe:
        return largest
    least_size = max(WARNING_LEVEL, largest.numbers["size"] if largest else 0)
    return _unresolved_input_warning(problem, diagnostics, least_size) or largest
