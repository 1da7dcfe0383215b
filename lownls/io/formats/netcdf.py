"""Lists the variables in a NetCDF file of any version."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from lownls.io.contents import Contents
from lownls.io.formats.conventions import ATTRIBUTES, NETCDF_FLOAT_FILL, unpacked_values
from lownls.space.grid import Array

_TYPE_BYTES = dict(enumerate([1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8], 1))  # by the number of the type


def _stated_size(file: IO[bytes], size: int) -> int:
    """Return where the data of a classic file end according to its header.

    The library does not check this: it makes up the values that a truncated file lacks.
    """
    version = file.read(4)[3]
    count_bytes, offset_bytes = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def integer(width: int = count_bytes) -> int:
        if file.tell() + width > size:
            raise EOFError("it ends within its header")
        return int.from_bytes(file.read(width), "big")

    def skip(count: int) -> None:
        file.seek(min(size, file.tell() + count + -count % 4))

    def named_entries() -> Iterator[None]:
        integer(4)  # says what the list holds
        for _ in range(integer()):
            skip(integer())
            yield

    def skip_attributes() -> None:
        for _ in named_entries():
            skip(_TYPE_BYTES[integer(4)] * integer())

    records = integer()
    lengths = [integer() for _ in named_entries()]  # 0 for the dimension of the records
    skip_attributes()
    ends, in_records = [0], []
    for _ in named_entries():
        shape = [lengths[integer()] for _ in range(integer())]
        skip_attributes()
        count = _TYPE_BYTES[integer(4)] * math.prod(filter(None, shape))
        integer()  # the size again, but it overflows for large variables
        end = integer(offset_bytes) + count
        if 0 in shape:
            in_records.append((end, count))
        else:
            ends.append(end)
    # Each variable in a record is padded to four bytes, unless it is the only one.
    stride = sum(count + (-count % 4 if len(in_records) > 1 else 0) for _, count in in_records)
    if records:
        ends += [end + (records - 1) * stride for end, _ in in_records]
    return max(ends)


def _check_complete(path: Path) -> None:
    size = path.stat().st_size
    with path.open("rb") as file:
        if file.peek(3).startswith(b"CDF") and (stated := _stated_size(file, size)) > size:
            raise EOFError(f"it is truncated: it has {size} of its {stated} bytes")


def _load(variable: Any) -> Array:
    from netCDF4 import default_fillvals

    variable.set_auto_maskandscale(False)  # the library passes over complex variables
    stored = np.asarray(variable[...])
    attributes = {key: variable.getncattr(key) for key in ATTRIBUTES if key in variable.ncattrs()}
    fill = default_fillvals.get(stored.dtype.str[1:], NETCDF_FLOAT_FILL)
    # By NetCDF's convention, every value of a single byte is valid.
    return unpacked_values(stored, attributes, fill if stored.dtype.itemsize > 1 else None)


def _add_attributes(contents: Contents, prefix: str, item: Any) -> None:
    for key in item.ncattrs():
        if key not in ATTRIBUTES and not key.startswith("_"):
            contents.add(prefix + key, item.getncattr(key))


def _add_group(contents: Contents, prefix: str, group: Any) -> None:
    _add_attributes(contents, prefix, group)
    for key, variable in group.variables.items():
        dtype = np.dtype(variable.dtype)
        if type(variable.datatype).__name__ == "VLType":  # rows of differing lengths
            dtype = np.dtype(object)
        load = partial(_load, variable)
        contents.declare(prefix + key, variable.shape, dtype, load, variable.dimensions)
        _add_attributes(contents, f"{prefix}{key}.", variable)
    for key, inner in group.groups.items():
        _add_group(contents, f"{prefix}{key}.", inner)


@contextmanager
def opened_netcdf(path: Path) -> Iterator[Contents]:
    """Yield the contents of a NetCDF file, whose arrays can be read until the block ends."""
    import netCDF4

    _check_complete(path)
    # A relative path could look like an address, which the library would fetch.
    with netCDF4.Dataset(path.resolve(), auto_complex=True) as file:
        contents = Contents()
        _add_group(contents, "", file)
        yield contents
