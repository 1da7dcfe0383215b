"""Writes solutions as MATLAB, HDF5 and CSV files, and recognises the files that lownls wrote."""

import json
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Protocol

import numpy as np

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.base.storage import HEADER, atomic, header_of, load_arrays, stored_metadata
from lownls.io.formats import opened
from lownls.io.formats.hdf5 import open_hdf5
from lownls.io.options import ReadOptions
from lownls.space.grid import Array, Grid

HDF5_SUFFIXES = (".h5", ".hdf5")
_MARK = b"MATLAB 5.0 MAT-file, written by lownls"  # in place of the date
_MAT_VARIABLE_BYTES = 2**31 - 2**10  # MATLAB's limit before version 7.3, less a variable's tags


class Writable(Protocol):
    """What the writers need of a `lownls.Solution`."""

    @property
    def grid(self) -> Grid: ...

    @property
    def u(self) -> Array: ...

    @property
    def times(self) -> Array: ...

    def entries(self) -> tuple[dict[str, Any], dict[str, Any]]: ...

    def save(self, path: Path) -> None: ...


def _write_mat(solution: Writable, file: IO[bytes]) -> None:
    from scipy.io import savemat

    metadata, arrays = solution.entries()
    savemat(file, {**arrays, HEADER: header_of("solution", metadata)}, oned_as="column")
    file.seek(0)
    file.write(_MARK.ljust(116))


def _write_hdf5(solution: Writable, file: IO[bytes]) -> None:
    import h5py

    metadata, arrays = solution.entries()
    with h5py.File(file, "w") as archive:
        archive.attrs[HEADER] = header_of("solution", metadata)
        for name, array in arrays.items():
            archive.create_dataset(name, data=array, track_times=False)


def _write_csv(solution: Writable, file: IO[bytes]) -> None:
    file.write(b"x,re,im\n")
    for x, u in zip(map(float, solution.grid.x), map(complex, solution.u), strict=True):
        file.write(f"{x!r},{u.real!r},{u.imag!r}\n".encode())


_WRITERS = {".mat": _write_mat, ".csv": _write_csv} | dict.fromkeys(HDF5_SUFFIXES, _write_hdf5)


def _exported_metadata(path: Path) -> dict[str, Any] | None:
    """Return the header of a MATLAB or HDF5 file from `write_solution`, and else None."""
    with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as file:
        if (start := file.read(len(_MARK))) == _MARK:
            from scipy.io import loadmat

            return dict(json.loads(loadmat(file, variable_names=[HEADER])[HEADER].item()))
        if start.startswith(b"\x89HDF"):
            with open_hdf5(path) as archive:
                return dict(json.loads(archive.attrs[HEADER]))
    return None


def exported_run(path: Path) -> dict[str, Any] | None:
    """Return the scheme, grid, u, t, snapshots and times of a solution in a MATLAB or HDF5 file."""
    metadata = _exported_metadata(path)
    if not metadata or "grid" not in metadata:
        return None
    grid = Grid.from_spec(metadata["grid"])
    with opened(path) as contents_for:
        contents = contents_for(ReadOptions())
        if "snapshots" not in contents.arrays:
            return None
        u, snapshots = (contents.arrays[name].values for name in ("u", "snapshots"))
        if "times" in contents.arrays:
            times = contents.arrays["times"].values
        else:
            times = np.array([contents.numbers["times"]])
    if (u.shape, snapshots.size) != (grid.shape, len(times) * grid.size):  # they were edited
        return None
    snapshots = snapshots.reshape(-1, *grid.shape)
    run = {"u": u, "t": metadata["t"], "snapshots": snapshots, "times": times}
    return {"scheme": metadata["scheme"], "grid": grid, **run}


def stored_grid(path: Path) -> tuple[Grid, str] | None:
    """Return the grid and the kind of a file that lownls wrote, and None for any other."""
    headers = (stored_metadata(path, kind) for kind in ("solution", "fields", "ground-state"))
    metadata = next(filter(None, headers), None) or _exported_metadata(path)
    if metadata and "grid" in metadata:
        return Grid.from_spec(metadata["grid"]), metadata["format"]
    if metadata and metadata["format"] == "solution":
        # Version 1 has one period. If its points are shifted, the reader finds that from x.
        arrays = load_arrays(path, "solution")[1]
        return Grid(arrays["u"].shape, float(arrays["length"])), "solution"
    return None


def check_writable(path: Path) -> None:
    """Refuse to replace any file but a solution. A CSV file has no room to say that it is one."""
    if path.suffix.lower() == ".csv" and path.exists():
        raise InputError(
            f"{path} exists, and no CSV file is ever replaced; move it or use another name"
        )
    if path.exists() and not (_exported_metadata(path) or stored_metadata(path, "solution")):
        raise InputError(f"{path} exists and is not a lownls solution; move it or use another name")


def check_fits(path: Path, grid: Grid, snapshots: int) -> None:
    """Refuse a solution that the format of `path` cannot hold."""
    suffix = path.suffix.lower()
    if suffix == ".csv" and grid.dimension > 1:
        raise InputError(f"{path}: CSV is for one dimension; use .npz, .mat or .h5")
    size = limits.memory_bytes(grid.size, max(snapshots, 1))
    if suffix == ".mat" and size > _MAT_VARIABLE_BYTES:
        raise InputError(
            f"{path}: {snapshots} snapshots of {grid.size} points take {size / 2**30:.3g} GB, and "
            "a variable in a .mat file at most 2 GB; use .npz or .h5, or fewer snapshots"
        )


def write_solution(solution: Writable, path: Path) -> None:
    """Write a solution in the format that the suffix names, or else as `.npz`."""
    if write := _WRITERS.get(path.suffix.lower()):
        check_writable(path)
        check_fits(path, solution.grid, len(solution.times))
        with atomic(path) as file:
            write(solution, file)
    else:
        solution.save(path)
