"""The report and the terminal's summary, on small runs."""

import json
import re
import shutil

import pandas as pd
import pytest
from conftest import ROOT, command

import lownls
from lownls.analysis.table_files import read_table
from lownls.config.experiment import prepare
from lownls.report.conventions import conventions_of
from lownls.report.outcome import measured
from lownls.report.summary import MOST_NOTES, SCREEN_COLUMNS, SCREEN_ROWS, notes, summary

# With the mean kept, lri is ahead of Strang splitting. As written it is not.
STUDY = """
points: 256
seed: 3
tau: [1/11, 1/17, 1/29, 1/43]
studies:
  rough: {initial: {kind: rough, theta: 1.5}, equation: {p: 2}, schemes: [strang, lri], norm: 1}
  swept:
    initial: {kind: rough, theta: 2, background: "1"}
    sweep: {initial.rough_fraction: [0.5, 0.001]}
    schemes: [strang, lri]
  overflow: {kind: drift, initial: 30*cos(x), schemes: exponential, tau: 0.1, t_end: 10}
claims:
  ahead:
    {figure: f, says: lri is far ahead., test: smaller, studies: rough, schemes: lri, than: strang,
     section: Lemma <7>, explanation: The data have <no> mean.}
  slow: {figure: f, says: lri is below order two., test: reduction, value: 2, studies: rough, schemes: lri}
figures:
  f: {studies: rough}
  r: {kind: ratio, studies: swept}
variations:
  mean:
    {set: {keep_mean: true}, claims: all, figures: [f], compare: [f], convention: the mean,
     description: It is a guess. It came later.}
"""  # noqa: E501


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Return the output folder of `STUDY`."""
    folder = tmp_path_factory.mktemp("readings")
    (folder / "study.yaml").write_text(STUDY)
    command("run", "study.yaml", "--out", "out", cwd=folder)
    return folder / "out"


def text_of(folder):
    """Return the report without its styles, tags and configuration. Each image becomes IMAGE."""
    page = (folder / "results/report.html").read_text().partition("<body>")[2]
    page = re.sub(r"<img [^>]*>", " IMAGE ", page.partition('<section id="provenance">')[0])
    return " ".join(re.sub(r"<[^>]*>", " ", page).split())


@pytest.mark.xdist_group("readings")
@pytest.mark.filterwarnings("ignore::lownls.AccuracyWarning")  # on so few points
def test_a_reading_has_its_own_tables_with_the_numbers_of_its_data(run):
    printed, kept = (pd.read_csv(run / f"results/{sub}errors.csv") for sub in ("", "mean/"))
    assert not printed["study"].str.contains("+", regex=False).any()
    row = kept.query("study == 'rough' and scheme == 'lri'").iloc[0]
    grid, equation = lownls.Grid(256), lownls.PowerNLS(p=2)
    u0 = lownls.rough_data(grid, 1.5, seed=3, keep_mean=True)
    u, exact = (
        lownls.solve(equation, u0, scheme, 1, tau, check=False).u
        for scheme, tau in (("lri", row["tau"]), ("strang", 1 / 20011))
    )
    assert row["error"] == pytest.approx(lownls.sobolev_norm(u - exact, 1), rel=0.05)
    assert pd.read_csv(run / "results/classes.csv").fillna("").iloc[:, :3].values.tolist() == [
        ["ahead", "dependent", "the mean"],
        ["slow", "robust", ""],
    ]


@pytest.mark.xdist_group("readings")
def test_verify_compares_the_tables_of_a_reading(run, tmp_path, cli):
    other = shutil.copytree(run, tmp_path / "other")
    assert cli("verify", run, "--against", other)[0] == 0
    table = read_table(other / "results/mean/errors.csv")
    table.assign(error=table["error"] * 1.001).to_csv(
        other / "results/mean/errors.csv", index=False
    )
    status, printed = cli("verify", run, "--against", other)
    assert status == 1
    assert "mean/errors.csv: rough strang 3" in printed


@pytest.mark.xdist_group("readings")
def test_all_that_matters_comes_before_the_first_figure(run):
    text = text_of(run)
    opening = text.partition("IMAGE")[0]
    expected = [
        "2 claims, each held to a numerical test: 1 reproduced, 1 not reproduced.",
        "“mean”: 2 reproduced. It loses none of the 1.",
        "It is a guess.",
        "1 run diverged",  # in the drift study, which has no order
        "The data have &lt;no&gt; mean.",
        "256 points",
        "seed 3",
        "H¹",
        "lri is far ahead. Lemma &lt;7&gt;",
        "depends on the mean",
    ]
    places = [opening.index(words) for words in expected]
    assert places == sorted(places)
    assert "this run IMAGE mean IMAGE" in text
    assert not re.search("paper|printed|audit|record|author", text, re.IGNORECASE)


@pytest.mark.xdist_group("readings")
def test_the_summary_tells_both_readings(run):
    assert summary(run).splitlines()[3:9] == [
        "    mean: reproduced",
        "",
        "2 claims: 1 reproduced, 1 not reproduced",
        "mean: 2 reproduced; none lost",
        "    It is a guess.",
        "over all readings: 1 robust, 1 dependent, 0 never reproduced",
    ]


@pytest.mark.xdist_group("readings")
@pytest.mark.parametrize(("copies", "kept"), [(6, "f  ahead-5"), (40, "40 not reproduced")])
def test_the_summary_fits_a_screen_however_many_claims_fail(run, tmp_path, copies, kept):
    folder = shutil.copytree(run, tmp_path / "run")
    manifest = json.loads((folder / "results/manifest.json").read_text())
    names, claims = [f"ahead-{n}" for n in range(copies)], manifest["configuration"]["claims"]
    claims |= dict.fromkeys(names, claims["ahead"])
    (folder / "results/manifest.json").write_text(json.dumps(manifest))
    for path in (*folder.glob("results/**/claims.csv"), *folder.glob("results/**/checks.csv")):
        rows = pd.read_csv(path).query("claim == 'ahead'")
        pd.concat([rows.assign(claim=name) for name in names]).to_csv(path, index=False)
    lines = summary(folder).replace(str(folder), "").splitlines()
    assert sum(max(1, -(-len(line) // SCREEN_COLUMNS)) for line in lines) <= SCREEN_ROWS
    assert kept in "\n".join(lines)


@pytest.mark.xdist_group("readings")
def test_a_changed_run_makes_no_reading_and_gives_no_reason(run, tmp_path):
    out = shutil.copytree(run, tmp_path / "out")
    printed = command("run", run.parent / "study.yaml", "--out", out, "--set", "points=32").stdout
    assert not [*out.glob("figures/mean/*.*"), *out.glob("results/mean/*.*")]
    assert not re.search("reproduced|no&gt; mean|guess", text_of(out) + printed)
    assert "32 points" in text_of(out)


@pytest.mark.xdist_group("readings")
def test_a_changed_reading_is_made_but_not_described(run, tmp_path):
    out = shutil.copytree(run, tmp_path / "out")
    setting = "variations.mean.set.keep_mean=false"
    printed = command("run", run.parent / "study.yaml", "--out", out, "--set", setting).stdout
    assert "mean: 1 holds, 1 does not hold" in printed
    assert not re.search("reproduced|guess", text_of(out) + printed)


def test_a_reading_of_some_claims_says_nothing_of_the_others(tmp_path):
    study = STUDY.replace("claims: all", "claims: [slow]").replace("points: 256", "points: 32")
    failing = "{figure: f, says: ., test: order, value: 9, studies: rough, schemes: lri"
    study = study.replace("claims:\n", f"claims:\n  wrong: {failing}, explanation: Too high.}}\n")
    (tmp_path / "study.yaml").write_text(study)
    command("run", "study.yaml", "--out", "out", cwd=tmp_path)
    text = text_of(tmp_path / "out")
    assert "“mean”, which judges only 1: 1 reproduced. It loses none of the 1." in text
    assert "Too high." in text
    assert "none reproduced" not in text
    assert pd.read_csv(tmp_path / "out/results/classes.csv")["claim"].tolist() == ["slow"]


def test_of_many_notes_the_terminal_shows_a_few_and_never_hides_a_divergence(tmp_path):
    (tmp_path / "results").mkdir()
    many = [*(f"curve {n} is bent" for n in range(20)), "1 of 2 runs diverged"]
    (tmp_path / "results/manifest.json").write_text(json.dumps({"notes": many}))
    first, *others, last = notes(tmp_path)
    assert (first, len(others)) == ("lownls: note: 1 of 2 runs diverged", MOST_NOTES - 2)
    assert last.endswith(f"the report has {22 - MOST_NOTES} more notes")


def test_a_figure_of_the_paper_shows_the_recorded_classes_as_such(tmp_path):
    command("reproduce", "--figure", 6, "--out", tmp_path)
    opening = text_of(tmp_path).partition("IMAGE")[0]
    classes = pd.read_csv(ROOT / "config/record/audit/classes.csv", index_col="claim")
    assert f"depends on {classes['depends_on']['square-smooth-orders']}" in opening
    for words in ("Audit, as recorded", "Example 4.1", "2048 points", "corrected scheme"):
        assert words in opening
    assert "mean kept" not in opening


def test_the_conventions_are_those_of_each_case():
    rough = {"initial": {"kind": "rough", "theta": 2}, "seed": [4, 5, 6], "keep_mean": True}
    studies = {
        "a": rough | {"points": 16, "norm": {"index": 0.5, "weight": "bessel"}},
        "b": {"initial": "sin(x)", "points": [9, 9], "boundary": "dirichlet", "length": [1, 2]},
    }
    studies["a"] |= {"true_regularity": True, "dealias": True, "error_over_time": "max"}
    file = {"schemes": "strang", "tau": [0.2, 0.3], "studies": studies}
    conventions = dict(conventions_of(prepare(file, (), ROOT, try_out=False).cases))
    assert conventions["Grid"] == (
        "16 points on a domain of length 2π, with periodic boundaries (a); "
        "9 × 9 points on a domain of length 1 × 2, with Dirichlet boundaries (b)"
    )
    assert conventions["Random data"].startswith("seeds 4 to 6,")
    assert conventions["Rough data"].endswith("ϑ + d/2, in d dimensions")
    assert conventions["Products"] == "dealiased (a); taken at the grid points (b)"
    assert conventions["End time"] == "T = 1, and each error is the largest up to T (a); T = 1 (b)"
    assert conventions["Mean of rough data"] == "kept"
    assert conventions["Norm of errors"].endswith("(1 + k²)^0.5 (a); L² (b)")
    assert conventions["Order"].endswith("over all steps")  # none lies in the fit window


def test_a_claim_does_not_pass_off_its_interval_as_the_range_of_the_seeds():
    check = {"study": "a", "scheme": "lie", "quantity": "order", "seeds": "7", "value": "1.2"}
    line = measured(check | {"interval_low": "1.1", "interval_high": "1.3"})
    assert line == "lie on a: order 1.2 (mean of 7 seeds, 95% interval 1.1 to 1.3)"
    ratio = check | {"quantity": "error ratio of lri", "interval_low": "1", "interval_high": "2"}
    assert "geometric mean of 7 seeds" in measured(ratio)


def test_an_inconclusive_claim_shows_both_of_its_values():
    check = {"study": "a", "scheme": "lie", "quantity": "order", "seeds": "1", "value": "0.9"}
    check |= {"interval_low": "0.9", "interval_high": "0.9", "witness_value": "0.8"}
    line = measured(check | {"verdict": "inconclusive"})
    assert line == "lie on a: order 0.9 (0.8 against a second reference)"
