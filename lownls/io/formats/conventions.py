"""The attributes by which NetCDF and HDF5 files pack values and mark missing ones.

Both readers apply them here, so it does not matter which of them opens a file.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lownls.space.grid import Array

ATTRIBUTES = (
    "_FillValue",
    "_Unsigned",
    "missing_value",
    "valid_min",
    "valid_max",
    "valid_range",
    "scale_factor",
    "add_offset",
)
NETCDF_FLOAT_FILL = 9.969209968386869e36  # what NetCDF leaves where no number was written


def _numbers(attribute: Any) -> Array:
    """Return the real numbers in an attribute, with both parts of a complex one."""
    values = np.ravel(attribute)
    if values.dtype.names:
        return np.concatenate([values[name] for name in values.dtype.names])
    if np.iscomplexobj(values):
        return np.concatenate([values.real, values.imag[values.imag != 0]])
    return values if values.dtype.kind in "iuf" else values.astype(float)


def unpacked_values(stored: Array, attributes: Mapping[str, Any], default_fill: Any) -> Array:
    """Return the values that the `stored` numbers stand for, with NaN for missing ones.

    `default_fill` marks a missing value if the attributes have no `_FillValue`; it may be None.
    """
    if stored.dtype.kind == "c":
        values = np.empty_like(stored)
        values.real = unpacked_values(stored.real, attributes, default_fill)
        values.imag = unpacked_values(stored.imag, attributes, default_fill)
        return values
    if stored.dtype.names and stored.dtype[0].kind in "iuf":
        fields = [stored[name] for name in stored.dtype.names]
        parts = [unpacked_values(field, attributes, default_fill) for field in fields]
        types = [
            (n, a.dtype, a.shape[stored.ndim :])
            for n, a in zip(stored.dtype.names, parts, strict=True)
        ]
        return np.rec.fromarrays(parts, types)
    if stored.dtype.kind not in "iuf":
        return stored

    is_unsigned = stored.dtype.kind == "i" and "true" in str(attributes.get("_Unsigned")).lower()
    unsigned = stored.dtype.str.replace("i", "u")

    def in_stored_type(attribute: Any) -> Array:
        numbers = _numbers(attribute)
        if stored.dtype.kind == "f":  # -9999.9 is another number in single precision
            with np.errstate(over="ignore"):
                return numbers.astype(stored.dtype)
        return numbers.astype(unsigned) if is_unsigned and numbers.dtype.kind == "i" else numbers

    values = stored.view(unsigned) if is_unsigned else stored
    is_missing = np.zeros(stored.shape, bool)
    for marks in (attributes.get("_FillValue", default_fill), attributes.get("missing_value")):
        if marks is not None:
            is_missing |= np.isin(values, in_stored_type(marks))
    for key, end, is_beyond in (("valid_min", 0, np.less), ("valid_max", -1, np.greater)):
        if (limit := attributes.get("valid_range", attributes.get(key))) is not None:
            is_missing |= is_beyond(values, in_stored_type(limit)[end])
    for key, operation in (("scale_factor", np.multiply), ("add_offset", np.add)):
        if key in attributes:
            number = _numbers(attributes[key])[0]
            values = operation(values, number if number.dtype.kind == "f" else np.float64(number))
    return np.where(is_missing, np.nan, values) if is_missing.any() else values
