"""Choosing figures, and what settings change about titles, captions and claims."""

import hashlib

import pytest
from conftest import ROOT

from lownls.config.changes import Change
from lownls.config.experiment import prepare
from lownls.pipeline.provenance import without_places


def paper(*settings):
    return prepare(ROOT / "config/config.yaml", settings, ROOT)


def test_a_figure_has_its_own_studies_and_the_claims_that_they_can_judge():
    experiment = paper("figure=2")
    config = experiment.config
    assert (list(config.figures), experiment.changes) == (["figure2"], [])
    assert list(config.studies) == ["cubic-theta1.5", "cubic-theta2"]
    assert "cubic-lri-order1-roughest" in config.claims
    assert {claim.figure for claim in config.claims.values()} == {"figure2"}
    reasons = {claim.claim: claim.reason for claim in experiment.unjudged}
    assert "needs the study cubic-theta3" in reasons["cubic-lri-order1"]


def test_a_figure_of_varied_studies():
    config = prepare(ROOT / "config/audit.yaml", ["figure=one-limit"], ROOT).config
    assert list(config.studies) == config.figures["one-limit"].studies
    assert config.studies["limit-cubic+dealiased"].dealias


def test_titles_and_captions_follow_the_values():
    experiment = paper("figure=[8, 1]", "equation.mu=-2", "t_end=1", "seed=3")
    config, weak = experiment.config, ["weak-smooth", "weak-rough"]
    assert Change("equation.mu", 0.01, -2, weak) in experiment.changes
    assert Change("t_end", 10, 1, weak) in experiment.changes
    assert [config.studies[name].title for name in weak] == [
        "smooth data, μ = -2, T = 1",
        "u², noise, μ = -2, T = 1, seed = 3",
    ]
    caption = config.figures["figure8"].caption
    assert "equation.mu from 0.01 to -2" in caption
    assert "unsmoothed" not in caption
    assert config.figures["figure1"].titles == ["ϑ = 3/2, seed = 3", "ϑ = 5, seed = 3"]


def test_words_stay_where_they_are_still_true_or_were_set():
    own = "studies.weak-rough.title=mine"
    config = paper("figure=[6, 8]", "seed=3", own, "figures.figure8.caption=Mine.").config
    assert config.studies["weak-smooth"].title == "smooth data, μ = 0.01, T = 10"  # it has no seed
    assert config.figures["figure6"].caption.startswith("The nonlinearity u² from sin x cos x")
    assert (config.studies["weak-rough"].title, config.figures["figure8"].caption) == (
        "mine",
        "Mine.",
    )


@pytest.mark.parametrize("setting", ["seed=0", "equation.mu=2/2", "figures.figure2.font_size=8"])
def test_a_setting_that_changes_no_number_is_no_change(setting):
    assert paper("figure=2", setting).changes == []


def test_a_changed_claim_is_a_change():
    [change] = paper("figure=6", "claims.square-smooth-orders.value=3").changes
    assert str(change) == "claims.square-smooth-orders.value from none to 3"


@pytest.mark.parametrize(
    ("setting", "unfit", "figures"),
    [
        (
            "initial.theta=3",
            "square-smooth, square-rough, weak-smooth, weak-rough, sine-p1",
            "12345",
        ),
        ("equation.p=2", "square-smooth, square-rough, weak-smooth, weak-rough;", "123459"),
        ("schemes=[lri,lri2]", "sine-p0.75, sine-p0.5, sine-p0.25;", "12345678"),
    ],
)
def test_a_setting_that_fits_some_figures_names_them(setting, unfit, figures):
    with pytest.raises(ValueError) as refusal:
        paper(setting)
    assert f"does not fit {unfit}" in str(refusal.value)
    assert f"work with {' '.join(f'--figure {n}' for n in figures)}." in str(refusal.value)
    assert paper(setting, f"figure=[{', '.join(figures)}]").changes


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("schemes=[lie, strang]", "lri is not run"),
        ("initial.theta=[2, 3]", "now has several cases"),
    ],
)
def test_a_claim_that_a_setting_has_left_without_its_curve(setting, reason):
    reasons = {claim.claim: claim.reason for claim in paper("figure=2", setting).unjudged}
    assert reason in reasons["cubic-lri-order1-roughest"]


def test_a_claim_on_one_formula_is_not_judged_on_another():
    experiment = paper("figure=9", "initial.formula=abs(sin(x))")
    assert experiment.unjudged and not experiment.config.claims
    assert all("initial.formula" in claim.reason for claim in experiment.unjudged)


def test_a_setting_for_a_study_that_does_not_run_is_refused():
    with pytest.raises(ValueError, match=r"studies\.weak-rough is set, but no chosen figure"):
        paper("figure=2", "studies.weak-rough.t_end=2")


def mine(*settings, **studies):
    shared = {"initial": "sin(x)", "points": 16, "schemes": "lie", "tau": [0.1, 0.05]}
    return prepare(shared | {"studies": studies}, settings, ROOT, try_out=False)


def test_a_reference_scheme_takes_the_place_of_an_exact_solution():
    experiment = mine("reference=strang", a={"reference": {"exact": "sin(x) * exp(-i*t)"}})
    [case] = experiment.cases["a"]
    assert (case.reference.scheme, case.reference.exact) == ("strang", None)


@pytest.mark.parametrize(
    ("settings", "changes"),
    [
        (["equation.mu=5"], ["equation.mu from [1, 2] to 5"]),
        (["equation.mu=[1, 2]", "sweep.points=[16]", "sweep.seed=[3]"], []),
        (["equation.mu=5", "sweep.mu=[7, 8]"], ["equation.mu from [1, 2] to [7, 8]"]),
    ],
)
def test_a_change_is_that_of_the_values_that_run(settings, changes):
    assert list(map(str, mine(*settings, a={"sweep": {"mu": [1, 2]}}).changes)) == changes


def test_a_named_function_is_recorded_with_its_checksum_and_without_its_folder(tmp_path):
    (file := tmp_path / "nl.py").write_text("def cube(u):\n    return u * u * u\n")
    experiment = mine(f"equation.f={file}:cube", a={"equation": {"kind": "semilinear", "f": "u^2"}})
    assert list(map(str, experiment.changes)) == ["equation.f from u^2 to nl.py:cube"]
    recorded, sources = without_places(experiment.config.model_dump(mode="json"), tmp_path)
    assert recorded["studies"]["a"]["equation"]["f"] == "nl.py:cube"
    assert sources == {"nl.py": hashlib.sha256(file.read_bytes()).hexdigest()}


def titles(experiment):
    return [study.title for study in experiment.config.studies.values()]


def test_a_figure_of_other_studies_loses_its_words():
    shown = "figures.figure1.studies=[cubic-theta2, cubic-theta3]"
    figure = paper("figure=1", shown).config.figures["figure1"]
    assert figure.titles == ["cubic, ϑ = 2", "cubic, ϑ = 3"]
    assert figure.caption == "It shows: cubic, ϑ = 2; cubic, ϑ = 3."


def test_a_name_that_serves_as_the_title_is_replaced_too():
    assert titles(mine("equation.mu=-2", defocusing={})) == ["cubic, sin(x), μ = -2"]


def test_a_study_that_a_setting_completes_is_changed_by_another():
    study = {"title": "μ = 1", "initial": "sin(x)", "points": 16, "tau": 0.1}
    experiment = prepare({"studies": {"a": study}}, ["schemes=lie", "equation.mu=3"], ROOT, False)
    assert list(map(str, experiment.changes)) == ["equation.mu from 1 to 3"]
    assert titles(experiment) == ["cubic, sin(x), μ = 3"]


@pytest.mark.parametrize(
    ("other", "ends"),
    [
        ({"dealias": True, "tau": 0.5}, [", dealias = false", ", dealias = true"]),
        ({"points": [8, 8]}, [", N = 16", ", N = 8x8"]),
        ({}, ["", ""]),
    ],
)
def test_the_titles_of_a_figure_tell_its_studies_apart(other, ends):
    experiment = mine("t_end=2", "figures.both.studies=[a, b]", a={}, b=other)
    assert titles(experiment) == [f"cubic, sin(x), T = 2{end}" for end in ends]


RELEASED = {
    "title": "as written",
    "equation": {"mu": 5, "dispersion": 0.5, "potential": "x^2"},
    "initial": {"kind": "ground-state", "mass": 1, "equation": {"p": 2}},
}


@pytest.mark.parametrize(
    ("setting", "change"),
    [
        ("initial.equation.mu=1", "initial.equation.mu from 5 to 1"),
        ("initial.equation.dispersion=1", "initial.equation.dispersion from 0.5 to 1"),
        ("initial.equation.potential=none", "initial.equation.potential.formula from x^2 to none"),
        ("initial.equation.potential=x^4", "initial.equation.potential.formula from x^2 to x^4"),
        ("equation.mu=2", "equation.mu from 5 to 2"),
        ("boundary=dirichlet", "boundary from periodic to dirichlet"),
        ("length=10", "length from 6.283185307 to 10"),
        ("initial.equation.mu=5", None),
        ("boundary=periodic", None),
        ("length=2*pi", None),
    ],
)
def test_a_key_that_is_left_out_changes_from_the_value_that_it_stands_for(setting, change):
    experiment = mine(setting, a=RELEASED)
    changes = [str(found) for found in experiment.changes if not found.key.endswith(".kind")]
    assert changes == ([change] if change else [])
    assert (titles(experiment) == ["as written"]) == (change is None)


def test_the_record_of_a_ground_state_has_only_the_keys_that_differ():
    recorded = mine(a=RELEASED).config.model_dump(mode="json")
    assert recorded["studies"]["a"]["initial"]["equation"] == {"p": [2.0]}


def test_the_files_of_a_ground_states_equation_are_named_without_their_folder(tmp_path):
    (file := tmp_path / "trap.csv").write_text("V\n" + "".join(f"{j}\n" for j in range(16)))
    (code := tmp_path / "nl.py").write_text("def f(u):\n    return abs(u) ** 2 * u\n")
    experiment = mine(f"initial.equation.potential={file}", a=RELEASED)
    assert [line.partition(";")[0] for line in experiment.read] == ["trap.csv: V from V"]
    assert "initial.equation.potential.path from none to trap.csv" in map(str, experiment.changes)
    own = f"initial.equation={{kind: semilinear, f: {code}, p: null}}"
    assert "initial.equation.f from none to nl.py" in map(str, mine(own, a=RELEASED).changes)
