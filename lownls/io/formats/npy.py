"""Lists the arrays in NumPy's .npy and .npz files."""

import math
import os
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib.format import MAGIC_PREFIX

from lownls.io.contents import Contents
from lownls.space.grid import Array


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape, dtype


def _declare(
    contents: Contents, name: str, open_file: Callable[[], IO[bytes]], start: int = 0
) -> None:
    def load() -> Array:
        with open_file() as file:
            file.seek(start)
            return np.lib.format.read_array(file)

    with open_file() as file:
        file.seek(start)
        shape, dtype = _header(file)
    if dtype.hasobject:  # loading those could run code
        contents.skipped[name] = "Python objects"
    else:
        contents.declare(name, shape, dtype, load)


def _starts(path: Path) -> Iterator[int]:
    """Yield the position of each array. `numpy.save` appends one if it is given an open file."""
    with path.open("rb") as file:
        while file.read(len(MAGIC_PREFIX)) == MAGIC_PREFIX:
            yield file.seek(-len(MAGIC_PREFIX), os.SEEK_CUR)
            shape, dtype = _header(file)
            if dtype.hasobject or min(shape, default=0) < 0:  # its size is unknown
                return
            file.seek(math.prod(shape) * dtype.itemsize, os.SEEK_CUR)


def read_npy(path: Path) -> Contents:
    """Return the contents of an .npy file, which may hold several arrays in a row."""
    contents, starts = Contents(), list(_starts(path))
    for number, start in enumerate(starts, 1):
        name = "array" if len(starts) == 1 else f"array{number}"
        _declare(contents, name, lambda: path.open("rb"), start)
    return contents


def read_npz(archive: zipfile.ZipFile) -> Contents:
    """Return the contents of an open .npz archive."""
    contents = Contents()
    for member in archive.namelist():
        if member.endswith(".npy") and not member.startswith("__MACOSX/"):
            _declare(contents, member.removesuffix(".npy"), partial(archive.open, member))
        else:
            contents.skipped[member] = "no array"
    return contents
