"""Tells the format of a file from its content, and lists what the file holds."""

import re
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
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
    found = (name for name, mark in _SIGNATURES.items() if re.match(mark, start, re.DOTALL))
    if (name := next(found, "text")) != "zip":
        return name
    with zipfile.ZipFile(path) as archive:
        return "xlsx" if is_workbook(archive) else "zip"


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


def _open(path: Path, options: ReadOptions, stack: ExitStack) -> Contents:
    """Return the contents of a file, whose arrays can be read until `stack` is closed."""
    match _format_of(path):
        case "npy":
            return read_npy(path)
        case "xlsx":
            return read_workbook(path, options)
        case "zip":
            return read_npz(stack.enter_context(zipfile.ZipFile(path)))
        case "hdf5" if not is_netcdf(path):
            return read_hdf5(stack.enter_context(open_hdf5(path)))
        case "hdf5" | "netcdf":
            return stack.enter_context(opened_netcdf(path))
        case "mat" | "mat 4":
            return read_mat(path)
        case "octave":
            return read_octave(path)
        case "octave binary":
            raise InputError("it is in Octave's binary format; save it with -v7")
        case "xls":
            raise InputError("it is an old or encrypted workbook; save it as plain .xlsx or CSV")
    return read_table(path, options)


@contextmanager
def opened(path: Path) -> Iterator[Callable[[ReadOptions], Contents]]:
    """Yield a function that gives a fresh copy of the contents of an uncompressed file.

    The reader may try many options. Few of them bear on how a table is parsed, and the file is
    parsed again only for those.
    """
    with _ONE_AT_A_TIME, _without_library_warnings(), ExitStack() as stack:
        parsed = cache(lambda options: _open(path, options, stack))
        has_sheets = _format_of(path) == "xlsx"

        def contents(options: ReadOptions) -> Contents:
            columns = None  # only their number counts, to tell a decimal comma from a separator
            if options.columns and "=" not in options.columns:
                columns = "re,im" if "," in options.columns else "u"
            sheet = options.variable if has_sheets else None
            return parsed(ReadOptions(sheet, columns, options.header)).copy()

        yield contents
