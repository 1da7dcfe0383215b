"""The Slurm profile on a real cluster; `make test-slurm` starts one."""

import os
import shutil
import signal
import subprocess
import sys

import pytest
import yaml
from conftest import ROOT, command, python
from projects import (
    ONE,
    PATIENCE,
    edit,
    gated_project,
    project,
    results,
    started,
    wait_at,
    wait_until,
)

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


def profile_with(folder, **resources):
    """A copy of the shipped profile with these default resources."""
    profile = yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())
    profile["default-resources"] = profile.get("default-resources", {}) | resources
    (folder / "profile").mkdir()
    (folder / "profile/config.yaml").write_text(yaml.safe_dump(profile))
    return folder / "profile"


def wrapped(folder, **scripts):
    """A PATH on which Slurm's programs first run a script, and are not given --clusters.

    That option needs an accounting database, which this cluster lacks.
    """
    (folder / "bin").mkdir()
    for program, script in scripts.items():
        (folder / "bin" / program).write_text(
            f"#!{sys.executable}\nimport os, sys, time\narguments = sys.argv[1:]\n{script}\n"
            "arguments = [a for a in arguments if not a.startswith('--clusters') and a != 'far']\n"
            f"os.execv({shutil.which(program)!r}, [{program!r}, *arguments])"
        )
        (folder / "bin" / program).chmod(0o755)
    return f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"


def test_a_signal_during_submission_leaves_no_job(tmp_path):
    """Jobs are held, so one that is not cancelled stays in the queue."""
    study, submitted, cancelled = (tmp_path / name for name in ("s.yaml", "sbatch", "scancel"))
    study.write_text(ONE.replace("smooth", "noise") % 200 + "seed: {start: 0, stop: 29}")
    path = wrapped(
        tmp_path,
        sbatch=f"open({str(submitted)!r}, 'a').write('.'); arguments.insert(0, '--hold')",
        # A slow scancel gives the threads that submit the time to go on.
        scancel=f"open({str(cancelled)!r}, 'a').write(' '.join(arguments) + '\\n')\n"
        f"import subprocess; subprocess.run([{shutil.which('scancel')!r}, arguments[0]])\n"
        "time.sleep(2); sys.exit()",
    )
    profile = profile_with(tmp_path, clusters="far")
    edit(profile / "config.yaml", "data: 64", "data: 1")
    with started(
        "-m", "lownls", "run", study, "--out", tmp_path, "--profile", profile, PATH=path
    ) as live:
        wait_until(lambda: submitted.exists() and len(submitted.read_text()) >= 3, live)
        live.send_signal(signal.SIGTERM)
        assert live.wait(PATIENCE) == -signal.SIGTERM
    left = subprocess.check_output(["squeue", "--noheader"], text=True).splitlines()
    subprocess.run(["scancel", "--state=PENDING"], check=True)
    assert left == []
    assert "--clusters=far" in cancelled.read_text()


@pytest.mark.parametrize(
    ("resources", "reason"),
    [
        ({"slurm_partition": "absent"}, "invalid partition specified: absent"),
        ({"slurm_account": "mistyped"}, "mistyped"),
        ({"slurm_extra": "'--job-name=mine'"}, "job-name"),
        ({"max_runtime": "soon"}, "max_runtime is 'soon'"),
    ],
)
def test_slurm_says_why_it_refuses_a_job(resources, reason, tmp_path):
    (study := tmp_path / "s.yaml").write_text(ONE.replace("smooth", "noise") % 200 + "seed: [0, 1]")
    profile = profile_with(tmp_path, **resources)
    path = wrapped(tmp_path, sacctmgr="print('physics'); sys.exit()")  # the user's accounts
    options = ("--out", tmp_path, "--profile", profile)
    printed = command("run", study, *options, status=1, PATH=path).stderr
    assert sum(reason in line for line in printed.splitlines()) == 1, printed
    assert len(printed.splitlines()) <= 3


@pytest.mark.parametrize(
    ("limit", "least", "most"),
    [({"max_runtime": "12h"}, 10, 240), ({"max_runtime": 7}, 7, 7), ({"max_runtime": "8m"}, 8, 8)],
)
def test_a_large_case_asks_for_the_time_that_it_needs(limit, least, most, tmp_path):
    study, asked = tmp_path / "s.yaml", tmp_path / "asked"
    study.write_text(
        "studies: {a: {initial: {kind: rough, theta: 3}, points: [512, 512], "
        "schemes: [lri, strang], tau: {start: 2^-4, stop: 2^-8}}}"
    )
    path = wrapped(
        tmp_path,
        sbatch="if 'rule_case' in ' '.join(arguments):\n"
        f"    open({str(asked)!r}, 'w').write(arguments[arguments.index('-t') + 1]); sys.exit(1)",
    )
    profile = profile_with(tmp_path, **limit)
    command("run", study, "--out", tmp_path, "--profile", profile, status=1, PATH=path)
    assert least <= int(asked.read_text()) <= most
