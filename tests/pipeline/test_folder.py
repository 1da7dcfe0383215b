"""What a folder says is true, after runs for some figures and after interrupted ones."""

import errno
import os
import shutil

import pytest
from conftest import command, python

from lownls.pipeline.execution import execute
from lownls.pipeline.job import Assignment
from lownls.pipeline.request import Request

pytestmark = pytest.mark.xdist_group("folder")  # they share two runs

STUDY = """
points: 32
tau: [1/16, 1/32]
schemes: strang
studies:
  a: {initial: smooth}
  b: {initial: cos(x)}
figures:
  figure1: {studies: a}
  figure2: {studies: b}
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder after a whole run, and then one for figure 1."""
    folder = tmp_path_factory.mktemp("project")
    (folder / "study.yaml").write_text(STUDY)
    for options in ([], ["--figure", "1"]):
        command("run", "study.yaml", "--out", "out", *options, cwd=folder)
    return folder


@pytest.fixture
def out(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "project") / "out"


def states(folder):
    return {path: path.stat().st_mtime_ns for path in (folder, *folder.rglob("*"))}


def test_verify_checks_what_earlier_runs_left(out, cli):
    shutil.rmtree(out / ".lownls")  # as in an archive
    assert cli("verify", out)[0] == 0
    (run,) = out.glob("results/earlier/*")
    names = ["figures/figure2.pdf", "results/fields/b.npz"]
    names += [f"results/earlier/{run.name}/{name}" for name in ("errors.csv", "inputs/study.yaml")]
    for name in names:
        (out / name).write_bytes(b"")
    (out / "figures/mine.pdf").touch()
    status, printed = cli("verify", out)
    *changed, unknown = printed.splitlines()
    assert (status, changed) == (1, [f"changed: {name}" for name in names])
    assert unknown.startswith("not checked") and unknown.endswith("figures/mine.pdf")


def test_an_interrupted_run_leaves_no_report_and_no_figure_without_tables(out, cli):
    study = out.parent / "study.yaml"
    plan = Request(out, study, ("t_end=2", "figure=2")).plan("", out)
    for job in plan.jobs:  # as if it were stopped once the figure was drawn
        if job.rule in ("initial", "reference", "curve", "figure"):
            assert (out / "results/report.html").exists()
            execute(Assignment(job, out, 1, out / "log"))
    assert not (out / "results/report.html").exists()
    assert cli("verify", out) == (
        1,
        "missing: results/manifest.json; the last run did not finish\n",
    )

    drawn = (out / "figures/figure2.pdf").read_bytes()
    command("run", study, "--out", out, "--figure", "1")
    assert sorted(path.stem for path in out.glob("figures/*")) == ["figure1", "figure1"]
    assert [path.read_bytes() for path in out.glob(".lownls/superseded/*/figure2.pdf")] == [drawn]
    assert cli("verify", out)[0] == 0


def test_a_dry_run_writes_nothing(out, cli):
    shutil.rmtree(out / ".snakemake")
    before = states(out)
    status, printed = cli("run", out.parent / "study.yaml", "--out", out, "--dry-run")
    assert (status, "report" in printed.splitlines(), states(out)) == (0, True, before)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is full")
def test_a_full_disk_is_named_though_no_log_can_be_written(out):
    (out / "results/report.html").unlink()
    # Snakemake removes an old log, so the link is made just before the job.
    code = (
        "import sys; from lownls.cli import main; from lownls.pipeline.workers import Workers\n"
        "run = Workers.run\n"
        "Workers.run = lambda self, job: (job.log.symlink_to('/dev/full'), run(self, job))\n"
        "sys.exit(main())"
    )
    result = python(
        "-c", code, "run", "study.yaml", "--out", "out", "--figure", "1", cwd=out.parent
    )
    assert result.returncode == 1
    assert os.strerror(errno.ENOSPC) in result.stderr.splitlines()[0]
