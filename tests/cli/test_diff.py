"""`lownls diff`: what it prints, draws and refuses."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT, command

from lownls.pipeline.manifests import read_manifest
from lownls.plots.drawing import panels_in
from lownls.plots.lines import LineStyles
from lownls.plots.two_runs import figure_of_two_runs, paired
from lownls.report.finished_run import FinishedRun

FIRST_RELEASE = ROOT / "tests/stored/v1/run"
STUDY = """
points: 32
initial: 1 / (2 + cos(x))
tau: [1/16, 1/32, 1/64]
studies:
  stored: {schemes: [lri, mine.py], title: "<b>μ = {equation.mu}</b>"}
  stored too: {schemes: strang, kind: drift, tau: 0.01, samples: 4}
claims:
  first: {figure: stored, says: Order 1., test: order, studies: stored, schemes: mine, value: 1}
  other: {figure: stored, says: Order 2., test: order, studies: stored, schemes: lie}
figures:
  stored: {studies: stored}
  data: {studies: stored, kind: initial}
  drift: {studies: stored too}
"""
SCHEME = """
import numpy as np
import helper

def step(u, tau, grid, equation):
    flow = lambda v, t: np.fft.ifft(np.exp(-1j * t * grid.k_squared) * np.fft.fft(v))
    v = flow(u, tau * {0})
    return flow(v * np.exp(-1j * tau * equation.mu * abs(v) ** 2), tau * (1 - {0}))
"""

pytestmark = pytest.mark.xdist_group("diff")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Lie splitting, and then Strang's under the same name with another μ and norm."""
    home = tmp_path_factory.mktemp("diff")
    (home / "study.yaml").write_text(STUDY)
    for out, part, settings in (
        ("old", 1, []),
        ("new", 0.5, ["--set=equation.mu=2", "--set=norm=1"]),
    ):
        (home / "mine.py").write_text(SCHEME.format(part))
        (home / "helper.py").write_text(f"PART = {part}")
        command("run", "study.yaml", "--out", out, *settings, cwd=home)
        shutil.rmtree(home / out / ".lownls")
    (home / "mine.py").unlink()
    return home / "old", home / "new"


def opened(folder):
    return FinishedRun(folder, read_manifest(folder / "results/manifest.json"))


def without_layouts(run):
    """Return the run as a release before 0.4 would have stored it."""
    return FinishedRun(run.folder, {k: v for k, v in run.manifest.items() if k != "layouts"})


def test_keys_orders_and_verdicts_stand_side_by_side(cli, runs, tmp_path):
    status, text = cli("diff", *runs, "--out", tmp_path)
    assert status == 0
    assert "equation.mu from 1 to 2" in text and "the content of mine.py" in text
    assert "the content of helper.py" in text
    assert "1 of 1 verdicts differ" in text and "Not judged in one run or in both: other." in text
    old, new = (pd.read_csv(run / "results/orders.csv")["order"].iloc[1] for run in runs)
    rows = [line.split() for line in text.splitlines()]
    assert (round(old), round(new)) == (1, 2)
    assert ["mine", "on", "stored", f"{old:.2f}", f"{new:.2f}"] in rows
    assert ["first", "reproduced", "does", "not", "hold"] in rows
    assert {path.stem for path in tmp_path.glob("figures/*.pdf")} == {"stored", "data", "drift"}
    assert f"<td>{new:.2f}" in (tmp_path / "report.html").read_text()


def test_both_runs_share_the_axes_and_differ_without_colour(runs):
    old, new = map(opened, runs)
    options = new.layouts["stored"].options
    styles = LineStyles(options, options.styles)
    panels = [panels_in(x := r.layouts["stored"], r.results_for(x), styles) for r in (old, new)]
    [ax] = figure_of_two_runs(*panels, styles).axes
    assert ax.get_ylabel() == "old: error in $L^2$\nnew: error in $H^{1}$"
    assert ax.get_title().startswith("old: <b>μ = 1</b>\nnew: ")
    after, before = (line for line in ax.lines if line.get_label() == "mine")
    assert before.get_color() == after.get_color()
    assert before.get_linewidth() > 3 * after.get_linewidth()
    for line, run in ((before, old), (after, new)):
        errors = run.table("errors").query("scheme == 'mine'").sort_values("tau")["error"]
        assert np.array_equal(line.get_ydata(), errors)
        assert ax.get_ylim()[0] < errors.min() and errors.max() < ax.get_ylim()[1]


def test_a_run_of_the_recipe_differs_in_nothing(cli, runs, tmp_path):
    command("run", runs[0] / "results/inputs/study.yaml", "--out", tmp_path)
    status, text = cli("diff", runs[0], tmp_path)
    assert status == 0 and text.startswith("No key of the studies")


def test_the_figures_of_a_variation_are_compared(cli, tmp_path):
    for mu in (2, 3):
        keys = {
            "studies": {"a": {"schemes": "lie", "sweep": {"t_end": [1, 2]}}},
            "variations": {"v": {"set": {"equation.mu": mu}, "figures": ["a"]}},
        }
        (tmp_path / "s.yaml").write_text(STUDY.partition("studies:")[0] + yaml.safe_dump(keys))
        command("run", "s.yaml", "--out", mu, cwd=tmp_path)
    for _ in range(2):  # the second comparison replaces the first
        status, text = cli("diff", tmp_path / "2", tmp_path / "3", "--out", tmp_path / "d")
        assert status == 0 and "equation.mu from 2 to 3, in a+v" in text
    assert "of 4 orders" in text and (tmp_path / "d/figures/v/a.pdf").exists()
    rows = opened(tmp_path / "3").rows_of("a+v")
    assert np.allclose(rows["error"], pd.read_csv(tmp_path / "3/results/v/errors.csv")["error"])
    assert set(rows["mu"]) == {3}


def test_a_folder_of_the_first_release_opens(cli, runs, tmp_path):
    status, text = cli("diff", FIRST_RELEASE, runs[0], "--out", tmp_path)
    assert status == 0 and "equation.mu from -1 to 1" in text and "from 0.1.0 to" in text
    assert ["strang", "on", "stored", "1.26", "not", "run"] in map(str.split, text.splitlines())
    assert (tmp_path / "figures/stored.pdf").exists()


def test_a_manifest_without_layouts_gives_the_same_panels(runs):
    run = opened(runs[0])
    before = without_layouts(run)
    for name, layout in run.layouts.items():
        assert all(set(info.titles) <= {info.title} for info in layout.panels)  # the default
        panels = [replace(info, titles=()) for info in layout.panels]
        assert before.layouts[name] == replace(layout, panels=panels)


def test_studies_whose_file_names_clash_keep_their_own_data(tmp_path):
    amplitudes = {"a b": 2, "a_b": 3, "c": 1}
    keys = {
        "studies": {name: {"initial": f"{a} * exp(i*x)"} for name, a in amplitudes.items()},
        "figures": {f"f{a}": {"studies": s, "kind": "initial"} for s, a in amplitudes.items()},
    }
    noise = {"kind": "rough", "theta": 2, "background": "1", "rough_fraction": 1e-6}
    keys["studies"]["c"] = {"initial": noise, "normalise": "max", "seed": [4, 3]}
    defaults = {"points": 16, "tau": [0.01, 0.005], "t_end": 0.1, "schemes": "lie"}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(defaults | keys))
    command("run", "s.yaml", "--out", "out", cwd=tmp_path)

    def shown(run):
        found = filter(None, map(run.results_for, run.layouts.values()))
        return {name: round(abs(u[0])) for each in found for name, (u, _) in each.initial.items()}

    assert shown(run := opened(tmp_path / "out")) == amplitudes
    assert shown(without_layouts(run)) == {"c": 1}


def test_a_second_comparison_replaces_the_first_and_nothing_else(cli, runs, tmp_path):
    assert cli("diff", *runs, "--out", tmp_path)[0] == 0
    (tmp_path / "figures/data.png").write_text("edited")
    assert cli("diff", *runs, "--out", tmp_path)[0] == 2
    assert cli("diff", FIRST_RELEASE, runs[0], "--out", tmp_path)[0] == 0
    left = {path.name for path in tmp_path.glob("figures/*")}
    assert left == {"data.png", "stored.pdf", "stored.png"}
    assert cli("diff", *runs, "--out", runs[1])[0] == 2


def test_an_edited_table_and_a_folder_without_a_run_are_refused(cli, tmp_path):
    run = shutil.copytree(FIRST_RELEASE, tmp_path / "run")
    orders = run / "results/orders.csv"
    orders.write_text(orders.read_text().replace("1.2589", "2.0000"))
    status, text = cli("diff", FIRST_RELEASE, run)
    assert status == 2 and "orders.csv is missing or has changed" in text
    status, text = cli("diff", FIRST_RELEASE, tmp_path)
    assert status == 2 and "manifest.json is missing" in text


def test_cases_are_paired_by_name_and_then_in_order():
    old, new = ["a2", "a3", "a5", "b1"], ["a3", "a4", "c1"]
    pairs = paired(old, new, group=lambda case: case[0], name=lambda case: case)
    assert pairs == [("a3", "a3"), ("a2", "a4"), (None, "c1"), ("a5", None), ("b1", None)]
