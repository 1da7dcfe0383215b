"""Lists the arrays in an HDF5 file, also as MATLAB 7.3 and Octave write it."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from lownls.io.contents import Contents
from lownls.io.formats.conventions import ATTRIBUTES, NETCDF_FLOAT_FILL, unpacked_values
from lownls.io.formats.octave import declare_range, is_numeric
from lownls.space.grid import Array

# Attributes and groups that libraries keep for themselves.
_BOOKKEEPING = re.compile(
    r"(MATLAB_|OCTAVE_|DIMENSION_|_Netcdf4|_NC|#).*|H5PATH|CLASS|NAME|REFERENCE_LIST|_types"
)
_MATLAB_NUMERIC = re.compile(rb"double|single|logical|u?int\d+|struct")
_MATLAB_NOT_PLAIN = {"MATLAB_sparse": "sparse", "MATLAB_empty": "empty"}
_NETCDF_MARKS = ("_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates", "_nc3_strict")
# An object may have many names. If each of 30 nested groups has two, the innermost has 2^30.
_MOST_NAMES = 4
_DEEPEST_NETCDF = 32  # groups within each other


def open_hdf5(path: Path) -> Any:
    """Open a file for reading, even if it is open elsewhere."""
    import h5py

    try:
        return h5py.File(path, "r", locking=False)
    except OSError:  # if it is open in this process, HDF5 wants the same locking as there
        return h5py.File(path, "r")


def is_netcdf(path: Path) -> bool:
    """Return whether an HDF5 file is NetCDF-4, and safe for a library that follows every link."""
    import h5py

    with open_hdf5(path) as file:

        def is_unsafe(name: str, link: Any) -> bool | None:
            if not isinstance(link, h5py.HardLink) or name.count("/") > _DEEPEST_NETCDF:
                return True
            info = h5py.h5o.get_info(file.id, name.encode())
            return (info.type == h5py.h5o.TYPE_GROUP and info.rc > 1) or None  # None goes on

        # Older libraries mark only the datasets.
        keys = [key for key in file if isinstance(file.get(key, getlink=True), h5py.HardLink)]
        items = (file[key] for key in ("/", *keys))
        is_marked = any(mark in item.attrs for item in items for mark in _NETCDF_MARKS)
        return is_marked and not file.visititems_links(is_unsafe)


def _name_of(item: Any) -> str:
    return str(item.name).strip("/").replace("/", ".")


def _dimensions(dataset: Any) -> list[str]:
    """Return for each axis the name of the coordinate that is attached to it, or its label."""
    if dataset.is_scale:
        return [_name_of(dataset)]
    return [_name_of(axis[0]) if len(axis) else axis.label for axis in dataset.dims]


def _is_partly_written(dataset: Any) -> bool:
    """Return whether some of it was never stored, as after a crash. HDF5 makes those values up."""
    if dataset.chunks is None:
        return not dataset.id.get_storage_size()
    sides = zip(dataset.shape, dataset.chunks, strict=True)
    return bool(dataset.id.get_num_chunks() < math.prod(-(-n // chunk) for n, chunk in sides))


def _add_dataset(contents: Contents, name: str, dataset: Any, is_transposed: bool) -> None:
    import h5py

    is_complex = dataset.dtype.names == ("real", "imag")
    attributes = {key: dataset.attrs[key] for key in dataset.attrs if key in ATTRIBUTES}

    def load() -> Array:
        array = np.asarray(dataset[()])
        if is_complex:
            array = array["real"] + 1j * array["imag"]
        array = unpacked_values(array, attributes, NETCDF_FLOAT_FILL)
        return array.T if is_transposed else array

    dtype = np.dtype(complex) if is_complex else dataset.dtype
    if dataset.external or dataset.is_virtual:
        contents.skipped[name] = "kept elsewhere"
    elif dataset.shape is None:
        contents.skipped[name] = "empty"
    elif dataset.shape == () and h5py.check_string_dtype(dtype):
        contents.add(name, dataset[()])
    elif is_transposed:
        contents.declare(name, dataset.shape[::-1], dtype, load)
    else:
        contents.shows_axis_order = False
        contents.declare(name, dataset.shape, dtype, load, _dimensions(dataset))
    if name not in contents.arrays:
        return
    remarks = []
    if {"scale_factor", "add_offset"} & attributes.keys():
        remarks.append(f"{name} is unpacked with its scale_factor and add_offset")
    if _is_partly_written(dataset):
        remarks.append(f"parts of {name} were never written, and count as its fill value")
    contents.arrays[name].remark = "; ".join(remarks)


def _add_attributes(contents: Contents, prefix: str, item: Any) -> None:
    for key in item.attrs:
        if key not in ATTRIBUTES and not _BOOKKEEPING.fullmatch(key):
            try:
                contents.add(prefix + key, item.attrs[key])
            except (OSError, TypeError):
                contents.skipped[prefix + key] = "no numbers"


class _Walk:
    """Enters the objects of a file into `contents`, group by group."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self._open_groups: list[Any] = []  # a link back to one of them would never end
        self._visits: Counter[Any] = Counter()

    def add_group(self, prefix: str, group: Any) -> None:
        import h5py

        self._open_groups.append(group)
        for key in group:
            if _BOOKKEEPING.fullmatch(key):
                continue
            item = group[key] if isinstance(group.get(key, getlink=True), h5py.HardLink) else None
            self._visits[item] += 1
            if item is None or item in self._open_groups or self._visits[item] > _MOST_NAMES:
                self.contents.skipped[prefix + key] = "a link"
                continue
            try:
                self._add_item(prefix + key, item)
            except TypeError:  # h5py has no NumPy type for it
                self.contents.skipped[prefix + key] = "no numbers"
        self._open_groups.pop()

    def _add_octave_item(self, name: str, item: Any) -> None:
        """Enter a variable of Octave's, which is a group of its `type` and its `value`."""
        contents, kind, value = self.contents, bytes(item["type"][()]).decode(), item["value"]
        if kind == "scalar struct":
            self.add_group(f"{name}.", value)
        elif kind.endswith("range"):
            declare_range(contents, name, *value[()].tolist()[:3])
        elif not is_numeric(kind):
            contents.skipped[name] = kind
        elif kind.endswith("matrix") and value.ndim == 1:  # it holds the shape of an empty matrix
            contents.skipped[name] = "empty"
        else:
            _add_dataset(contents, name, value, is_transposed=True)

    def _add_item(self, name: str, item: Any) -> None:
        import h5py

        if "OCTAVE_NEW_FORMAT" in item.attrs:
            self._add_octave_item(name, item)
            return
        matlab_class = np.bytes_(item.attrs.get("MATLAB_class", b""))
        not_plain = [kind for key, kind in _MATLAB_NOT_PLAIN.items() if key in item.attrs]
        if matlab_class and not _MATLAB_NUMERIC.fullmatch(matlab_class):
            not_plain.append(matlab_class.decode())
        if "a netCDF dimension but not" in str(item.attrs.get("NAME")):
            not_plain.append("a dimension")
        if not_plain:
            self.contents.skipped[name] = not_plain[0]
            return
        _add_attributes(self.contents, f"{name}.", item)
        if isinstance(item, h5py.Group):
            self.add_group(f"{name}.", item)
        elif isinstance(item, h5py.Dataset):
            _add_dataset(self.contents, name, item, is_transposed=bool(matlab_class))


def read_hdf5(file: Any) -> Contents:
    """Return the contents of an open HDF5 file."""
    contents = Contents()
    _add_attributes(contents, "", file)
    _Walk(contents).add_group("", file)
    return contents
