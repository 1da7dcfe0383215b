"""The arrays in an HDF5 file, also as MATLAB 7.3 and Octave write it."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from lownls.io.contents import Contents
from lownls.io.formats.octave import declare_range, is_numeric
from lownls.space.grid import Array

# Attributes and groups that libraries keep for themselves.
_BOOKKEEPING = re.compile(
    r"(MATLAB_|OCTAVE_|DIMENSION_|#).*|H5PATH|CLASS|NAME|REFERENCE_LIST|_types"
)
_MATLAB_NUMERIC = re.compile(rb"double|single|logical|u?int\d+|struct")
_MATLAB_NOT_PLAIN = {"MATLAB_sparse": "sparse", "MATLAB_empty": "empty"}


def open_hdf5(path: Path) -> Any:
    """Open for reading, even if the file is open elsewhere."""
    import h5py

    try:
        return h5py.File(path, "r", locking=False)
    except OSError:  # if it is open in this process, HDF5 wants the same locking as there
        return h5py.File(path, "r")


def is_netcdf(path: Path) -> bool:
    with open_hdf5(path) as file:
        return "_NCProperties" in file.attrs


def _name_of(item: Any) -> str:
    return str(item.name).strip("/").replace("/", ".")


def _dimensions(dataset: Any) -> list[str]:
    """For each axis the name of the coordinate that is attached to it, or its label."""
    if dataset.is_scale:
        return [_name_of(dataset)]
    return [_name_of(axis[0]) if len(axis) else axis.label for axis in dataset.dims]


def _add_dataset(contents: Contents, name: str, dataset: Any, is_transposed: bool) -> None:
    import h5py

    is_complex = dataset.dtype.names == ("real", "imag")

    def load() -> Array:
        array = np.asarray(dataset[()])
        if is_complex:
            array = array["real"] + 1j * array["imag"]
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


def _add_attributes(contents: Contents, prefix: str, item: Any) -> None:
    for key in item.attrs:
        if not _BOOKKEEPING.fullmatch(key):
            try:
                contents.add(prefix + key, item.attrs[key])
            except (OSError, TypeError):
                contents.skipped[prefix + key] = "no numbers"


def _add_group(contents: Contents, prefix: str, group: Any, above: tuple[Any, ...]) -> None:
    """`above` has the groups that this one lies in; a link back to one would never end."""
    import h5py

    above = (*above, group)
    for key in group:
        if _BOOKKEEPING.fullmatch(key):
            continue
        if not isinstance(group.get(key, getlink=True), h5py.HardLink) or group[key] in above:
            contents.skipped[prefix + key] = "a link"
            continue
        try:
            _add_item(contents, prefix + key, group[key], above)
        except TypeError:  # h5py has no NumPy type for it
            contents.skipped[prefix + key] = "no numbers"


def _add_octave_item(contents: Contents, name: str, item: Any, above: tuple[Any, ...]) -> None:
    """Octave makes each variable a group of its `type` and its `value`."""
    kind, value = bytes(item["type"][()]).decode(), item["value"]
    if kind == "scalar struct":
        _add_group(contents, f"{name}.", value, above)
    elif kind.endswith("range"):
        declare_range(contents, name, *value[()].tolist()[:3])
    elif not is_numeric(kind):
        contents.skipped[name] = kind
    elif kind.endswith("matrix") and value.ndim == 1:  # it holds the shape of an empty matrix
        contents.skipped[name] = "empty"
    else:
        _add_dataset(contents, name, value, is_transposed=True)


def _add_item(contents: Contents, name: str, item: Any, above: tuple[Any, ...]) -> None:
    import h5py

    if "OCTAVE_NEW_FORMAT" in item.attrs:
        _add_octave_item(contents, name, item, above)
        return
    matlab_class = np.bytes_(item.attrs.get("MATLAB_class", b""))
    not_plain = [kind for key, kind in _MATLAB_NOT_PLAIN.items() if key in item.attrs]
    if matlab_class and not _MATLAB_NUMERIC.fullmatch(matlab_class):
        not_plain.append(matlab_class.decode())
    if not_plain:
        contents.skipped[name] = not_plain[0]
        return
    _add_attributes(contents, f"{name}.", item)
    if isinstance(item, h5py.Group):
        _add_group(contents, f"{name}.", item, above)
    elif isinstance(item, h5py.Dataset):
        _add_dataset(contents, name, item, is_transposed=bool(matlab_class))


def read_hdf5(file: Any) -> Contents:
    contents = Contents()
    _add_attributes(contents, "", file)
    _add_group(contents, "", file, ())
    return contents
