"""Runs of some figures and with other values: what they print, write and leave alone."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, command
from projects import results, snakemake
from scipy.stats import binom

from lownls.analysis.intervals import median_interval

STUDY = """
title: Mine
introduction: What I found for μ = 1.
points: 32
tau: [1/128, 1/64, 1/4]
schemes: strang
studies:
  a: {initial: smooth, title: μ = 1}
  b: {initial: {kind: rough, theta: 4}}
figures:
  figure1: {studies: a, caption: For μ = 1.}
  figure2: {studies: b}
claims:
  two: {figure: figure1, says: Order two., test: order, studies: a, schemes: strang}
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    return lambda *options: command("run", "study.yaml", "--out", "out", *options, cwd=tmp_path)


@pytest.mark.slow
def test_one_changed_figure_in_the_folder_of_a_whole_run(run, tmp_path):
    out = tmp_path / "out"
    assert "1 claim: 1 reproduced" in run().stdout
    before = results(out)
    shutil.copytree(out, tmp_path / "whole")
    assert "What I found" in before["results/report.html"].decode()

    printed = run("--figure", "1", "--set", "equation.mu=-2").stdout
    assert printed.startswith("This is a changed experiment:\n    equation.mu from 1 to -2, in a\n")
    assert "1 claim, tried on this changed experiment: 1 holds" in printed
    after = results(out)
    manifest, page = (
        json.loads(after["results/manifest.json"]),
        after["results/report.html"].decode(),
    )
    assert list(manifest)[:3] == ["format", "version", "changes"]
    assert manifest["changes"] == [
        {"key": "equation.mu", "before": 1, "after": -2, "studies": ["a"], "remark": ""}
    ]
    assert page.index("equation.mu from 1 to -2") < page.index('id="finding"') < page.index("<img")
    shown = page.partition('id="provenance"')[0]
    assert not [words for words in ("μ = 1", ">reproduced") if words in shown]
    assert set(pd.read_csv(out / "results/errors.csv")["study"]) == {"a"}
    assert pd.read_csv(out / "results/claims.csv")["experiment"].tolist() == ["changed"]
    for name in ("results/orders.tex", "results/rates.tex"):
        assert after[name].startswith(b"% This is a changed experiment:\n%     equation.mu from 1")
        assert b"changed" not in before[name]
    assert (
        "changed experiment"
        in command("verify", out, "--against", tmp_path / "whole", status=1).stdout
    )

    # Nothing is lost but the figure that was asked for again, and its fields.
    lost = {name for name, content in before.items() if content not in after.values()}
    assert lost == {"figures/figure1.pdf", "figures/figure1.png", "results/fields/a.npz"}
    assert after["figures/figure2.pdf"] == before["figures/figure2.pdf"]

    run("--figure", "figure1")
    assert len(list(out.glob("results/earlier/*"))) == 1
    command("verify", out, "--against", tmp_path / "whole")
    shutil.rmtree(out / ".lownls")  # figure 2 is still known to be ours
    run()
    assert before.items() < results(out).items()


def test_a_figure_through_snakemake(tmp_path):
    options = ["figure=6", "points=32", "tau=[1/16, 1/32]", f"outdir={tmp_path}"]
    result = snakemake("--config", *options)
    assert "points from 2048 to 32, in square-smooth" in result.stderr
    assert sorted(path.name for path in tmp_path.glob("figures/*")) == [
        "figure6.pdf",
        "figure6.png",
    ]


def test_many_seeds_give_the_median_order_and_its_interval(run, tmp_path):
    printed = run("--figure", "2", "--set", "seed={start: 0, stop: 8}").stdout
    orders = np.sort(pd.read_csv(tmp_path / "out/results/orders.csv")["order"])
    spread = f"median of 9 seeds, 95% interval {orders[1]:.2f} to {orders[7]:.2f}"
    assert f"order {orders[4]:5.2f}  strang on b, {spread}; τ = 0.00781 to 0.0156\n" in printed
    assert spread in (tmp_path / "out/results/report.html").read_text()


@pytest.mark.parametrize("n", [6, 7, 20, 100, 2000])
def test_the_interval_is_the_narrowest_that_encloses_the_median(n):
    low, high = median_interval(range(1, n + 1))
    assert low + high == n + 1
    assert 2 * binom.cdf(low - 1, n, 0.5) <= 0.05 < 2 * binom.cdf(low, n, 0.5)
    assert median_interval(range(5)) is None


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs a clone")
def test_git_keeps_the_recorded_figures_and_ignores_a_run():
    kept = ["figures/README.md", *(f"figures/recorded/figure{n}.png" for n in range(1, 10))]
    made = ["figures/figure1.png", "figures/figure1.pdf", "results/errors.csv"]
    check = ["git", "check-ignore", "--no-index", *kept, *made]
    assert subprocess.check_output(check, cwd=ROOT, text=True).split() == made
    assert all((ROOT / name).is_file() for name in kept)


@pytest.mark.slow
def test_a_figure_leaves_no_table_and_no_field_of_its_studies_from_other_values(run, tmp_path):
    out = tmp_path / "out"
    (tmp_path / "theirs.csv").write_text("scheme,steps,error\nstrang,4,1e-3\n")
    run("--set", "seed=[0, 1]", "--set", "studies.a.expected=theirs.csv")
    assert (out / "results/published.csv").exists()
    run("--figure", "2", "--set", "equation.mu=-2")
    assert sorted(path.name for path in out.glob("results/fields/*")) == ["a.npz", "b.npz"]
    assert not (out / "results/published.csv").exists()
    assert len(list(out.glob("results/earlier/*/published.csv"))) == 1
