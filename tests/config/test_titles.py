"""Placeholders, and the panels of a figure with their titles."""

import pytest
from conftest import ROOT

from lownls.config.experiment import prepare

SHARED = {"points": 16, "schemes": "lie", "tau": [0.1, 0.05]}
ROUGH = {"initial": {"kind": "rough", "theta": 1.5}}


def experiment(studies, *settings, **figure):
    figures = {"f": {"studies": list(studies), **figure}}
    return prepare(SHARED | {"studies": studies, "figures": figures}, settings, ROOT, False)


def titles(studies, *settings, **figure):
    return [panel.title for panel in experiment(studies, *settings, **figure).panels["f"]]


@pytest.mark.parametrize(
    ("template", "title"),
    [
        ("{equation}, {initial}, {initial.theta}", "cubic, ϑ = 3/2, 3/2"),
        ("{mu} {t_end} {points} {norm} {equation.dispersion} {dealias}", "1 1 16 0 1 false"),
        ("{equation.potential}, {reference}, {seed}", "none, auto, 0"),
        ("{mu}{t_end}", "11"),
        (r"$L^{p}$, $\frac{p}{mu}$, $u_{theta}$, {x}, {}, {0}, {", None),
        (r"$H^{{norm}}$, $\vartheta = {theta}$", r"$H^{0}$, $\vartheta = 3/2$"),
        ("{initial.__class__} {mu!r} {mu:>9}", None),
    ],
)
def test_placeholders(template, title):
    assert titles({"a": ROUGH | {"title": template}}) == [title or template]


def test_a_misspelt_placeholder_is_named():
    with pytest.warns(UserWarning, match=r"did you mean \{theta\}"):
        assert titles({"a": ROUGH | {"title": "{thta}"}}) == ["{thta}"]


def test_a_title_stays_only_if_its_placeholders_follow_the_change():
    studies = {"a": ROUGH | {"title": "defocusing, ϑ = {theta}"}}
    assert titles(studies, "initial.theta=3") == ["defocusing, ϑ = 3"]
    assert titles(studies, "equation.mu=-1") == ["cubic, ϑ = 3/2, μ = -1"]


SWEPT = ROUGH | {"sweep": {"equation.dispersion": [1, 0.1], "theta": [2, 3]}, "seed": [0, 1]}


def test_default_titles_tell_the_swept_values():
    assert titles({"a": SWEPT})[1] == "a, dispersion = 1, ϑ = 3"
    assert titles({"a": SWEPT | {"title": "{theta} it is"}})[2] == "2 it is, dispersion = 0.1"
    changed = titles({"a": SWEPT}, "t_end=2")
    assert changed[1::2] == [f"cubic, ϑ = 3, T = 2, dispersion = {a}" for a in (1, 0.1)]


def test_a_placeholder_does_not_hide_the_rest_of_a_swept_mapping():
    sweep = {"initial": [{"kind": "step", "width": 1}, "step"]}
    assert titles({"a": {"title": "{initial}", "sweep": sweep}}) == [
        "step, initial = kind:step,width:1",
        "step",
    ]


def test_titles_go_to_panels_if_there_are_more_of_them_than_studies():
    assert titles({"a": SWEPT}, titles=["A", "B", "ϑ = {theta}", ""]) == ["A", "B", "ϑ = 2", ""]
    assert titles({"a": SWEPT}, titles=["A"])[3] == "A, dispersion = 0.1, ϑ = 3"
    assert titles({"a": SWEPT, "b": ROUGH}, titles=["A", "B"])[3:] == [
        "A, dispersion = 0.1, ϑ = 3",
        "B",
    ]


def test_a_wrong_number_of_titles_is_named_and_labels_nothing_falsely():
    with pytest.warns(UserWarning, match="2 titles, but its panels number 1"):
        assert titles({"a": ROUGH}, titles=["A", "B"]) == ["A"]
    with pytest.warns(UserWarning, match="2 titles, but its panels number 4"):
        found = titles({"a": SWEPT}, titles=["A", "B"])
    assert found[1:3] == ["B, dispersion = 1, ϑ = 3", "a, dispersion = 0.1, ϑ = 2"]


def test_a_caption_lists_the_values_of_its_panels():
    figure = experiment({"a": SWEPT, "b": ROUGH}, caption="ϑ = {theta}.").config.figures["f"]
    assert figure.caption == "ϑ = 2, 3 and 3/2."


def test_studies_that_have_become_identical_are_drawn_once():
    studies = {"a": ROUGH, "b": {"initial": {"kind": "rough", "theta": 2}}}
    found = experiment(studies, "initial.theta=3")
    assert [panel.title for panel in found.panels["f"]] == ["cubic, ϑ = 3"]
    assert found.config.figures["f"].caption.endswith("identical to what is shown: b.")
    assert titles({"a": ROUGH, "b": ROUGH}) == ["a", "b"]


def test_a_figure_of_data_draws_the_same_data_once():
    studies = {"a": ROUGH, "b": {"initial": {"kind": "rough", "theta": 2}, "norm": 1}}
    assert titles(studies, "initial.theta=3", kind="initial") == ["ϑ = 3"]
