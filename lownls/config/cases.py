"""Unfolds a study's sweeps into cases, and checks each before anything is computed."""

import itertools
import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, finite
from lownls.config.initial_data import files_read, grid_of_file, initial_of
from lownls.config.kinds import Kind, points_text
from lownls.config.schema import Study
from lownls.config.settings import grids_of, reference_of, steps_of
from lownls.config.specs import (
    BuiltInScheme,
    EquationSpec,
    Labels,
    ProblemSpec,
    ReferenceSpec,
    SchemeSpec,
)
from lownls.config.user_scheme import load_scheme
from lownls.equations.dispersion import linear_part
from lownls.equations.padding import working_grid
from lownls.error_control.grid_error import unresolved_data
from lownls.schemes import SCHEMES, step_of
from lownls.space.formula import number
from lownls.space.grid import Grid
from lownls.space.norms import norm
from lownls.stepping.runner import Runner
from lownls.studies.problems import equation_of, problem_of
from lownls.studies.references import formula_error, on_reference_grid


@dataclass(frozen=True)
class Case:
    """One problem of a study, and what is measured on it."""

    name: str  # the study with its swept values, and the seed if there are several
    labels: Labels
    problem: ProblemSpec
    kind: Kind
    reference: ReferenceSpec
    schemes: list[SchemeSpec]
    read: list[str]  # a line for each data file
    size: int  # of the grid that the steps work on
    unresonant_steps: float  # with so many, no mode turns by more than π in one


@dataclass(frozen=True)
class _Values:
    """One value of each key that can be swept."""

    theta: float | None
    p: float | None
    mu: float
    points: list[int] | None
    t_end: float | str  # or a formula in mu
    seed: int


def _axes(study: Study) -> dict[str, list[Any]]:
    """All values of each field of `_Values`."""
    plain = {
        "theta": study.initial.theta,
        "p": study.equation.p,
        "mu": study.equation.mu,
        "seed": study.seed,
        "t_end": [study.t_end],
    }
    keys = [field.name for field in fields(_Values)]
    axes = {key: getattr(study.sweep, key) or plain.get(key) or [None] for key in keys}
    if study.equation.kind == "power" and axes["p"] == [None]:
        axes["p"] = [1.0]
    if not study.initial.is_random:
        axes["seed"] = axes["seed"][:1]
    return axes


def _grid(study: Study, points: list[int] | None) -> Grid:
    initial, points = study.initial, points or study.points
    if study.grids and points:
        raise InputError("a space study takes grids in place of points; leave points out")
    shape = np.shape(initial.values) if initial.kind == "array" else points
    shape = shape or max(study.grids or (), key=math.prod, default=None)
    if initial.path:
        grid = grid_of_file(study)
    elif shape is None:
        raise InputError("points: this key is missing; add it")
    else:
        grid = Grid(shape, study.length, boundary=study.boundary or "periodic", domain=study.domain)
    if points and tuple(points) != grid.shape:
        raise InputError(
            f"the data have {list(grid.shape)} points, but points is {points}; leave points out"
        )
    return grid


def _try_out(study: Study, case: Case) -> None:
    """Make the data, fit each scheme to the equation, and give the user's schemes one step."""
    problem = problem_of(case.problem)
    norm(problem.u0, problem.grid, study.norm)
    case.kind.check_problem(problem.discretisation, study.norm)
    fine = on_reference_grid(problem, case.reference)
    if study.reference.exact:
        formula_error(problem, study.reference.exact, 0, fine.u0, unresolved_data(problem))
    if study.reference.scheme in SCHEMES:
        step_of(SCHEMES[study.reference.scheme], problem.discretisation)
    for scheme in case.schemes:
        if isinstance(scheme, BuiltInScheme):
            step_of(SCHEMES[scheme.name], problem.discretisation)
        elif scheme.name.lower() in SCHEMES:
            raise InputError(
                f"your scheme has the name of the built-in '{scheme.name}'; give it another `name`"
            )
        else:
            tau = min([*case.kind.taus, problem.duration])
            one_step = problem.between(0, math.copysign(tau, problem.t_end), problem.u0)
            Runner().run(one_step, load_scheme(scheme), tau)


def _working_size(study: Study, equation: EquationSpec, grid: Grid) -> int:
    """The points of the padded grid. They depend on whether there is a potential, not on which."""
    parameters = {**equation.parameters, "source": None}
    if parameters["potential"]:
        parameters["potential"] = "0"
    plain = equation_of(replace(equation, parameters=parameters), grid)
    return working_grid(grid, plain, study.dealias).size


def _highest_frequency(study: Study, grid: Grid) -> float:
    if isinstance(dispersion := study.equation.dispersion, str):
        return float(np.abs(linear_part(dispersion, grid, grid.torus).symbol).max())
    pairs = zip(grid.intervals, grid.lengths, strict=True)
    return abs(dispersion) * sum((math.pi * n / length) ** 2 for n, length in pairs)


def _named(study: str, values: _Values, keys: list[str]) -> str:
    """As in "mine theta=2 points=8x8"."""
    parts = [study]
    for key in keys:
        value = getattr(values, key)
        text = points_text(value) if isinstance(value, list) else repr(value).removesuffix(".0")
        parts.append(f"{key}={text}")
    return " ".join(parts)


def _case(name: str, study: Study, values: _Values, varying: list[str]) -> Case:
    """`varying` are the keys that have several values in the study."""
    if isinstance(t_end := values.t_end, str):
        t_end = finite("t_end", number(t_end, mu=values.mu))
    values = replace(values, t_end=t_end)
    grid = _grid(study, values.points)
    grids = grids_of(study, grid)
    equation = study.equation.spec(values.mu, values.p, grid)
    kind = steps_of(study, grids, abs(t_end))
    reference = reference_of(study, grids, abs(t_end), kind.taus)
    finest = grid.with_points(reference.points or grid.shape)
    size = _working_size(study, equation, finest)
    limits.check_memory(size, limits.SEARCHING, kind.snapshots(t_end))
    initial = initial_of(
        study, grid, values.seed, values.theta, values.mu, values.p, bool(reference.points)
    )
    within_a_curve = ("seed", "mu") if kind.is_over_mu else ("seed",)
    panel = _named(name, values, [key for key in varying if key not in within_a_curve])
    points = points_text(grid.shape)
    return Case(
        name=_named(name, values, varying),
        labels=Labels(panel, values.seed, values.theta, values.p, values.mu, points, t_end),
        problem=ProblemSpec(
            equation, initial, t_end, study.norm, study.dealias, study.reference.cut
        ),
        kind=kind,
        reference=reference,
        schemes=[scheme.spec() for scheme in study.schemes],
        read=files_read(initial, equation),
        size=size,
        unresonant_steps=abs(t_end) * _highest_frequency(study, finest) / math.pi,
    )


def _check_sweeps(study: Study, axes: dict[str, list[Any]]) -> None:
    limits.check_cases(count_cases(study))
    if (axes["theta"] == [None]) == (study.initial.kind == "rough"):
        raise InputError("initial: rough data need theta, and other data take none")
    sizes = set(map(abs, axes["mu"])) - {0}
    if study.kind_class.is_over_mu and not 2 <= len(sizes) == len(axes["mu"]):
        raise InputError("a study of the kind mu needs several values of |mu| above 0")


def count_cases(study: Study) -> int:
    return math.prod(map(len, _axes(study).values()))


def cases_of(name: str, study: Study, try_out: bool = True) -> list[Case]:
    """One case for each combination of swept values.

    Without `try_out`, the data and the schemes are taken to have been checked.
    """
    axes, cases = _axes(study), []
    varying = [key for key, values in axes.items() if len(values) > 1]
    try:
        if len(set(study.scheme_names)) < len(study.schemes):
            raise InputError("two schemes have the same name; give each its own `name`")
        _check_sweeps(study, axes)
        for combination in itertools.product(*axes.values()):
            case = _case(name, study, _Values(*combination), varying)
            if try_out and case.labels.seed == axes["seed"][0]:
                _try_out(study, case)
            cases.append(case)
    except InputError as error:
        raise InputError(f"studies.{name}: {error}") from None
    return cases
