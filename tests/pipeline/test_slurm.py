"""The Slurm profile on a real cluster; `make test-slurm` starts one."""

import signal
import subprocess

import pytest
from conftest import ROOT, command, python
from projects import PATIENCE, gated_project, project, results, started, wait_at, wait_until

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

    # Through Snakemake itself, whose jobs have to find the output folder on their own.
    options = ["--profile", "profiles/slurm", "--configfile", study]
    options += ["--config", "seed=[0, 1]", f"outdir={tmp_path / 'direct'}"]
    result = python("-m", "snakemake", "figures/two.png", *options, cwd=ROOT)
    assert result.returncode == 0, result.stderr
    assert results(tmp_path / "direct").items() < results(tmp_path / "local").items()
    assert results(tmp_path / "direct")


def test_a_signal_cancels_the_cluster_jobs_and_the_run_resumes(tmp_path):
    study, gate = gated_project(tmp_path)
    arguments = ["run", study, "--out", tmp_path / "cluster", "--profile", "slurm"]
    with started("-m", "lownls", *arguments, GATE=gate) as live:
        wait_at(gate, live)
        live.send_signal(signal.SIGTERM)
        assert live.wait(PATIENCE) == -signal.SIGTERM
        wait_until(lambda: not subprocess.check_output(["squeue", "--noheader"]))
    command(*arguments)
    command("run", study, "--out", tmp_path / "local")
    assert results(tmp_path / "cluster") == results(tmp_path / "local")
