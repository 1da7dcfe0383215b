"""Builds the problem that a case describes, on its own grid or on another."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from lownls.base.errors import InputError
from lownls.config.specs import EquationSpec, ProblemSpec, ReferenceSpec, UserFunction
from lownls.config.user_code import Reads, UserFile
from lownls.equations import Equation, make_equation
from lownls.equations.discretisation import Discretisation, discretise
from lownls.equations.real import real_part
from lownls.initial.data import InitialData
from lownls.initial.potentials import TermSpec
from lownls.space.grid import Array, Grid
from lownls.space.resampling import resampled
from lownls.space.sampling import formula_data
from lownls.stepping.problem import Problem
from lownls.stepping.validation import make_problem

# A formula that is further than this fraction of its size from the solution is refused. A smaller
# gap, as a soliton has on a finite period, is its reference error.
WRONG_FORMULA = 1e-3


@dataclass(frozen=True, eq=False)
class _CutProblem(Problem):
    """A problem whose errors are taken on the modes of one grid, also when it runs on a finer one.

    So the error of its reference is measured on the modes that count, too.
    """

    counted: Grid = field(kw_only=True)

    def distance(self, u: Array, v: Array) -> float:
        """Return the distance on those of the counted modes that both hold."""
        grid = self.counted
        shared = grid.with_points(np.min([grid.shape, u.shape, v.shape], axis=0).tolist())
        u, v = (resampled(values, grid.with_points(values.shape), shared) for values in (u, v))
        return self.size(u - v)


@dataclass(frozen=True)
class _Loader:
    """Runs the user's files for `lownls.initial`, and notes in `reads` what they read."""

    reads: Reads | None

    def function(self, spec: UserFunction | Callable[..., Any]) -> Callable[..., Any]:
        if not isinstance(spec, UserFunction):
            return spec
        file = UserFile(str(spec.file), self.reads)
        return file.function(spec.name, "one of the coordinates, and for V or S perhaps of t")

    def equation(self, spec: EquationSpec, grid: Grid) -> Equation:
        return equation_of(spec, grid, self.reads)


def equation_of(spec: EquationSpec, grid: Grid, reads: Reads | None = None) -> Equation:
    """Return the equation. This runs the user's files, and notes in `reads` what they read."""
    parameters: dict[str, Any] = dict(spec.parameters)
    for key, value in spec.parameters.items():
        if isinstance(value, TermSpec):
            parameters[key] = value.for_equation(grid, _Loader(reads))
        elif isinstance(value, UserFunction):
            parameters[key] = UserFile(str(value.file), reads).function(value.name, "f(u)")
    return make_equation(spec.kind, **parameters)


def data_of(data: InitialData, reads: Reads | None = None) -> Array:
    """Return the initial values."""
    return data.values(_Loader(reads))


def _real_part_on(data_on: Callable[[Grid], Array], grid: Grid) -> Array:
    return real_part(data_on(grid))


def discretisation_of(spec: ProblemSpec, reads: Reads | None = None) -> Discretisation:
    """Return the equation of a problem on its grid."""
    return discretise(equation_of(spec.equation, spec.grid, reads), spec.grid, spec.dealias)


def problem_of(
    spec: ProblemSpec,
    u0: Array | None = None,
    reads: Reads | None = None,
    discretisation: Discretisation | None = None,
) -> Problem:
    """Return the problem. Its initial values and its discretisation may be given, if at hand."""
    grid, discretisation = spec.grid, discretisation or discretisation_of(spec, reads)
    values = data_of(spec.initial, reads) if u0 is None else u0
    data_on = spec.initial.on_any_grid(_Loader(reads))
    keeps_real = discretisation.keeps_real(0.0, spec.t_end)
    if keeps_real and spec.initial.is_cut_from_real_values(_Loader(reads)):
        values, data_on = real_part(values), data_on and partial(_real_part_on, data_on)
    problem = replace(
        make_problem(discretisation, values, spec.t_end, norm=spec.norm), data_on=data_on
    )
    return _CutProblem(**vars(problem), counted=grid) if spec.is_cut else problem


def on_reference_grid(problem: Problem, settings: ReferenceSpec) -> Problem:
    """Return the problem on the grid that its reference is computed on."""
    return problem.on(problem.grid.with_points(settings.points)) if settings.points else problem


def formula_error(
    problem: Problem, formula: str, t: float, u: Array, error_of_u: float
) -> tuple[Array, float]:
    """Return a formula's values at the time t, and their error as the solution `u` shows it."""
    exact = formula_data(formula, problem.grid.with_points(u.shape), t)
    gap, limit = problem.distance(exact, u), WRONG_FORMULA * problem.size(u)
    if gap > 3 * error_of_u and gap > limit:
        raise InputError(
            f"reference.exact: {formula!r} does not solve the problem: at t = {t:g} it is "
            f"{gap:.2g} from the computed solution, whose own error is {error_of_u:.2g}; check the "
            "signs, the factors, and that the domain is wide enough"
        )
    # A gap that the computation explains is not the formula's, if the check was sharp.
    return exact, gap if gap > error_of_u or not error_of_u <= limit else 0.0
