"""Unfolds a study's sweeps into cases, and checks each before anything is computed."""

import itertools
import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, finite
from lownls.data.contents import Answers
from lownls.data.files import FileData, on_domain
from lownls.data.initial import RANDOM, file_data
from lownls.data.potentials import potential_from_file
from lownls.equations import make_equation
from lownls.equations.padding import working_grid
from lownls.integrate.grid_error import unresolved_data
from lownls.integrate.runner import Runner
from lownls.schemes import SCHEMES, step_of
from lownls.space.formula import number
from lownls.space.grid import Grid
from lownls.space.norms import norm
from lownls.studies.expected import expected_errors
from lownls.studies.own_scheme import resolve_scheme
from lownls.studies.problems import problem_of
from lownls.studies.references import formula_error, on_reference_grid
from lownls.studies.schema import Study
from lownls.studies.settings import grids_of, reference_of, steps_of

Spec = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """One problem of a study in plain data, without the labels that do not affect its numbers."""

    name: str  # the study with its swept values, and the seed if there are several
    labels: Spec  # study (with its swept values), seed, theta, p, mu, points, t_end
    initial: Spec
    problem: Spec
    steps: Spec
    reference: Spec
    schemes: list[Spec]
    read: list[str]  # a line for each data file
    size: int  # of the grid that the steps work on
    has_reference: bool


def _axes(study: Study) -> dict[str, list[Any]]:
    plain = {
        "theta": study.initial.theta,
        "p": study.equation.p,
        "mu": study.equation.mu,
        "seed": study.seed,
        "t_end": [study.t_end],
    }
    axes = {
        key: getattr(study.sweep, key) or plain.get(key) or [None]
        for key in ("theta", "p", "mu", "points", "t_end", "seed")
    }
    if study.equation.kind == "power" and axes["p"] == [None]:
        axes["p"] = [1.0]
    if study.initial.kind not in RANDOM:
        axes["seed"] = axes["seed"][:1]
    return axes


def _file(study: Study) -> FileData:
    return file_data({**dict(study.initial), "length": study.length, "boundary": study.boundary})


def _grid(study: Study, points: list[int] | None) -> Grid:
    initial, points = study.initial, points or study.points
    if study.grids and points:
        raise InputError("a space study takes grids in place of points; leave points out")
    shape = np.shape(initial.values) if initial.kind == "array" else points
    shape = shape or max(study.grids or (), key=math.prod, default=None)
    if initial.path:
        grid = on_domain(_file(study), study.domain, study.length)
    elif shape is None:
        raise InputError("points: this key is missing; add it")
    else:
        grid = Grid(shape, study.length, boundary=study.boundary or "periodic", domain=study.domain)
    if points and tuple(points) != grid.shape:
        raise InputError(
            f"the data have {list(grid.shape)} points, but points is {points}; leave points out"
        )
    return grid


def _noise(study: Study, is_over_grids: bool) -> str:
    if is_over_grids and study.noise not in ("auto", "nested"):
        raise InputError(
            f"noise: {study.noise} is another function on each grid, so two grids cannot be "
            "compared; use `noise: nested`"
        )
    if is_over_grids and study.noise == "auto" and study.kind != "space":
        warnings.warn(
            "with a finer reference the data are `noise: nested`, not the paper's", stacklevel=1
        )
    return study.noise if study.noise != "auto" else "nested" if is_over_grids else "grid"


def _initial(study: Study, values: Spec, grid: Grid, is_over_grids: bool) -> Spec:
    kind = study.initial.kind
    spec = study.initial.spec("initial")
    normalise = study.normalise
    if normalise == "auto":
        normalise = "l2" if kind in RANDOM else "none"
    spec |= {"grid": grid.spec, "normalise": normalise}
    if kind == "file":
        spec |= {"length": study.length, "boundary": study.boundary}
    if kind in RANDOM:
        spec |= {"seed": values["seed"], "noise": _noise(study, is_over_grids)}
    if kind == "rough":
        spec["theta"] = values["theta"] + study.true_regularity * grid.dimension / 2
    if kind == "soliton":
        if values["p"] != 1:
            raise InputError("the soliton belongs to the power equation with p = 1")
        spec["mu"] = values["mu"] / study.equation.dispersion
    return spec


def _try_out(study: Study, case: Case) -> None:
    """Make the data, fit each scheme to the equation, and give the user's schemes one step."""
    problem = problem_of(case.problem, case.initial)
    grid = problem.grid
    norm(problem.u0, grid, study.norm)
    if study.kind == "drift" and not problem.discretisation.keeps_energy:
        raise InputError(
            "a drift study needs the power or density equation; the others conserve neither mass "
            "nor energy"
        )
    if study.kind == "spectrum" and (grid.dimension > 1 or study.norm == "max"):
        raise InputError("a spectrum study needs one dimension, and a Sobolev norm")
    fine = on_reference_grid(problem, case.reference)
    if study.reference.exact:
        formula_error(problem, study.reference.exact, 0, fine.u0, unresolved_data(problem))
    if study.reference.scheme in SCHEMES:
        step_of(SCHEMES[study.reference.scheme], problem.discretisation)
    for scheme, spec in zip(study.schemes, case.schemes, strict=True):
        if scheme.is_builtin:
            step_of(SCHEMES[scheme.name], problem.discretisation)
        elif scheme.name.lower() in SCHEMES:
            raise InputError(
                f"your scheme has the name of the built-in '{scheme.name}'; give it another `name`"
            )
        else:
            tau = min([*case.steps["tau"][:1], problem.duration])
            one_step = problem.between(0, math.copysign(tau, problem.t_end), problem.u0)
            Runner().run(one_step, resolve_scheme(spec), tau)


def _equation(study: Study, values: Spec) -> Spec:
    potential = study.equation.potential and study.equation.potential.spec("potential")
    return {**dict(study.equation), "mu": values["mu"], "p": values["p"], "potential": potential}


def _read(study: Study, grid: Grid) -> list[str]:
    lines, potential = [], study.equation.potential
    if study.initial.path:
        lines.append(f"{Path(study.initial.path).name}: {_file(study).description}")
    if potential and potential.path:
        answers = {key: getattr(potential, key) for key in vars(Answers())}
        how = potential_from_file(potential.path, grid, **answers)[1]
        lines.append(f"{Path(potential.path).name}: {how}")
    return lines


def _shown(value: Any) -> str:
    return (
        "x".join(map(str, value))
        if isinstance(value, list | tuple)
        else repr(value).removesuffix(".0")
    )


def count_cases(study: Study) -> int:
    return math.prod(map(len, _axes(study).values()))


def cases_of(name: str, study: Study, try_out: bool = True) -> list[Case]:
    """One case for each combination of swept values."""
    cases = []
    try:
        if len({scheme.name for scheme in study.schemes}) < len(study.schemes):
            raise InputError("two schemes have the same name; give each its own `name`")
        limits.check_cases(count_cases(study))
        axes = _axes(study)
        if (axes["theta"] == [None]) == (study.initial.kind == "rough"):
            raise InputError("initial: rough data need theta, and other data take none")
        sizes = set(map(abs, axes["mu"])) - {0}
        if study.kind == "mu" and not 2 <= len(sizes) == len(axes["mu"]):
            raise InputError("a study of the kind mu needs several values of |mu| above 0")
        for combination in itertools.product(*axes.values()):
            values = dict(zip(axes, combination, strict=True))
            grid = _grid(study, values["points"])
            equation = _equation(study, values)
            plain = make_equation(**{**equation, "potential": equation["potential"] and "0"})
            if isinstance(T := values["t_end"], str):
                T = values["t_end"] = finite("t_end", number(T, mu=values["mu"]))
            steps = steps_of(study, grids := grids_of(study, grid), abs(T))
            reference = reference_of(study, grids, abs(T), steps["tau"])
            largest = grid.with_points(reference["points"] or grid.shape)
            size = working_grid(largest, plain, study.dealias).size
            limits.check_memory(
                size, limits.SEARCHING, study.samples * 3 * (study.kind == "history")
            )
            varying = [key for key in values if len(axes[key]) > 1]
            # In a study over μ its values are the points of one curve.
            apart = [key for key in varying if key not in ("seed", study.kind)]
            case = Case(
                name=" ".join([name, *(f"{key}={_shown(values[key])}" for key in varying)]),
                labels={
                    "study": " ".join([name, *(f"{k}={_shown(values[k])}" for k in apart)]),
                    **values,
                    "points": _shown(grid.shape),
                },
                initial=_initial(study, values, grid, bool(reference["points"])),
                problem={
                    "equation": equation,
                    "t_end": T,
                    "r": study.norm,
                    "dealias": study.dealias,
                },
                steps=steps,
                reference=reference,
                schemes=[scheme.spec for scheme in study.schemes],
                read=_read(study, grid),
                size=size,
                has_reference=study.has_reference,
            )
            if try_out and values["seed"] == axes["seed"][0]:
                _try_out(study, case)
            cases.append(case)
    except InputError as error:
        raise InputError(f"studies.{name}: {error}") from None
    return cases


def expected_of(name: str, study: Study, cases: list[Case]) -> tuple[list[Any], list[str]]:
    """The runs with an expected error, and a line on how their table was read."""
    if study.expected is None:
        return [], []
    try:
        if study.kind not in ("convergence", "work", "space", "mu"):
            raise InputError(f"a {study.kind} study has no single error for a run")
        parts = [(case.labels, case.steps, case.schemes) for case in cases]
        rows, line = expected_errors(Path(study.expected), name, parts)
    except InputError as error:
        raise InputError(f"studies.{name}.expected: {error}") from None
    return rows, [line]
