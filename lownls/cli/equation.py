"""The equation that the options of a command describe."""

import os
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.filenames import names_a_file, python_file
from lownls.equations import Equation, keys_of, make_equation
from lownls.equations.potentials import POTENTIAL, SOURCE, Role
from lownls.initial.potentials import potential_from_file
from lownls.space.grid import Grid

OPTIONS = ("equation", "mu", "p", "g", "f", "dispersion", "potential", "source")


def _own_function(path: Path, name: str, form: str) -> Callable[..., Any]:
    from lownls.config.user_code import OwnFile  # the studies take a while to import

    return OwnFile(str(path.absolute())).function(name, form)


def _nonlinearity(text: str) -> Any:
    if file := python_file(text):
        return _own_function(file[0], file[1] or "f", "f(u)")
    return text


def _field(text: str, role: Role, grid: Grid | None, read: list[str]) -> Any:
    if text.strip().lower() == "none":
        return None
    if file := python_file(text):
        return _own_function(file[0], file[1] or role.name, "a function of x, or of x and t")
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
    """What the options leave open is as in `before`, the `spec` of another equation.

    grid: on which a potential or source from a data file must lie.
    read: gets a line on how each such file was read.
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
