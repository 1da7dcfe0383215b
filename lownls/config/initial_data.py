"""Turns the keys of a study that concern its initial data into the classes of `lownls.initial`."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.config.specs import EquationSpec
from lownls.config.study_schema import Study
from lownls.config.values import only
from lownls.initial import shapes
from lownls.initial.data import InitialData, Profile
from lownls.initial.from_file import FileProfile, FileTerm
from lownls.initial.ground_state import GroundStateProfile
from lownls.initial.placement import check_placement
from lownls.initial.rough import Noise, Perturbed, Rough, check_has_mean
from lownls.io.field import axes_without_coordinates
from lownls.io.reader import length_to_read, on_domain
from lownls.space.grid import Grid


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _file(study: Study) -> FileProfile:
    length = _hashable(length_to_read(study.length, study.domain))
    path = Path(str(study.initial.path))
    return FileProfile(path, study.initial.options, length, _hashable(study.boundary))


def check_placement_in(study: Study, what: str, grid: Grid, axes: str) -> None:
    """Do as `check_placement` for the formulas of a study, unless it has a domain."""
    if study.domain is None:
        formulas: dict[str, Any] = {"exact solution": study.reference.exact}
        for name, term in study.equation.terms.items():
            formulas[name] = term.formula or term.kind == "function"
        check_placement(what, grid, axes, formulas, "domain")


def grid_of_file(study: Study) -> Grid:
    """Return the grid of a study whose initial data are in a file."""
    file = _file(study)
    data = file.content
    check_placement_in(study, file.path.name, data.grid, axes_without_coordinates(data))
    return on_domain(data, study.domain, study.length)


def _noise(study: Study, is_over_grids: bool) -> str:
    """Return how the noise is drawn, with `auto` settled."""
    if is_over_grids and study.draws_on_its_grid:
        raise InputError(
            f"noise: {study.noise} is another function on each grid, so two grids cannot be "
            "compared; use `noise: nested`, or draw it once on a fine grid with `cut_from`"
        )
    if study.noise == "auto" and study.settled_noise == "nested" and not study.grids:
        warnings.warn(
            "with a finer reference the data are `noise: nested`, not the paper's", stacklevel=1
        )
    return study.settled_noise


def _check_keep_mean(study: Study, grid: Grid) -> None:
    if study.initial.kind != "rough":
        raise InputError(
            f"keep_mean has no meaning for {study.initial.kind} data, since only rough data lose "
            "their mean; leave it out"
        )
    if study.noise == "matlab":
        raise InputError("keep_mean: `noise: matlab` always keeps the mean; leave keep_mean out")
    if study.initial.background:
        raise InputError("keep_mean: a background takes the place of the mean; leave one out")
    if study.zero_mean:
        raise InputError("keep_mean and zero_mean contradict each other; leave one out")
    check_has_mean(grid)


def _check_zero_mean(study: Study, grid: Grid) -> None:
    if grid.has_boundaries:
        raise InputError("zero_mean needs a periodic domain; leave it out")
    if study.initial.kind == "ground-state":
        raise InputError("zero_mean: a ground state without its mean is none; leave it out")


def _cut_from(study: Study, points: list[int], profile: Profile, grid: Grid) -> Grid:
    """Return the finer grid that the data are made on."""
    if profile.is_tied_to_its_grid:
        raise InputError(
            f"cut_from: data of the kind {study.initial.kind} cannot be made on another grid; "
            "leave it out"
        )
    if len(points) != grid.dimension or np.less(points, grid.shape).any():
        raise InputError(f"cut_from must be at least {list(grid.shape)}, not {points}")
    limits.check_memory(math.prod(points))
    return grid.with_points(points)


def initial_of(study: Study, grid: Grid, seed: int, is_over_grids: bool) -> InitialData:
    """Return the data of one variant. `is_over_grids` says that several grids need them."""
    section, made_on, mu, p = study.initial, None, study.equation.mu[0], only(study.equation.p)
    profile: Profile
    match section.kind:
        case "rough":
            if not section.theta:
                raise InputError("initial: rough data need theta; add it")
            theta = section.theta[0] + (grid.dimension / 2 if study.true_regularity else 0.0)
            profile = Rough(seed, _noise(study, is_over_grids), theta, study.keep_mean)
            if section.background and section.rough_fraction:
                profile = Perturbed(section.background, profile, section.rough_fraction)
        case "noise":
            profile = Noise(seed, _noise(study, is_over_grids))
        case "smooth":
            profile = shapes.Smooth()
        case "soliton":
            if p != 1:
                raise InputError("the soliton belongs to the power equation with p = 1")
            profile = shapes.Soliton(section.a, mu / study.equation.number_for("the soliton needs"))
        case "plane-wave":
            profile = shapes.PlaneWave(section.amplitude, tuple(section.mode))
        case "step":
            profile = shapes.Step(section.amplitude, section.width)
        case "formula":
            profile = shapes.Formula(str(section.formula))
        case "function":
            profile = shapes.Function(section.function_spec("initial"))
        case "array":
            profile = shapes.GridValues(section.values)
        case "file":
            profile = _file(study)
        case _:
            # All cases share the state of the finest grid, and each takes the modes that it holds.
            made_on = grid.with_points(max(study.sweep.points or [list(grid.shape)], key=math.prod))
            equation = section.ground_state_equation(study.equation, mu, p, made_on)
            profile = GroundStateProfile(equation, section.mass, section.chemical_potential)
    if section.theta and "theta" not in section.keys_of_kind:
        raise InputError(f"sweep: 'theta' has no meaning for {section.kind} data; leave it out")
    if study.cut_from:
        made_on = _cut_from(study, study.cut_from, profile, grid)
    if study.zero_mean:
        _check_zero_mean(study, grid)
    if study.keep_mean:
        _check_keep_mean(study, grid)
    return InitialData(profile, grid, study.settled_normalise, study.zero_mean, made_on)


def files_read(initial: InitialData, equation: EquationSpec) -> list[str]:
    """Read the data files of a case, and return a line on how each was understood."""
    parts = [initial.profile, *equation.parameters.values()]
    if isinstance(initial.profile, GroundStateProfile):
        parts += initial.profile.equation.parameters.values()
    return [part.description for part in parts if isinstance(part, FileProfile | FileTerm)]
