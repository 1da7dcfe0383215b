"""The problem that the options of `lownls solve` describe."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base.errors import InputError
from lownls.base.storage import stored_facts
from lownls.cli.equation import equation_of, python_file
from lownls.data.contents import Answers
from lownls.data.files import on_domain, read_data
from lownls.integrate.solution import Solution
from lownls.integrate.steppers import UserStep
from lownls.schemes import SCHEMES, find_scheme
from lownls.space.formula import names_a_file
from lownls.space.grid import Grid

_PASSED = ("tau", "tolerance", "rtol", "norm", "refine", "budget", "dealias", "t_end")


@dataclass
class Posed:
    u0: Any
    grid: Grid
    earlier: Solution | None  # the run that is continued
    read: list[str]  # a line for each file
    settings: dict[str, Any]  # the other keywords of `solve`


def scheme_of(text: str) -> str | UserStep:
    """A built-in name, FILE.py, or FILE.py:FUNCTION."""
    if (file := python_file(text)) is None:
        return find_scheme(text).name
    from lownls.studies.own_scheme import resolve_scheme

    path, function = file
    if (name := function or path.stem).lower().replace("_", "-") in SCHEMES:
        name = f"{path.name}:{name}" if function else path.name  # or a later run would take ours
    return resolve_scheme(
        {"file": str(path.absolute()), "function": function or "step", "name": name}
    )


def _initial(arguments: Namespace) -> Posed:
    text, domain = arguments.initial, arguments.domain
    boundary = arguments.boundary and arguments.boundary.split(",")
    boundary = boundary[0] if boundary and len(boundary) == 1 else boundary
    if np.size(domain) in (4, 6):
        domain = np.reshape(domain, (-1, 2)).tolist()
    answers = {key: getattr(arguments, key) for key in vars(Answers())}
    answered = [key for key, value in answers.items() if value not in (None, "auto")]
    if not names_a_file(text):
        if not arguments.points:
            raise InputError(
                f"{text} is no file; as a formula it needs --points, as in --points 256"
            )
        if answered:
            raise InputError(f"--{answered[0]} is for a file, and --initial is a formula")
        grid = Grid(
            arguments.points, arguments.length, boundary=boundary or "periodic", domain=domain
        )
        return Posed(text, grid, None, [], {})
    answers["header"] = arguments.header and arguments.header == "yes"
    data = read_data(text, length=arguments.length, boundary=boundary, **answers)
    grid = on_domain(data, domain, arguments.length)
    if arguments.points and tuple(arguments.points) != grid.shape:
        raise InputError(f"{text} has {grid.description}; leave --points out")
    if arguments.variable or arguments.columns or not stored_facts(Path(text), "solution"):
        return Posed(data.u, grid, None, [f"{text}: {data.description}"], {})
    if "holds" in answered:
        raise InputError(f"{text} is a run that is continued; for --holds, add `--variable u`")
    line = f"{text}: a stored run on {grid.description} is continued"
    return Posed(data.u, grid, Solution.load(text), [line], {})


def pose(arguments: Namespace) -> Posed:
    """The equation and the method are as given, else as in the run that is continued."""
    posed = _initial(arguments)
    earlier = posed.earlier
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    equation = equation_of(
        arguments, earlier.equation.spec if earlier else None, posed.grid, posed.read
    )
    method: dict[str, Any] = {"dealias": bool(earlier and earlier.dealias)}
    has_tolerance = "tolerance" in given or "rtol" in given
    if earlier and not has_tolerance:
        method |= {"scheme": earlier.scheme, "tau": earlier.tau}
    method |= {key: given[key] for key in _PASSED if key in given}
    if arguments.scheme:
        method["scheme"] = scheme_of(arguments.scheme)
    elif earlier and method.get("scheme", "lri") not in SCHEMES:
        raise InputError(f"that run used your scheme '{earlier.scheme}'; give --scheme FILE.py")
    if ("tau" in method) == has_tolerance:
        raise InputError("give either --tau or --tolerance, which may be --rtol")
    posed.settings = {"equation": equation, **method}
    return posed
