"""Converts an equation to and from what a file holds: formulas as text, and all else as values.

A user's function is never stored, and nothing in a file is ever run.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

from lownls.equations import Equation, make_equation, potentials
from lownls.equations.discretisation import Discretisation
from lownls.equations.potentials import POTENTIAL, SOURCE, NotStored, RoughField, Sampled, Table
from lownls.equations.semilinear import RecordedFunction
from lownls.space.formula import variables_in
from lownls.space.grid import Grid

_FUNCTION = {"kind": "function"}  # stands where a function was
_PROJECTIONS = {"potential": "projection", "source": "source_projection"}


def needs_a_function(discretisation: Discretisation) -> bool:
    """Return whether the equation cannot be built again from what a file holds."""
    return discretisation.calls_python or isinstance(
        discretisation.equation.spec.get("f"), RecordedFunction
    )


def entries_of(equation: Equation, grid: Grid) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return plain data for a file's header, and arrays. A run must have sampled the equation."""
    spec, arrays = equation.spec, {}
    if not isinstance(spec.get("f", ""), str):
        spec["f"] = _FUNCTION
    for role in (POTENTIAL, SOURCE):
        form = spec[role.name]
        if isinstance(form, Sampled):
            form = form.table
        if form is None or (isinstance(form, str) and "t" in variables_in(form)):
            continue
        if callable(form) or isinstance(form, NotStored):
            spec[role.name] = _FUNCTION
            continue
        arrays[role.name] = potentials.sampled(form, grid, role)
        if isinstance(form, RoughField):
            spec[role.name] = dataclasses.asdict(form)
        elif not isinstance(form, str):
            spec[role.name] = None
        if isinstance(form, Table) and form.projection is not None:
            arrays[_PROJECTIONS[role.name]] = form.projection
    return spec, arrays


def equation_from(spec: Mapping[str, Any], arrays: Mapping[str, Any], grid: Grid) -> Equation:
    """Return the equation from what `entries_of` gave, for a file of any version."""
    keys: dict[str, Any] = dict(spec) | {
        key: NotStored(key) for key in spec if spec[key] == _FUNCTION
    }
    for name, projection in _PROJECTIONS.items():
        if keys.get(name) is None and projection in arrays:
            keys[name] = Table(arrays[name], grid, arrays[projection])
        elif keys.get(name) is None:
            keys[name] = arrays.get(name)
    return make_equation(**keys)
