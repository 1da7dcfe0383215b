"""A change is the same change by every route, and an experiment can be written down and redone."""

import json
import random
import runpy
import shutil
from pathlib import Path

import pytest
import yaml
from conftest import ROOT

from lownls.config.comparison import differences
from lownls.config.documents import as_yaml
from lownls.config.experiment import prepare
from lownls.config.loading import RECORD
from lownls.config.stored import self_contained, study_of_manifest
from lownls.pipeline.request import Request

PAPER = ROOT / "config/config.yaml"
ROUGHEST = "studies.cubic-theta1.5"
WAVE = {
    "points": 16,
    "studies": {
        "wave": {
            "title": "μ = 1",
            "equation": {"mu": 1},
            "initial": {"kind": "rough", "theta": 2},
            "schemes": ["lri", "strang"],
            "tau": [0.1, 0.05],
        }
    },
    "claims": {
        "one": {"figure": "wave", "says": "…", "test": "order", "studies": "wave", "schemes": "lri"}
    },
}


def load(source, *settings):
    return prepare(source, settings, ROOT, try_out=False)


def written(path, keys):
    path.write_text(as_yaml(keys), encoding="utf-8")
    return path


def outcome(experiment):
    """Return all that a run computes, and all that it says of itself."""
    cases = [
        (case.name, case.labels, case.problem_spec, case.kind, case.reference, case.schemes)
        for cases in experiment.cases.values()
        for case in cases
    ]
    panels = {name: [p.title for p in panels] for name, panels in experiment.panels.items()}
    captions = [figure.caption for figure in experiment.config.figures.values()]
    return cases, panels, captions, experiment.changes, list(experiment.config.claims)


def edited(folder, old, new, name="config.yaml"):
    for file in ("config.yaml", "claims.yaml"):
        shutil.copy(ROOT / "config" / file, folder)
    text = (folder / name).read_text(encoding="utf-8")
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")
    return folder / "config.yaml"


def test_the_record_is_the_papers_study_file():
    script = runpy.run_path(str(ROOT / "workflow/scripts/record_study.py"))
    recorded = (ROOT / RECORD).read_text(encoding="utf-8")
    assert recorded == script["text"](), "run workflow/scripts/record_study.py"
    paper = load(PAPER)
    assert (paper.is_paper, paper.changes, paper.unjudged) == (True, [], [])
    assert [p.title for p in paper.panels["figure2"]] == ["cubic, ϑ = 3/2", "cubic, ϑ = 2"]
    assert load(PAPER, "figure=7").is_paper


def test_every_route_gives_the_same_changed_experiment(tmp_path):
    keys = {"studies": {"cubic-theta1.5": {"initial": {"theta": 4}}}}
    dotted = {f"{ROUGHEST}.initial.theta": 4}
    configfile = written(tmp_path / "override.yaml", {"set": dotted})
    requests = [
        Request.of_command_line([], [configfile], {}),
        Request.of_command_line([f"studies={json.dumps(keys['studies'])}"], [], {}),
        Request.of_module({"include": str(PAPER), **keys}),
        Request.of_module({"set": dotted}),
    ]
    first, *others = [
        load(PAPER, f"{ROUGHEST}.initial.theta=4"),
        load(edited(tmp_path, "theta: 1.5}", "theta: 4}")),
        load({"include": str(PAPER), "set": dotted}),
        *(load(request.source or PAPER, *request.settings) for request in requests),
    ]
    assert [c.with_studies for c in first.changes] == [
        "initial.theta from 1.5 to 4, in cubic-theta1.5"
    ]
    assert [p.title for p in first.panels["figure2"]] == ["cubic, ϑ = 4", "cubic, ϑ = 2"]
    assert "ϑ = 4 and 2" in first.config.figures["figure2"].caption
    reasons = {claim.claim: claim.reason for claim in first.unjudged}
    assert "initial.theta from 1.5 to 4" in reasons["cubic-lri-order1-roughest"]
    assert "cubic-lri-order1" in first.config.claims
    for other in others:
        assert not other.is_paper
        assert outcome(other) == outcome(first)


def test_fragments_of_the_papers_studies_are_told_where_they_belong():
    with pytest.raises(ValueError, match="put `studies` under `set:`"):
        load({"studies": {"cubic-theta2": {"initial": {"theta": 4}}}})


def test_config_beats_a_configfile_that_changes_the_paper(tmp_path):
    file = written(tmp_path / "o.yaml", {"seed": 3, "equation": {"mu": -1}, "outdir": "o"})
    request = Request.of_command_line(["seed=4", "figure=2"], [file], {})
    changes = list(map(str, load(PAPER, *request.settings).changes))
    assert (changes, request.outdir) == (["equation.mu from 1 to -1", "seed from 0 to 4"], "o")


@pytest.mark.parametrize(
    ("old", "new", "name", "change"),
    [
        ("seed: 0", "seed: 1", "config.yaml", "seed from 0 to 1"),
        ("norm: 0", "norm: {weight: max}", "config.yaml", "norm.weight from linear to max"),
        ("{keep_mean: true}", "{keep_mean: false}", "config.yaml", "keep_mean from true to false"),
        ("value: 1/2", "value: 1", "claims.yaml", "value from 0.5 to 1"),
        (
            "  sine-lie-deteriorates:",
            "  other:",
            "claims.yaml",
            "deteriorates from defined to none",
        ),
    ],
)
def test_any_edit_of_the_paper_is_a_change(old, new, name, change, tmp_path):
    experiment = load(edited(tmp_path, old, new, name))
    assert [str(found)[-len(change) :] for found in experiment.changes] == [change]
    assert not experiment.is_paper


def test_an_edit_that_changes_no_number_is_no_change(tmp_path):
    assert load(edited(tmp_path, "theta: 1.5}", "theta: 3/2}")).is_paper


def test_a_new_experiment_still_sees_an_edit_of_the_paper(tmp_path):
    def audit(paper):
        return load({"include": str(paper), "new_experiment": True, "seed": [1, 2]}, "figure=2")

    assert (audit(PAPER).changes, audit(PAPER).is_paper) == ([], False)
    changes = audit(edited(tmp_path, "theta: 1.5}", "theta: 4}")).changes
    assert list(map(str, changes)) == ["initial.theta from 1.5 to 4"]


def test_a_claim_is_not_judged_on_another_power():
    experiment = load(PAPER, "figure=3", "equation.p=2")
    assert not experiment.config.claims
    assert any("equation.p from 1 to 2" in claim.reason for claim in experiment.unjudged)


def test_a_claim_is_not_judged_on_another_theta_under_a_new_name(tmp_path):
    path = edited(tmp_path, "theta: 1.5}", "theta: 4}")
    for file in tmp_path.glob("*.yaml"):
        file.write_bytes(file.read_bytes().replace(b"cubic-theta1.5", b"cubic-theta4"))
    reasons = {claim.claim: claim.reason for claim in load(path).unjudged}
    assert "initial.theta from 1.5 to 4" in reasons["cubic-lri-order1-roughest"]


def test_the_manifest_of_the_paper_gives_the_paper():
    paper = load(PAPER)
    again = load(paper.config.model_dump(mode="json"))
    assert (again.is_paper, set(again.cases)) == (True, set(paper.cases))


def test_a_claim_that_is_made_for_the_changed_values_is_judged(tmp_path):
    base = written(tmp_path / "base.yaml", WAVE)
    mine = {
        "studies": {"wave": {"initial": {"theta": 3}}},
        "claims": {"two": WAVE["claims"]["one"]},
    }
    experiment = load({"include": str(base), **mine})
    assert list(experiment.config.claims) == ["two"]
    assert outcome(load(experiment.resolved)) == outcome(experiment)


def test_a_file_that_completes_included_studies_changes_nothing(tmp_path):
    base = written(tmp_path / "base.yaml", {"studies": WAVE["studies"]})
    assert load({"include": str(base), "points": 16, "t_end": 2}).changes == []


def test_a_shadowed_default_is_named_and_set_overrides_it(tmp_path):
    keys = {"include": str(written(tmp_path / "base.yaml", WAVE)), "t_end": 2}
    with pytest.warns(UserWarning, match=r"top-level equation\.mu has no effect.*`set: ") as caught:
        [case] = load(keys | {"equation": {"mu": -2}}).cases["wave"]
    assert (len(caught), case.labels.mu, case.labels.t_end) == (1, 1, 2)
    experiment = load(keys | {"set": {"equation.mu": -2}})
    assert experiment.panels["wave"][0].title == "cubic, ϑ = 2, μ = -2, T = 2"


@pytest.mark.parametrize(
    ("settings", "is_said"),
    [([], True), (["noise=nested"], False), (["cut_from=64"], False), (["initial=sin(x)"], False)],
)
def test_other_points_draw_another_random_function(settings, is_said):
    base = load(WAVE, *settings).resolved
    base.pop("original", None)
    [change] = load(base, "points=32").changes
    assert ("another random function" in change.with_studies) == is_said


@pytest.mark.parametrize(
    ("setting", "where"),
    [
        ("claims.one.schemes=lir", "claims.one"),
        ("styles.lir.colour=red", "styles"),
        ("figures.wave={studies: wave, styles: {lir: {}}}", "figures.wave.styles"),
    ],
)
def test_an_unknown_scheme_is_refused(setting, where):
    with pytest.raises(ValueError, match=rf"{where}: the scheme 'lir' .* did you mean 'lri'"):
        load(WAVE, setting)


def test_a_style_for_a_scheme_that_a_setting_removed_is_not_unknown():
    mine = "schemes=[{name: mine, linear: [1], nonlinear: [1]}]"
    keys = load(WAVE, mine, "styles.mine.colour=red").resolved
    assert load(keys, "schemes=lri").config.styles == {}


SETTINGS = [
    ["initial.theta=4", "initial.theta=[2, 3]", "initial=exp(cos(x))", "initial=noise"],
    ["equation.mu=-2", "equation.p=2", "equation=square", "equation.potential=cos(x)"],
    ["seed={start: 1, stop: 3}", "points=32", "t_end=1/2", "tau={start: 2^-2, stop: 2^-5}"],
    ["sweep.norm=[0, 1]", "sweep.equation.dispersion=[1, 0.1]", "norm.weight=max"],
    [
        "figure=wave",
        "studies.wave.title=a\\\\b {mu}",
        "variations.v={set: {seed: 5}, studies: [wave]}",
    ],
]


@pytest.mark.parametrize("seed", range(20))
def test_the_resolved_file_and_the_manifest_give_the_same_run(seed, tmp_path):
    choose = random.Random(seed)
    settings = [choose.choice(group) for group in SETTINGS if choose.random() < 0.7]
    experiment = load(WAVE, *settings)
    again = load(written(tmp_path / "study.yaml", experiment.resolved))
    assert outcome(again) == outcome(experiment)
    configuration = experiment.config.model_dump(mode="json")
    (file := tmp_path / "manifest.yaml").write_text(json.dumps(configuration, ensure_ascii=False))
    assert outcome(load(file))[0] == outcome(experiment)[0]
    assert differences(configuration, again.config.model_dump(mode="json")) == []


@pytest.mark.parametrize("settings", [[], ["figure=[2, 9]", "equation.p=2"], ["points=64"]])
def test_the_resolved_paper_needs_no_earlier_version(settings):
    experiment = load(PAPER, *settings)
    again = load(yaml.safe_load(as_yaml(experiment.resolved)))
    assert "original" not in experiment.resolved
    assert (outcome(again), again.is_paper) == (outcome(experiment), not settings)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/*/run/results/manifest.json")))
def test_the_configuration_in_a_stored_manifest_is_a_study_file(path: Path):
    configuration = json.loads(path.read_bytes())["configuration"]
    experiment = prepare(configuration, [], path.parent / "inputs/files", try_out=False)
    assert list(experiment.cases) == list(configuration["studies"])


def test_the_manifest_of_a_run_with_unjudged_claims_is_a_study_file():
    variations = {"v": {"set": {"points": 32}, "claims": ["one"], "convention": "the grid"}}
    experiment = load(WAVE | {"variations": variations}, "initial.theta=3")
    again = load(self_contained(experiment.config.model_dump(mode="json")))
    assert outcome(again)[0] == outcome(experiment)[0]


def test_a_manifest_may_have_a_style_for_an_unknown_scheme():
    keys = load(WAVE).config.model_dump(mode="json") | {"styles": {"lir": {}, "lri": {}}}
    assert list(load(study_of_manifest({"configuration": keys})).config.styles) == ["lri"]


def test_the_manifest_of_a_changed_run_reproduces_no_claim():
    keys = load(WAVE, "points=32").config.model_dump(mode="json")
    with pytest.warns(UserWarning, match="its claims are left out"):
        study = study_of_manifest({"configuration": keys, "changes": [{"key": "points"}]})
    assert load(study).config.claims == {}

    keys = load(PAPER, "figure=2").config.model_dump(mode="json") | {"record": None}
    keys["studies"]["cubic-theta1.5"]["initial"]["theta"] = 4  # as an edit did with 0.3
    experiment = load(study_of_manifest({"configuration": keys}))
    assert list(map(str, experiment.changes)) == ["initial.theta from 1.5 to 4"]
    assert experiment.config.claims == {}


def test_differences_between_releases():
    path = ROOT / "tests/stored/v1"
    old = json.loads((path / "run/results/manifest.json").read_bytes())["configuration"]

    def since(*settings):
        new = load(path / "study.yaml", *settings).config.model_dump(mode="json")
        return list(map(str, differences(old, new)))

    assert since() == []
    assert since("initial.theta=3", "sweep.norm=[0, 1]") == [
        "initial.theta from 2 to 3",
        "norm from 1 to [0, 1]",
    ]
