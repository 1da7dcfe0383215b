"""The function `solve`, which integrates one initial value with a given step or to a tolerance."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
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
    finite_list,
    flag,
    function,
    positive,
    shown,
    whole,
)
from lownls.diagnostics.checks import fixed_step_warning
from lownls.diagnostics.consistency import check_consistency
from lownls.diagnostics.monitor import Monitor
from lownls.diagnostics.sampling_error import size_of_the_data
from lownls.equations import Equation
from lownls.equations.discretisation import discretise
from lownls.equations.potentials import NotStored, Sampled
from lownls.error_control.step_error import FEWEST_STEPS
from lownls.error_control.tolerance import to_tolerance
from lownls.initial.placement import check_placement
from lownls.schemes import SCHEMES, default_scheme
from lownls.solver.solution import Accuracy, Solution
from lownls.space.grid import Array, Grid, Lengths, grid_of
from lownls.space.norms import Norm
from lownls.stepping.forcing import time_pieces
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Progress, Runner, over_all_runs
from lownls.stepping.schedule import split_interval
from lownls.stepping.steppers import UserStep, is_numpy_step
from lownls.stepping.validation import grid_for, make_problem, snapshot_times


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
    norm: float | str | Mapping[str, Any] | None = None,
    refine: bool = False,
    budget: int = 2**22,
    breakpoints: Sequence[float] | None = None,
    max_step: float | None = None,
    check: bool = True,
    threads: int | None = None,
    checkpoints: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Integrate an equation from `u0` to the time `t_end`, with a given step or to a tolerance.

    Give either `tau`, for a constant step, or `tolerance` or `rtol`. With a tolerance the steps
    follow the solution, and the errors of the steps and of the grid are estimated.

    Parameters
    ----------
    equation : PowerNLS, DensityNLS, SquareNLS, AbsSquareNLS or Semilinear
        The equation.
    u0 : array, str, function or Solution
        The values at the grid points at t = 0; or, with `grid`, a formula or a function of the
        coordinates. A `Solution` is continued from its time. It keeps its grid, its dealiasing,
        its scheme, and its step or its tolerance, unless others are given. A scheme that does not
        solve the new equation gives way to the default.
    scheme : str, Scheme or function, optional
        A name that `lownls schemes` lists, a scheme made by `lownls.scheme`, or a NumPy
        function `step(u, tau, grid, equation)`. With `tau` the default is `lri` for the paper's
        equations, and otherwise `strang` or `lawson4`. With a tolerance it is the cheapest
        classical scheme.
    t_end : float, optional
        The time at which to stop. If it lies before the start, the run goes backwards.
    tau : float, optional
        The step size. If it does not divide the interval, the last step is shorter.
    length : float or sequence of float, optional
        The period, or one for each axis, if `u0` is an array and there is no `grid`. It is 2π by
        default.
    grid : Grid, optional
        The points, the domain and the boundaries. Without it an array lies on the points of
        `Grid(n, length)`, and a potential or a source in x brings a warning that says so.
    snapshots : int or sequence of float, optional
        The times at which to keep the solution, or a count of equal intervals at whose ends it is
        kept. With `tau` they do not alter the run. A tolerance holds at each of them.
    dealias : bool, optional
        Whether to pad the grid so that a polynomial nonlinearity does not alias. By default not.
    tolerance : float, optional
        The absolute error that the steps may cause, in the units of the norm.
    rtol : float, optional
        The same, as a fraction of the norm of `u0`. If both are given, they add up.
    norm : float, str or dict, optional
        The norm of the tolerance: a Sobolev index, "max", or a dict with the keys `index`, `weight`
        and `scale`, as `sobolev_norm` takes them. The default is L².
    refine : bool, optional
        Whether to add grid points until both errors together are below the tolerance.
    budget : int, optional
        The most steps that one run may take to meet the tolerance.
    breakpoints : sequence of float, optional
        With a tolerance, the times at which the potential or the source jumps. Steps end there.
        lownls finds them by itself in a formula, and looks for them in a Python function.
    max_step : float, optional
        With a tolerance, the longest step. Give one if the potential or the source is a Python
        function with pulses shorter than a few thousandths of the interval, which may be missed.
    check : bool, optional
        With False, the run skips the diagnostics and gives no `AccuracyWarning`, and
        `grid_error` is measured only for `refine`. The result is the same, bit for bit.
    threads : int, optional
        The number of threads for a grid of 2^15 points or more; all cores by default. The result
        does not depend on it, not even in its last bit.
    checkpoints : path, optional
        A folder in which a long run saves itself, so that the same call resumes from there, says
        so, and gives the same bits. A damaged checkpoint is dropped. Delete the folder once the
        result is safe.
    progress : function, optional
        It is called now and then as `progress(taken, total)`, with two counts of steps. With a
        tolerance, both count over all the runs of the search.

    Returns
    -------
    Solution
        The values at `t_end` and at the snapshots, with the steps and the estimated errors.

    Raises
    ------
    ValueError
        If an argument is wrong, or the request exceeds a limit on memory or steps.
    DivergenceError
        If a step has no finite result.
    ToleranceError
        If the tolerance cannot be reached.

    Warns
    -----
    AccuracyWarning
        If the result may be less accurate than it seems, as on a grid that is too coarse.

    Examples
    --------
    >>> import lownls, numpy
    >>> equation, grid = lownls.PowerNLS(mu=-2), lownls.Grid(256, 40)
    >>> solution = lownls.solve(equation, "sech(x)", t_end=1, tolerance=1e-6, grid=grid)
    >>> exact = numpy.exp(1j) / numpy.cosh(solution.x)
    >>> lownls.sobolev_norm(solution.u - exact, grid=grid) < 1e-6
    True
    >>> lownls.solve(equation, solution, "strang", t_end=2, tau=0.01).steps
    100
    """
    earlier = u0 if isinstance(u0, Solution) else None
    if dealias is None:
        dealias = earlier.dealias if earlier else False
    dealias, refine, check = flag("dealias", dealias), flag("refine", refine), flag("check", check)
    if progress is not None:
        function("progress", progress, "progress(taken, total)", 2)
    if not (scheme is None or isinstance(scheme, str) or callable(scheme)):
        raise InputError(f"scheme must be a name or a function, not {shown(scheme)}")
    if breakpoints is not None:
        breakpoints = finite_list("breakpoints", breakpoints)
    spec = None if norm is None else Norm.of(norm).spec
    asked = Accuracy(tolerance, rtol, spec, breakpoints, max_step, scheme is not None)
    accuracy = _accuracy(asked, earlier, tau, refine)

    t_start, t_end = earlier.t if earlier else 0.0, finite("t_end", t_end)
    if t_end == t_start and (earlier or accuracy):
        raise InputError(f"t_end must differ from the starting time {t_start:g}")
    is_bare_array = grid is None and earlier is None
    grid = _grid(u0, length, grid)
    times = snapshot_times(snapshots, grid, t_start, t_end)
    discretisation = discretise(equation, grid, dealias)
    data, spec = earlier.u if earlier else u0, (accuracy or asked).norm
    problem = make_problem(discretisation, data, t_end, t_start, 0.0 if spec is None else spec)
    if scheme is None and (accuracy is None or accuracy.names_a_scheme):
        scheme = _inherited_scheme(earlier, problem) if earlier else None
    if is_numpy_step(scheme) and checkpoints is not None:
        raise InputError(
            "checkpoints cannot tell when your own scheme has changed; leave them out, or write "
            "it in lownls.notation"
        )
    runner = Runner(
        threads=usable_cores() if threads is None else whole("threads", threads, 1),
        checkpoints=None if checkpoints is None else file_path("checkpoints", checkpoints),
        progress=over_all_runs(progress) if progress and accuracy else progress,
    )

    if accuracy:
        solution, found = _to_tolerance(
            runner, problem, scheme, times, accuracy, budget, refine, check
        )
    else:
        scheme = default_scheme(discretisation) if scheme is None else scheme
        step = _step(problem, earlier.tau if earlier and tau is None else tau)
        # A run that goes on with the values that it once took from a function leaves that alone.
        has_old_values = any(isinstance(t, Sampled) for t in (equation.potential, equation.source))
        solution, found = _with_constant_step(
            runner, problem, scheme, times, step, earlier, check, not (earlier and has_old_values)
        )
    if check and scheme is not None and runner.stepper(problem, scheme).has_branch_cut:
        message = (
            f"{solution.scheme} with a power that is not whole loses its order once the solution "
            "crosses the negative real axis; for |u|^(2p) u, lri-gauge does not"
        )
        found.insert(0, AccuracyWarning(message, "scheme"))
    if check and is_bare_array:
        terms = {"potential": equation.potential, "source": equation.source}
        check_placement("the array u0", grid, grid.axes, terms, "grid")
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    return solution


def _accuracy(
    asked: Accuracy, earlier: Solution | None, tau: object, refine: bool
) -> Accuracy | None:
    """Return the tolerance and its options, or None for a constant step.

    A continued solution supplies those that are not given, unless a step is given.
    """
    has_tolerance = asked.tolerance is not None or asked.rtol is not None
    before = earlier._accuracy if earlier and tau is None else None
    if before and has_tolerance:
        before = before._replace(tolerance=None, rtol=None, norm=None, names_a_scheme=False)
    if before:
        given = {key: value for key, value in asked._asdict().items() if value is not None}
        given["names_a_scheme"] |= before.names_a_scheme
        return before._replace(**given)
    if (tau is not None and has_tolerance) or not (tau is not None or has_tolerance or earlier):
        raise InputError("give either a step tau or a tolerance, which may be rtol")
    if has_tolerance:
        return asked
    if refine:
        raise InputError("refine chooses the grid for a tolerance; give one in place of tau")
    if asked.breakpoints is not None or asked.max_step is not None:
        raise InputError(
            "breakpoints and max_step guide the steps for a tolerance, and a given tau is "
            "constant; give a tolerance in place of tau"
        )
    return None


def _inherited_scheme(earlier: Solution, problem: Problem) -> str | UserStep | None:
    """Return the scheme of the earlier run, or None if it does not solve this problem."""
    if isinstance(earlier._user_scheme, NotStored):
        raise InputError(
            f"that run used your scheme '{earlier.scheme}', which no file keeps; give a scheme, "
            "or in the command give --scheme FILE.py"
        )
    if earlier._user_scheme is not None:
        return earlier._user_scheme
    return earlier.scheme if SCHEMES[earlier.scheme].step_for(problem.discretisation) else None


def _grid(u0: Any, length: Lengths | None, grid: Grid | None) -> Grid:
    """Return the grid of the run. A solution keeps its grid unless another is given."""
    where = grid_of(length, grid)
    if not isinstance(u0, Solution):
        return grid_for(u0, where)
    is_same_length = length is not None and np.array_equal(length, u0.grid.length)
    return u0.grid if where is None or is_same_length else grid_for(u0.u, where)


def _step(problem: Problem, tau: object) -> float:
    """Return the length of a step. A run backwards may give it with either sign."""
    if problem.t_end < problem.t_start:
        tau = abs(finite("tau", tau))
    length = positive("tau", tau)
    limits.check_steps(problem.duration / length)
    return length


def _solution(
    problem: Problem, scheme: str | UserStep | None, times: Array, samples: Array, /, **fields: Any
) -> Solution:
    return Solution.of(
        problem.discretisation,
        u=samples[-1].copy() if len(times) else samples[-1],  # or it would keep all snapshots alive
        t=problem.t_end,
        times=times,
        snapshots=samples[:-1],
        _user_scheme=scheme if callable(scheme) else None,
        **fields,
    )


def _with_constant_step(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep,
    times: Array,
    tau: float,
    earlier: Solution | None,
    check: bool,
    may_probe: bool,
) -> tuple[Solution, list[AccuracyWarning]]:
    """Return the solution for a given step, and the warning of its diagnostics if any."""
    stepper = runner.stepper(problem, scheme)
    if check and callable(scheme):
        check_consistency(problem, stepper)
    monitor = Monitor(stepper) if check else None
    resumed = earlier.position_for(problem, stepper, tau) if earlier else None
    sampled = [*times.tolist(), problem.t_end]
    trajectory = runner.run(problem, scheme, tau, sampled, resumed=resumed, observer=monitor)
    full, rest = split_interval(abs(problem.t_end - trajectory.position.origin), tau)
    solution = _solution(
        problem,
        scheme,
        times,
        trajectory.complete(),
        scheme=stepper.name,
        tau=tau,
        steps=full - (resumed.taken if resumed else 0) + (1 if rest else 0),
        error_estimate=None,
        _position=trajectory.position,
    )
    if monitor is None:
        return solution, []
    diagnostics = monitor.diagnostics
    stepper.free_buffers()  # the values between the grid's points need the room
    warning = fixed_step_warning(problem, stepper, tau, diagnostics, may_probe)
    return solution, [warning] if warning else []


def _absolute_tolerance(problem: Problem, tolerance: object, rtol: object) -> float:
    """Return the sum of the two tolerances. Either may be 0 beside the other."""
    if rtol is None:
        return positive("tolerance", tolerance)
    if tolerance is None:
        absolute, relative = 0.0, positive("rtol", rtol)
    else:
        absolute, relative = finite("tolerance", tolerance), finite("rtol", rtol)
    if min(absolute, relative) < 0 or absolute == relative == 0:
        raise InputError(
            "of tolerance and rtol one must be greater than 0 and neither below, not "
            f"{shown(tolerance)} and {shown(rtol)}"
        )
    total = absolute + relative * size_of_the_data(problem)
    if total == 0:
        raise InputError("rtol is a fraction of the norm of u0, which is 0; give a tolerance")
    return total


def _to_tolerance(
    runner: Runner,
    problem: Problem,
    scheme: str | UserStep | None,
    times: Array,
    accuracy: Accuracy,
    budget: int,
    refine: bool,
    check: bool,
) -> tuple[Solution, list[AccuracyWarning]]:
    """Return the solution for a tolerance, and the warnings about it."""
    limits.check_steps(whole("budget", budget, FEWEST_STEPS))
    tolerance = _absolute_tolerance(problem, accuracy.tolerance, accuracy.rtol)
    breakpoints = () if accuracy.breakpoints is None else accuracy.breakpoints
    answer = to_tolerance(
        runner,
        problem,
        scheme,
        tolerance,
        pieces=time_pieces(problem, tolerance, breakpoints, accuracy.max_step),
        snapshots=times.tolist(),
        budget=budget,
        refine=refine,
        check=check,
    )
    found, run = answer.solution, answer.solution.trials[-1]
    segments = run.schedule.between(0, run.schedule.locate(problem.t_end)[0])
    pairs = tuple((abs(tau), len(steps)) for _, tau, steps in segments)
    solution = _solution(
        answer.problem,
        scheme,
        times,
        run.samples,
        scheme=found.scheme,
        tau=min(tau for tau, _ in pairs),
        steps=sum(count for _, count in pairs),
        schedule=pairs,
        error_estimate=found.error,
        grid_error=answer.grid_error,
        _accuracy=accuracy.plain(),
    )
    return solution, answer.warnings
