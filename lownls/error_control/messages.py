"""The warnings about a solution for a tolerance, each with its likely cause and a remedy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lownls.base.errors import AccuracyWarning
from lownls.diagnostics import checks
from lownls.diagnostics.monitor import Diagnostics
from lownls.diagnostics.sampling_error import SamplingError
from lownls.error_control.grid_error import AGREEMENT, GridError
from lownls.error_control.step_error import EstimatedSolution
from lownls.stepping.forcing import Piece
from lownls.stepping.problem import Problem

# An error below this fraction of the norm may be round-off, since 10^5 steps can lose so much.
_NEAR_ROUND_OFF = 1e-10
# No blow-up is suspected of a solution whose peak has not grown by this factor.
_PEAK_GROWTH = 1.2


class GridCheck(NamedTuple):
    """What is known about the error of the grid."""

    measured: GridError  # against finer grids
    hidden: SamplingError | None  # what those miss as well
    diagnostics: Diagnostics | None
    unresolved: float = 0.0  # what data that are given as values leave open

    @property
    def error(self) -> float:
        """The largest of the three, or NaN if the first could not be measured."""
        return max(self.measured.error, self.hidden.error if self.hidden else 0.0, self.unresolved)


def _loose_tolerance_warning(tolerance: float, size: float) -> AccuracyWarning | None:
    """Warn if the tolerance is large beside `size`, the norm of the solution."""
    if size == 0 or tolerance <= checks.WARNING_LEVEL * (size + 2 * tolerance):
        return None
    return AccuracyWarning(
        f"the tolerance allows an absolute error of {tolerance:.2g}, and the norm of the solution "
        f"is only {size:.2g}, so it may be far off; ask for less, as with a small rtol "
        "(in the command --rtol), which is relative to the norm of the data",
        "tolerance",
        tolerance=tolerance,
        norm=size,
    )


def _forcing_warning(pieces: Sequence[Piece], tolerance: float) -> AccuracyWarning | None:
    """Warn if V or S changes faster than the analysis of their formulas or samples could follow."""
    if (error := sum(piece.unresolved for piece in pieces)) <= tolerance:
        return None
    worst = max(pieces, key=lambda piece: piece.unresolved)
    low, high = sorted((worst.start, worst.end))
    return AccuracyWarning(
        f"the potential or the source is singular or changes very fast between t = {low:.4g} and "
        f"{high:.4g}, which may cost up to {error:.1g} that the estimate leaves out; give the "
        "times of its jumps as breakpoints, or a max_step that resolves it",
        "step",
        error=error,
        t=(low + high) / 2,
    )


def grid_advice(
    problem: Problem, measured: GridError, diagnostics: Diagnostics | None, goal: float
) -> str:
    """Return the remedy for a grid whose measured error misses the goal."""
    advice = f"try {checks.points_of(problem.grid, measured.factor_for(goal))} points, or refine"
    if not measured.doubled > measured.error / 2:
        return advice
    if measured.error < _NEAR_ROUND_OFF * problem.size(problem.u0):
        return "doubling the points gains little, so this may be round-off; loosen the tolerance"
    has_risen = diagnostics is None or diagnostics.peak.max() > _PEAK_GROWTH * diagnostics.peak[0]
    if problem.equation.mu and has_risen:
        cause = "the solution may blow up or be rough"
        advice += " to learn how long it can be trusted"
    else:
        cause = "the data or the potential may be rough"
    return f"doubling the points gains little so far, so {cause}; {advice}"


def _grid_warning(problem: Problem, grid: GridCheck, goal: float) -> AccuracyWarning | None:
    """Warn if the grid, or what the data hold beyond it, misses the goal."""
    if math.isnan(error := grid.error):
        return AccuracyWarning(
            "the error of the grid could not be measured: a finer one exceeds LOWNLS_MAX_MEMORY_GB",
            "grid",
            error=error,
            tolerance=goal,
        )
    if error <= goal:
        return None
    # A jump is the cause if it is high enough to explain the error.
    jump = checks.jump_warning(problem, error / max(problem.size(problem.u0), error) / 2)
    factor = grid.measured.factor_for(goal)
    numbers = {"points": checks.refined_shape(problem.grid, factor)}
    if jump:
        advice, numbers = str(jump), jump.numbers
    elif grid.unresolved > goal:
        advice = (
            f"the initial values do not fix a function to better than about {grid.unresolved:.2g}, "
            f"which no refining mends; give them on {checks.points_of(problem.grid, factor)} "
            "points, with more digits, or as a formula"
        )
    elif grid.hidden and grid.hidden.error > max(goal, AGREEMENT * grid.measured.error):
        cause = checks.sampling_warning(problem, grid.hidden, goal)
        advice, numbers = str(cause), cause.numbers
    else:
        advice = grid_advice(problem, grid.measured, grid.diagnostics, goal)
    return AccuracyWarning(
        f"the error of the grid is about {error:.2g}, above the tolerance {goal:g}; {advice}",
        "box" if jump else "grid",
        error=error,
        tolerance=goal,
        **numbers,
    )


def tolerance_warnings(
    problem: Problem,
    found: EstimatedSolution,
    pieces: Sequence[Piece],
    grid: GridCheck,
    tolerance: float,
    grid_goal: float,
) -> list[AccuracyWarning]:
    """Return all warnings about a solution. `grid_goal` is the error that its grid may have."""
    size = problem.size(found.u)
    warnings = [
        _loose_tolerance_warning(tolerance, size),
        _forcing_warning(pieces, tolerance),
        _grid_warning(problem, grid, grid_goal),
    ]
    if grid.diagnostics and size:  # what wraps round counts if it exceeds the known error
        known = max(tolerance, grid.error) / size
        warnings.append(checks.edge_warning(problem, grid.diagnostics, known))
    return [warning for warning in warnings if warning]
