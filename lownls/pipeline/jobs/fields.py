"""The job that publishes the fields of one case."""

import math
from dataclasses import dataclass

import numpy as np

from lownls.base.outputs import Output
from lownls.base.storage import load_arrays, packed
from lownls.pipeline.job import Assignment
from lownls.space.grid import Grid
from lownls.studies.tasks import CurveTask, ReferenceTask


@dataclass(frozen=True)
class FieldsParameters:
    """The jobs that hold the initial data and the references of one case."""

    t_end: float
    initial: Output
    schemes: list[str]  # those that have a reference
    references: list[Output]
    curves: list[Output]  # a curve may have refined its reference
    places: tuple[int, int, int]  # of this case in the initial data, the references and the curves


def gather_fields(parameters: FieldsParameters, assignment: Assignment) -> list[bytes]:
    """Return the initial data, and the reference that each curve was measured against."""
    metadata, arrays = load_arrays(assignment.path_of(parameters.initial), "initial")
    grid, used = Grid.from_spec(metadata["grid"]), []
    seed, among_references, among_curves = parameters.places
    for curve, reference in zip(parameters.curves, parameters.references, strict=True):
        stored = load_arrays(assignment.path_of(curve), "curve")
        if (found := CurveTask.from_stored(*stored).refined[among_curves]) is None:
            stored = load_arrays(assignment.path_of(reference), "reference")
            found = ReferenceTask.from_stored(*stored)[among_references]
        used.append(found)
    fine = grid.with_points(next((found.u.shape for found in used if found), grid.shape))
    solutions = [found.u if found else np.full(fine.shape, math.nan) for found in used]
    entries = {
        "u0": arrays["u"][seed],
        **grid.entries,
        "t_end": parameters.t_end,
        "schemes": np.array(parameters.schemes, str),
        "reference": np.array(solutions, complex).reshape(len(used), *fine.shape),
        "reference_error": np.array([found.total_error if found else math.inf for found in used]),
    }
    if fine != grid:
        entries |= {f"reference_{name}": x.ravel() for name, x in fine.named.items()}
    return [packed("fields", {"grid": grid.spec}, entries)]
