"""The options that describe an equation, and the argument that names a scheme."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.filenames import names_a_file, python_file
from lownls.cli.values import as_number, typed
from lownls.equations import EQUATIONS, Equation, keys_of, make_equation
from lownls.equations.equation import mu_from_formula
from lownls.equations.potentials import POTENTIAL, SOURCE, Role
from lownls.initial.from_file import potential_from_file
from lownls.schemes import SCHEMES, find_scheme
from lownls.space.grid import Grid
from lownls.stepping.steppers import UserStep

OPTIONS = ("equation", "mu", "p", "g", "f", "dispersion", "potential", "source")


def add_equation_options(command: ArgumentParser) -> None:
    """Add the options that describe an equation to a command."""
    add = command.add_argument_group("the equation, i u_t = ω(D)u + Vu + μ f(u) + S").add_argument
    add("--equation", type=str.lower, choices=EQUATIONS, help="the kind of f (default: power)")
    add(
        "--mu",
        type=typed(mu_from_formula),
        help="the factor μ; a negative one is focusing (default: 1)",
    )
    add("--p", type=as_number, help="the exponent in f = |u|^(2p) u (default: 1)")
    add("--g", metavar="FORMULA", help="g in f = g(rho) u with rho = |u|^2, such as log(rho)")
    add(
        "--f",
        metavar="FORMULA|FILE.py",
        help="any other f(u), such as conj(u)^2, or -6i*u*u_x and -3i*dx(u^2) for KdV; FILE.py has "
        "a function f, and FILE.py:NAME picks another",
    )
    add(
        "--dispersion",
        metavar="A|FORMULA",
        help="the factor of -Δ (default: 1), or any symbol ω in k, such as k^2/2+0.05*k^3",
    )
    add(
        "--potential",
        metavar="FORMULA|FILE",
        help="V, which may be complex and depend on t; FILE:NAME picks an array of a data file or "
        "a function of a Python file, and none removes V",
    )
    add(
        "--source",
        metavar="FORMULA|FILE.py",
        help="S, as a function of the coordinates and t; none removes it",
    )


def _user_function(path: Path, name: str, form: str) -> Callable[..., Any]:
    from lownls.config.user_code import UserFile  # the studies take a while to import

    return UserFile(str(path.absolute())).function(name, form)


def _nonlinearity(text: str) -> Any:
    if file := python_file(text):
        return _user_function(file[0], file[1] or "f", "f(u)")
    return text


def _field(text: str, role: Role, grid: Grid | None, read: list[str]) -> Any:
    if text.strip().lower() == "none":
        return None
    if file := python_file(text):
        return _user_function(file[0], file[1] or role.name, "a function of x, or of x and t")
    if not names_a_file(text):
        return text
    if grid is None or role is SOURCE:
        raise InputError(f"--{role.name} takes a formula or a .py file here, and not {text}")
    path, variable = text, None
    if ":" in text and not os.path.isfile(text):
        path, _, variable = text.rpartition(":")
    table, how = potential_from_file(path, grid, variable=variable)
    read.append(f"{path}: {how}")
    return table


def equation_of(
    arguments: Namespace,
    before: Mapping[str, Any] | None = None,
    grid: Grid | None = None,
    read: list[str] | None = None,
) -> Equation:
    """Return the equation that the options describe.

    before: the `spec` of another equation, which supplies what the options leave open.
    grid: the grid on which a potential or source from a data file must lie.
    read: a list that receives a line on how each such file was read.
    """
    before = before or {"kind": "power"}
    kind = arguments.equation or before["kind"]
    if not arguments.equation and arguments.g is not None:
        kind = "density"
    if not arguments.equation and arguments.f is not None:
        kind = "semilinear"
    keys = {key: value for key, value in before.items() if key in keys_of(kind)}
    for key in ("mu", "p", "g", "dispersion"):
        if getattr(arguments, key) is not None:
            keys[key] = getattr(arguments, key)
    if arguments.f is not None:
        keys["f"] = _nonlinearity(arguments.f)
    for role in (POTENTIAL, SOURCE):
        if (text := getattr(arguments, role.name)) is not None:
            keys[role.name] = _field(text, role, grid, [] if read is None else read)
    return make_equation(kind, **keys)


def scheme_of(text: str) -> str | UserStep:
    """Return the scheme for a built-in name, for FILE.py, or for FILE.py:FUNCTION."""
    if (file := python_file(text)) is None:
        return find_scheme(text).name
    from lownls.config.specs import UserFunction, UserScheme
    from lownls.config.user_scheme import load_scheme  # the studies take a while to import

    path, function = file
    if (name := function or path.stem).lower().replace("_", "-") in SCHEMES:
        name = f"{path.name}:{name}" if function else path.name  # or it would be printed as ours
    return load_scheme(UserScheme(name, UserFunction(path.absolute(), function or "step")))
