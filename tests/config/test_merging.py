"""The one merge of study files, which follows the schema."""

import itertools

import pytest
from conftest import ROOT

from lownls.config.experiment import prepare

SHARED = {"points": 16, "schemes": "lie", "tau": [0.1, 0.05]}


def study(keys, *settings, name="a", **defaults):
    document = SHARED | defaults | {"studies": {name: keys}}
    return prepare(document, settings, ROOT, try_out=False).config.studies[name]


@pytest.mark.parametrize("kind", ["initial.kind=rough", "initial=rough"])
def test_the_order_of_settings_does_not_matter(kind):
    for settings in itertools.permutations(["initial.theta=4", kind, "equation.p=2"]):
        found = study({"initial": "sin(x)"}, *settings)
        assert (found.initial.kind, found.initial.theta, found.equation.p) == ("rough", [4], [2])


@pytest.mark.parametrize("name", ["source", "initial", "equation", "tau", "reference", "a.norm"])
def test_the_name_of_a_study_has_no_meaning(name):
    keys = {"initial": "sin(x)", "kind": "convergence", "norm": 1}
    found = study(keys, f"studies.{name}.kind=work", name=name)
    assert (found.kind, found.norm, found.initial.formula) == ("work", 1, "sin(x)")


def test_data_of_another_kind_lose_the_keys_of_the_old():
    wave = {"initial": {"kind": "plane-wave", "amplitude": 2, "mode": 3}}
    assert study(wave, "initial.kind=step").initial.amplitude == 1
    assert study(wave, "initial.mode=2").initial.amplitude == 2


def test_a_default_without_a_kind_reaches_the_data_that_can_use_it():
    studies = {"a": {"initial": {"kind": "rough"}}, "b": {"initial": "noise"}}
    document = SHARED | {"initial": {"theta": 3}, "studies": studies}
    found = prepare(document, [], ROOT, try_out=False).config.studies
    assert (found["a"].initial.theta, found["b"].initial.theta) == ([3], None)


def test_a_short_form_takes_further_keys():
    assert study({"initial": "step"}, "initial.width=1").initial.width == 1
    assert study({"initial": "smooth", "norm": 1}, "norm.weight=max").norm["index"] == 1
    assert study({"initial": "smooth", "norm": {"weight": "max"}}, "norm=max").norm == "max"


def test_keys_that_exclude_each_other_take_each_others_place():
    keys = {"initial": "smooth", "length": 3, "reference": {"steps": 1000}}
    tau = {"start": 0.1, "stop": 0.4, "step": 0.1}
    found = study(keys, "domain=[0, 1]", "reference.tau=1e-3", "tau.factor=2", tau=tau)
    assert (found.length, found.reference.steps, found.tau) == (None, None, [0.1, 0.2, 0.4])


def test_a_value_that_overrides_an_included_sweep_ends_it(tmp_path):
    (base := tmp_path / "base.yaml").write_text("studies: {a: {sweep: {mu: [1, 2]}}}")
    found = study({"initial": "smooth", "equation": {"mu": 5}}, include=str(base))
    assert (found.sweep.mu, found.equation.mu) == (None, [5])


def test_a_setting_ends_a_sweep_that_is_a_default():
    found = study({"initial": "smooth"}, "norm=2", sweep={"norm": [0, 1]})
    assert (found.sweep.others, found.norm) == ({}, 2)
