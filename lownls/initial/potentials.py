"""The potential that a study or a command line describes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lownls.base.errors import InputError
from lownls.equations.potentials import Table, checked
from lownls.io.contents import Answers
from lownls.io.files import FileData, read_field
from lownls.space.grid import Grid


def _read(path: str, grid: Grid, answers: dict[str, Any]) -> FileData:
    """The size of the grid settles whether the last point of an axis repeats the first."""
    data = read_field(path, {**answers, "endpoint": "keep"}, None, grid.boundary, grid)
    sizes = dict(zip(grid.axes, grid.shape, strict=True))
    endpoints = []
    for label, points in zip(data.grid.axes, data.u.shape, strict=True):
        if points != sizes[label] + 1 or grid.has_walls:
            endpoints.append("keep")
        else:  # a coordinate may yet show that the file is for another grid
            endpoints.append("auto" if label in data.placed_axes else "drop")
    if set(endpoints) == {"keep"}:
        return data
    return read_field(path, {**answers, "endpoint": endpoints}, None, grid.boundary, grid)


def potential_from_file(path: str, grid: Grid, **answers: Any) -> tuple[Table, str]:
    """V on `grid`, and how the file was read.

    The values are read as complex numbers; `checked` decides which a potential may have.
    """
    data = _read(path, grid, answers)
    values = data.u.transpose([data.grid.axes.index(label) for label in grid.axes])
    if values.shape != grid.shape:
        raise InputError(
            f"{path}: the potential has the shape {values.shape}, and the grid {grid.shape}"
        )
    for label in data.placed_axes:
        theirs, ours = data.grid.named[label].ravel(), grid.named[label].ravel()
        if np.abs(theirs - ours).max() > 1e-3 * (ours[1] - ours[0]):
            raise InputError(
                f"{path}: its {label} runs from {theirs[0]:g} to {theirs[-1]:g}, and the grid's "
                f"from {ours[0]:g} to {ours[-1]:g}; give both the same points, or set domain"
            )
    try:
        return Table(checked(values), grid), data.description
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def potential_of(
    spec: Mapping[str, Any] | None, grid: Grid, load: Callable[[Mapping[str, Any]], Any]
) -> Any:
    """What an equation takes as `potential`. `load` gives the function in a user's file."""
    if not spec:
        return None
    match spec["kind"]:
        case "file":
            answers = {key: spec[key] for key in vars(Answers())}
            return potential_from_file(spec["path"], grid, **answers)[0]
        case "function":
            return load(spec)
        case "rough":
            return {key: spec[key] for key in ("theta", "seed", "amplitude")}
        case "formula":
            return spec["formula"]
        case "array":
            values = checked(spec["values"])
            is_plain = isinstance(values, np.ndarray) and values.shape == grid.shape
            return Table(values, grid) if is_plain else values
    return None
