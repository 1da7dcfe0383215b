"""A damaged file gives one clear error, and never other data."""

import zipfile

import numpy as np
import pytest

from lownls import Grid, PowerNLS, Solution, solve
from lownls.base.errors import InputError
from lownls.base.storage import DamagedFileError, load_arrays, save_arrays, stored_metadata

ARRAYS = {"u": np.arange(12.0), "potential": np.ones(2)}


def flipped(content, place, bits):
    return content[:place] + bytes([content[place] ^ bits]) + content[place + 1 :]


@pytest.mark.parametrize("bits", [0x01, 0xFF])
def test_no_flipped_byte_changes_what_is_read(tmp_path, bits):
    path = tmp_path / "a.npz"
    save_arrays(path, "solution", {"t": 1}, ARRAYS)
    content, intact, refused = path.read_bytes(), stored_metadata(path, "solution"), 0
    for place in range(len(content)):
        path.write_bytes(flipped(content, place, bits))
        try:
            metadata, arrays = load_arrays(path, "solution")
        except DamagedFileError:
            refused += 1
        else:  # a date, say, which nothing depends on
            assert metadata == intact
            np.testing.assert_equal(arrays, ARRAYS)
    assert refused > 0.7 * len(content)


def test_a_file_that_is_cut_short_is_damaged_and_a_foreign_one_is_not(tmp_path):
    path = tmp_path / "a.npz"
    save_arrays(path, "solution", {}, ARRAYS)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(DamagedFileError, match=r"a\.npz is damaged"):
        load_arrays(path, "solution")
    np.savez(path, **ARRAYS)
    with pytest.raises(InputError, match="is not a lownls solution"):
        load_arrays(path, "solution")


def test_every_member_of_a_solution_is_checked_by_the_library_and_the_commands(tmp_path, cli):
    path, out = tmp_path / "u.npz", tmp_path / "next.npz"
    equation = PowerNLS(potential=np.cos(Grid(16).x))
    solve(equation, "cos(x)", "strang", 0.01, 0.01, grid=Grid(16), snapshots=1).save(path)
    content = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        starts = [content.index(b"NUMPY", member.header_offset) for member in archive.infolist()]
    for start in starts:
        path.write_bytes(flipped(content, start + 60, 0x01))
        with pytest.raises(ValueError, match="is damaged"):
            Solution.load(path)
        for command in (
            ["solve", "--initial", path, "--t-end", 1, "--out", out],
            ["plot", path, "--out", tmp_path / "u.png"],
        ):
            status, printed = cli(*command)
            assert (status, len(printed.splitlines())) == (2, 1) and "damaged" in printed
