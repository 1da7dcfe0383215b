"""`lownls ground-state` and `lownls plot`, and `lownls solve` between them."""

from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from PIL import Image

import lownls

TRAP = ["--potential", "x^2/2", "--dispersion", "1/2", "--mu", "31.371"]
FIND = ["ground-state", *TRAP, "--points", "129", "--domain", "-8,9", "--boundary", "dirichlet"]
SOLVE = ["solve", "--initial", "cos(x)", "--points", "8", "--t-end", "1", "--tau", "0.1"]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_starts_from_the_file_with_its_grid_and_boundaries(cli):
    status, printed = cli(*FIND, "--mass", 1, "--out", "g.npz")
    assert status == 0
    assert "mass 1, energy 3.981004192, chemical potential 6.552683097" in printed
    method = ["--scheme", "splitting4", "--t-end", 0.1, "--tau", 1e-3]
    assert cli("solve", "--initial", "g.npz", *TRAP, *method, "--out", "u.npz")[0] == 0
    solution, state = lownls.Solution.load("u.npz"), np.load("g.npz")
    assert solution.grid == lownls.Grid(129, domain=(-8, 9), boundary="dirichlet")
    assert (
        np.abs(solution.u - np.exp(-0.1j * state["chemical_potential"]) * state["u"]).max() < 1e-8
    )


def test_a_stored_ground_state_opens():
    data = lownls.read_data(ROOT / "tests/stored/v3/ground-state.npz")
    assert data.grid == lownls.Grid(9, domain=(0, np.pi), boundary="dirichlet")
    assert np.allclose(data.u, np.sqrt(2 / np.pi) * np.sin(data.grid.x))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "g.npz"], "--mass --chemical-potential is required"),
        (["--mass", 1, "--chemical-potential", 7, "--out", "g.npz"], "not allowed with"),
        (["--chemical-potential", -1, "--out", "g.npz"], "must lie above 0.5"),
        (["--mass", 1, "--out", "g.csv"], "must end in .npz"),
        (["--mass", 1, "--out", "mine.npz"], "not a lownls ground state"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(cli, options, message):
    Path("mine.npz").write_text("mine")
    status, printed = cli(*FIND, *options)
    assert (status, printed.count("\n")) == (2, 1)
    assert message in printed
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


@pytest.mark.filterwarnings("always")
def test_a_warning_is_printed_as_a_note(cli):
    status, printed = cli("ground-state", "--points", 16, "--mass", 1, "--out", "g.npz")
    assert status == 0
    assert "lownls: note: the ground state has a constant modulus" in printed


@pytest.mark.parametrize("name", ["u.npz", "u.mat", "u.h5"])
@pytest.mark.parametrize(("times", "count"), [("0,0.5,1", 3), ("0.5,", 2)])
@pytest.mark.tolerates("step")
def test_a_run_is_animated_from_any_of_its_formats(cli, name, times, count):
    assert cli(*SOLVE, "--snapshots", times, "--out", name)[0] == 0
    assert cli("plot", name, "--out", "u.gif")[0] == 0
    with Image.open("u.gif") as gif:
        assert gif.n_frames == count


def test_any_data_are_drawn_and_their_name_stays_text(cli):
    np.save("$_^$.npy", np.exp(1j * np.linspace(0, 3, 16)))
    status, printed = cli("plot", "$_^$.npy", "--length", 10, "--out", "u.png")
    assert (status, "16 points of period 10" in printed) == (0, True)
    assert Path("u.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("file", "out", "message"),
    [
        ("u.npy", "u.jpg", "--out must be a file that ends in .png, .pdf or .gif"),
        ("u.npy", "u.gif", "needs several times"),
        ("none.npz", "u.png", "cannot read none.npz"),
    ],
)
def test_what_cannot_be_drawn(cli, file, out, message):
    np.save("u.npy", np.exp(1j * np.arange(8)))
    status, printed = cli("plot", file, "--out", out)
    assert (status, message in printed, Path(out).exists()) == (2, True, False)
