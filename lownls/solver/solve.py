"""`solve`: integrate one initial value, with a given step or to a tolerance."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lownls.base import limits
from lownls.base.cores import usable_cores
from lownls.base.errors import (
    AccuracyWarning,
    InputError,
    file_path,
    finite,
    flag,
    function,
    positive,
    whole,
)
from lownls.diagnostics.checks import fixed_step_warning
from lownls.diagnostics.consistency import check_consistency
from lownls.diagnostics.monitor import Monitor
from lownls.diagnostics.sampling_error import size_of_the_data
from lownls.equations import Equation
from lownls.equations.discretisation import discretise
from lownls.equations.potentials import NotStored, Sampled
from lownls.error_control.tolerance import Answer, to_tolerance
from lownls.error_control.tuning import FEWEST_STEPS
from lownls.schemes import SCHEMES, default_scheme
from lownls.solver.solution import Solution
from lownls.space.grid import Array, Grid, Lengths, grid_of
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Progress, Runner, over_all_runs
from lownls.stepping.runs import split_interval
from lownls.stepping.steppers import Stepper, UserStep, is_numpy_step
from lownls.stepping.validation import grid_for, pose, snapshot_times


def solve(
    equation: Equation,
    u0: ArrayLike | Callable[..., ArrayLike] | Solution,
    scheme: str | UserStep | None = None,
    t_end: float = 1.0,
    tau: float | None = None,
    *,
    length: Lengths | None = None,
    grid: Grid | None = None,
    snapshots: ArrayLike = (),
    dealias: bool | None = None,
    tolerance: float | None = None,
    rtol: float | None = None,
    norm: float | str | Mapping[str, Any] = 0.0,
    refine: bool = False,
    budget: int = 2**22,
    threads: int | None = None,
    checkpoints: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    check: bool = True,
) -> Solution:
    """Integrate `equation` from `u0` to the time `t_end`, backwards if that is earlier.

    u0: grid values; a formula or a function of the coordinates, with `grid`; or a Solution.
        That goes on with its own scheme, step and dealiasing, unless others are given.
    scheme: a name that `lownls schemes` lists, one made by `@scheme`, or a NumPy function
        `step(u, tau, grid, equation)`. The default with `tau` is `lri` for the paper's equations,
        and else `strang` or `lawson4`; with `tolerance` it is the cheapest classical scheme.
    tau: the step. If it does not divide the interval, the last step is shorter.
    length: the period, or one for each axis; 2π by default. Or give the `grid`.
    snapshots: times at which to keep the solution, or a count of equal intervals, at whose ends it
        is kept. They do not alter the run.
    dealias: pad the grid so that a polynomial nonlinearity does not alias.
    tolerance: instead of `tau`, shorten the steps until their estimated error at `t_end` is below
        this; no run takes more than `budget` steps. The error of the grid is then measured too.
        It is absolute, and so has the units of the norm.
    rtol: the same, as a share of the norm of `u0`. If both are given, they add up.
    norm: of the tolerance: a Sobolev index, "max", or the keys `index`, `weight` and `scale`.
    refine: also add points, until the sum of both errors is below the tolerance.
    threads: for grids of 2^15 points or more; all cores by default. The bits stay the same.
    checkpoints: a folder in which a long run saves itself; the same call resumes from there.
        It is yours to delete once the result is safe.
    progress: called now and then with the steps taken and the steps in all.
    check: if False, no diagnostics are taken and no AccuracyWarning is given. The bits stay.

    Raises ValueError for a bad argument, DivergenceError if a step has no finite result,
    and ToleranceError if the tolerance is not reached. A doubtful result comes with an
    AccuracyWarning.
    """
    earlier = u0 if isinstance(u0, Solution) else None
    has_tolerance = tolerance is not None or rtol is not None
    if earlier and not has_tolerance:
        tau = earlier.tau if tau is None else tau
    if dealias is None:
        dealias = earlier.dealias if earlier else False
    dealias, refine, check = flag("dealias", dealias), flag("refine", refine), flag("check", check)
    if progress is not None:
        function("progress", progress, "progress(taken, total)")
    _check_method(tau, has_tolerance, refine)

    t_start, t_end = earlier.t if earlier else 0.0, finite("t_end", t_end)
    if t_end == t_start and (earlier or has_tolerance):
        raise InputError(f"t_end must differ from the starting time {t_start:g}")
    grid = _grid(u0, length, grid)
    times = snapshot_times(snapshots, grid, t_start, t_end)
    discretisation = discretise(equation, grid, dealias)
    problem = pose(discretisation, earlier.u if earlier else u0, t_end, t_start, norm)
    if scheme is None and not has_tolerance:
        scheme = _inherited_scheme(earlier, problem) if earlier else default_scheme(discretisation)
    if is_numpy_step(scheme) and checkpoints is not None:
        raise InputError(
            "checkpoints cannot tell when your own scheme has changed; leave them out, or write "
            "it in lownls.notation"
        )
    runner = Runner(
        threads=usable_cores() if threads is None else whole("threads", threads, 1),
        checkpoints=None if checkpoints is None else file_path("checkpoints", checkpoints),
        progress=over_all_runs(progress) if progress and has_tolerance else progress,
    )

    if scheme is not None and not has_tolerance:
        stepper, tau = runner.stepper(problem, scheme), _step(problem, tau)
        if callable(scheme) and check:
            check_consistency(problem, stepper)
        monitor = Monitor(stepper) if check else None
        solution = _with_fixed_step(runner, problem, scheme, tau, times, earlier, monitor)
        notes = []
        if monitor:
            diagnostics = monitor.diagnostics
            stepper.free_buffers()  # the values off the grid need the room
            # A run that goes on with the values that it once took from a function leaves it alone.
            terms = equation.potential, equation.source
            may_probe = not (earlier and any(isinstance(term, Sampled) for term in terms))
            if note := fixed_step_warning(problem, stepper, tau, diagnostics, may_probe):
                notes.append(note)
    else:
        limits.check_memory(grid.torus.size, limits.SEARCHING)
        limits.check_steps(whole("budget", budget, FEWEST_STEPS))
        tolerance = _absolute_tolerance(problem, tolerance, rtol)
        answer = to_tolerance(runner, problem, scheme, tolerance, budget, refine, check)
        problem, notes = answer.problem, answer.warnings
        solution = _from_answer(runner, answer, scheme, times)
    if check and scheme is not None:
        _warn_of_a_branch_cut(runner.stepper(problem, scheme))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return solution


def _inherited_scheme(earlier: Solution, problem: Problem) -> str | UserStep:
    """That of the earlier run, if it solves this problem too."""
    if isinstance(earlier._own_scheme, NotStored):
        raise InputError(
            f"that run used your scheme '{earlier.scheme}', which no file keeps; give a scheme, "
            "or in the command give --scheme FILE.py"
        )
    if earlier._own_scheme is not None:
        return earlier._own_scheme
    if SCHEMES[earlier.scheme].step_for(problem.discretisation):
        return earlier.scheme
    return default_scheme(problem.discretisation)


def _check_method(tau: object, has_tolerance: bool, refine: bool) -> None:
    if (tau is not None) == has_tolerance:
        raise InputError("give either a step tau or a tolerance, which may be rtol")
    if refine and not has_tolerance:
        raise InputError("refine chooses the grid for a tolerance; give one in place of tau")


def _grid(u0: Any, length: Lengths | None, grid: Grid | None) -> Grid:
    """A solution keeps its own grid, with its walls and points, unless another is given."""
    where = grid_of(length, grid)
    if not isinstance(u0, Solution):
        return grid_for(u0, where)
    is_own_length = length is not None and np.array_equal(length, u0.grid.length)
    return u0.grid if where is None or is_own_length else grid_for(u0.u, where)


def _step(problem: Problem, tau: object) -> float:
    """The length of a step. A run backwards may give it with either sign."""
    if problem.t_end < problem.t_start:
        tau = abs(finite("tau", tau))
    length = positive("tau", tau)
    limits.check_steps(problem.duration / length)
    return length


def _absolute_tolerance(problem: Problem, tolerance: object, rtol: object) -> float:
    """Either may be 0 beside the other."""
    if rtol is None:
        return positive("tolerance", tolerance)
    if tolerance is None:
        absolute, relative = 0.0, positive("rtol", rtol)
    else:
        absolute, relative = finite("tolerance", tolerance), finite("rtol", rtol)
    if min(absolute, relative) < 0 or absolute == relative == 0:
        raise InputError(
            "of tolerance and rtol one must be greater than 0 and neither below, not "
            f"{tolerance!r} and {rtol!r}"
        )
    total = absolute + relative * size_of_the_data(problem)
    if total == 0:
        raise InputError("rtol is a share of the norm of u0, which is 0; give a tolerance")
    return total


def _with_fixed_step(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    tau: float,
    times: Array,
    earlier: Solution | None = None,
    monitor: Monitor | None = None,
) -> Solution:
    stepper = runner.stepper(problem, scheme)
    resumed = earlier.position_for(problem, stepper, tau) if earlier else None
    sampled = [*times.tolist(), problem.t_end]
    trajectory = runner.run(problem, scheme, tau, sampled, resumed=resumed, observer=monitor)
    samples, position = trajectory.complete(), trajectory.position
    full, rest = split_interval(abs(problem.t_end - position.origin), tau)
    return Solution.of(
        problem.discretisation,
        u=samples[-1].copy() if len(times) else samples[-1],  # or it would keep all snapshots alive
        t=problem.t_end,
        scheme=stepper.name,
        tau=tau,
        steps=full - (resumed.taken if resumed else 0) + (1 if rest else 0),
        times=times,
        snapshots=samples[:-1],
        error_estimate=None,
        _position=position,
        _own_scheme=scheme if callable(scheme) else None,
    )


def _from_answer(
    runner: Runner, answer: Answer, scheme: str | UserStep | None, times: Array
) -> Solution:
    problem, found = answer.problem, answer.solution
    tau = problem.duration / found.steps
    estimates: dict[str, Any] = {"error_estimate": found.error, "grid_error": answer.grid_error}
    if len(times):  # a search keeps no snapshots, so its last run is taken again
        limits.check_memory(problem.grid.torus.size, snapshots=len(times))
        solution = _with_fixed_step(runner, problem, scheme or found.scheme, tau, times)
        return replace(solution, **estimates)
    return Solution.of(
        problem.discretisation,
        u=found.u,
        t=problem.t_end,
        scheme=found.scheme,
        tau=tau,
        steps=found.steps,
        times=times,
        snapshots=np.empty((0, *problem.grid.shape), complex),
        _own_scheme=scheme if callable(scheme) else None,
        **estimates,
    )


def _warn_of_a_branch_cut(stepper: Stepper) -> None:
    if stepper.has_branch_cut:
        warnings.warn(
            AccuracyWarning(
                f"{stepper.name} with a power that is not whole loses its order once the solution "
                "crosses the negative real axis; for |u|^(2p) u, lri-gauge does not",
                "scheme",
            ),
            stacklevel=3,
        )
