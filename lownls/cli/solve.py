"""`lownls solve`."""

import dataclasses
import warnings
from argparse import Namespace
from functools import cache, partial
from pathlib import Path

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, whole
from lownls.base.progress import progress
from lownls.base.storage import write_bytes
from lownls.cli.outputs import check_folder, check_plot
from lownls.cli.posing import Posed, pose
from lownls.data.export import check_writable, write_solution
from lownls.integrate.checkpoints import discard_checkpoints
from lownls.integrate.posing import data_on
from lownls.integrate.solution import Solution
from lownls.integrate.solver import solve
from lownls.integrate.steppers import is_numpy_step
from lownls.space.formula import number
from lownls.space.grid import Array, Grid
from lownls.space.resampling import resampled

_LONG_RUN = 1e8  # steps times points


def _times(text: str | None, grid: Grid, start: float, end: float) -> Array:
    if text and not text.strip().isdecimal():
        return np.array([number(time) for time in text.split(",") if time.strip()])
    intervals = (
        whole("--snapshots", int(text), 1)
        if text
        else 100
        if grid.dimension == 1 and grid.size <= 2**16
        else 1
    )
    limits.check_memory(grid.size, snapshots=intervals)
    return np.linspace(start, end, intervals + 1)


def _with_history(solution: Solution, earlier: Solution) -> Solution:
    """`solution` with the snapshots of the file that it is about to replace."""
    old = ~np.isin(earlier.times, solution.times[:1])
    return dataclasses.replace(
        solution,
        times=np.concatenate([earlier.times[old], solution.times]),
        snapshots=np.array(
            [
                *(resampled(u, earlier.grid, solution.grid) for u in earlier.snapshots[old]),
                *solution.snapshots,
            ]
        ),
    )


def _described(solution: Solution, start: float) -> str:
    line = (
        f"{solution.scheme} on {solution.grid.description}, t = {start:g} to {solution.t:g} in "
        f"{solution.steps} steps"
    )
    if (steps := solution.error_estimate) is None or (grid := solution.grid_error) is None:
        return line
    return f"{line}, estimated error {steps + grid:.2g} (steps {steps:.2g}, grid {grid:.2g})"


def _drifts(solution: Solution, posed: Posed) -> str:
    """Relative to the start, or absolute where that is 0."""
    problem = solution.discretisation
    make = data_on(posed.u0) or partial(resampled, posed.u0, posed.grid)
    ends = (make(problem.grid), solution.u)
    kept = {"mass": [problem.mass(u) for u in ends]}
    if problem.keeps_energy:
        with np.errstate(all="ignore"):
            kept["energy"] = [problem.energy(u, solution.t) for u in ends]
    drifts = (
        f"of the {name} {(end - start) / (abs(start) or 1):.2g}"
        for name, (start, end) in kept.items()
    )
    return f"relative drift {', '.join(drifts)}"


def run(arguments: Namespace) -> int:
    check_writable(arguments.out)
    check_folder(arguments.out)
    check_plot(arguments.plot, arguments.out)
    posed = pose(arguments)
    grid, earlier = posed.grid, posed.earlier
    check_writable(arguments.out, grid)
    start = earlier.t if earlier else 0.0
    if earlier and arguments.t_end == start:
        raise InputError(
            f"{arguments.initial} ends at t = {start:g} and --t-end counts from 0, so give another "
            "one; or add `--variable u` to start a new clock"
        )
    if 0 < arguments.t_end < start:
        warnings.warn(f"--t-end counts from 0, so this runs back from t = {start:g}", stacklevel=1)
    checkpoints = arguments.out.parent / f"{arguments.out.name}.checkpoints"
    is_numpy = is_numpy_step(posed.settings.get("scheme"))
    # Said at the end, so that a refusal stays one line; or once a long run is under way.
    announce = cache(lambda: [print(line, flush=True) for line in posed.read])
    with progress("step") as show:

        def report(taken: int, total: int) -> None:
            if total * grid.size > _LONG_RUN:
                announce()
            show(taken, total)

        solution = solve(
            u0=earlier or posed.u0,
            grid=grid,
            snapshots=_times(arguments.snapshots, grid, start, arguments.t_end),
            threads=arguments.cores,
            checkpoints=None if is_numpy else checkpoints,
            progress=report,
            **posed.settings,
        )
    is_replaced = earlier and arguments.out.resolve() == Path(arguments.initial).resolve()
    write_solution(
        _with_history(solution, earlier) if earlier and is_replaced else solution, arguments.out
    )
    discard_checkpoints(checkpoints)
    announce()
    print(f"{arguments.out}: {_described(solution, start)}")
    if solution.discretisation.keeps_mass:
        print(_drifts(solution, posed))
    if arguments.plot:
        from lownls.plots.solutions import solution_figure
        from lownls.plots.style import journal_style, rendered

        with journal_style():
            write_bytes(
                arguments.plot,
                rendered(solution_figure(solution), arguments.plot.suffix[1:].lower()),
            )
    return 0
