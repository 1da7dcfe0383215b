"""Tells the format of a file from its content, and lists what the file holds."""

import re
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from lownls.base.errors import InputError
from lownls.io.contents import Contents
from lownls.io.formats.hdf5 import is_netcdf, open_hdf5, read_hdf5
from lownls.io.formats.matlab import read_mat
from lownls.io.formats.netcdf import opened_netcdf
from lownls.io.formats.npy import read_npy, read_npz
from lownls.io.formats.octave import read_octave
from lownls.io.formats.text import read_table
from lownls.io.formats.workbook import is_workbook, read_workbook
from lownls.io.options import ReadOptions

# How each format starts. HDF5 may come after a block of the user's, as in MATLAB 7.3.
_SIGNATURES = {
    "npy": rb"\x93NUMPY",
    "zip": rb"PK\x03\x04",
    "hdf5": rb"(|.{512}|.{1024}|.{2048})\x89HDF\r\n\x1a\n|MATLAB 7\.3",
    "netcdf": rb"CDF[\x01\x02\x05]",
    "mat": rb".{124}(\0\x01IM|\x01\0MI)",
    # Version 4 starts with a type, a shape and whether it is complex, in either byte order.
    "mat 4": rb"[\0-\x34]\0{3}.{8}[\0\x01]\0{3}|\0\0[\x03\x04].{9}\0{3}[\0\x01]",
    "octave binary": rb"Octave-1-",
    "xls": rb"\xd0\xcf\x11\xe0",
    "octave": rb"(.*[\r\n])?[#%] name: [^\r\n]*[\r\n]+[#%] type: ",
}
_NOISY_MODULES = re.compile(r"(openpyxl|scipy\.io|lownls\.io\.formats)\.")
_ONE_AT_A_TIME = threading.RLock()  # the NetCDF library crashes if two threads use it at once


def _format_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(2056)
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return name
    return "text"


@contextmanager
def _without_library_warnings() -> Iterator[None]:
    """Hide what openpyxl and SciPy say of styles and objects that they do not know.

    `warnings.catch_warnings` would put back the filters that it found, over those that another
    thread has set meanwhile. So one filter is added, and just that one is taken out again.
    """
    warnings.filterwarnings("ignore", module=_NOISY_MODULES.pattern)
    try:
        yield
    finally:
        with suppress(ValueError):
            cast(list[Any], warnings.filters).remove(("ignore", None, Warning, _NOISY_MODULES, 0))


@contextmanager
def opened(path: Path, options: ReadOptions) -> Iterator[Contents]:
    """Yield the contents of an uncompressed file, whose arrays can be read until the block ends."""
    with _ONE_AT_A_TIME, _without_library_warnings(), _opened(path, options) as contents:
        yield contents


@contextmanager
def _opened(path: Path, options: ReadOptions) -> Iterator[Contents]:
    match _format_of(path):
        case "npy":
            yield read_npy(path)
        case "zip":
            with zipfile.ZipFile(path) as archive:
                yield read_workbook(path, options) if is_workbook(archive) else read_npz(archive)
        case "hdf5" if not is_netcdf(path):
            with open_hdf5(path) as file:
                yield read_hdf5(file)
        case "hdf5" | "netcdf":
            with opened_netcdf(path) as contents:
                yield contents
        case "mat" | "mat 4":
            yield read_mat(path)
        case "octave":
            yield read_octave(path)
        case "octave binary":
            raise InputError("it is in Octave's binary format; save it with -v7")
        case "xls":
            raise InputError("it is an old or encrypted workbook; save it as plain .xlsx or CSV")
        case _:
            yield read_table(path, options)
