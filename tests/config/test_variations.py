"""Variations, and the readings of the paper and of its audit."""

import csv

import pytest
from conftest import ROOT

from lownls.config.experiment import prepare
from lownls.config.variations import claims_of
from lownls.pipeline.planning import make_plan

STUDY = {"initial": {"kind": "rough", "theta": 2}, "schemes": ["lri", "lie"], "norm": 1}
FILE = {
    "points": 32,
    "tau": [0.1, 0.05],
    "studies": {"a": STUDY, "b": STUDY},
    "claims": {
        "c": {"figure": "a", "says": ".", "test": "order", "studies": ["a", "b"], "schemes": "lri"}
    },
}


def plan_of(source, folder, *settings):
    return make_plan(prepare(source, settings, ROOT, try_out=False), folder, ROOT)


def test_a_variation_builds_on_its_base_and_spares_the_unchanged_studies():
    second = {"base": "first", "set": {"t_end": 2}, "unchanged": ["b"], "claims": "all"}
    variations = {"second": second, "first": {"set": {"points": 16}}}
    studies = prepare(FILE | {"variations": variations}, (), ROOT).config.studies
    assert {name: (s.points, s.t_end, s.scheme_names) for name, s in studies.items()} == {
        "a": ([32], 1, ["lri", "lie"]),
        "b": ([32], 1, ["lri", "lie"]),
        "a+second": ([16], 2, ["lri"]),
        "b+second": ([16], 1, ["lri"]),
    }


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("v", {"base": "v"}, "is built on itself"),
        ("v", {"base": "w"}, "base: 'w' is not defined"),
        ("v", {"unchanged": ["z"]}, "'z' is not defined"),
        ("v", {"figures": ["z"]}, "figures: 'z' is not defined"),
        ("v", {"compare": ["a"]}, "not among its figures"),
        ("v", {"convention": "the grid"}, "needs claims"),
        ("Fields", {"figures": ["a"]}, "must be free"),
        ("v", {"claims": "all", "set": {"sweep": {"mu": [1, 2]}}}, "a claim needs one case"),
    ],
)
def test_bad_variations(tmp_path, name, keys, message):
    with pytest.raises(ValueError, match=message):
        plan_of(FILE | {"variations": {name: {"set": {"t_end": 2}, **keys}}}, tmp_path)


@pytest.mark.parametrize("base", [{}, {"claims": "all"}, {"claims": "c", "convention": "the grid"}])
def test_a_convention_is_not_blamed_for_what_its_base_changes(base):
    reading = {"base": "coarse", "set": {"t_end": 2}, "claims": "all", "convention": "the time"}
    variations = {"coarse": {"set": {"points": 16}, **base}, "long": reading}
    claims = dict.fromkeys("cd", FILE["claims"]["c"])
    with pytest.raises(ValueError, match="give 'coarse' a `convention` and the same `claims`"):
        prepare(FILE | {"claims": claims, "variations": variations}, (), ROOT)


def test_a_new_experiment_inherits_no_findings():
    file = {"include": "config/config.yaml", "new_experiment": True, "set": {"keep_mean": True}}
    config = prepare(file, (), ROOT, try_out=False).config
    assert len(config.claims) == 35
    assert (config.title, config.introduction) == ("lownls", "")
    assert not any(claim.explanation for claim in config.claims.values())
    assert not config.variations["mean-kept"].description


def test_a_new_experiment_judges_no_included_claim_on_other_data():
    file = {"include": "config/config.yaml", "new_experiment": True}
    file |= {"set": {"studies.sine-p0.25.equation.p": 3}}
    file |= {"claims": {"sine-lie-deteriorates": {"says": "Lie splitting loses order for p = 3."}}}
    with pytest.warns(
        UserWarning, match="out: sine-strang-deteriorates, sine-exponentials-order1;"
    ):
        claims = prepare(file, (), ROOT, try_out=False).config.claims
    assert len(claims) == 33
    assert "sine-lie-deteriorates" in claims


def test_a_ratio_figure_needs_a_sweep(tmp_path):
    with pytest.raises(ValueError, match="a sweep of one number, and 'a' is none"):
        plan_of(FILE | {"figures": {"a": {"kind": "ratio", "studies": "a"}}}, tmp_path)


def test_the_paper_keeps_the_mean_in_a_folder_of_its_own_and_shares_the_rest(tmp_path):
    plan = plan_of(ROOT / "config/config.yaml", tmp_path)
    drawn = [path for path in plan.outputs if path.startswith("figures/mean-kept/")]
    assert drawn[::2] == [f"figures/mean-kept/figure{n}.pdf" for n in range(1, 6)]
    assert "results/mean-kept/errors.csv" in plan.outputs
    assert len(plan.subfolders[""]) == len(plan.subfolders["mean-kept/"]) == 16
    for name, varied in plan.subfolders["mean-kept/"].items():
        printed, kept = ({c.output.key for c in plan.studies[s].curves} for s in (name, varied))
        assert printed.isdisjoint(kept) if "theta" in name else kept <= printed


def test_a_reading_that_spares_a_study_is_a_changed_experiment():
    setting = "variations.mean-kept.unchanged=[cubic-theta2]"
    experiment = prepare(ROOT / "config/config.yaml", [setting], ROOT, try_out=False)
    assert [change.key for change in experiment.changes] == ["variations.mean-kept.unchanged"]
    assert not experiment.is_paper


@pytest.mark.parametrize("setting", ["figure=2", "seed=1", "keep_mean=true"])
def test_other_runs_of_the_paper_make_only_what_was_asked_for(tmp_path, setting):
    plan = plan_of(ROOT / "config/config.yaml", tmp_path, setting)
    assert not [name for name in (*plan.outputs, *plan.studies) if "mean-kept" in name]


def test_the_audit_judges_every_claim_under_every_reading_and_is_recorded():
    config = prepare(ROOT / "config/audit.yaml", (), ROOT, try_out=False).config
    readings = {name: v for name, v in config.variations.items() if v.claims}
    assert len(config.claims) == 35
    assert all(claims_of(config, name) == list(config.claims) for name in readings)
    conventions = {variation.convention for variation in readings.values()}
    assert None not in conventions
    assert conventions >= {"the mean", "the fit window", "the norm", "the seed"}
    eight_seeds = config.studies["cubic-theta1.5+mean-kept"]
    assert (eight_seeds.keep_mean, len(eight_seeds.seed)) == (True, 8)

    with (ROOT / "config/record/audit/classes.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["claim"] for row in rows] == list(config.claims)
    assert {name for row in rows for name in row["depends_on"].split("; ")} <= {"", *conventions}
