"""Lists the arrays in NumPy's .npy and .npz files."""

import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from lownls.io.contents import Contents
from lownls.space.grid import Array


def _declare(contents: Contents, name: str, open_file: Callable[[], IO[bytes]]) -> None:
    def load() -> Array:
        with open_file() as file:
            return np.lib.format.read_array(file)

    with open_file() as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:  # loading those could run code
        contents.skipped[name] = "Python objects"
    else:
        contents.declare(name, shape, dtype, load)


def read_npy(path: Path) -> Contents:
    contents = Contents()
    _declare(contents, "array", lambda: path.open("rb"))
    return contents


def read_npz(archive: zipfile.ZipFile) -> Contents:
    contents = Contents()
    for member in archive.namelist():
        if member.endswith(".npy") and not member.startswith("__MACOSX/"):
            _declare(contents, member.removesuffix(".npy"), partial(archive.open, member))
        else:
            contents.skipped[member] = "no array"
    return contents
