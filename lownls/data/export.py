"""Solutions in the formats of other programs: MATLAB, HDF5 and CSV."""

import io
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.storage import HEADER, header_of, stored_facts, write_bytes
from lownls.data.formats.hdf5 import open_hdf5
from lownls.integrate.solution import Solution, check_replaceable
from lownls.space.grid import Grid

_MARK = b"MATLAB 5.0 MAT-file, written by lownls"  # in place of the date


def _as_mat(solution: Solution) -> bytes:
    from scipy.io import savemat

    facts, arrays = solution.entries()
    savemat(
        file := io.BytesIO(), {**arrays, HEADER: header_of("solution", facts)}, oned_as="column"
    )
    return _MARK.ljust(116) + file.getvalue()[116:]


def _as_hdf5(solution: Solution) -> bytes:
    import h5py

    facts, arrays = solution.entries()
    with h5py.File(file := io.BytesIO(), "w") as archive:
        archive.attrs[HEADER] = header_of("solution", facts)
        for name, array in arrays.items():
            archive.create_dataset(name, data=array, track_times=False)
    return file.getvalue()


def _as_csv(solution: Solution) -> bytes:
    rows = zip(solution.x.tolist(), solution.u.tolist(), strict=True)
    return ("x,re,im\n" + "".join(f"{x!r},{u.real!r},{u.imag!r}\n" for x, u in rows)).encode()


_WRITERS = {".mat": _as_mat, ".h5": _as_hdf5, ".hdf5": _as_hdf5, ".csv": _as_csv}


def _exported_facts(path: Path) -> dict[str, Any] | None:
    """The header of a MATLAB or HDF5 file from `write_solution`, or None for any other file."""
    with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as file:
        if (start := file.read(len(_MARK))) == _MARK:
            from scipy.io import loadmat

            return dict(json.loads(loadmat(file, variable_names=[HEADER])[HEADER].item()))
        if start.startswith(b"\x89HDF"):
            with open_hdf5(path) as archive:
                return dict(json.loads(archive.attrs[HEADER]))
    return None


def stored_grid(path: Path) -> tuple[Grid, str] | None:
    """The grid and the kind of a file that lownls wrote."""
    facts = stored_facts(path, "solution") or stored_facts(path, "fields") or _exported_facts(path)
    if facts and "grid" in facts:
        return Grid.from_spec(facts["grid"]), facts["format"]
    return (
        (Solution.load(path).grid, "solution") if facts and facts["format"] == "solution" else None
    )


def check_writable(path: Path, grid: Grid | None = None) -> None:
    """Refuse to replace any file but a solution. A CSV file has no room to say that it is one."""
    if path.suffix.lower() == ".csv" and grid and grid.dimension > 1:
        raise InputError(f"{path}: CSV is for one dimension; use .npz, .mat or .h5")
    if path.suffix.lower() == ".csv" and path.exists():
        raise InputError(
            f"{path} exists, and no CSV file is ever replaced; move it or use another name"
        )
    if not _exported_facts(path):
        check_replaceable(path)


def write_solution(solution: Solution, path: Path) -> None:
    """In the format that the suffix names, or else as `.npz`."""
    if write := _WRITERS.get(path.suffix.lower()):
        check_writable(path, solution.grid)
        write_bytes(path, write(solution))
    else:
        solution.save(path)
