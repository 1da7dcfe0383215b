"""A rerun must equal a run into a new folder, whatever happened in between."""

import os
import random
import shutil
import time

import pandas as pd
import pytest
from conftest import command
from projects import Jobs, edit, gated_project, results, started, wait_at

import lownls

pytestmark = pytest.mark.slow

FILES = {
    "mine.py": """
import os
from pathlib import Path
import numpy as np
import helper
from pkg import flows
import gated

HERE = Path(__file__).parent
W = float(np.loadtxt(HERE / "weight.txt"))

def step(u, tau, grid, equation):
    gated.step(u, tau, grid, equation)
    late = float((HERE / f"late{int(tau > 0.1)}.txt").read_text())
    u = flows.free(u, W * tau, grid)
    u = u * np.exp(-1j * helper.C * late * tau * equation.mu * abs(u) ** 2)
    return flows.free(u, (1 - W) * tau, grid)
""",
    "helper.py": "C = 1.0",
    "weight.txt": "0.5",
    "late0.txt": "1.0",
    "late1.txt": "1.0",  # not opened by the first step, nor named in the source
    "pkg/__init__.py": "",
    "pkg/consts.py": "S = 1.0",
    "pkg/flows.py": """
import numpy as np
from .consts import S

def free(u, t, grid):
    return np.fft.ifft(np.exp(-1j * S * t * grid.k_squared) * np.fft.fft(u))
""",
    "study.yaml": """
figures: {}
tau: [0.125, 0.0625]
studies:
  a: {initial: {kind: rough, theta: 2.0}, points: 64, schemes: [lie, mine.py]}
  b: {initial: {kind: file, path: u0.txt}, schemes: lie}
""",
    "u0.txt": "0.5\n" + "0.25\n" * 62 + "0.125\n",
}
EDITS = {
    "helper.py": ("1.0", "1.1"),
    "weight.txt": ("0.5", "0.0"),
    "late1.txt": ("1.0", "0.9"),
    "pkg/consts.py": ("1.0", "1.1"),
    "study.yaml": ("2.0", "3.0"),
    "u0.txt": ("0.5", "0.7"),
}


def laid_out(folder):
    (folder / "pkg").mkdir(parents=True)
    gated_project(folder)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def toggle(folder, name):
    """An edit that changes neither the file's size nor its date."""
    path, (old, new) = folder / name, EDITS[name]
    before = path.stat()
    edit(path, *((old, new) if old in path.read_text() else (new, old)))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def run(folder, *options, out="out"):
    # Cached bytecode is on, as it is for users.
    return command(
        "run", "study.yaml", "--out", out, *options, cwd=folder, PYTHONDONTWRITEBYTECODE=""
    )


def test_all_that_a_users_scheme_reads_counts(tmp_path):
    folder, jobs = laid_out(tmp_path), Jobs(tmp_path / "out")
    run(folder)
    seen = [(folder / "out/results/errors.csv").read_text()]
    jobs.new()
    for name in ("pkg/consts.py", "weight.txt", "late1.txt"):
        toggle(folder, name)
        run(folder)
        assert [job for job in jobs.new() if job.startswith(("ref", "curve"))] == [
            "curve mine of a"
        ]
        seen.append((folder / "out/results/errors.csv").read_text())
    assert len(set(seen)) == 4
    assert run(folder, "--dry-run").stdout.endswith("\n0 jobs would run\n")


@pytest.mark.parametrize("seed", range(2))
def test_any_history_ends_as_a_new_run_would(seed, tmp_path):
    chance, folder = random.Random(seed), laid_out(tmp_path / "0")
    run(folder)
    events = ["edit", "edit", "edit", "kill", "copy", "dates", "dry run", "damage", "run"]
    chance.shuffle(events)
    for number, event in enumerate(events, 1):
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        if event == "edit":
            toggle(folder, chance.choice(sorted(EDITS)))
        elif event == "kill":
            toggle(folder, "helper.py")
            arguments = ("-m", "lownls", "run", "study.yaml", "--out", "out")
            with started(*arguments, cwd=folder, GATE=folder / "gate") as live:
                wait_at(folder / "gate", live)
        elif event == "copy":
            folder = shutil.copytree(folder, tmp_path / str(number), copy_function=shutil.copy)
        elif event == "dates":
            for path in files:
                os.utime(path, (time.time() + chance.uniform(-1e5, 1e5),) * 2)
        elif event == "damage":
            chance.choice([path for path in files if "cases" in path.parts]).write_text("torn")
            chance.choice([path for path in files if "receipts" in path.parts]).unlink()
        else:
            run(folder, *["--dry-run"] * (event == "dry run"))
    run(folder)
    run(folder, out="new")
    assert results(folder / "out") == results(folder / "new")


def test_a_folder_from_the_future(tmp_path):
    folder = laid_out(tmp_path)
    run(folder)
    for path in folder.rglob("*"):
        os.utime(path, (time.time() + 36000,) * 2)
    assert run(folder, "--dry-run").stdout.endswith("\n0 jobs would run\n")
    run(folder, "--set", "tau=[0.25, 0.5]")
    assert set(pd.read_csv(folder / "out/results/errors.csv")["tau"]) == {0.25, 0.5}


def test_two_schemes_whose_helpers_have_one_name(tmp_path):
    first, second = laid_out(tmp_path / "first"), laid_out(tmp_path / "second")
    toggle(second, "helper.py")
    errors = [
        lownls.run_study(initial="smooth", points=64, tau=0.01, schemes=str(folder / "mine.py"))
        for folder in (first, second, first)
    ]
    right, wrong, again = (table["error"].item() for table in errors)
    assert right == again < wrong / 100


def test_a_checkpoint_does_not_outlive_an_edit(tmp_path):
    folder = laid_out(tmp_path)
    options = ["--set", "studies.a.reference={scheme: self, steps: 4099}"]
    # The gate stands in the last step of the reference, which is past a checkpoint.
    late = "tau == 1 / 4099 and (CALLS.append(0) or len(CALLS) == 4099)"
    edit(folder / "gated.py", "tau == 0.125", late)
    edit(folder / "gated.py", "def step", "CALLS = []\ndef step")
    arguments = ("-m", "lownls", "run", "study.yaml", "--out", "out", *options)
    with started(*arguments, cwd=folder, GATE=folder / "gate", LOWNLS_CHECKPOINT_SECONDS=0) as live:
        wait_at(folder / "gate", live)
    assert list(folder.glob("out/.lownls/checkpoints/*/checkpoint-*.npz"))
    toggle(folder, "weight.txt")
    run(folder, *options)
    run(folder, *options, out="new")
    assert results(folder / "out") == results(folder / "new")
