"""Rough data whose mean is left as it is."""

import numpy as np
import pytest
from conftest import ROOT

import lownls
from lownls.config.experiment import prepare
from lownls.config.problems import problem_of

STUDY = {"points": 32, "schemes": "lri", "tau": 0.1}
ROUGH = {"initial": {"kind": "rough", "theta": 1.5}}
SINE = {"initial": "sin(x)"}


def problem_specs(studies, *settings, **shared):
    experiment = prepare({**STUDY, **shared, "studies": studies}, settings, ROOT)
    return {name: cases[0].problem_spec for name, cases in experiment.cases.items()}


def in_plain_numpy(n, theta, seed):
    generator = np.random.default_rng(seed)
    noise = generator.random(n) + 1j * generator.random(n)
    u = np.fft.ifft(np.fft.fft(noise) / np.maximum(1, abs(np.fft.fftfreq(n, 1 / n))) ** theta)
    return u / np.sqrt(2 * np.pi * np.mean(abs(u) ** 2))


@pytest.mark.parametrize(("n", "theta", "seed"), [(32, 1.5, 0), (45, 3, 7)])
def test_mode_zero_has_the_weight_one(n, theta, seed):
    u = lownls.rough_data(lownls.Grid(n), theta, seed, keep_mean=True)
    np.testing.assert_allclose(u, in_plain_numpy(n, theta, seed), atol=1e-14)


def test_a_study_gets_the_data_of_the_function():
    problem = problem_of(problem_specs({"a": ROUGH | {"keep_mean": True}})["a"])
    np.testing.assert_allclose(problem.u0, in_plain_numpy(32, 1.5, 0), atol=1e-14)


@pytest.mark.parametrize("noise", ["grid", "fourier", "nested"])
def test_only_the_mean_changes_with_any_noise(noise):
    kept, removed = (
        problem_of(problem_specs({"a": ROUGH}, noise=noise, keep_mean=keep)["a"]).u0
        for keep in (True, False)
    )
    rest = kept - kept.mean()
    assert abs(kept.mean()) > 0.01 and abs(removed.mean()) < 1e-14
    np.testing.assert_allclose(
        rest / np.linalg.norm(rest), removed / np.linalg.norm(removed), atol=1e-12
    )


def test_for_a_whole_file_it_passes_over_other_data():
    studies = {"a": ROUGH, "b": SINE, "c": {"initial": "noise"}}
    before = problem_specs(studies)
    for after in (problem_specs(studies, "keep_mean=true"), problem_specs(studies, keep_mean=True)):
        assert [after[name] == before[name] for name in "abc"] == [False, True, True]


@pytest.mark.parametrize(
    ("studies", "settings", "cause"),
    [
        ({"a": ROUGH, "b": SINE | {"keep_mean": True}}, [], "no meaning for formula data"),
        ({"a": ROUGH, "b": SINE}, ["studies.b.keep_mean=true"], "no meaning for formula data"),
        ({"a": {"initial": "noise"}}, ["keep_mean=true"], "no meaning for noise data"),
        ({"a": ROUGH | {"noise": "matlab"}}, ["keep_mean=true"], "always keeps the mean"),
        ({"a": ROUGH | {"zero_mean": True}}, ["keep_mean=true"], "contradict"),
        ({"a": ROUGH | {"boundary": "dirichlet"}}, ["keep_mean=true"], "no constant mode"),
    ],
)
def test_it_is_refused_where_it_has_no_meaning(studies, settings, cause):
    with pytest.raises(ValueError, match=cause):
        problem_specs(studies, *settings)


@pytest.mark.parametrize("background", [1, "exp(i*x)"])
def test_a_background_has_the_rest_of_the_mass(background):
    initial = ROUGH["initial"] | {"background": background, "rough_fraction": 0.04}
    problem = problem_of(problem_specs({"a": {"initial": initial}})["a"])
    wave = np.exp(1j * problem.grid.x * (background != 1)) / np.sqrt(2 * np.pi)
    u = np.sqrt(0.96) * wave + 0.2 * lownls.rough_data(problem.grid, 1.5)
    np.testing.assert_allclose(problem.u0, u / np.sqrt(lownls.mass(u)), atol=1e-14)
    with pytest.raises(ValueError, match="takes the place of the mean"):
        problem_specs({"a": {"initial": initial}}, keep_mean=True)
    with pytest.raises(ValueError, match="need each other"):
        problem_specs({"a": {"initial": ROUGH["initial"] | {"background": background}}})
