"""The Slurm profile on a real cluster; `make test-slurm` starts one."""

import subprocess

import pytest
from conftest import command
from test_workflow import project, results

pytestmark = pytest.mark.slurm


def test_slurm_gives_the_same_files(tmp_path):
    study = project(tmp_path / "project")
    command("run", study, "--out", tmp_path / "local", "--set", "seed=[0, 1]")
    command(
        "run",
        study,
        "--out",
        tmp_path / "cluster",
        "--set",
        "seed=[0, 1]",
        "--profile",
        "slurm",
        "--verbose",
    )
    assert results(tmp_path / "cluster") == results(tmp_path / "local")
    states = subprocess.check_output(
        ["squeue", "--noheader", "--states=all", "--format=%T"], text=True
    ).split()
    tasks = list((tmp_path / "cluster/.lownls/logs").rglob("*.log"))
    assert set(states) == {"COMPLETED"}
    assert len(states) < len(tasks) / 2  # they were grouped
