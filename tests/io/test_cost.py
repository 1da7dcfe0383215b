"""Small files that could cost much time or memory, and reading on several threads.

No test here has a clock. Without its guard, each takes hours or fails for its memory.
"""

import tracemalloc
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from lownls import read_data

X = np.arange(-4, 4, 0.5)
U = 2 + np.sin(np.pi * X / 4)
ROWS = "".join(f"{x},{u}\n" for x, u in zip(X, U, strict=True))


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("end", ["", "x", "+1"])
def test_a_cell_of_many_digits_is_refused_briefly(end, tmp_path):
    (path := tmp_path / "u.csv").write_text(f"x,u\n{ROWS}4,{'1' * 100_000}{end}\n")
    with pytest.raises(ValueError, match="line 18, column u") as refusal:
        read_data(path)
    assert len(str(refusal.value)) < len(str(path)) + 200


@pytest.mark.parametrize("piece", ["a", "(", "[", "|a", "a.", "1a"])
def test_a_long_title(piece, tmp_path):
    (path := tmp_path / "u.csv").write_text(f"run {piece * 100_000}\nx,u\n{ROWS}")
    assert read_data(path).u.tolist() == U.tolist()


@pytest.mark.parametrize("content", [None, "note"])
def test_cells_in_the_last_column_of_a_sheet(content, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["x", "u"])
    for n in range(1000):
        book.active.cell(n + 2, 1, n / 4)
        book.active.cell(n + 2, 2, n % 7 + 0.5)
    for row in range(1, 1002):
        book.active.cell(row, 2**14, content).number_format = "0.00"
    book.active.cell(2**20, 1).number_format = "0.00"
    book.save(path := tmp_path / "u.xlsx")
    assert read_data(path).u.tolist() == [n % 7 + 0.5 for n in range(1000)]
    assert peak_megabytes(lambda: read_data(path)) < 20


def test_a_sheet_of_scattered_cells_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for n in range(1, 3000):
        book.active.cell(n, n, 1.5)
    book.save(path := tmp_path / "u.xlsx")
    with pytest.raises(ValueError, match="too far apart"):
        read_data(path)


@pytest.mark.parametrize("is_netcdf", [False, True])
def test_groups_that_share_hard_links(is_netcdf, tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update(x=X, u=U)
        if is_netcdf:
            file.attrs["_NCProperties"] = "version=2"
        group = file
        for _ in range(30):
            group["b"] = group.create_group("a")
            group = group["a"]
    assert read_data(path).u.tolist() == U.tolist()


def test_a_second_name_of_a_group_can_be_read(tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update({"x": X, "frame0/u": U, "frame1/u": 2 * U})
        file["latest"] = file["frame1"]
    assert read_data(path, "latest.u").u.tolist() == (2 * U).tolist()


def test_many_large_arrays_are_not_all_unpacked(tmp_path, monkeypatch):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update(x=X, u=U)
        for n in range(100):
            file.create_dataset(f"log{n}", (10**5,), "f8", chunks=True)
    monkeypatch.setenv("LOWNLS_MAX_FILE_MB", "2")
    assert peak_megabytes(lambda: read_data(path)) < 10


def test_threads_read_alike_and_leave_the_warning_filters(tmp_path):
    with netCDF4.Dataset(tmp_path / "u.nc", "w") as file:
        file.createDimension("x", 16)
        file.createVariable("u", "f8", ["x"])[:] = U
    savemat(tmp_path / "u.mat", {"u": U})
    (tmp_path / "u.csv").write_text("x,u\n" + ROWS)
    pd.DataFrame({"u": U}).to_excel(tmp_path / "plain.xlsx", index=False)
    # openpyxl warns of a workbook without styles.
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
        zipfile.ZipFile(tmp_path / "u.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, "<styleSheet/>" if name == "xl/styles.xml" else old.read(name))
    paths = [tmp_path / f"u.{suffix}" for suffix in ("nc", "xlsx", "mat", "csv") for _ in range(25)]
    warnings.simplefilter("error", UserWarning)
    filters = list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        for data in pool.map(read_data, paths):
            np.testing.assert_allclose(data.u, U, rtol=1e-14)
    assert warnings.filters == filters
