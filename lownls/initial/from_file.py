"""Initial data and potentials from a user's data file."""

from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from lownls.base.errors import InputError
from lownls.base.storage import checksum
from lownls.equations.potentials import Table, checked
from lownls.initial.data import Loader, Profile
from lownls.initial.placement import first_point
from lownls.initial.potentials import TermSpec
from lownls.io.field import FileData
from lownls.io.options import ReadOptions
from lownls.io.reader import read_field
from lownls.space.grid import Array, Grid, Lengths

Content = TypeVar("Content")


def _potential_data(path: str, grid: Grid, options: dict[str, Any]) -> FileData:
    """Read a potential. The size of the grid says whether an axis repeats its first point."""
    data = read_field(path, {**options, "endpoint": "keep"}, None, grid.boundary, grid)
    sizes = dict(zip(grid.axes, grid.shape, strict=True))
    endpoints = []
    for label, points in zip(data.grid.axes, data.u.shape, strict=True):
        if points != sizes[label] + 1 or grid.has_boundaries:
            endpoints.append("keep")
        else:  # a coordinate may yet show that the file is for another grid
            endpoints.append("auto" if label in data.placed_axes else "drop")
    if set(endpoints) == {"keep"}:
        return data
    return read_field(path, {**options, "endpoint": endpoints}, None, grid.boundary, grid)


def potential_from_file(path: str, grid: Grid, **options: Any) -> tuple[Table, str]:
    """Return V on `grid`, and a description of how the file was read.

    The values are read as complex numbers; `checked` decides which a potential may have.
    """
    data = _potential_data(path, grid, options)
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
    description = data.description
    if grid.start is None and (bare := [a for a in grid.axes if a not in data.placed_axes]):
        description += (
            f"; its first point is taken at {first_point(grid, bare)}, unless you give --domain "
            "or, in a study, `domain`"
        )
    try:
        return Table(checked(values), grid), description
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


@lru_cache(maxsize=4)
def _shared(file: "_File[Any]", file_checksum: str | None) -> Any:
    """Read a file once for all the cases of a study, and again only if it has changed."""
    return file.read()


@dataclass(frozen=True)
class _File(Generic[Content]):
    """A data file, and the options with which it is read."""

    path: Path
    options: ReadOptions

    def read(self) -> Content:
        raise NotImplementedError

    @cached_property
    def content(self) -> Content:
        """What the file holds. The check of a study asks for it, so no task has to read."""
        content: Content = _shared(self, checksum(self.path) if self.path.is_file() else None)
        return content

    def __getstate__(self) -> dict[str, Any]:
        """Leave the content out of the description of a job, which may go to another machine."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True)
class FileProfile(_File[FileData], Profile):
    """Initial data in a file."""

    is_tied_to_its_grid = True

    length: Lengths | None
    boundary: str | tuple[str, ...] | None

    def read(self) -> FileData:
        return read_field(self.path, vars(self.options), self.length, self.boundary)

    def values(self, grid: Grid, loader: Loader) -> Array:
        return self.content.u

    @property
    def description(self) -> str:
        return f"{self.path.name}: {self.content.description}"


@dataclass(frozen=True)
class FileTerm(_File[tuple[Table, str]], TermSpec):
    """A potential in a file."""

    grid: Grid

    def read(self) -> tuple[Table, str]:
        return potential_from_file(str(self.path), self.grid, **vars(self.options))

    def for_equation(self, grid: Grid, loader: Loader) -> Table:
        return self.content[0]

    @property
    def description(self) -> str:
        return f"{self.path.name}: {self.content[1]}"
