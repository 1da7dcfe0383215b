"""`lownls solve` and `schemes`."""

import numpy as np
import pytest
from conftest import command, random_values

import lownls
from lownls import PowerNLS, solve
from lownls.schemes import SCHEMES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("u0.npy", random_values(30))
    return tmp_path


def test_version_help_and_schemes(cli):
    assert command("--version").stdout == f"lownls {lownls.__version__}\n"
    assert "--tolerance" in command("solve", "--help").stdout
    assert all(name in cli("schemes")[1] for name in SCHEMES)


def test_solve_stores_and_continues(cli, folder):
    for options in (
        "--initial u0.npy --scheme LRI-two-step --t-end 0.5 --tau 1/33 --mu -1e-1 --snapshots 2",
        "--initial u.npz --t-end 1 --snapshots 0.75,1",
    ):
        assert cli("solve", "--out", "u.npz", *options.split())[0] == 0
    expected = solve(
        PowerNLS(-0.1),
        random_values(30),
        "lri-two-step",
        1,
        1 / 33,
        snapshots=[0, 0.25, 0.5, 0.75, 1],
    )
    with np.load("u.npz") as stored:
        for name in ("u", "times", "snapshots", "mass", "energy"):
            assert (stored[name] == getattr(expected, name)).all()
    status, printed = cli("solve", "--initial", "u.npz", "--t-end", 1, "--out", "v.npz")
    assert (status, "ends at t = 1" in printed) == (2, True)


@pytest.mark.parametrize("shape", [(16,), (8, 6), (6, 5, 4)])
@pytest.mark.tolerates("grid")
def test_solve_draws(cli, folder, shape):
    np.save("u0.npy", random_values(shape))
    for _ in range(2):  # its own picture may be replaced
        status, printed = cli(
            "solve",
            "--initial",
            "u0.npy",
            "--t-end",
            0.1,
            "--tolerance",
            "1e-6",
            "--out",
            "u.npz",
            "--plot",
            "u.png",
        )
        assert (status, "estimated error" in printed) == (0, True)
    assert (folder / "u.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.tolerates("step")
def test_solve_keeps_its_checkpoint_until_the_result_is_stored(cli, folder, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    arguments = ["solve", "--initial", "u0.npy", "--t-end", 1, "--tau", 0.01, "--out", "u.npz"]
    with monkeypatch.context() as patch:
        patch.setattr(lownls.Solution, "save", full_disk)
        status, printed = cli(*arguments)
    assert (status, printed.splitlines()[-1]) == (1, "lownls: [Errno 28] No space left on device")
    monkeypatch.setattr("lownls.engine.loop.Loop.march", full_disk)  # no step is needed any more
    assert cli(*arguments)[0] == 0
    assert sorted(path.name for path in folder.iterdir()) == ["u.npz", "u0.npy"]


@pytest.mark.tolerates("grid")
def test_solve_keeps_the_x_of_the_file(cli, folder):
    (folder / "u0.csv").write_text("x,u\n0,1\n0.5,2\n1,4\n1.5,3\n")
    assert (
        cli("solve", "--initial", "u0.csv", "--t-end", 0.01, "--tau", 0.01, "--out", "u.npz")[0]
        == 0
    )
    stored = lownls.Solution.load("u.npz")
    assert (stored.x.tolist(), stored.grid.length) == ([0, 0.5, 1, 1.5], 2)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--tau 0", 2, "tau must be greater than 0"),
        ("--tau abc", 2, "--tau: cannot read 'abc'"),
        ("", 2, "either --tau or --tolerance"),
        ("--tau 0.1 --equation square --p 2", 2, "leave p out"),
        ("--tau 0.1 --initial none.csv", 2, "cannot read none.csv"),
        ("--tau 0.1 --out u0.npy", 2, "not a lownls solution"),
        ("--tau 0.1 --out u0.npy/u.npz", 2, "no writable folder"),
        ("--tau 0.1 --plot mine.png", 2, "not drawn by lownls"),
        ("--tau 0.1 --snapshots 99999999999", 2, "LOWNLS_MAX_MEMORY_GB"),
        ("--tau 0.1 --mu 1e4", 1, "stopped being finite in the step to t ="),
    ],
)
def test_solve_fails_in_one_line_and_loses_nothing(cli, folder, options, status, message):
    (folder / "mine.png").write_text("mine")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = cli("solve", "--initial", "u0.npy", "--t-end", 1, "--out", "u.npz", *options.split())
    assert (result[0], result[1].count("\n")) == (status, 1)
    assert message in result[1]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("name", "shape"), [("u.csv", (30,)), ("u.mat", (30,)), ("u.mat", (8, 8, 3)), ("U.H5", (6, 8))]
)
def test_other_formats_read_back(cli, folder, name, shape):
    np.save("u0.npy", u0 := random_values(shape))
    lengths = (1 / 3, 10, 7)[: len(shape)]
    arguments = ["solve", "--initial", "u0.npy", "--t-end", 0.01, "--tau", 0.01, "--out", name]
    arguments += ["--length", ",".join(map(repr, lengths))]
    status, printed = cli(*arguments)
    assert (status, printed.startswith("u0.npy: u from array; ")) == (0, True)
    data = lownls.read_data(name)
    assert (data.u == solve(PowerNLS(), u0, "lri", 0.01, 0.01, length=lengths).u).all()
    assert data.grid.lengths == pytest.approx(lengths, rel=1e-14)
    assert cli(*arguments)[0] == (2 if name == "u.csv" else 0)
    (folder / name).write_text("mine")
    assert (cli(*arguments)[0], (folder / name).read_text()) == (2, "mine")


@pytest.mark.parametrize("change", ["--potential 4*x^2", "--mu -1", "--potential -0.1i"])
def test_earlier_snapshots_keep_their_energy_when_the_equation_changes(cli, folder, change):
    def entries_after(options):
        assert cli("solve", "--out", "u.npz", "--snapshots", "2", *options.split())[0] == 0
        with np.load("u.npz") as stored:
            return stored["mass"], stored["energy"]

    trap = "--initial exp(-x^2/2) --points 64 --length 16 --potential x^2"
    first = entries_after(f"{trap} --scheme strang --tau 0.01 --t-end 0.2")
    second = entries_after(f"--initial u.npz {change} --t-end 0.4")
    third = entries_after("--initial u.npz --t-end 0.6")
    np.testing.assert_array_equal(np.array(second)[:, :2], np.array(first)[:, :2])
    np.testing.assert_array_equal(np.array(third)[:, :4], np.array(second)[:, :4])
    loaded = lownls.Solution.load("u.npz")
    np.testing.assert_array_equal(loaded.energy, third[1])
    np.testing.assert_allclose(loaded.energy[-1], loaded.discretisation.energy(loaded.u, 0.6))
