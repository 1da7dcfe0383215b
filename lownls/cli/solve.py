"""`lownls solve`."""

import warnings
from argparse import Namespace
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, whole
from lownls.base.progress import progress
from lownls.cli.outputs import check_plot, reserved
from lownls.cli.problem import Posed, pose
from lownls.io.export import HDF5_SUFFIXES, check_fits, check_writable, write_solution
from lownls.plots.marks import STILL_OR_MOVING
from lownls.solver.solution import Solution, with_history
from lownls.solver.solve import solve
from lownls.space.formula import number
from lownls.space.grid import Array, Grid
from lownls.space.resampling import resampled
from lownls.stepping.checkpoints import discard_checkpoints
from lownls.stepping.steppers import is_numpy_step
from lownls.stepping.validation import data_on

_LONG_RUN = 1e8  # steps times points


def _times(text: str | None, grid: Grid, start: float, end: float) -> Array:
    """The times of the snapshots. `text` lists them, or is a count of equal intervals."""
    if text and not text.strip().isdecimal():
        return np.array([number(time) for time in text.split(",") if time.strip()])
    if text:
        intervals = whole("--snapshots", int(text), 1)
    elif grid.dimension == 1 and grid.size <= 2**16:
        intervals = 100
    else:
        intervals = 1
    limits.check_memory(grid.size, snapshots=intervals)
    return np.linspace(start, end, intervals + 1)


def _described(solution: Solution, start: float) -> str:
    line = (
        f"{solution.scheme} on {solution.grid.description}, t = {start:g} to {solution.t:g} in "
        f"{solution.steps} steps"
    )
    if (steps := solution.error_estimate) is None or (grid := solution.grid_error) is None:
        return line
    return f"{line}, estimated error {steps + grid:.2g} (steps {steps:.2g}, grid {grid:.2g})"


def _drifts(solution: Solution, posed: Posed) -> str:
    """A line on the change of mass and energy: relative to the start, or absolute if that is 0."""
    problem = solution.discretisation
    make = data_on(posed.u0) or partial(resampled, posed.u0, posed.grid)
    ends = (make(problem.grid), solution.u)
    kept = {"mass": [problem.mass(u) for u in ends]}
    if problem.keeps_energy:
        with np.errstate(all="ignore"):
            kept["energy"] = [problem.energy(u, solution.t) for u in ends]
    drifts = []
    for name, (start, end) in kept.items():
        scale = abs(start) or 1
        drifts.append(f"of the {name} {(end - start) / scale:.2g}")
    return f"relative drift {', '.join(drifts)}"


def _start(arguments: Namespace, earlier: Solution | None) -> float:
    """The time at which the run starts."""
    start = earlier.t if earlier else 0.0
    if earlier and arguments.t_end == start:
        raise InputError(
            f"{arguments.initial} ends at t = {start:g} and --t-end counts from 0, so give another "
            "one; or add `--variable u` for a new clock, and give the equation again"
        )
    if 0 < arguments.t_end < start:
        warnings.warn(f"--t-end counts from 0, so this runs back from t = {start:g}", stacklevel=1)
    return start


def _what_is_kept(checkpoints: Path | None) -> str:
    if checkpoints is None:
        return "a scheme in NumPy has no checkpoints, so the same command starts again"
    if checkpoints.is_dir() and any(checkpoints.iterdir()):
        return f"the same command goes on from its last checkpoint in {checkpoints}"
    return "there is no checkpoint yet, so the same command starts again"


def _store(solution: Solution, out: Path) -> None:
    """--refine may have made the solution too large for its format. It is not lost for that."""
    try:
        check_fits(out, solution.grid, len(solution.times))
    except InputError as error:
        spare = out.with_name(f"{out.name}.npz")
        if spare.exists():
            raise
        solution.save(spare)
        raise InputError(f"{error}; this solution is in {spare}") from None
    write_solution(solution, out)


def _solve_and_store(arguments: Namespace) -> Solution:
    out, posed = arguments.out, pose(arguments)
    grid, earlier = posed.grid, posed.earlier
    start = _start(arguments, earlier)
    times = _times(arguments.snapshots, grid, start, arguments.t_end)
    # An earlier run is in memory with its snapshots, and they stay in its file.
    history = earlier if earlier and out.resolve() == Path(arguments.initial).resolve() else None
    limits.check_memory(grid.size, snapshots=len(times) + len(earlier.times if earlier else ()))
    check_fits(out, grid, len(times) + len(history.times if history else ()))
    folder = out.with_name(f"{out.name}.checkpoints")
    checkpoints = None if is_numpy_step(posed.settings.get("scheme")) else folder

    def say_what_was_read() -> None:
        """Once: at the end, so that a refusal stays one line; or when a long run is under way."""
        while posed.read:
            print(posed.read.pop(0), flush=True)

    try:
        with progress("step") as show:

            def report(taken: int, total: int) -> None:
                if total * grid.size > _LONG_RUN:
                    say_what_was_read()
                show(taken, total)

            solution = solve(
                u0=earlier or posed.u0,
                grid=grid,
                snapshots=times,
                threads=arguments.cores,
                checkpoints=checkpoints,
                progress=report,
                **posed.settings,
            )
        _store(with_history(solution, history) if history else solution, out)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(_what_is_kept(checkpoints)) from None
    discard_checkpoints(folder)
    say_what_was_read()
    print(f"{out}: {_described(solution, start)}")
    if solution.discretisation.keeps_mass:
        print(_drifts(solution, posed))
    if out.suffix.lower() in HDF5_SUFFIXES:
        print("Octave loads the complex numbers in this file as zeros; for Octave, write a .mat")
    return solution


def _draw(solution: Solution, plot: Path) -> None:
    from lownls.plots.solutions import frames_of, write_picture  # Matplotlib is slow to import

    write_picture(frames_of(solution), plot)


def run(arguments: Namespace) -> int:
    out, plot = arguments.out, arguments.plot
    check_writable(out)
    check_plot(plot, out, STILL_OR_MOVING)
    with reserved(out), reserved(plot) if plot else nullcontext():
        try:
            solution = _solve_and_store(arguments)
        except MemoryError:
            raise MemoryError(f"{out} is not written; ask for fewer points or snapshots") from None
        if plot:
            try:
                _draw(solution, plot)
            except (KeyboardInterrupt, MemoryError) as error:
                kind = MemoryError if isinstance(error, MemoryError) else KeyboardInterrupt
                raise kind(f"{out} is written, but {plot} is not") from None
    return 0
