"""A damaged file is refused with the place of the fault, and is never read as other data."""

import re
import zipfile

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from lownls import AccuracyWarning, read_data

X = np.arange(-4, 4, 0.5)
U = (2 + np.sin(np.pi * X / 4)) * np.exp(1j * np.pi * (X + 0.3) / 4)


@pytest.mark.parametrize("version", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
@pytest.mark.parametrize("records", [(), ("u",), ("u", "flag")])
def test_a_classic_netcdf_file_is_refused_wherever_it_is_cut(version, records, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "u.nc", "w", format=f"NETCDF3_{version}") as file:
        file.title, file.orders = "odd", np.int16([1, 2, 3])
        file.createDimension("x", 15)
        file.createDimension("t", None if records else 3)
        file.createVariable("x", "f8", ["x"])[:] = X[:15]
        if "flag" in records:
            file.createVariable("flag", "i1", ["t"])[:] = [1, 0, 1]
        file.createVariable("u", "i2", ["t", "x"])[:] = np.arange(45).reshape(3, 15)
    whole = path.read_bytes()
    end = whole.rindex(b"\0\x2c") + 2  # of the last value; padding may follow
    for size in (len(whole), end):
        path.write_bytes(whole[:size])
        assert read_data(path, slice=-1).u.tolist() == list(range(30, 45))
    for size in range(end - 1, 3, -7):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="damaged"):
            read_data(path, slice=1)


def write_table(path, columns, gap, **options):
    table = pd.DataFrame(columns)
    table.iloc[gap] = np.nan
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False, **options)
    else:
        table.to_csv(path, **{"index": False} | options)
    return path


@pytest.mark.parametrize("gap", [0, 1, 7])
@pytest.mark.parametrize("columns", [{"u": U.real}, {"re": U.real, "im": U.imag}], ids=len)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("u.csv", {"sep": separator}) for separator in ",;\t|"),
        *(("u.csv", {"na_rep": word}) for word in ("NaN", "NA", "#N/A", "-nan(ind)", "1.#QNAN")),
        ("u.csv", {"index": True}),
        ("u.xlsx", {}),
    ],
    ids=str,
)
def test_a_row_of_nan_is_named(gap, columns, name, options, tmp_path):
    with pytest.raises(ValueError, match=rf"line {gap + 2}\b") as refusal:
        read_data(write_table(tmp_path / name, columns, gap, **options))
    assert "with #" not in str(refusal.value)


def test_empty_rows_that_look_like_blank_lines(tmp_path):
    path = write_table(tmp_path / "u.txt", {"re": U.real, "im": U.imag}, 7, sep=" ")
    with pytest.raises(ValueError, match="line 9 is empty"):
        read_data(path)
    path.write_text("1.5\n2.5\n\n3.5\n4.5\n")
    with pytest.raises(ValueError, match="line 3 is empty"):
        read_data(path)
    for harmless in ("1.5\n\n2.5\n\n3.5\n\n", "u\n\n1.5\n2.5\n# note\n3.5\n\n\n"):
        path.write_text(harmless)
        assert read_data(path).u.tolist() == [1.5, 2.5, 3.5]


@pytest.mark.parametrize("name", ["u.csv", "u.xlsx"])
@pytest.mark.parametrize(("gap", "header"), [(15, True), (0, False)])
def test_an_empty_row_at_an_end_gives_a_warning(gap, header, name, tmp_path):
    path = write_table(tmp_path / name, {"re": U.real, "im": U.imag}, gap, header=header)
    with pytest.warns(AccuracyWarning, match=f"line {gap + 1 + header} is empty") as caught:
        assert read_data(path).u.size == 15
    assert caught[0].message.kind == "input"


def test_a_coordinate_shows_whether_an_empty_row_is_a_point(tmp_path):
    path = write_table(tmp_path / "u.csv", {"x": X, "u": U.real}, 7)
    with pytest.raises(ValueError, match="x is uneven"):
        read_data(path)
    path.write_text("x,u\n,\n0,1.5\n,\n0.5,2.5\n1,3.5\n,\n")
    assert read_data(path).u.tolist() == [1.5, 2.5, 3.5]


@pytest.mark.parametrize("row", [0, 1, 9])
@pytest.mark.parametrize("cell", ["", "oops", "1.2.3", "inf"])
@pytest.mark.parametrize("column", ["re", "im"])
def test_a_bad_cell_is_named_by_line_and_column(row, cell, column, tmp_path):
    table = pd.DataFrame({"x": X, "re": U.real, "im": U.imag}, dtype=object)
    table.loc[row, column] = cell
    table.to_csv(path := tmp_path / "u.csv", index=False)
    with pytest.raises(ValueError, match=f"line {row + 2}, column {column}: ") as refusal:
        read_data(path)
    assert "#" not in str(refusal.value).removeprefix(str(path))


@pytest.mark.parametrize("cell", ["about 1.5", "oops", "(1.5)"])
def test_a_bad_first_value_below_a_header_is_no_title(cell, tmp_path):
    (path := tmp_path / "u.csv").write_text(f"u\n{cell}\n2.5\n3.5\n4.5\n")
    with pytest.raises(ValueError, match="line 2, column u: "):
        read_data(path)


def workbook_with_formulas(path, results, awaits_calculation):
    """The column im has formulas, with the stored `results`."""
    book = openpyxl.Workbook()
    for row in [("x", "re", "im"), *((x, u.real, "=1/2") for x, u in zip(X, U, strict=True))]:
        book.active.append(row)
    book.calculation.fullCalcOnLoad = awaits_calculation
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    results = iter(results)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(
                name, re.sub(r"<v ?/>|<v></v>", lambda _: f"<v>{next(results)}</v>", text)
            )
    return path


def test_formulas_count_once_they_are_calculated(tmp_path):
    path = tmp_path / "u.xlsx"
    for results, awaits in (([""] * 16, False), ([0] * 16, True)):
        with pytest.raises(ValueError, match=r"cell C2 .*never calculated"):
            read_data(workbook_with_formulas(path, results, awaits))
        np.testing.assert_allclose(read_data(path, columns="x=x,u=re").u, U.real)
    for results, awaits in (([0] * 16, False), ([0] + [0.5] * 15, True)):
        assert read_data(workbook_with_formulas(path, results, awaits)).u.imag.tolist() == results


def packed_netcdf(path, version, stored, **attributes):
    with netCDF4.Dataset(path, "w", format=version) as file:
        dimensions = ["x", "ri"][: stored.ndim]
        for name, size in zip(dimensions, stored.shape, strict=True):
            file.createDimension(name, size)
        file.createVariable("x", "f8", ["x"])[:] = X
        fill = attributes.pop("_FillValue", None)
        variable = file.createVariable("u", stored.dtype, dimensions, fill_value=fill)
        variable[:] = stored
        variable.setncatts(attributes)


def unmarked_netcdf(path, stored, **attributes):
    packed_netcdf(path, "NETCDF4", stored, **attributes)
    with h5py.File(path, "r+") as file:
        del file.attrs["_NCProperties"]


def plain_hdf5(path, stored, **attributes):
    with h5py.File(path, "w") as file:
        file.update(x=X, u=stored if stored.ndim == 1 else stored @ [1, 1j])
        file["u"].attrs.update(attributes)


WRITERS = {
    "classic": lambda path, *stored, **keys: packed_netcdf(
        path, "NETCDF3_CLASSIC", *stored, **keys
    ),
    "4": lambda path, *stored, **keys: packed_netcdf(path, "NETCDF4", *stored, **keys),
    "unmarked": unmarked_netcdf,
    "hdf5": plain_hdf5,
}
COUNTS = np.arange(16, dtype="i2") ** 2


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_packed_values_are_unpacked(write, tmp_path):
    write(path := tmp_path / "u.nc", COUNTS, scale_factor=0.25, add_offset=-1.0)
    assert read_data(path).u.tolist() == (COUNTS / 4 - 1).tolist()
    write(path, np.c_[COUNTS, -COUNTS].astype("f8"), scale_factor=0.5)
    assert read_data(path).u.tolist() == (COUNTS * (0.5 - 0.5j)).tolist()
    write(path, COUNTS.astype("i1"), _Unsigned="true")
    assert read_data(path).u.tolist() == COUNTS.tolist()


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("mark", "attributes"),
    [
        (-9999, {"_FillValue": -9999.0}),
        (-9999, {"missing_value": [-1234.0, -9999.0]}),
        (-9999, {"valid_range": [-10.0, 10.0]}),
        (9999, {"valid_max": 10.0}),
        (netCDF4.default_fillvals["f8"], {}),
    ],
    ids=str,
)
def test_a_fill_value_is_no_value(write, is_complex, mark, attributes, tmp_path):
    stored = np.c_[U.real, U.imag] if is_complex else U.real.copy()
    write(path := tmp_path / "u.nc", stored, **attributes)
    assert read_data(path).u.tolist() == (U if is_complex else U.real).tolist()
    stored[(5, 1) if is_complex else 5] = mark
    write(path, stored, **attributes)
    with pytest.raises(ValueError, match="fill value at index 5"):
        read_data(path)


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}], ids=str)
@pytest.mark.parametrize("first", [U, U[:5], 3.0, "text"], ids=["same", "short", "number", "text"])
def test_the_last_variable_of_a_name_counts(options, first, tmp_path):
    with (path := tmp_path / "u.mat").open("wb") as file:
        savemat(file, {"x": X, "u": first}, **options)
        savemat(file, {"u": 2 * U}, **options)  # appends
    data = read_data(path)
    assert data.u.tolist() == (2 * U).tolist()
    assert data.description.endswith("u is saved 2 times, and the last is taken")


def test_an_appended_struct_replaces_all_fields_in_octave_text(tmp_path):
    def struct(name, values):
        text = "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n"
        return f"{text}# name: {name}\n# type: matrix\n# rows: 1\n# columns: 3\n {values}\n\n"

    (path := tmp_path / "u.txt").write_text(struct("u", "1 2 4") + struct("w", "2 4 8"))
    assert read_data(path).u.tolist() == [2, 4, 8]


@pytest.mark.parametrize("repeats", [False, True])
def test_all_frames_have_one_grid(repeats, tmp_path):
    """In the first frame the pulse is far from the ends, which are equal either way."""
    x = np.linspace(-20, 20, 64)
    period = 40 if repeats else 64 * (x[1] - x[0])
    frames = [np.exp(-(((x - c + period / 2) % period - period / 2) ** 2)) for c in (0, 10, 19)]
    np.savez(path := tmp_path / "u.npz", x=x, t=[0, 1, 2, 3], u=[*frames, x * np.nan])
    assert {read_data(path, slice=n).u.size for n in (1, 2, 3)} == {64 - repeats}


def test_a_field_is_offered_before_the_time_series_beside_it(tmp_path):
    times = np.linspace(0, 1, 5)
    density = np.outer(1 + times, abs(U) ** 2)
    series = {f"series{n}": times**2 + n for n in range(20)}
    np.savez(path := tmp_path / "u.npz", **series, xi=times, tau=X, density=density)
    with pytest.raises(ValueError, match="say `variable: density`"):
        read_data(path)
    with pytest.raises(ValueError, match="`columns: x=tau,t=xi` if it evolves in xi"):
        read_data(path, "density", holds="intensity")
    data = read_data(path, "density", holds="intensity", columns="x=tau,t=xi", slice=1)
    np.testing.assert_allclose(data.u, abs(U))


def test_a_cell_that_may_hold_u_is_named_first(tmp_path):
    cell = np.empty(1, object)
    cell[0] = U
    for others in ({}, {"orders": [1, 2, 4]}, {"a": U, "b": U}):
        savemat(path := tmp_path / "u.mat", {"fields": cell, "x": X, **others})
        with pytest.raises(ValueError, match=r"u\.mat: cells are not read, so if u is in fields"):
            read_data(path)


@pytest.mark.parametrize(
    "arguments",
    [
        {"path": None},
        {"path": 3},
        {"header": "maybe"},
        {"columns": 3},
        {"endpoint": True},
        {"axes": 1.5},
        {"slice": "last"},
        {"length": "long"},
        {"length": [[1, 2], [3]]},
        {"length": {}},
        {"boundary": 7},
        {"colums": "u"},
    ],
    ids=str,
)
def test_a_bad_argument_is_not_blamed_on_the_file(arguments, tmp_path):
    np.save(path := tmp_path / "u.npy", U)
    with pytest.raises(ValueError, match=next(iter(arguments))) as refusal:
        read_data(**{"path": path} | arguments)
    assert "damaged" not in str(refusal.value).replace(str(path), "")


def test_arrays_that_were_saved_into_one_npy_file_are_all_seen(tmp_path):
    with (path := tmp_path / "u.npy").open("wb") as file:
        np.save(file, X)
        np.save(file, U)
    with pytest.raises(ValueError, match="columns: x=array1"):
        read_data(path)
    data = read_data(path, columns="x=array1")
    assert data.u.tolist() == U.tolist() and data.grid.x.tolist() == X.tolist()


@pytest.mark.parametrize("written", [10, 16])
def test_chunks_that_were_never_written_are_mentioned(written, tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.create_dataset("u", [16], complex, chunks=(5,), compression=4)[:written] = U[:written]
    assert ("never written" in read_data(path).description) == (written < 16)
