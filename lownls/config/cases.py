"""Unfolds a study's sweeps into cases, and checks each before anything is computed."""

import math
import warnings
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, finite
from lownls.config.initial_data import check_placement_in, files_read, grid_of_file, initial_of
from lownls.config.kinds import Kind, Observables, points_text
from lownls.config.problems import equation_of, formula_error, on_reference_grid, problem_of
from lownls.config.specs import (
    BuiltInScheme,
    EquationSpec,
    Labels,
    ProblemSpec,
    ReferenceSpec,
    SchemeSpec,
)
from lownls.config.steps import grids_of, reference_of, steps_of
from lownls.config.study_schema import Study
from lownls.config.sweeps import Variant, value_text, variants_of
from lownls.config.user_observables import load_observables, observe
from lownls.config.user_scheme import load_scheme
from lownls.config.values import only
from lownls.equations.dispersion import linear_part
from lownls.equations.padding import working_grid
from lownls.error_control.grid_error import unresolved_data
from lownls.schemes import SCHEMES, step_of
from lownls.space.formula import number
from lownls.space.grid import Grid
from lownls.space.norms import norm
from lownls.stepping.runner import Runner


@dataclass(frozen=True)
class Case:
    """One problem of a study, and what is measured on it."""

    name: str  # the study with its swept values, and the seed if there are several
    labels: Labels
    study: Study  # with this case's value of each swept key; all seeds share it
    problem_spec: ProblemSpec
    kind: Kind
    reference: ReferenceSpec
    schemes: list[SchemeSpec]
    read: list[str]  # a line for each data file
    size: int  # of the grid that the steps work on
    unresonant_steps: float  # with so many, no mode turns by more than π in one


def _grid(study: Study) -> Grid:
    """Return the grid of a study, from its data, `points`, or the finest of `grids`."""
    initial, points = study.initial, study.points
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
    if initial.kind == "array":
        check_placement_in(study, "the array `initial`", grid, grid.axes)
    if points and tuple(points) != grid.shape:
        raise InputError(
            f"the data have {list(grid.shape)} points, but points is {points}; leave points out"
        )
    return grid


def _try_out(study: Study, case: Case) -> None:
    """Find bad input early: build the data, set up each scheme, and try users' schemes."""
    problem = problem_of(case.problem_spec)
    norm(problem.u0, problem.grid, study.norm)
    case.kind.check_problem(problem.discretisation, study.norm)
    if isinstance(case.kind, Observables):
        observe(load_observables(case.kind.observables), problem, problem.u0, 0.0)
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
    """Return the number of points that the steps work on, after mirroring and padding."""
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


def _named(study: str, variant: Variant, left_out: Container[str] = ()) -> str:
    """Return a name such as "mine theta=2 points=8x8"."""
    swept = [(key, value) for key, value in variant.swept.items() if key not in left_out]
    return " ".join([study, *(f"{key}={value_text(value)}" for key, value in swept)])


def _cases(name: str, variant: Variant) -> list[Case]:
    """Return the cases of one variant, which differ only in their seed."""
    study = variant.study
    mu, p, theta = study.equation.mu[0], only(study.equation.p), only(study.initial.theta)
    if isinstance(t_end := study.t_end, str):
        t_end = finite("t_end", number(t_end, mu=mu))
    grid = _grid(study)
    grids = grids_of(study, grid)
    equation = study.equation.spec(mu, p, grid)
    kind = steps_of(study, grids, abs(t_end))
    reference = reference_of(study, grids, abs(t_end), kind.taus)
    finest = grid.with_points(reference.points or grid.shape)
    size = _working_size(study, equation, finest)
    limits.check_memory(size, limits.SEARCHING, kind.snapshots(t_end))
    data = [initial_of(study, grid, seed, bool(reference.points)) for seed in variant.seeds]
    read, schemes = files_read(data[0], equation), [scheme.spec() for scheme in study.schemes]
    unresonant_steps = abs(t_end) * _highest_frequency(study, finest) / math.pi
    whole, panel = _named(name, variant), _named(name, variant, ["mu"] if kind.is_over_mu else [])
    points = points_text(grid.shape)
    return [
        Case(
            name=f"{whole} seed={seed}" if len(data) > 1 else whole,
            labels=Labels(panel, seed, theta, p, mu, points, t_end, variant.swept),
            study=study,
            problem_spec=ProblemSpec(
                equation, initial, t_end, study.norm, study.dealias, study.reference.cut
            ),
            kind=kind,
            reference=reference,
            schemes=schemes,
            read=read,
            size=size,
            unresonant_steps=unresonant_steps,
        )
        for seed, initial in zip(variant.seeds, data, strict=True)
    ]


def _check_variants(name: str, study: Study, variants: Sequence[Variant]) -> None:
    if len(set(study.scheme_names)) < len(study.schemes):
        raise InputError("two schemes have the same name; give each its own `name`")
    mus = {variant.study.equation.mu[0] for variant in variants}
    if study.kind_class.is_over_mu and not 2 <= len(set(map(abs, mus)) - {0}) == len(mus):
        raise InputError("a study of the kind mu needs several values of |mu| above 0")
    if any("points" in v.swept and v.study.draws_on_its_grid for v in variants):
        warnings.warn(
            f"in the study {name}, each value of points draws another random function; "
            "`noise: nested` or `cut_from` keeps one on all grids",
            stacklevel=1,
        )


def cases_of(name: str, study: Study, try_out: bool = True) -> list[Case]:
    """Return one case for each combination of swept values and each seed.

    Without `try_out`, the data and the schemes are taken to have been checked.
    """
    cases, where = [], f"studies.{name}"
    try:
        variants = variants_of(study)
        _check_variants(name, study, variants)
        for variant in variants:
            where = _named(f"studies.{name}", variant)
            cases += (of_all_seeds := _cases(name, variant))
            if try_out:
                _try_out(variant.study, of_all_seeds[0])
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return cases
