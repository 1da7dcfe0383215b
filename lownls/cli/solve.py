"""`lownls solve` integrates one initial value and stores the solution."""

import warnings
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, whole
from lownls.base.progress import progress
from lownls.cli.equation import add_equation_options, equation_of, scheme_of
from lownls.cli.grid import add_grid_options
from lownls.cli.initial import InitialValue, initial_value
from lownls.cli.outputs import check_plot, reserved
from lownls.cli.reading import add_reading_options
from lownls.cli.values import as_count, as_number, typed
from lownls.initial.placement import check_placement
from lownls.io.export import HDF5_SUFFIXES, check_fits, check_writable, write_solution
from lownls.io.field import axes_without_coordinates
from lownls.plots.marks import STILL_OR_MOVING
from lownls.solver.solution import Solution, with_history
from lownls.solver.solve import solve
from lownls.space.formula import integer, number
from lownls.space.grid import Array, Grid
from lownls.space.norms import Norm
from lownls.space.resampling import resampled
from lownls.stepping.checkpoints import discard_checkpoints
from lownls.stepping.steppers import is_numpy_step
from lownls.stepping.validation import data_on

_LONG_RUN = 1e8  # steps times points
_PASSED_TO_SOLVE = (
    "tau",
    "tolerance",
    "rtol",
    "norm",
    "refine",
    "budget",
    "breakpoints",
    "max_step",
    "dealias",
    "t_end",
)


def add_options(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--initial",
        required=True,
        metavar="FILE|FORMULA",
        help="a formula in x, y and z, or a text, NumPy, MATLAB, Octave, HDF5, NetCDF or .xlsx "
        "file; an .npz from this command is continued from its time and with its settings",
    )
    add(
        "--t-end",
        type=as_number,
        required=True,
        metavar="T",
        help="the time at which to stop; an earlier one than the start runs backwards",
    )
    add(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="the .npz, .mat, .h5 or, in 1D, .csv file to write; for Octave use .mat",
    )
    add(
        "--snapshots",
        metavar="N|T1,T2,..",
        help="keep the solution at the ends of N equal intervals, or at a list of times (default: "
        "100 intervals in 1D up to 2^16 points, and otherwise 1)",
    )
    add("--plot", type=Path, metavar="FILE", help="draw into a .png or .pdf, or animate in a .gif")
    add(
        "--cores",
        type=as_count,
        metavar="N",
        help="how many threads a large grid gets (default: all)",
    )

    add = command.add_argument_group("the method").add_argument
    add(
        "--scheme",
        metavar="NAME|FILE.py",
        help="a name from `lownls schemes`, FILE.py or FILE.py:FUNCTION (default: lri, strang or "
        "lawson4 with --tau, and the cheapest with a tolerance)",
    )
    add("--tau", type=as_number, help="the step size, such as 0.01, 1/512 or 2^-10")
    add(
        "--tolerance",
        type=as_number,
        help="in place of --tau: the absolute error to reach, in the units of the norm",
    )
    add(
        "--rtol",
        type=as_number,
        metavar="R",
        help="the error to reach relative to the norm of the data; alone, or added to --tolerance",
    )
    add(
        "--norm",
        type=typed(Norm.of),
        metavar="R|max",
        help="the Sobolev index of the tolerance's norm (default: 0), or max",
    )
    add("--refine", action="store_true", help="also add grid points until the tolerance is met")
    add(
        "--budget",
        type=as_count,
        default=2**22,
        metavar="STEPS",
        help="the most steps that one run may take to meet the tolerance (default: 2^22)",
    )
    add(
        "--breakpoints",
        type=typed(_numbers),
        metavar="T1,T2,..",
        help="with a tolerance: times at which the potential or the source jumps; those of a "
        "formula are found without it",
    )
    add(
        "--max-step",
        type=as_number,
        metavar="TAU",
        help="with a tolerance: the longest step, for a Python function with short pulses",
    )
    add("--dealias", action=BooleanOptionalAction, help="pad the grid against aliasing")
    add(
        "--no-check",
        dest="check",
        action="store_false",
        help="take no diagnostics and give no warning on the accuracy; the result is the same",
    )

    add_equation_options(command)
    add_grid_options(command, needs_points=False)
    add_reading_options(command)


def _keywords(arguments: Namespace, initial: InitialValue) -> dict[str, Any]:
    """Return the equation and the method for `solve`. The file supplies what is not given."""
    before = initial.equation.spec if initial.equation else None
    keywords: dict[str, Any] = {
        "equation": equation_of(arguments, before, initial.grid, initial.read)
    }
    if initial.data and arguments.domain is None:
        terms = {name: getattr(keywords["equation"], name) for name in ("potential", "source")}
        axes = axes_without_coordinates(initial.data)
        check_placement(arguments.initial, initial.data.grid, axes, terms, "--domain")
    for key in _PASSED_TO_SOLVE:
        if getattr(arguments, key) is not None:
            keywords[key] = getattr(arguments, key)
    if arguments.scheme:
        keywords["scheme"] = scheme_of(arguments.scheme)
    has_step = arguments.tau is not None
    has_tolerance = arguments.tolerance is not None or arguments.rtol is not None
    if (has_step and has_tolerance) or not (has_step or has_tolerance or initial.earlier):
        raise InputError("give either --tau or --tolerance, which may be --rtol")
    return keywords


def _numbers(text: str) -> list[float]:
    return [number(each) for each in text.split(",") if each.strip()]


def _times(text: str | None, grid: Grid, start: float, end: float) -> Array:
    """Return the times of the snapshots. `text` lists them, or is a count of equal intervals."""
    if text and not text.strip().isdecimal():
        return np.array(_numbers(text))
    if text:
        intervals = whole("--snapshots", integer(text), 1)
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


def _drifts(solution: Solution, initial: InitialValue) -> str:
    """Describe the change of mass and energy: relative to their size, or absolute if that is 0."""
    discretisation = solution.discretisation
    make = data_on(initial.u0) or partial(resampled, initial.u0, initial.grid)
    ends = (make(discretisation.grid), solution.u)
    start, end = (discretisation.mass(u) for u in ends)
    drifts = [f"of the mass {(end - start) / (start or 1):.2g}"]
    if discretisation.keeps_energy:
        with np.errstate(all="ignore"):
            start, end = (discretisation.energy(u, solution.t) for u in ends)
            size = discretisation.energy_size(ends[0], solution.t)
        drifts.append(f"of the energy {(end - start) / (size or 1):.2g}")
    return f"relative drift {', '.join(drifts)}"


def _start(arguments: Namespace, earlier: Solution | None) -> float:
    """Return the time at which the run starts."""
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
    """Write the solution. If --refine has made it too large for its format, write an .npz."""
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
    """Run `solve` with a progress bar and checkpoints, and write the solution to `--out`."""
    out, initial = arguments.out, initial_value(arguments)
    keywords = _keywords(arguments, initial)
    grid, earlier = initial.grid, initial.earlier
    start = _start(arguments, earlier)
    times = _times(arguments.snapshots, grid, start, arguments.t_end)
    # An earlier run is in memory with its snapshots, and they stay in its file.
    history = earlier if earlier and out.resolve() == Path(arguments.initial).resolve() else None
    limits.check_memory(grid.size, snapshots=len(times) + len(earlier.times if earlier else ()))
    check_fits(out, grid, len(times) + len(history.times if history else ()))
    folder = out.with_name(f"{out.name}.checkpoints")
    checkpoints = None if is_numpy_step(keywords.get("scheme")) else folder

    def say_what_was_read() -> None:
        """Print how the files were read. A short run does so last, so a refusal stays one line."""
        while initial.read:
            print(initial.read.pop(0), flush=True)

    try:
        with progress("step") as show:

            def report(taken: int, total: int) -> None:
                if total * grid.size > _LONG_RUN:
                    say_what_was_read()
                show(taken, total)

            solution = solve(
                u0=earlier or initial.u0,
                grid=grid,
                snapshots=times,
                threads=arguments.cores,
                checkpoints=checkpoints,
                check=arguments.check,
                progress=report,
                **keywords,
            )
        _store(with_history(solution, history) if history else solution, out)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(_what_is_kept(checkpoints)) from None
    discard_checkpoints(folder)
    say_what_was_read()
    print(f"{out}: {_described(solution, start)}")
    if solution.discretisation.keeps_mass:
        print(_drifts(solution, initial))
    if out.suffix.lower() in HDF5_SUFFIXES:
        print("Octave loads the complex numbers in this file as zeros; for Octave, write a .mat")
    return solution


def _draw(solution: Solution, plot: Path) -> None:
    from lownls.plots.frames import frames_of
    from lownls.plots.solutions import write_picture  # Matplotlib is slow to import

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
