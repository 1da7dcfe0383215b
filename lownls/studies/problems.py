"""Builds the problem that a case describes, on its own grid or on another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lownls.config.specs import EquationSpec, FieldSpec, OwnFunction, ProblemSpec
from lownls.config.user_code import OwnFile, Reads
from lownls.equations import Equation, make_equation
from lownls.equations.discretisation import discretise
from lownls.initial.builtin import size_of
from lownls.initial.kinds import Loader, initial_data, on_any_grid
from lownls.initial.potentials import potential_of
from lownls.space.grid import Array, Grid
from lownls.space.resampling import resampled
from lownls.stepping.problem import Problem
from lownls.stepping.validation import pose
from lownls.studies.ground_states import ground_values


@dataclass(frozen=True, eq=False)
class _CutProblem(Problem):
    """A problem whose errors are taken on the modes of one grid, also when it runs on a finer one.

    So the error of its reference is measured on the modes that count, too.
    """

    counted: Grid = field(kw_only=True)

    def distance(self, u: Array, v: Array) -> float:
        """On those of the counted modes that both hold."""
        box = self.counted
        shared = box.with_points(np.min([box.shape, u.shape, v.shape], axis=0).tolist())
        u, v = (resampled(values, box.with_points(values.shape), shared) for values in (u, v))
        return self.size(u - v)


def _loader(reads: Reads | None) -> Loader:
    """Gives the function of the coordinates that the options of a field name."""

    def load(options: Mapping[str, Any]) -> Any:
        function = options["function"]
        if not isinstance(function, OwnFunction):
            return function
        file = OwnFile(str(function.file), reads)
        return file.function(function.name, "one of the coordinates, and for V or S perhaps of t")

    return load


def equation_of(spec: EquationSpec, grid: Grid, reads: Reads | None = None) -> Equation:
    parameters: dict[str, Any] = dict(spec.parameters)
    for key, value in spec.parameters.items():
        if isinstance(value, FieldSpec):
            parameters[key] = potential_of(value.as_mapping(), grid, _loader(reads))
        elif isinstance(value, OwnFunction):
            parameters[key] = OwnFile(str(value.file), reads).function(value.name, "f(u)")
    return make_equation(spec.kind, **parameters)


def _ground_state_of(spec: FieldSpec, reads: Reads | None) -> Array:
    options = spec.options
    home, grid = Grid.from_spec(options["found_on"]), Grid.from_spec(options["grid"])
    u = ground_values(equation_of(options["equation"], home, reads), home, options)
    return resampled(u / size_of(u, home, options["normalise"]), home, grid)


def data_of(spec: FieldSpec, reads: Reads | None = None) -> Array:
    if spec.kind == "ground-state":
        return _ground_state_of(spec, reads)
    values, _ = initial_data(spec.as_mapping(), _loader(reads))
    return values


def problem_of(spec: ProblemSpec, u0: Array | None = None, reads: Reads | None = None) -> Problem:
    """`u0` are the values of its initial data, if they are at hand."""
    grid = spec.grid
    discretisation = discretise(equation_of(spec.equation, grid, reads), grid, spec.dealias)
    values = data_of(spec.initial, reads) if u0 is None else u0
    problem = pose(discretisation, values, spec.t_end, norm=spec.norm)
    problem = replace(problem, data_on=on_any_grid(spec.initial.as_mapping(), _loader(reads)))
    return _CutProblem(**vars(problem), counted=grid) if spec.is_cut else problem
