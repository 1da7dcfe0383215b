"""Files as other programs write them. What is not needed in one never stands in the way."""

import bz2
import gzip
import lzma
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import openpyxl
import pytest
import scipy.sparse
from scipy.io import netcdf_file, savemat

from lownls import read_data

SAMPLES = Path(__file__).parent / "samples"
X = np.arange(-4, 4, 0.5)
U = (2 + np.sin(np.pi * X / 4)) * np.exp(1j * np.pi * X / 4)


def assert_reads(path, expected=U, **answers):
    data = read_data(path, **answers)
    np.testing.assert_allclose(data.u, expected, rtol=1e-14)
    assert data.grid.x.ravel().tolist() == X.tolist()
    return data


@pytest.mark.parametrize("suffix", [".txt", ".h5", ".mat", "-v4.mat", ".txt.gz", ".csv"])
def test_what_octave_writes(suffix):
    assert_reads(SAMPLES / f"octave{suffix}")


@pytest.mark.parametrize("end", [b"\r\n", b"\r", b"  \n"])
def test_octave_text_with_other_line_ends(end, tmp_path):
    (path := tmp_path / "u.txt").write_bytes(
        (SAMPLES / "octave.txt").read_bytes().replace(b"\n", end)
    )
    assert_reads(path)


def test_quantities_in_rows():
    assert_reads(SAMPLES / "octave-rows.txt", columns="x,re,im")


@pytest.mark.parametrize("form", ["es", "pairs", "list"])
def test_what_fortran_writes(form):
    assert_reads(SAMPLES / f"fortran-{form}.dat", np.exp(-20 * X**2) * (1 - 0.5j))


def test_a_complex_number_is_no_fortran_exponent(tmp_path):
    (path := tmp_path / "u.txt").write_text("1.5-100i\n2.5+100.5j\n0.5 - 100i\n1.5-100\n")
    assert read_data(path).u.tolist() == [1.5 - 100j, 2.5 + 100.5j, 0.5 - 100j, 1.5e-100]


def test_x_with_a_zero_imaginary_part(tmp_path):
    np.savetxt(tmp_path / "plain.txt", np.c_[X, U])
    np.savetxt(tmp_path / "named.csv", np.c_[X, U], delimiter=",", header="t,u")
    np.save(tmp_path / "matrix.npy", np.c_[X, U])
    assert_reads(tmp_path / "plain.txt")
    assert_reads(tmp_path / "named.csv")
    assert_reads(tmp_path / "matrix.npy", columns="x,u")


def test_integers_become_double_precision(tmp_path):
    counts = np.arange(240, 256, dtype="u1")
    np.savez(path := tmp_path / "u.npz", x=X, intensity=counts, phase_deg=counts)
    assert_reads(path, np.sqrt(counts / 1) * np.exp(1j * np.pi / 180 * (counts / 1)))
    np.savez(path, x=np.arange(120, -120, -15, dtype="i1"), u=U)
    assert read_data(path).grid.length == 240


def zipped(path, content):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/u", content)
        archive.writestr("__MACOSX/data/._u", "")


PACKERS = {
    "gzip": lambda path, content: path.write_bytes(gzip.compress(content)),
    "bzip2": lambda path, content: path.write_bytes(bz2.compress(content)),
    "xz": lambda path, content: path.write_bytes(lzma.compress(content, preset=0)),
    "zip": zipped,
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_compressed_files(pack, tmp_path, monkeypatch):
    path = tmp_path / "packed"
    for sample in ("octave.csv", "octave.h5", "octave.mat"):
        pack(path, (SAMPLES / sample).read_bytes())
        assert_reads(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="packed is damaged"):
        read_data(path)
    pack(path, b"1\n" * 2**16)
    monkeypatch.setenv("LOWNLS_MAX_FILE_MB", "0.1")
    with pytest.raises(ValueError, match=r"unpacked.*LOWNLS_MAX_FILE_MB"):
        read_data(path)


def test_a_zip_of_several_files_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "u.zip", "w") as archive:
        archive.write(SAMPLES / "octave.csv", "a.csv")
        archive.write(SAMPLES / "octave.csv", "b.csv")
    with pytest.raises(ValueError, match="archive of 2 files"):
        read_data(path)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "u.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("run 1")
    for row in (["A pulse"], [], [None, "x [mm]", "Re u", "Im u", "note"]):
        sheet.append([None, *row[:1]] if len(row) == 1 else row)
    for x, u in zip(X, U, strict=True):
        sheet.append([None, x, u.real, u.imag, "two\nlines" if x == 0 else None])
    book.save(path)
    assert "sheet run 1" in assert_reads(path).description

    book.create_sheet("settings").append(["mu", -1])
    book.save(path)
    with pytest.raises(ValueError, match="`variable: run 1` for that sheet"):
        read_data(path)
    assert_reads(path, variable="run 1")

    sheet["C9"] = "=1/3"  # which nothing has calculated
    book.save(path)
    with pytest.raises(ValueError, match=r"cell C9 .* never calculated"):
        read_data(path, "run 1")


@pytest.mark.parametrize("version", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_netcdf_dimensions_name_the_axes(version, tmp_path):
    field = np.outer(U.imag, U.real)
    with netCDF4.Dataset(path := tmp_path / "u.nc", "w", format=version) as file:
        for name in ("time", "y", "x"):
            file.createDimension(name, 16)
        for name in "xy":
            file.createVariable(name, "f8", [name])[:] = X
        packed = file.createVariable("psi", "i4", ["time", "y", "x"], fill_value=-7)
        packed.scale_factor, packed.add_offset = 1e-8, 1.0
        packed[15] = field
    data = read_data(path, slice=-1)
    assert (data.grid.axes, data.grid.length) == ("yx", 8)
    assert abs(data.u - field).max() < 1e-8
    with pytest.raises(ValueError, match="NaN"):  # nothing was written at that time
        read_data(path, slice=1)


def netcdf(path, **variables):
    with netCDF4.Dataset(path, "w") as file:
        for name, (dimensions, values) in variables.items():
            for dimension in set(dimensions) - set(file.dimensions):
                file.createDimension(dimension, 16)
            file.createVariable(name, "f8", dimensions)[:] = values
    return path


def test_netcdf_dimensions_count_for_more_than_equal_sizes(tmp_path):
    path, field = tmp_path / "u.nc", np.outer(U.imag, U.real)
    assert_reads(netcdf(path, x=(["x"], 3 * X), t=(["t"], X), u=(["t"], U.real)), U.real)
    assert read_data(netcdf(path, u=(["ny", "nx"], field))).grid.axes == "yx"
    assert read_data(path, axes="xy").grid.axes == "xy"
    with pytest.raises(ValueError, match="axes in different orders"):
        read_data(netcdf(path, re=(["x", "y"], field), im=(["y", "x"], field)))


def test_netcdf_from_scipy_and_with_complex_numbers(tmp_path):
    with netcdf_file(path := tmp_path / "u.nc", "w") as file:
        file.createDimension("n", 16)
        for name, values in (("x", X), ("re", U.real), ("im", U.imag)):
            file.createVariable(name, "d", ["n"])[:] = values
    assert_reads(path)
    with netCDF4.Dataset(path, "w", auto_complex=True) as file:
        file.createDimension("x", 16)
        file.createVariable("x", "f8", ["x"])[:] = X
        file.createVariable("u", complex, ["x"])[:] = U
        file.createVariable("counts", "u1", ["x"])[:] = np.arange(240, 256)
        file.createVariable("labels", str, ["x"])[0] = "first"
    assert_reads(path)
    assert_reads(path, np.arange(240, 256), variable="counts")


@pytest.mark.parametrize("mode", ["w", "r", "r+"])
def test_an_hdf5_file_that_is_open_here(mode, tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update(x=X, u=U)
    with h5py.File(path, mode) as file:
        if mode == "w":
            file.update(x=X, u=U)
        if mode != "r":
            file["u"][:] = 2 * U  # and not flushed
        assert_reads(path, U if mode == "r" else 2 * U)
        assert file["x"][0] == -4  # it is still open


def test_hdf5_bookkeeping_and_large_arrays_are_passed_over(tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update(x=X, field=U, a_type=np.dtype("f4"), nothing=h5py.Empty("f8"), text="words")
        file["x"].make_scale("x")
        file["field"].dims[0].attach_scale(file["x"])
        file.create_dataset("references", [2], h5py.ref_dtype)
        file["loop"] = file
        file.attrs["nothing at all"] = h5py.Empty("f8")
        assert "REFERENCE" not in assert_reads(path).description
        file.move("field", "u")
        file.create_dataset("history", (10**6, 10**6), "f8", chunks=(8, 8))
        file.create_dataset("log", (10**12,), "f8", chunks=(8,))
    assert_reads(path)


def matlab_string(name, compress):
    """A variable of the class `string`, which is a reference into the file's own workspace."""

    def element(kind, content):
        if kind == 1 and len(content) <= 4:
            return struct.pack("<HH", kind, len(content)) + content.ljust(4, b"\0")
        return struct.pack("<II", kind, len(content)) + content + b"\0" * (-len(content) % 8)

    def matrix(matlab_class, *parts):
        return element(14, element(6, struct.pack("<II", matlab_class, 0)) + b"".join(parts))

    numbers = element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    reference = matrix(13, element(5, struct.pack("<ii", 6, 1)), element(1, b""), numbers)
    whole = matrix(17, *(element(1, text) for text in (name, b"MCOS", b"string")), reference)
    packed = zlib.compress(whole)
    return struct.pack("<II", 15, len(packed)) + packed if compress else whole


@pytest.mark.parametrize("compress", [False, True])
def test_matlab_objects_and_sparse_matrices_are_passed_over(compress, tmp_path, monkeypatch):
    large = {"D2": scipy.sparse.eye(20_000), "mask": scipy.sparse.eye(16, dtype=bool)}
    large |= {"history": np.zeros((200, 200)), "log": {"all": np.zeros(20_000)}}
    savemat(path := tmp_path / "u.mat", {"x": X, "u": U, **large}, do_compression=compress)
    plain = path.read_bytes()
    strings = matlab_string(b"s", compress) + matlab_string(b"caption", compress)
    path.write_bytes(plain[:128] + strings + plain[128:])
    monkeypatch.setenv("LOWNLS_MAX_FILE_MB", "0.1")
    description = assert_reads(path).description
    assert "s (object), caption (object), D2 (sparse), mask (sparse), log (" in description
    path.write_bytes(plain[:-20])
    with pytest.raises(ValueError, match="damaged"):
        read_data(path)
