"""The problem that the options of `lownls solve` describe."""

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.filenames import names_a_file, python_file
from lownls.base.storage import load_arrays, stored_facts
from lownls.cli.equation import equation_of
from lownls.cli.options.answers import answers_in
from lownls.equations import Equation, stored
from lownls.io.files import length_to_read, on_domain, read_data
from lownls.schemes import SCHEMES, find_scheme
from lownls.solver.solution import Solution
from lownls.space.grid import Grid
from lownls.stepping.steppers import UserStep

_PASSED = ("tau", "tolerance", "rtol", "norm", "refine", "budget", "dealias", "t_end")


@dataclass
class Posed:
    u0: Any
    grid: Grid
    earlier: Solution | None  # the run that is continued
    read: list[str]  # a line for each file
    equation: Equation | None = None  # that the file belongs to
    settings: dict[str, Any] = field(default_factory=dict)  # the other keywords of `solve`


def scheme_of(text: str) -> str | UserStep:
    """A built-in name, FILE.py, or FILE.py:FUNCTION."""
    if (file := python_file(text)) is None:
        return find_scheme(text).name
    from lownls.config.specs import OwnFunction, OwnScheme
    from lownls.config.user_scheme import load_scheme  # the studies take a while to import

    path, function = file
    if (name := function or path.stem).lower().replace("_", "-") in SCHEMES:
        name = f"{path.name}:{name}" if function else path.name  # or it would be printed as ours
    return load_scheme(OwnScheme(name, OwnFunction(path.absolute(), function or "step")))


def _initial(arguments: Namespace) -> Posed:
    text, domain, boundary = arguments.initial, arguments.domain, arguments.boundary
    answers = answers_in(arguments)
    if not names_a_file(text):
        if not arguments.points:
            raise InputError(
                f"{text} is no file; as a formula it needs --points, as in --points 256"
            )
        if answers:
            raise InputError(f"--{next(iter(answers))} is for a file, and --initial is a formula")
        grid = Grid(
            arguments.points, arguments.length, boundary=boundary or "periodic", domain=domain
        )
        return Posed(text, grid, None, [])
    data = read_data(
        text, length=length_to_read(arguments.length, domain), boundary=boundary, **answers
    )
    grid = on_domain(data, domain, arguments.length)
    if arguments.points and tuple(arguments.points) != grid.shape:
        raise InputError(f"{text} has {grid.description}; leave --points out")
    is_picked = arguments.variable or arguments.columns  # then u is all that counts
    if not is_picked and stored_facts(Path(text), "solution"):
        if "holds" in answers:
            raise InputError(f"{text} is a run that is continued; for --holds, add `--variable u`")
        earlier = Solution.load(text)
        line = f"{text}: a stored run on {grid.description} is continued"
        return Posed(data.u, grid, earlier, [line], earlier.equation)
    if not is_picked and stored_facts(Path(text), "ground-state"):
        facts, arrays = load_arrays(Path(text), "ground-state")
        equation = stored.equation_from(facts["equation"], arrays, Grid.from_spec(facts["grid"]))
        line = f"{text}: a ground state on {grid.description}; what is not given is as for it"
        return Posed(data.u, grid, None, [line], equation)
    return Posed(data.u, grid, None, [f"{text}: {data.description}"])


def pose(arguments: Namespace) -> Posed:
    """The equation is as given, else as in the file. `solve` does the same for the method."""
    posed = _initial(arguments)
    before = posed.equation.spec if posed.equation else None
    posed.settings["equation"] = equation_of(arguments, before, posed.grid, posed.read)
    for key in _PASSED:
        if getattr(arguments, key) is not None:
            posed.settings[key] = getattr(arguments, key)
    if arguments.scheme:
        posed.settings["scheme"] = scheme_of(arguments.scheme)
    has_step = arguments.tau is not None
    has_tolerance = arguments.tolerance is not None or arguments.rtol is not None
    if (has_step and has_tolerance) or not (has_step or has_tolerance or posed.earlier):
        raise InputError("give either --tau or --tolerance, which may be --rtol")
    return posed
