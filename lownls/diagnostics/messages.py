"""What is doubtful about an answer, in one sentence with the cause and the remedy."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lownls.base.errors import AccuracyWarning
from lownls.diagnostics.monitor import Diagnostics, Monitor
from lownls.diagnostics.sampling_error import Misfit, factor_that_mends, worst_misfit
from lownls.error_control import tuning
from lownls.error_control.grid_error import GridError
from lownls.schemes import first_able
from lownls.space.grid import Array, Grid
from lownls.space.norms import Norm
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner, Trajectory
from lownls.stepping.steppers import Stepper, UserStep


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
    around = u.take(range(-tuning.SEAM_POINTS, tuning.SEAM_POINTS), axis, mode="wrap").swapaxes(
        0, axis
    )
    # A jump of height 1 has the third differences 1, -2, 1, whatever the slope. A kink lacks one.
    third = np.abs(np.diff(around, 3, axis=0)).reshape(len(around) - 3, -1)
    middle = tuning.SEAM_POINTS - 2
    heights = np.min([third[middle - 1], third[middle] / 2, third[middle + 1]], axis=0)
    jump = float(heights.max())
    beside = max(third[: middle - 1].max(), third[middle + 2 :].max()) / 2
    return jump if jump > tuning.JUMP_FACTOR * beside else 0.0


def jump_note(problem: Problem, share: float) -> str | None:
    """If the data jump at the edge of a periodic box by more than this share of their peak."""
    grid = problem.grid
    for axis in _periodic_axes(grid):
        jump = _jump_at_the_edge(problem.u0, axis)
        if jump and jump > share * np.abs(problem.u0).max():
            return (
                f"the initial data jump by {jump:.2g} at the edge of the periodic box"
                f"{_along(grid, axis)}; use walls (the boundary neumann or dirichlet), or another "
                "period: one that the data have, or a longer one if they decay"
            )
    return None


def _began_decayed(signs: Diagnostics, axis: int) -> bool:
    return bool(signs.edge[0, axis] < tuning.DECAYED * signs.peak[0])


def _has_an_empty_margin(u: Array, axis: int) -> bool:
    """On either side of the edge, since a pulse may begin near the other."""
    size, points = np.abs(u).swapaxes(0, axis), math.ceil(tuning.EDGE_MARGIN * u.shape[axis])
    return bool(min(size[:points].max(), size[-points:].max()) <= tuning.DOUBTFUL * size.max())


def edge_note(problem: Problem, signs: Diagnostics, share: float) -> str | None:
    """If a solution that began decayed rises above this share of its peak at a periodic edge."""
    if not signs.peak.any():
        return None
    start = int(np.flatnonzero(signs.peak)[0])  # a source may build u up from nothing
    goes_on = problem.t_start != 0
    for axis in _periodic_axes(problem.grid):
        edge = signs.edge[:, axis] / np.maximum(signs.peak, signs.peak[start])
        if edge[start] < tuning.DECAYED and _has_an_empty_margin(problem.u0, axis):
            is_reached = edge > max(share, tuning.EDGE_GROWTH * edge[start])
        elif goes_on and edge[start] < tuning.DOUBTFUL:
            # The wave set out in an earlier run, which ended before it got a note.
            is_reached = edge > max(share, tuning.DOUBTFUL)
        else:
            continue
        if is_reached.any():
            first = int(is_reached.argmax())
            return (
                f"the solution reaches the edge of the periodic box{_along(problem.grid, axis)} "
                f"between t = {signs.times[first - 1]:.3g} and {signs.times[first]:.3g}, where it "
                f"rises to {edge.max():.2g} of its peak and wraps round; use a wider box, unless "
                "the period is meant"
            )
    return None


def filled_tails(signs: Diagnostics) -> Array:
    """For each axis the largest tail if its highest modes have filled up, and else 0.

    Rough data have a large tail from the start and are meant so. A single pulse is not.
    """
    largest = signs.tail.max(axis=0)
    has_grown = largest > tuning.TAIL_GROWTH * signs.tail[0]
    is_pulse = np.array([_began_decayed(signs, axis) for axis in range(len(largest))])
    return np.where((largest > tuning.FULL_TAIL) & (has_grown | is_pulse), largest, 0.0)


def points_for_tails(grid: Grid, tails: Array) -> str:
    """If the modes fall exponentially, f times the points raise a tail to the power f."""
    factors = []
    for tail in tails:
        factor = 1
        while tail**factor > tuning.FULL_TAIL / 4 and factor < tuning.MOST_TAIL_FACTOR:
            factor *= 2
        factors.append(factor)
    return points_of(grid, factors)


def _tail_note(problem: Problem, signs: Diagnostics) -> str | None:
    tails = filled_tails(signs)
    if not tails.any():
        return None
    return (
        f"the highest modes fill up, to {tails.max():.2g} of the norm, so the grid is too coarse; "
        f"use more points, such as {points_for_tails(problem.grid, tails)}"
    )


def _energy_drifts(problem: Problem, signs: Diagnostics, tau: float) -> bool:
    """Rough data hold energy in modes that are too fast for the steps. That share is excused."""
    discretisation = problem.discretisation
    if not (discretisation.keeps_energy and signs.energy_drift > tuning.DOUBTFUL):
        return False
    if all(_began_decayed(signs, axis) for axis in range(problem.grid.dimension)):
        return True
    omega = np.abs(discretisation.linear.at_every_mode(discretisation.torus))
    energies = omega * np.abs(discretisation.modes_on_torus(problem.u0)) ** 2
    too_fast = problem.grid.volume * energies[omega * tau > 1].sum()
    return bool(signs.energy_drift > tuning.DOUBTFUL + too_fast / signs.energy_scale)


def _drift_note(problem: Problem, stepper: Stepper, tau: float, signs: Diagnostics) -> str | None:
    """The discretised equation keeps its mass and energy on any grid, so the steps are at fault."""
    discretisation = problem.discretisation
    mass_drifts = discretisation.keeps_mass and signs.mass_drift > tuning.DOUBTFUL
    if mass_drifts:
        farthest = signs.mass[np.abs(signs.mass - signs.mass[0]).argmax()]
        finding = f"the mass drifts from {signs.mass[0]:.3g} to {farthest:.3g}"
    elif _energy_drifts(problem, signs, tau):
        finding = f"the energy drifts by {signs.energy_drift:.2g} of its size"
    else:
        return None
    remedy = "a smaller tau"
    # Strang keeps the mass unless it is dealiased, but the energy no better than its order says.
    strang_helps = (mass_drifts and not problem.dealias) or stepper.order < 2
    strang_is_able = first_able(discretisation, "strang") == "strang"
    if strang_helps and strang_is_able and stepper.name != "strang":
        remedy += " or the scheme strang"
    tails = filled_tails(signs)
    if tails.any():
        points = points_for_tails(problem.grid, tails)
        remedy += f", and if the highest modes still fill up, more points, such as {points}"
    return f"{finding}, though the equation keeps it, so the steps are too long; use {remedy}"


def misfit_note(problem: Problem, misfit: Misfit, goal: float) -> str:
    what = "the initial data" if misfit.name == "u0" else f"the {misfit.name}"
    factor = factor_that_mends(misfit, problem.grid, goal)
    if factor is None:
        remedy = f"use far more points, or smooth {what}"
    else:
        remedy = f"try {points_of(problem.grid, factor)} points"
    return f"the grid does not resolve {what}, as the values between its points show; {remedy}"


def _off_grid_note(problem: Problem, signs: Diagnostics) -> str | None:
    in_l2, goal = replace(problem, norm=Norm()), tuning.DOUBTFUL * math.sqrt(signs.mass.max())
    misfit = worst_misfit(in_l2, signs.envelope)
    if not misfit.error > goal:
        return None
    # If the points miss the data altogether, the run says nothing of their size.
    if misfit.name == "u0":
        goal = max(goal, tuning.DOUBTFUL * misfit.error)
    return misfit_note(in_l2, misfit, goal)


def fixed_step_note(
    problem: Problem, stepper: Stepper, tau: float, signs: Diagnostics, may_probe: bool = True
) -> str | None:
    """One fault sets off several signs, so only the first cause in this order is named.

    may_probe: whether the problem's formulas and functions may be evaluated off the grid.
    """
    return (
        jump_note(problem, tuning.DOUBTFUL)
        or (_off_grid_note(problem, signs) if may_probe else None)
        or _drift_note(problem, stepper, tau, signs)
        or _tail_note(problem, signs)
        or edge_note(problem, signs, tuning.DOUBTFUL)
    )


def run_with_note(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    tau: float,
    times: Sequence[float] | None = None,
    keep: Callable[[Array, float], Array] | None = None,
) -> Trajectory:
    """As `Runner.run`, with an AccuracyWarning if the result is doubtful."""
    stepper = runner.stepper(problem, scheme)
    watch = Monitor(stepper)
    trajectory = runner.run(problem, scheme, tau, times, keep, watch=watch)
    if not trajectory.divergence and (note := fixed_step_note(problem, stepper, tau, watch.signs)):
        warnings.warn(f"with tau = {tau:.3g}, {note}", AccuracyWarning, stacklevel=2)
    return trajectory


def loose_tolerance_note(tolerance: float, size: float) -> str | None:
    """`size` is the norm of the solution, which is itself only known to the tolerance."""
    if size == 0 or tolerance <= tuning.DOUBTFUL * (size + 2 * tolerance):
        return None
    return (
        f"the tolerance allows an absolute error of {tolerance:.2g}, and the norm of the solution "
        f"is only {size:.2g}, so it may be far off; ask for less, as with a small rtol "
        "(in the command --rtol), which is relative to the norm of the data"
    )


def grid_advice(
    problem: Problem, measured: GridError, signs: Diagnostics | None, goal: float
) -> str:
    """For a grid whose measured error misses the goal."""
    advice = f"try {points_of(problem.grid, measured.factor_for(goal))} points, or refine"
    if not measured.doubled > measured.error / 2:
        return advice
    if measured.error < tuning.NEAR_ROUND_OFF * problem.size(problem.u0):
        return "doubling the points gains little, so this may be round-off; loosen the tolerance"
    has_risen = signs is None or signs.peak.max() > tuning.PEAK_GROWTH * signs.peak[0]
    if problem.equation.mu and has_risen:
        cause = "the solution may blow up or be rough"
        advice += " to learn how long it can be trusted"
    else:
        cause = "the data or the potential may be rough"
    return f"doubling the points gains little so far, so {cause}; {advice}"
