"""The variables in a NetCDF file of any version."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lownls.io.contents import Contents
from lownls.space.grid import Array

# Attributes that say how the values are stored. The library has applied them.
_APPLIED = re.compile(r"_.*|scale_factor|add_offset|missing_value|valid_(min|max|range)")


def _load(variable: Any) -> Array:
    """The values, with NaN for those that are missing."""
    if variable.dtype.itemsize == 1 and not {"_FillValue", "missing_value"} & {*variable.ncattrs()}:
        variable.set_auto_mask(False)  # or a byte of 255 would count as missing
    values = variable[...]
    if np.ma.is_masked(values) and values.dtype.kind != "S":
        return np.where(values.mask, np.nan, values.data)
    return np.asarray(values)


def _add_attributes(contents: Contents, prefix: str, item: Any) -> None:
    for key in item.ncattrs():
        if not _APPLIED.fullmatch(key):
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
    import netCDF4

    # A relative path could look like an address, which the library would fetch.
    with netCDF4.Dataset(path.resolve(), auto_complex=True) as file:
        contents = Contents()
        _add_group(contents, "", file)
        yield contents
