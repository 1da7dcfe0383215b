"""The real workflow on small studies: what it writes and prints, and how it can be called."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, command
from projects import ONE, Jobs, edit, project, results, snakemake

import lownls
from lownls.analysis.table_files import read_table


@pytest.mark.slow
def test_outputs_and_reruns(tmp_path):
    # A copy of the checkout, so that its code can be edited.
    checkout, out = tmp_path / "checkout", tmp_path / 'it\'s "é" {out} $HOME'
    for name in ("lownls", "workflow", "profiles"):
        shutil.copytree(ROOT / name, checkout / name)
    shutil.copy(ROOT / "Snakefile", checkout)
    study, jobs = project(tmp_path / "my données"), Jobs(out)

    def run(*settings):
        command("run", study, "--out", out, *settings, PYTHONPATH=str(checkout), cwd=tmp_path)
        return [
            job
            for job in jobs.new()
            if not job.startswith(("table", "claims", "report", "fields", "recipe"))
        ]

    run()
    first = results(out)
    errors = read_table(out / "results/errors.csv")
    assert list(errors)[:7] == [
        "study",
        "scheme",
        "seed",
        "tau",
        "error",
        "reference_error",
        "status",
    ]
    library = lownls.run_study(
        initial={"kind": "rough", "theta": 2},
        points=64,
        tau=[1 / 16, 1 / 32, 1 / 64],
        schemes=["lri", "lie"],
        reference="self",
    )
    assert errors.query("study == 'one'")["error"].tolist() == library["error"].tolist()
    assert b"first-order,one,order 0.85 to 1.15" in first["results/claims.csv"]
    assert b"first-order,other," in first["results/readings.csv"]
    assert rb"lawson\_euler" in first["results/orders.tex"]
    assert b"<script>" not in first["results/report.html"]
    assert b"&lt;b&gt;lri" in first["results/report.html"]
    assert set(json.loads(first["results/manifest.json"])["files"]) == set(first) - {
        "results/manifest.json"
    }
    command("verify", out)
    assert b"<h2>Figure 2</h2>" in first["results/report.html"]
    assert not [p for p in out.rglob("*.*") if p.is_file() and bytes(tmp_path) in p.read_bytes()]
    with np.load(out / "results/fields/one.npz") as fields:
        assert abs(fields["u0"] - lownls.rough_data(lownls.Grid(64), 2)).max() < 1e-15
        assert fields["schemes"].tolist() == ["lri", "lie"]
        u = lownls.solve(lownls.PowerNLS(), fields["u0"], "lie", 1, 1 / 64).u
        assert lownls.sobolev_norm(u - fields["reference"][1]) == pytest.approx(
            errors.query("study == 'one' and scheme == 'lie'")["error"].iloc[0], rel=1e-12
        )

    command("run", study, "--out", tmp_path / "serial", "--cores", 1)
    assert results(tmp_path / "serial") == first

    assert (run(), jobs.new()) == ([], [])
    assert run("--set", "figures.two.styles.lri.colour=black") == ["figure two"]
    edit(study.parent / "lawson_euler.py", "1j * tau * equation.mu", "1j * equation.mu * tau * 1.0")
    assert run() == ["curve lawson_euler of NA", "figure two"]
    edit(study.parent / "u0.csv", ",0,0\n", ",0.001,0\n")
    assert {job.split()[-1] for job in run()} == {"NA", "two"}
    edit(
        checkout / "lownls/schemes/lie.py",
        "(free_flow(tau)(u), tau)",
        "(free_flow(tau)(u), 1.0 * tau)",
    )
    own = ["curve lawson_euler of NA", "figure two"]  # a user's scheme may start with any of ours
    assert run() == sorted(["curve lie of one", "figure one", "reference lie of one", *own])
    assert results(out)["figures/two.png"] != first["figures/two.png"]


def test_the_paper_through_snakemake_at_small_size(tmp_path):
    out = tmp_path / "try it"
    options = [
        "--config",
        "seed=3",
        "points=64",
        "tau={start: 1/64, stop: 1/8}",
        "reference={budget: 5000}",
        f"outdir={out}",
    ]
    snakemake("figures/figure7.pdf", *options)
    assert sorted(results(out)) == ["figures/figure7.pdf", "figures/figure7.png"]
    assert all("square-rough" in job or job == "figure figure7" for job in Jobs(out).new())
    assert "Nothing to be done" in snakemake("figures/figure7.pdf", *options).stderr
    for wrong, message in (
        (["sede=3"], "did you mean 'seed'"),
        (["seed=3", "seed=4"], "set twice"),
    ):
        assert message in snakemake("--config", *wrong, f"outdir={out}", status=2).stderr


def test_snakemake_report(tmp_path):
    (tmp_path / "study.yaml").write_text(
        (ONE % 200).replace("{}", "{one: {studies: one, caption: 'My *own* <i>caption'}}")
    )
    options = ["--configfile", tmp_path / "study.yaml", "--config", f"outdir={tmp_path}"]
    assert "Report:" in snakemake(*options).stdout
    snakemake("--report", tmp_path / "page.html", *options)
    assert "My *own* &lt;i&gt;caption" in (tmp_path / "page.html").read_text().replace(
        "\\u0026", "&"
    )


@pytest.mark.parametrize(
    ("name", "settings", "orders"),
    [
        ("soliton", ["points=256", "schemes=[lri, strang]"], [1, 2]),
        ("rough-2d", ["points=[16, 16]", "initial.theta=4", "seed=[0, 1]", "schemes=lri"], [1, 1]),
        ("trap", ["points=128", "schemes=strang", "t_end=0.5"], [2]),
        ("well", ["points=512", "schemes=exponential"], [1]),
        ("gausson", ["schemes=strang"], [2]),
        ("own-data", ["schemes=lri"], [1]),
        ("own-scheme", ["points=64", "initial.theta=6"], [1, 2, 1, 2]),
    ],
)
def test_examples(name, settings, orders, tmp_path):
    options = [part for setting in settings for part in ("--set", setting)]
    command("run", ROOT / f"config/examples/{name}.yaml", "--out", tmp_path, *options)
    assert pd.read_csv(tmp_path / "results/orders.csv")["order"].tolist() == pytest.approx(
        orders, abs=0.25
    )
    assert (tmp_path / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_dry_run_force_and_prune(tmp_path):
    (study := tmp_path / "study.yaml").write_text(ONE % 200)
    out, jobs = tmp_path / "out", Jobs(tmp_path / "out")

    def run(*options):
        return command("run", study, "--out", out, *options).stdout

    planned = run("--dry-run").splitlines()
    assert not out.exists()
    snakemake("-n", "--configfile", study, "--config", f"outdir={out}")
    assert [path.name for path in out.iterdir()] == [".snakemake"]
    run()
    assert [*jobs.new(), "8 jobs would run"] == [*sorted(planned[:-1]), planned[-1]]
    run("--force")
    assert jobs.new() == sorted(planned[:-1])

    snakemake("--configfile", study, "--config", f"outdir={out}", "--forcerun", "claims")
    assert jobs.new() == ["claims", "report"]

    run("--set", "t_end=2")
    assert len(list(out.glob(".lownls/cases/one/curve*"))) == 2
    assert "curve" not in run("--dry-run")  # going back is free
    before = results(out)
    assert "deleted" in command("prune", out).stdout
    assert len(list(out.glob(".lownls/cases/one/curve*"))) == 1
    assert results(out) == before
    assert run("--set", "t_end=2", "--dry-run").endswith("\n0 jobs would run\n")


def test_failed_claims_are_told_in_words(tmp_path):
    claim = "{figure: f, says: Strang has order five., test: order, value: 5, "
    (tmp_path / "study.yaml").write_text(
        ONE % 200 + f"claims: {{five: {claim} studies: one, schemes: strang}}}}"
    )
    result = command("run", "study.yaml", "--out", ".", cwd=tmp_path)
    order = pd.read_csv(tmp_path / "results/orders.csv")["order"].item()
    assert result.stderr == ""
    assert result.stdout.splitlines()[1:5] == [
        "Not reproduced (f): Strang has order five.",
        f"    strang on one: order {order:.3g}; needed 4.85 to 5.15",
        "",
        "1 claim: 1 not reproduced",
    ]
    verdicts = (tmp_path / "results/report.html").read_text().partition('id="verdicts"')[2]
    assert f"strang on one: order {order:.3g}; needed 4.85 to 5.15" in verdicts


@pytest.mark.slow
def test_as_a_module_with_its_own_config(tmp_path):
    study = {"initial": "smooth", "points": 64, "schemes": "strang", "tau": ["1/8", 0.25]}
    configs = {
        "own": {"studies": {"mine": study}, "figures": {}},
        "paper": {"points": 32, "outdir": "small"},
    }
    (tmp_path / "Snakefile").write_text(
        "rule all:\n    default_target: True\n"
        "    input: 'own/results/report.html', 'paper/small/results/fields/sine-p1.npz'\n"
        + "".join(
            f"module {name}:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n"
            f"    config: {config!r}\n    prefix: {name!r}\nuse rule * from {name} as {name}_*\n"
            for name, config in configs.items()
        )
    )
    assert "initial of sine-p1" in snakemake("-n", cwd=tmp_path).stdout
    for tau in (0.25, 0.5):
        edit(tmp_path / "Snakefile", "0.25", str(tau))
        # Without Snakemake's records, which a copy may lack.
        options = ("own/results/report.html", "--force-use-threads", "--drop-metadata")
        snakemake(*options, cwd=tmp_path)
        errors = pd.read_csv(tmp_path / "own/results/errors.csv")
        assert (set(errors["study"]), errors["tau"].tolist()) == ({"mine"}, [0.125, tau])
    command("verify", tmp_path / "own")


@pytest.mark.parametrize(
    ("options", "line", "folder"),
    [
        (["--config", "outdir=2026_12_21"], "", "2026_12_21"),
        ([], "outdir: 0.10", "0.10"),
        (["--directory", "there", "--config", "outdir=0.10"], "", "there/0.10"),
    ],
)
def test_folders_are_named_as_typed(options, line, folder, tmp_path):
    (tmp_path / "study.yaml").write_text(ONE % 200 + line)
    snakemake("-s", ROOT / "Snakefile", "--configfile", "study.yaml", *options, cwd=tmp_path)
    assert (tmp_path / folder / "results/errors.csv").is_file()


def test_the_rule_graph_in_the_docs_is_the_real_one(tmp_path):
    options = ["--rulegraph", "--configfile", ROOT / "config/compare.yaml"]
    dot = snakemake(*options, "--config", f"outdir={tmp_path}").stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}
    drawn = {
        (source, target)
        for sources, targets in re.findall(
            r"(.*) --> (.*)", (ROOT / "docs/architecture.md").read_text()
        )
        for source in re.findall(r"\w+", sources)
        for target in re.findall(r"\w+", targets)
    }
    more = {("initial", "figure"), ("reference", "reference")}  # which the paper has
    more |= {("curve", "published"), ("published", "report"), ("curve", "claims")}  # and the field
    more |= {(source, "recipe") for source in ("initial", "reference", "curve")}  # with user code
    more |= {("initial", "export"), ("curve", "export"), ("export", "report")}  # for `formats`
    assert drawn == {edge for edge in edges if edge[1] != "all"} | more


def test_other_files_are_never_overwritten_and_old_ones_are_set_aside(tmp_path, cli):
    out = shutil.copytree(ROOT / "tests/stored/v1/run", tmp_path / "out")
    (tmp_path / "study.yaml").write_text((ONE % 200).replace("figures: {}", "kind: work"))
    for name in ("figures/one.pdf", "results/errors.csv"):
        (out / name).write_text("mine")
        status, printed = cli("run", tmp_path / "study.yaml", "--out", out)
        assert (status, name in printed, (out / name).read_text()) == (2, True, "mine")
        (out / name).unlink()
    (out / "figures/mine.pdf").write_text("mine")
    command("run", tmp_path / "study.yaml", "--out", out)
    assert sorted(path.name for path in (out / "figures").iterdir()) == [
        "mine.pdf",
        "one.pdf",
        "one.png",
    ]
    assert list(out.glob(".lownls/superseded/*/stored.pdf"))
    assert "seconds" in pd.read_csv(out / "results/work.csv")
    assert "seconds" not in pd.read_csv(out / "results/errors.csv")
