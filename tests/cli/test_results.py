"""No result of `lownls solve` is lost, and each way to fail is one true line."""

import errno
import os
import resource
import subprocess
import sys
import tracemalloc

import pytest
from conftest import python

import lownls
from lownls.base import limits
from lownls.cli import solve as command
from lownls.io import export

SOLVE = [
    "solve",
    "--initial",
    "sech(x)",
    "--points",
    "128",
    "--length",
    "20",
    "--t-end",
    "1",
    "--tau",
    "1/100",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("second", ["--out new/u.npz", "--out v.npz --plot new/../u.png"])
def test_a_second_solve_to_the_same_file_is_refused(second, cli, folder, monkeypatch):
    seconds = []

    def solve_beside_another(**settings):
        seconds.append(python("-m", "lownls", *SOLVE, "--mu", 5, *second.split()))
        return lownls.solve(**settings)

    monkeypatch.setattr(command, "solve", solve_beside_another)
    assert cli(*SOLVE, "--mu", -1, "--out", "new/u.npz", "--plot", "u.png")[0] == 0
    (refused,) = seconds
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert f"about to write {second.split()[-1]}" in refused.stderr
    assert lownls.Solution.load("new/u.npz").equation.mu == -1
    assert sorted(path.name for path in folder.rglob("*")) == ["new", "u.npz", "u.png"]


def test_a_refusal_leaves_no_new_folder(cli, folder):
    assert cli(*SOLVE, "--p", -1, "--out", "a/b/u.npz")[0] == 2
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("scheme", "seconds", "message"),
    [
        ("strang", "0", "goes on from its last checkpoint in u.npz.checkpoints"),
        ("strang", "inf", "no checkpoint yet, so the same command starts again"),
        ("mine.py", "0", "NumPy has no checkpoints, so the same command starts again"),
    ],
)
def test_ctrl_c_says_what_is_kept(scheme, seconds, message, cli, folder, monkeypatch):
    (folder / "mine.py").write_text("def step(u, tau, grid, equation):\n    return u\n")
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", seconds)
    monkeypatch.setattr(command, "write_solution", failing(KeyboardInterrupt))
    status, printed = cli(*SOLVE, "--scheme", scheme, "--out", "u.npz")
    assert (status, printed.splitlines()[-1].endswith(message)) == (130, True), printed
    assert (folder / "u.npz.checkpoints").exists() == ("goes on" in message)


def test_ctrl_c_during_start_up():
    program = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)

class Interrupting:
    def find_spec(self, name, *_):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:  # as an extension module may
                raise ImportError(name)

sys.meta_path.insert(0, Interrupting())
from lownls.cli import program
sys.exit(program())
"""
    done = python("-c", program, *SOLVE, "--out", "u.npz")
    assert (done.returncode, done.stderr) == (130, "lownls: stopped before anything was done\n")


@pytest.mark.parametrize(
    ("stage", "line"),
    [
        ("solve", "u.npz is not written; ask for fewer points or snapshots"),
        ("_draw", "u.npz is written, but u.png is not"),
    ],
)
def test_running_out_of_memory(stage, line, cli, folder, monkeypatch):
    monkeypatch.setattr(command, stage, failing(MemoryError))
    status, printed = cli(*SOLVE, "--out", "u.npz", "--plot", "u.png")
    assert (status, printed.splitlines()[-1]) == (1, f"lownls: out of memory; {line}")
    assert (folder / "u.npz").exists() == (stage == "_draw")


@pytest.mark.parametrize("name", ["u.npz", "u.mat", "u.h5"])
def test_a_failed_write_names_the_file_and_keeps_the_old_one(name, cli, folder):
    assert cli(*SOLVE, "--out", name)[0] == 0
    before = (folder / name).read_bytes()
    limit = (len(before) - 1,) * 2  # so that it fails at the very end
    done = subprocess.run(
        [sys.executable, "-m", "lownls", *SOLVE, "--out", name],
        env=os.environ | {"LOWNLS_CHECKPOINT_SECONDS": "inf"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
        capture_output=True,
        text=True,
    )
    assert done.stderr == f"lownls: cannot write {name}: {os.strerror(errno.EFBIG)}\n"
    assert done.returncode == 1
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {name: before}


def test_a_mat_that_would_be_too_large_is_refused_before_the_run(cli, monkeypatch):
    monkeypatch.setattr(command, "solve", failing(AssertionError))
    status, printed = cli(*SOLVE, "--snapshots", 2**20, "--out", "u.mat")
    assert (status, "at most 2 GB; use .npz or .h5" in printed) == (2, True)


def test_a_solution_that_outgrows_its_mat_is_not_lost(cli, monkeypatch):
    monkeypatch.setattr(export, "_MAT_VARIABLE_BYTES", 2 * 16 * 16)
    options = "--points 16 --length 20 --t-end 0.1 --tolerance 1e-3 --refine --snapshots 1"
    status, printed = cli("solve", "--initial", "sech(x)", *options.split(), "--out", "u.mat")
    assert (status, "this solution is in u.mat.npz" in printed) == (2, True)
    assert lownls.Solution.load("u.mat.npz").grid.size > 16


def test_octave_users_are_pointed_to_mat(cli):
    assert "for Octave, write a .mat" in cli(*SOLVE, "--out", "u.h5")[1]


@pytest.mark.parametrize("name", ["u.npz", "u.mat", "u.h5"])
def test_the_snapshots_take_no_more_than_the_limit_counts(name, cli, monkeypatch):
    assert cli(*SOLVE, "--out", name)[0] == 0  # which does the imports
    arguments = [*SOLVE, "--points", 2048, "--snapshots", 1000, "--out", name]
    tracemalloc.start()
    status = cli(*arguments)[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setenv("LOWNLS_MAX_MEMORY_GB", str(peak / 2**30))
    assert (status, cli(*arguments)[0]) == (0, 2)


def test_the_limit_counts_the_snapshots_of_the_run_that_is_continued(cli, monkeypatch):
    assert cli(*SOLVE, "--out", "u.npz")[0] == 0
    monkeypatch.setenv("LOWNLS_MAX_MEMORY_GB", str(limits.memory_bytes(128, 300) / 2**30))
    assert cli(*SOLVE, "--out", "v.npz")[0] == 0
    status, printed = cli("solve", "--initial", "u.npz", "--t-end", 2, "--out", "u.npz")
    assert (status, "with 202 snapshots" in printed) == (2, True)


@pytest.mark.tolerates("step")
def test_a_new_clock_keeps_the_boundaries(cli):
    assert cli(*SOLVE, "--boundary", "neumann", "--out", "u.npz")[0] == 0
    again = ["solve", "--initial", "u.npz", "--t-end", 1, "--tau", 0.1, "--out", "v.npz"]
    assert "`--variable u`" in cli(*again)[1]
    assert cli(*again, "--variable", "u")[0] == 0
    assert lownls.Solution.load("v.npz").grid == lownls.Solution.load("u.npz").grid


def test_holds_is_not_ignored_for_a_run_that_is_continued(cli):
    assert cli(*SOLVE, "--out", "u.npz")[0] == 0
    again = "solve --initial u.npz --t-end 2 --holds fft --order fft --out v.npz"
    assert "for --holds, add" in cli(*again.split())[1]
