"""The steps and the reference of one case, checked against its grid and its end time."""

import math
from typing import Any

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError, positive
from lownls.config.kinds import Kind, Sampling, Spectrum, spacing
from lownls.config.specs import ReferenceSpec, find_name
from lownls.config.study_schema import Study
from lownls.error_control.step_error import FEWEST_STEPS
from lownls.schemes import find_scheme
from lownls.space.formula import number
from lownls.space.grid import Grid
from lownls.space.resonances import resonance_of, resonant_step
from lownls.stepping.schedule import split_interval


def _dispersion(study: Study) -> float:
    return study.equation.number_for("resonant steps need")


def _sizes(study: Study, grid: Grid, T: float) -> list[float]:
    """Return the step sizes of a case, from a list, a formula in h, or resonant modes."""
    given: Any = study.tau
    if given is None:
        return []
    taus = [positive("tau", number(given, h=spacing(grid)))] if isinstance(given, str) else given
    if isinstance(given, dict):
        taus = sorted(resonant_step(m, _dispersion(study), grid) for m in given["resonant"])
    must_resonate = study.kind_class.needs_resonant_steps
    if must_resonate:
        for tau in taus:
            resonance_of(tau, _dispersion(study), grid)
    if (isinstance(given, dict) or must_resonate) and study.last_step != "shorten":
        raise InputError("resonant steps must stay as they are; leave last_step out")
    limits.check_steps(sum(T / tau for tau in taus))
    if taus[-1] > T * (1 + 1e-13):
        raise InputError(f"tau = {taus[-1]:g} is longer than t_end = {T:g}; use shorter steps")
    if study.last_step == "equalise":
        return sorted({T / round(T / tau) for tau in taus})
    taus = [tau for tau in taus if study.last_step == "shorten" or not split_interval(T, tau)[1]]
    if not taus:
        raise InputError("last_step is skip, and no tau divides t_end")
    return taus


def grids_of(study: Study, domain: Grid) -> list[Grid]:
    """Return the grids that the schemes run on, the finest last."""
    if study.kind_class.is_over_grids != bool(study.grids):
        raise InputError("grids: a study of the kind space needs this key, and no other takes it")
    if any(len(shape) != domain.dimension for shape in study.grids or ()):
        raise InputError(f"grids: each must have {domain.dimension} axes")
    grids = sorted(
        (domain.with_points(shape) for shape in study.grids or [list(domain.shape)]), key=spacing
    )
    if len(set(map(spacing, grids))) < len(grids):
        raise InputError("grids: two have the same largest spacing, so no order can be fitted")
    return grids[::-1]


def steps_of(study: Study, grids: list[Grid], T: float) -> Kind:
    """Return what a case measures, with its step sizes. `T` is the length of its time interval."""
    steps = [(grid, _sizes(study, grid, T)) for grid in grids]
    observables = [section.spec(name) for name, section in study.observables.items()]
    sampling = Sampling(study.samples, study.error_over_time, observables)
    return study.kind_class.with_steps(steps, sampling)


def _reference_points(study: Study, grids: list[Grid]) -> list[int] | None:
    finest = grids[-1].with_points(np.max([grid.shape for grid in grids], axis=0).tolist())
    if not (points := study.reference.points):
        is_needed = study.kind_class.is_over_grids or study.reference.exact
        return list(finest.refined(4 if finest.dimension == 1 else 2).shape) if is_needed else None
    if len(points) != finest.dimension or np.less(points, finest.shape).any():
        raise InputError(f"reference.points must be at least {list(finest.shape)}, not {points}")
    if study.kind_class.is_over_grids and tuple(points) == finest.shape:
        raise InputError(f"reference.points must be more than the finest grid's {points}")
    return points


def _reference_scheme(study: Study) -> str:
    name = study.reference.scheme
    if name in ("auto", "self"):
        return name
    try:
        return find_name(name, study.scheme_names) or find_scheme(name).name
    except InputError as error:
        raise InputError(
            f"reference.scheme: {error} (it may also be one of the study's schemes, self or auto)"
        ) from None


def _check_cut(study: Study, points: list[int] | None) -> None:
    if points is None:
        raise InputError(
            "reference.cut: there is nothing to cut from a reference on the study's own grid; "
            "give it a finer one with reference.points"
        )
    if study.kind_class is Spectrum:
        raise InputError("reference.cut: a spectrum study gives each mode by itself; leave it out")


def reference_of(study: Study, grids: list[Grid], T: float, taus: list[float]) -> ReferenceSpec:
    """Return how the reference of a case is computed, once its keys are checked."""
    reference, steps = study.reference, study.reference.steps
    if not study.kind_class.has_reference and (
        reference.points or reference.exact or reference.cut
    ):
        raise InputError(f"a {study.kind} study has no reference; leave reference out")
    if reference.tau:
        if steps:
            raise InputError("reference: give steps or tau, not both")
        limits.check_steps(T / reference.tau)
        full, rest = split_interval(T, reference.tau)
        steps = full + 1 if rest else full
    limits.check_steps(budget := steps or reference.budget)
    least = max(math.ceil(T / taus[0]) if taus else 0, FEWEST_STEPS - 1)
    if study.kind_class.has_reference and not reference.exact and budget <= least:
        raise InputError(
            f"reference: {budget} steps are too few beside tau = {T / least:g}; raise "
            f"reference.{'steps' if steps else 'budget'} well above {least}"
        )
    scheme, points = _reference_scheme(study), _reference_points(study, grids)
    if reference.cut:
        _check_cut(study, points)
    return ReferenceSpec(
        scheme="auto" if reference.exact else scheme,
        budget=budget,
        is_fixed=steps is not None,
        tolerance=reference.tolerance,
        points=points,
        exact=reference.exact,
    )
