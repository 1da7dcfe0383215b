"""Signals, kills, failures and awkward machines."""

import fcntl
import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest
from conftest import ROOT, command, python
from projects import (
    ONE,
    PATIENCE,
    Jobs,
    edit,
    gated_project,
    has_ended,
    results,
    snakemake,
    started,
    wait_at,
    wait_until,
)

import lownls
from lownls.analysis.table_files import read_table
from lownls.base.locks import claimed
from lownls.config.cases import cases_of
from lownls.config.study_schema import Study
from lownls.studies.graph import Graph
from lownls.studies.tasks import Context

pytestmark = pytest.mark.slow


def invocation(program, study, out):
    if program == "lownls":
        return ["-m", "lownls", "run", study, "--out", out]
    return ["-m", "snakemake", "-c2", "--configfile", study, "--config", f"outdir={out}"]


@pytest.mark.parametrize("program", ["lownls", "snakemake"])
def test_a_signal_at_any_moment_ends_everything(program, tmp_path):
    """The gate stays shut, so a run that waited for its job would never end."""
    (study, gate), out = gated_project(tmp_path), tmp_path / "out"
    arguments = invocation(program, study, out)
    moments = [
        ("logs/*/initial*", signal.SIGINT),
        ("cases/*/initial*", signal.SIGTERM),  # just as the first job ends
        ("cases/*/reference*", signal.SIGTERM),
        (None, signal.SIGINT),
        (None, signal.SIGTERM),
    ]
    for pattern, number in moments:
        gate.with_suffix(".reached").unlink(missing_ok=True)
        if pattern:  # a quick job may have left it before the last signal arrived
            for path in list(out.glob(f".lownls/{pattern}")):
                path.unlink()
        with started(*arguments, cwd=ROOT, GATE=gate) as live:
            if pattern:
                wait_until(lambda pattern=pattern: list(out.glob(f".lownls/{pattern}")), live)
            else:
                wait_at(gate, live)
            workers = psutil.Process(live.pid).children()
            live.send_signal(number)
            assert live.wait(PATIENCE) == -number
            wait_until(lambda workers=workers: all(map(has_ended, workers)))
            assert "the same command goes on" in live.stderr.read()
    assert python(*arguments, cwd=ROOT).returncode == 0
    command("run", study, "--out", tmp_path / "new")
    assert results(out) == results(tmp_path / "new")


def test_beside_a_run_that_is_going_and_when_its_job_is_killed(tmp_path):
    (study, gate), out = gated_project(tmp_path), tmp_path / "out"
    with started(*invocation("lownls", study, out), GATE=gate) as live:
        job = wait_at(gate, live)
        assert "another lownls run" in command("run", study, "--out", out, status=2).stderr
        assert "curve gated of one\n" in command("run", study, "--out", out, "--dry-run").stdout
        options = ["--configfile", study, "--config", f"outdir={out}"]
        assert "curve gated of one" in snakemake("-n", *options).stdout
        assert "results/errors.csv" in snakemake("--summary", *options).stdout
        assert "another lownls run" in snakemake(*options, status=2).stderr
        os.kill(job, signal.SIGKILL)
        lines = live.communicate(timeout=PATIENCE)[1].splitlines()
    assert (live.returncode, len(lines) <= 4) == (1, True)
    assert lines[0].startswith(
        "lownls: curve gated of one: failed: its process was killed by SIGKILL"
    )
    assert "logs/one/curve-gated." in lines[1]


def test_a_failing_scheme_is_named_with_its_line_and_log(tmp_path):
    study, _ = gated_project(tmp_path)
    edit(tmp_path / "gated.py", "    kicked =", "    1 / (tau - 0.125)\n    kicked =")
    lines = command("run", study, "--out", tmp_path, status=2).stderr.splitlines()
    assert len(lines) <= 4
    assert "curve gated of one" in lines[0]
    assert "gated.py, line 12: ZeroDivisionError" in lines[0]
    assert os.path.isfile(lines[1].removeprefix("  log: "))


def test_a_kill_and_a_full_disk(tmp_path):
    study, out = tmp_path / "study.yaml", tmp_path / "out"
    study.write_text(ONE % 3_000_000 + "introduction: " + "so long that the report fails " * 999)
    arguments = ["run", study, "--out", out]
    with started("-m", "lownls", *arguments, LOWNLS_CHECKPOINT_SECONDS=0) as live:
        wait_until(lambda: list(out.glob(".lownls/checkpoints/*/*.npz")), live)
        workers = psutil.Process(live.pid).children()
        live.kill()
        wait_until(lambda: all(map(has_ended, workers)))
    (jobs := Jobs(out)).new()

    # A limit on file size fails writes as a full disk does.
    limited = (
        "import resource, sys; from lownls.cli import main; import snakemake.cli\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)); sys.exit(main())"
    )
    full = python("-c", limited, *arguments)
    assert (full.returncode, "File too large" in full.stderr) == (1, True)
    assert "initial of one" not in jobs.new()
    command(*arguments)
    assert not any(job.startswith(("reference", "curve")) for job in jobs.new())
    assert not [*out.rglob("*.lownls-draft"), *out.glob(".lownls/checkpoints/*/*.npz")]
    whole = lownls.run_study(
        initial="smooth",
        points=64,
        schemes="strang",
        tau=[0.1, 0.05],
        reference={"scheme": "strang", "steps": 3_000_000},
    )
    errors = read_table(out / "results/errors.csv")["error"]
    assert errors.tolist() == whole["error"].tolist()


def test_a_drift_run_resumes_from_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    study = Study(kind="drift", initial="noise", points=64, schemes="lri", tau=0.01, samples=10)
    [curve], seen = Graph().add(cases_of("mine", study))[0].curves, []

    def rows(**options):
        context = Context(lambda _: curve.initial.compute(Context(None)), **options)
        result = curve.compute(context)
        [warning] = result.warnings
        assert warning.kind == "step"  # the mass drifts
        return {name: list(values) for name, values in result.columns.items()}, warning.numbers

    def stop(taken, total):
        if taken > 50:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rows(checkpoints=tmp_path, progress=stop)
    assert rows(checkpoints=tmp_path, progress=lambda taken, _: seen.append(taken)) == rows()
    assert min(seen) > 50


@pytest.mark.parametrize("program", ["lownls", "snakemake"])
def test_a_read_only_home_and_a_profile_in_the_environment(program, tmp_path):
    (tmp_path / "study.yaml").write_text((ONE % 200).replace("figures: {}", ""))
    (home := tmp_path / "home").touch()  # a file in the way stops root too
    environment = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(home))
    if program == "lownls":
        (tmp_path / "profile").mkdir()
        (tmp_path / "profile/config.yaml").write_text("dry-run: true")
        environment["SNAKEMAKE_PROFILE"] = str(tmp_path / "profile")
    arguments = invocation(program, tmp_path / "study.yaml", tmp_path / "out")
    result = python(*arguments, cwd=ROOT, **environment)
    assert result.returncode == 0, result.stderr
    assert "figures/one.png" in results(tmp_path / "out")


def test_a_file_system_without_flock(tmp_path, monkeypatch, cli):
    def unsupported(*_):
        raise OSError(524, "Unknown error 524")  # as on a Cray

    monkeypatch.setattr(fcntl, "flock", unsupported)
    (tmp_path / "study.yaml").write_text(ONE % 200)
    arguments = ("run", tmp_path / "study.yaml", "--out", tmp_path)
    lock = tmp_path / ".lownls/lock"
    lock.parent.mkdir()
    holder = (
        "import pathlib, sys; from lownls.base.locks import _by_claim\n"
        "with _by_claim(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder, lock], **pipes) as live:
        live.stdout.readline()
        status, printed = cli(*arguments)
        live.kill()
    assert (status, f"it is process {live.pid}" in printed) == (2, True)
    assert cli(*arguments)[0] == 0
    with claimed(lock):
        monkeypatch.setattr(socket, "gethostname", lambda: "another")
        assert "if it has ended, delete" in cli(*arguments)[1]
