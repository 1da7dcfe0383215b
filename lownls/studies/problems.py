"""Builds the problem that a case describes, on its own grid or on another."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lownls.data.initial import initial_data, on_any_grid
from lownls.data.potentials import potential_of
from lownls.equations import Equation, make_equation
from lownls.equations.discretisation import discretise
from lownls.integrate.posing import pose
from lownls.integrate.problem import Problem
from lownls.space.grid import Array, Grid
from lownls.studies.own_code import OwnFile, Reads

Spec = Mapping[str, Any]


def loader(reads: Reads | None) -> Callable[[Spec], Any]:
    """Gives the function of the coordinates that a spec names."""

    def load(spec: Spec) -> Any:
        if callable(spec["function"]):
            return spec["function"]
        return OwnFile(spec["file"], reads).function(
            spec["function"], "one of x, (x, y) or (x, y, z)"
        )

    return load


def equation_of(spec: Spec, grid: Grid, reads: Reads | None = None) -> Equation:
    return make_equation(
        **{**spec, "potential": potential_of(spec["potential"], grid, loader(reads))}
    )


def data_of(spec: Spec, reads: Reads | None = None) -> tuple[Array, Grid]:
    return initial_data(spec, loader(reads))


def problem_of(
    spec: Spec, data: Spec, u0: Array | None = None, reads: Reads | None = None
) -> Problem:
    """`u0` are the values of `data`, if they are at hand."""
    grid = Grid.from_spec(data["grid"])
    discretisation = discretise(equation_of(spec["equation"], grid, reads), grid, spec["dealias"])
    values = data_of(data, reads)[0] if u0 is None else u0
    problem = pose(discretisation, values, spec["t_end"], norm=spec["r"])
    return replace(problem, data_on=on_any_grid(data, loader(reads)))
