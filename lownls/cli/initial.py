"""Reads the option `--initial` of `lownls solve`: a formula, a data file or a stored result."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.filenames import names_a_file
from lownls.base.storage import load_arrays, stored_metadata
from lownls.cli.grid import grid_of
from lownls.cli.reading import answers_in
from lownls.equations import Equation, stored
from lownls.io.field import FileData
from lownls.io.reader import length_to_read, on_domain, read_data
from lownls.solver.solution import Solution
from lownls.space.grid import Grid


@dataclass
class InitialValue:
    """The initial value, with all else that its file says about the problem."""

    u0: Any
    grid: Grid
    earlier: Solution | None  # the run that is continued
    read: list[str]  # a line on how each file was read
    equation: Equation | None = None  # the equation that the file belongs to
    data: FileData | None = None  # if u0 are the values in a data file


def initial_value(arguments: Namespace) -> InitialValue:
    """Return the initial value and the grid that `--initial` and the grid options describe."""
    text, domain, boundary = arguments.initial, arguments.domain, arguments.boundary
    answers = answers_in(arguments)
    if not names_a_file(text):
        if not arguments.points:
            raise InputError(
                f"{text} is no file; as a formula it needs --points, as in --points 256"
            )
        if answers:
            raise InputError(f"--{next(iter(answers))} is for a file, and --initial is a formula")
        return InitialValue(text, grid_of(arguments), None, [])
    data = read_data(
        text, length=length_to_read(arguments.length, domain), boundary=boundary, **answers
    )
    grid = on_domain(data, domain, arguments.length)
    if arguments.points and tuple(arguments.points) != grid.shape:
        raise InputError(f"{text} has {grid.description}; leave --points out")
    is_picked = arguments.variable or arguments.columns  # then u is all that counts
    if not is_picked and stored_metadata(Path(text), "solution"):
        if "holds" in answers:
            raise InputError(f"{text} is a run that is continued; for --holds, add `--variable u`")
        earlier = Solution.load(text)
        line = f"{text}: a stored run on {grid.description} is continued"
        return InitialValue(data.u, grid, earlier, [line], earlier.equation)
    if not is_picked and stored_metadata(Path(text), "ground-state"):
        metadata, arrays = load_arrays(Path(text), "ground-state")
        equation = stored.equation_from(
            metadata["equation"], arrays, Grid.from_spec(metadata["grid"])
        )
        line = f"{text}: a ground state on {grid.description}; what is not given is as for it"
        return InitialValue(data.u, grid, None, [line], equation)
    return InitialValue(data.u, grid, None, [f"{text}: {data.description}"], data=data)
