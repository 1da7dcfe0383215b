"""`lownls solve`, `schemes` and `verify`."""

import io
import json
import shutil
from contextlib import redirect_stderr

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, command, random_values
from projects import wait_until

import lownls
from lownls import PowerNLS, solve
from lownls.base.progress import progress
from lownls.schemes import SCHEMES
from lownls.studies.loading import load_config

STORED = ROOT / "tests/stored/v1"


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


def test_solve_keeps_its_checkpoint_until_the_result_is_stored(cli, folder, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    arguments = ["solve", "--initial", "u0.npy", "--t-end", 1, "--tau", 0.01, "--out", "u.npz"]
    with monkeypatch.context() as patch:
        patch.setattr(lownls.Solution, "save", full_disk)
        status, printed = cli(*arguments)
    assert (status, printed.splitlines()[-1]) == (1, "lownls: [Errno 28] No space left on device")
    monkeypatch.setattr("lownls.engine.loop.march", full_disk)  # no step is needed any more
    assert cli(*arguments)[0] == 0
    assert sorted(path.name for path in folder.iterdir()) == ["u.npz", "u0.npy"]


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


def test_version_1_files_still_open(cli):
    assert cli("verify", STORED / "run", "--against", STORED / "run")[0] == 0
    assert load_config(STORED / "study.yaml").studies["stored"].tau == [0.025, 0.05, 0.1]
    table = pd.read_csv(STORED / "run/results/errors.csv")
    assert lownls.fit_orders(table)["order"].tolist() == pytest.approx(
        pd.read_csv(STORED / "run/results/orders.csv")["order"].tolist()
    )


def test_verify_names_each_file(cli, tmp_path):
    run = shutil.copytree(STORED / "run", tmp_path / "run")
    (run / "results/orders.csv").write_text("edited")
    (run / "figures/stored.pdf").unlink()
    assert cli("verify", run) == (1, "missing: figures/stored.pdf\nchanged: results/orders.csv\n")
    manifest = json.loads((run / "results/manifest.json").read_text())
    (run / "results/manifest.json").write_text(json.dumps({**manifest, "version": 99}))
    assert "upgrade lownls" in cli("verify", run)[1]
    assert cli("verify", tmp_path) == (1, "missing: results/manifest.json\n")


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-9, 0), (1.001, 1)])
def test_verify_against_another_run(cli, tmp_path, factor, status):
    other = shutil.copytree(STORED / "run", tmp_path / "other")
    table = pd.read_csv(other / "results/errors.csv")
    table.loc[0, "error"] *= factor
    table.to_csv(other / "results/errors.csv", index=False)
    result = cli("verify", STORED / "run", "--against", other)
    assert (result[0], "errors.csv: stored lri 0 0.025: error" in result[1]) == (
        status,
        bool(status),
    )
    assert cli("verify", STORED / "run", "--against", "paper")[0] == 1


def test_the_record_is_what_the_code_computes():
    record = pd.read_csv(ROOT / "config/record/results/errors.csv").query("study == 'cubic-theta5'")
    study = load_config(ROOT / "config/config.yaml").studies["cubic-theta5"]
    table = lownls.run_study(
        initial={"kind": "rough", "theta": 5}, points=2048, norm=1, reference="strang",
        schemes=[scheme.name for scheme in study.schemes],
        tau=sorted({*study.tau[:3], *record["tau"]}),
    )  # fmt: skip
    both = record.merge(table, on=["scheme", "tau"])
    assert len(both) == len(record) > 0
    np.testing.assert_allclose(both["error_x"], both["error_y"], rtol=1e-8, atol=1e-10)


def test_progress_is_a_bar_on_a_terminal_and_plain_lines_in_a_log(monkeypatch):
    monkeypatch.setenv("LOWNLS_PROGRESS_SECONDS", "0")
    for is_terminal, expected in ((False, "lownls: 3 of 4 jobs done; figure one\n"), (True, "3/4")):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        with redirect_stderr(stream), progress("job") as show:
            wait_until(lambda s=stream, e=expected: show(3, 4, "figure one") or e in s.getvalue())
        assert ("\r" in stream.getvalue()) == is_terminal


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
