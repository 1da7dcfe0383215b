"""Solve a problem, and compare the result with its true answer."""

import math
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import lownls
from lownls import Grid
from lownls.equations import Equation
from lownls.space.grid import Array
from lownls.space.norms import difference, norm
from lownls.space.sampling import values_on


@dataclass(frozen=True, eq=False)
class Case:
    """The arguments of `solve`, with the true answer."""

    name: str
    equation: Equation
    u0: Any
    grid: Grid
    t_end: float
    options: Mapping[str, Any]  # with `tolerance` or `rtol`, and perhaps `snapshots`
    # Gives the solution at each snapshot and at the end, on a finer grid of the same domain.
    truth: Callable[[], Array]
    fixed_step: Mapping[str, Any] | None = None  # the options of another run, without a tolerance


@dataclass(frozen=True)
class Score:
    """How `solve` did on a case. The errors are NaN if it refused."""

    case: Case
    error: float  # the largest over the snapshots and the end, in L²
    tolerance: float
    size: float  # the norm of the data
    grid_error: float  # as `solve` estimated it
    messages: list[str]  # the warnings, or the refusal
    steps: int  # of the last run
    seconds: float  # of CPU time, compilation included

    @property
    def ratio(self) -> float:
        """Return the error as a multiple of the tolerance."""
        return self.error / self.tolerance

    @property
    def is_refused(self) -> bool:
        return math.isnan(self.error)

    @property
    def is_warned(self) -> bool:
        # That an absolute tolerance is loose does not say that it was missed.
        return any("--rtol" not in message for message in self.messages)


def score(case: Case, with_fixed_step: bool = False) -> Score:
    """Return the true error of `solve` on a case, and what it said and cost."""
    truth = case.truth()
    data_grid = (
        case.grid if isinstance(case.u0, np.ndarray) else case.grid.with_points(truth[0].shape)
    )
    size = norm(values_on(case.u0, data_grid, "u0"), data_grid, 0)
    tolerance = case.options.get("tolerance") or case.options["rtol"] * size
    options = case.fixed_step if with_fixed_step and case.fixed_step else case.options
    start = time.process_time()
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = lownls.solve(
                case.equation, case.u0, t_end=case.t_end, grid=case.grid, threads=1, **options
            )
        except (lownls.ToleranceError, lownls.DivergenceError) as refusal:
            seconds = time.process_time() - start
            return Score(case, math.nan, tolerance, size, math.nan, [str(refusal)], 0, seconds)
    seconds = time.process_time() - start
    messages = [str(each.message) for each in caught if each.category is lownls.AccuracyWarning]
    pairs = zip([*found.snapshots, found.u], truth, strict=True)
    error = max(norm(*difference(u, true, found.grid, 0), 0) for u, true in pairs)
    grid_error = found.grid_error or 0.0
    return Score(case, error, tolerance, size, grid_error, messages, found.steps, seconds)
