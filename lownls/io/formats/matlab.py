"""Lists the variables in a MAT-file before version 7.3, which SciPy reads one at a time."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from lownls.base import limits
from lownls.io.contents import Contents

_HEADER_BYTES = 128
_START_BYTES = 4096  # of a variable: enough for its name and shape
_ELEMENT_BYTES = 200  # that an element of a struct array takes in memory, even if it is empty
_COMPRESSED = 15  # the type of a variable that is packed with zlib
_SPARSE = 5  # the class, in the flags of a variable
_NUMERIC = ("double", "single", "logical", "int", "uint")


class _Listed(NamedTuple):
    """A variable as its header describes it."""

    name: str
    shape: tuple[int, ...]
    kind: str  # MATLAB's class
    unpacked_bytes: int = 0
    place: tuple[int, int] | None = None  # its first byte and its size; None in version 4


def _listing(file: IO[bytes]) -> Iterator[_Listed]:
    """Yield the variables. SciPy's `whosmat` fails on a whole file for one object in it."""
    from scipy.io import whosmat

    header = file.read(_HEADER_BYTES)
    if 0 in header[:4]:  # version 4, which has none of those
        yield from (_Listed(*variable) for variable in whosmat(file))
        return
    tag_format = "<II" if header.endswith(b"IM") else ">II"
    while tag := file.read(8):
        element_type, size = struct.unpack(tag_format, tag)
        end = file.tell() + size
        start = file.read(min(size, _START_BYTES))
        file.seek(end - 1)
        if not file.read(1):
            raise EOFError("it ends within a variable")
        element = tag + start
        if element_type == _COMPRESSED:
            element = zlib.decompressobj().decompress(start, _START_BYTES)
        try:
            name, shape, kind = whosmat(io.BytesIO(header + element))[0]
        except TypeError:  # such an object has no shape; its name comes after 24 bytes of tags
            name, shape, kind = _text_at(element[24:], tag_format), (), "object"
        if struct.unpack(tag_format, element[16:24])[0] & 0xFF == _SPARSE:
            kind = "sparse"  # whosmat calls one of truth values "logical"
        yield _Listed(
            name, shape, kind, struct.unpack(tag_format, element[:8])[1], (end - size - 8, size + 8)
        )


def _text_at(element: bytes, tag_format: str) -> str:
    """Return the text that `element` starts with. Up to four letters lie in the tag itself."""
    first, length = struct.unpack(tag_format, element[:8])
    text = element[4 : 4 + (first >> 16)] if first >> 16 else element[8 : 8 + length]
    return text.decode("latin-1")


def _load(path: Path, variable: _Listed) -> Any:
    """Return one variable. Asked for by name, SciPy would give the first of that name."""
    from scipy.io import loadmat

    with path.open("rb") as file:
        if variable.place is None:  # version 4 is not compressed, and is read whole
            limits.check_file("it", path.stat().st_size)
            return loadmat(file)[variable.name]
        header = file.read(_HEADER_BYTES)
        file.seek(variable.place[0])
        return loadmat(io.BytesIO(header + file.read(variable.place[1])))[variable.name]


def _add(contents: Contents, name: str, value: Any) -> None:
    """Enter a value that has been loaded. The fields of a struct are named as in MATLAB."""
    if type(value) is not np.ndarray:  # SciPy has its own classes for handles, objects and sparse
        contents.skipped[name] = "no plain array"
    elif value.dtype.names:
        for number, element in enumerate(value.flatten("F"), 1):
            prefix = f"{name}({number})" if value.size > 1 else name
            for key in value.dtype.names:
                _add(contents, f"{prefix}.{key}", element[key])
    else:
        contents.add(name, value)


def read_mat(path: Path) -> Contents:
    """Return the contents of a MAT-file."""
    contents = Contents()
    with path.open("rb") as file:
        variables = list(_listing(file))
    for variable in contents.last_of_each_name(variables, lambda variable: variable.name):
        name, shape, kind, unpacked_bytes, _ = variable
        if name.startswith("__"):  # what function handles have captured
            continue
        if kind.startswith(_NUMERIC):
            # The listing does not say whether it is complex, so its size is that of a real one.
            contents.declare(name, shape, np.dtype(float), partial(_load, path, variable))
        elif kind == "char":
            contents.declare(name, shape, np.dtype("U1"), partial(_load, path, variable))
        elif kind != "struct":
            contents.skipped[name] = kind
        elif not limits.fits_file(max(unpacked_bytes, _ELEMENT_BYTES * math.prod(shape))):
            contents.skipped[name] = "a struct above the limit LOWNLS_MAX_FILE_MB"
        else:
            try:
                _add(contents, name, _load(path, variable))
            except (TypeError, ValueError):
                contents.skipped[name] = "a struct that SciPy cannot read"
    return contents
