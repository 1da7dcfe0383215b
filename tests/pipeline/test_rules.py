"""The rules as a user of Snakemake meets them: readable, and open to rules of one's own."""

import re
import shutil
from dataclasses import fields

import pytest
from conftest import ROOT
from projects import ONE, Jobs, edit, snakemake

from lownls.pipeline.request import Request

MINE = """
rule mine:
    input:
        "results/orders.csv",
    output:
        "figures/mine.pdf",
    params:
        colour="red",
    shell:
        "echo {params.colour} > {output}; if [ -e kill ]; then kill -9 $PPID; exit; fi;"
        "cat {input} >> {output}"
"""


def test_each_rule_states_the_function_and_the_inputs_of_its_jobs(tmp_path):
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = {block.partition(":")[0]: block for block in re.split(r"(?m)^rule ", text)[1:]}
    for target in ("", "field"):
        for job in Request(ROOT).plan(target, tmp_path, try_out=False).jobs:
            rule = rules[job.rule]
            assert f".run({job.function.__name__}," in "".join(rule.split())
            assert {made.rule for made in job.inputs} <= set(re.findall(r'input\("(\w+)', rule))
            stated = set(re.findall(r'(\w+)=\w+\.param\("\1"\)', rule))
            assert stated and stated <= {field.name for field in fields(job.parameters)}


@pytest.mark.slow
def test_a_rule_of_ones_own_behaves_as_in_any_workflow(tmp_path):
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "Snakefile").write_text((ROOT / "Snakefile").read_text() + MINE)
    (tmp_path / "study.yaml").write_text(ONE % 200)
    mine, jobs = tmp_path / "figures/mine.pdf", Jobs(tmp_path)

    def run(*options, status=0):
        options = ("all", "figures/mine.pdf", "--configfile", "study.yaml", *options)
        return snakemake(*options, cwd=tmp_path, status=status).stderr

    def expected(colour):
        return f"{colour}\n" + (tmp_path / "results/orders.csv").read_text()

    assert "Exception" not in run()
    assert mine.read_text() == (first := expected("red"))
    jobs.new()

    edit(tmp_path / "Snakefile", '"red"', '"blue"')
    run()
    assert (mine.read_text(), jobs.new()) == (expected("blue"), [])

    edit(tmp_path / "Snakefile", '"blue"', '"red"')
    (tmp_path / "kill").touch()
    run(status=-9)
    (tmp_path / "kill").unlink()
    run()
    assert mine.read_text() == first  # and not the half that the kill left

    run("--config", "t_end=2")
    assert mine.read_text() == expected("red") != first
    assert "Nothing to be done" in run("--config", "t_end=2")


def copied(folder, *names):
    for name in ("workflow", "profiles", "config", *names):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)


def test_the_config_beside_the_snakefile_comes_before_the_installed_one(tmp_path):
    copied(tmp_path)
    edit(tmp_path / "config/config.yaml", "  figure6:", "  mine:")
    planned = snakemake("-n", "--config", "figure=mine", "outdir=out", cwd=tmp_path).stdout
    assert "figures/mine.pdf" in planned


def test_jobs_run_the_code_beside_the_snakefile_that_their_keys_are_made_from(tmp_path):
    copied(tmp_path, "lownls")
    edit(tmp_path / "lownls/pipeline/worker.py", "execute(assignment)", "raise OSError('edited')")
    (tmp_path / "study.yaml").write_text(ONE % 200)
    snakemake("--configfile", "study.yaml", cwd=tmp_path, status=1)
    logs = [path for path in tmp_path.glob(".lownls/logs/**/*") if path.is_file()]
    assert logs and all("edited" in path.read_text() for path in logs)


def test_a_figure_that_the_study_does_not_make_is_not_taken_for_finished(tmp_path):
    out = shutil.copytree(ROOT / "tests/stored/v1/run", tmp_path / "out")
    (tmp_path / "study.yaml").write_text(ONE % 200)
    options = ("-n", "--configfile", tmp_path / "study.yaml", "--config", f"outdir={out}")
    old = snakemake("figures/stored.pdf", *options, status=2)
    assert "makes no figure named stored" in old.stderr
    typo = snakemake("figures/typo.pdf", *options, status=1)
    assert "has no figure named typo" in typo.stdout + typo.stderr
