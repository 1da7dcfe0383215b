"""The options of `lownls solve`."""

import argparse
from pathlib import Path

from lownls.cli.options.answers import add_answers
from lownls.cli.options.equation import add_equation
from lownls.cli.options.grid import add_boundary, add_domain, add_length, add_points
from lownls.cli.options.values import as_count, as_number, typed
from lownls.space.norms import Norm


def add_solve(command: argparse.ArgumentParser) -> None:
    command.set_defaults(module="solve")
    add = command.add_argument
    add(
        "--initial",
        required=True,
        metavar="FILE|FORMULA",
        help="a formula in x, y, z; or text, NumPy, MATLAB, Octave, HDF5, NetCDF or .xlsx; an "
        ".npz from this command is continued from its time and with its settings",
    )
    add(
        "--t-end",
        type=as_number,
        required=True,
        metavar="T",
        help="the time at which to stop; an earlier one runs backwards",
    )
    add(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="the .npz, .mat, .h5 or, in 1D, .csv to write; for Octave use .mat",
    )
    add(
        "--scheme",
        metavar="NAME|FILE.py",
        help="see `lownls schemes` (default: lri, strang or lawson4; or the cheapest)",
    )
    add("--tau", type=as_number, help="the step, such as 0.01, 1/512 or 2^-10")
    add(
        "--tolerance",
        type=as_number,
        help="instead of --tau: refine to this estimated error, which is absolute, in the units "
        "of the norm",
    )
    add(
        "--rtol",
        type=as_number,
        metavar="R",
        help="the same relative to the norm of the data; alone, or added to --tolerance",
    )
    add(
        "--norm",
        type=typed(Norm.of),
        default=0.0,
        metavar="R|max",
        help="Sobolev index of the tolerance (default: 0)",
    )
    add("--refine", action="store_true", help="also choose the grid for the tolerance")
    add(
        "--budget",
        type=as_count,
        default=2**22,
        metavar="STEPS",
        help="most steps of a run for the tolerance (default: 2^22)",
    )
    add_equation(command)
    add_points(command, required=False)
    add_length(command)
    add_domain(command)
    add_boundary(command)
    add("--dealias", action=argparse.BooleanOptionalAction, help="pad the grid against aliasing")
    add(
        "--snapshots",
        metavar="N|T1,T2,..",
        help="N equal intervals, or a list of times (default: 100 in 1D up to 2^16 points, else 1)",
    )
    add("--plot", type=Path, metavar="FILE", help="draw into a .png or .pdf, or animate in a .gif")
    add("--cores", type=as_count, metavar="N", help="threads for a large grid (default: all)")
    add_answers(command)
