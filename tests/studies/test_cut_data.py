"""Data that are drawn on a fine grid and cut, and errors on the coarse modes alone."""

import numpy as np
import pytest
import yaml
from conftest import ROOT

import lownls
from lownls.config.experiment import prepare
from lownls.config.problems import problem_of

# Cut data are never resolved by their grid.
pytestmark = pytest.mark.filterwarnings("ignore:.*does not resolve the initial data")
FIELD = ROOT / "config/field"
ROUGH = {
    "initial": {"kind": "rough", "theta": 2},
    "noise": "matlab",
    "normalise": "mean",
    "cut_from": 64,
    "points": 16,
    "t_end": 0.5,
    "norm": {"index": 1, "weight": "max", "scale": "mean"},
    "schemes": "strang",
    "tau": 0.1,
}
FIXED = {"scheme": "strang", "steps": 200, "points": 64}


# In plain NumPy, a field is its modes -n/2+1..n/2.
def numbers(n):
    return np.arange(1 - n // 2, n // 2 + 1)


def drawn(n, seed, theta=2, zero_mean=False):
    draws, k = np.random.RandomState(seed).rand(2 * n), numbers(n)
    modes = (draws[:n] + 1j * draws[n:]) / (np.where(k == 0, 1, k) + 0j) ** theta
    if zero_mean:
        modes[k == 0] = 0
    return modes / np.linalg.norm(modes)


def on(n, modes):
    """Cut, or padded with zeros."""
    known = dict(zip(numbers(len(modes)), modes, strict=True))
    return np.array([known.get(k, 0j) for k in numbers(n)])


def strang(modes, t, steps):
    n, tau = len(modes), t / steps
    waves = np.exp(2j * np.pi * np.outer(np.arange(n), numbers(n)) / n)
    half = np.exp(-0.5j * tau * numbers(n) ** 2)
    for _ in range(steps):
        u = waves @ (half * modes)
        modes = half * (waves.conj().T @ (u * np.exp(-1j * tau * abs(u) ** 2))) / n
    return modes


def distance(n, u, v):
    """In H¹, on n modes."""
    return np.linalg.norm(np.maximum(1, abs(numbers(n))) * (on(n, u) - on(n, v)))


def data(**keys):
    study = {"schemes": "strang", "tau": 0.5, **keys}
    [case] = prepare({"studies": {"mine": study}}, [], ROOT).cases["mine"]
    return problem_of(case.problem_spec)


@pytest.mark.parametrize("cut", [False, True])
@pytest.mark.parametrize("seed", range(1, 7))
def test_errors_against_plain_numpy(seed, cut):
    chance = np.random.default_rng(seed)
    points, reference, home = 2 * chance.integers([4, 12, 12], [12, 40, 40])
    zero_mean, theta = seed % 2 == 0, chance.uniform(1.5, 4)
    keys = ROUGH | {"initial": {"kind": "rough", "theta": theta}, "seed": seed}
    keys |= {"points": points, "cut_from": home, "zero_mean": zero_mean}
    table = lownls.run_study(**keys, reference=FIXED | {"points": reference, "cut": cut})

    u0 = drawn(home, seed, theta, zero_mean)
    run, truth = strang(on(points, u0), 0.5, 5), strang(on(reference, u0), 0.5, 200)
    expected = distance(points if cut else reference, run, truth)
    assert table["error"].item() == pytest.approx(expected, rel=1e-9)


def test_each_grid_of_a_space_study_counts_its_own_modes():
    keys = ROUGH | {"kind": "space", "points": None, "grids": [8, 16, 32], "seed": 1}
    table = lownls.run_study(**keys, reference=FIXED | {"cut": True})
    u0 = drawn(64, 1)
    truth = strang(u0, 0.5, 200)
    expected = [distance(n, strang(on(n, u0), 0.5, 5), truth) for n in (8, 16, 32)]
    np.testing.assert_allclose(table["error"], expected, rtol=1e-9)


def test_a_history_is_cut_at_each_time():
    keys = ROUGH | {"kind": "history", "samples": 5, "seed": 1}
    table = lownls.run_study(**keys, reference=FIXED | {"cut": True})
    u0 = drawn(64, 1)
    expected = [
        distance(16, strang(on(16, u0), j / 10, j), strang(u0, j / 10, 40 * j)) for j in range(1, 6)
    ]
    np.testing.assert_allclose(table["error"], expected, rtol=1e-9)


def test_the_error_of_the_reference_is_that_of_the_modes_that_count():
    table = lownls.run_study(**ROUGH, seed=1, reference=FIXED | {"cut": True})
    u0 = drawn(64, 1)
    true_error = distance(16, strang(u0, 0.5, 200), strang(on(128, u0), 0.5, 3001))
    assert true_error <= table["reference_error"].item() <= 10 * true_error


@pytest.mark.parametrize("boundary", ["periodic", "neumann"])
def test_a_formula_is_scaled_and_then_cut(boundary):
    problem = data(
        initial="cos(x) * cos(2*y) + 3 * cos(9*x)",  # 12 points would take cos 9x for another mode
        points=[12, 12],
        cut_from=[64, 32],
        boundary=boundary,
        normalise="mean",
    )
    x, y = problem.grid.coordinates
    np.testing.assert_allclose(problem.u0, np.cos(x) * np.cos(2 * y) / 4.75**0.5, atol=1e-13)


def test_the_papers_noise_is_one_function_once_it_is_cut_from_one_grid():
    keys = {"initial": {"kind": "rough", "theta": 2}, "points": 16, "reference": {"points": 64}}
    fine = data(**keys, cut_from=64).on(grid := lownls.Grid(64))
    np.testing.assert_allclose(fine.u0, lownls.rough_data(grid, 2), atol=1e-14)


def test_the_mean_is_taken_away_on_every_grid_before_the_scaling():
    problem = data(initial="2 + 3*cos(x)", points=8, zero_mean=True, normalise="max")
    for each in (problem, problem.on(lownls.Grid(32))):
        np.testing.assert_allclose(each.u0, np.cos(each.grid.x), atol=1e-14)


@pytest.mark.parametrize("kind", ["convergence", "history"])
def test_a_scheme_of_the_study_gives_the_reference(kind):
    mine = {"name": "My_Strang", "linear": [1 / 2, 1 / 2], "nonlinear": [1]}
    keys = ROUGH | {"kind": kind, "samples": 1, "schemes": ["lie", mine], "seed": 1}
    by_mine, by_ours = (
        lownls.run_study(**keys, reference=FIXED | {"scheme": name})
        for name in ("My_Strang", "strang")
    )
    np.testing.assert_allclose(by_mine["error"], by_ours["error"], rtol=1e-9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cut_from": 8}, r"cut_from must be at least \[16\], not \[8\]"),
        ({"cut_from": [64, 64]}, r"cut_from must be at least \[16\]"),
        ({"cut_from": 2**34}, "LOWNLS_MAX_MEMORY_GB"),
        ({"initial": np.ones(16)}, "cannot be made on another grid"),
        ({"cut_from": None, "reference": FIXED}, "draw it once on a fine grid with `cut_from`"),
        ({"reference": {"cut": True}}, "give it a finer one with reference.points"),
        ({"reference": {"cut": True}, "kind": "drift"}, "a drift study has no reference"),
        ({"reference": FIXED | {"cut": True}, "kind": "spectrum"}, "gives each mode by itself"),
        ({"reference": "mine"}, "reference.scheme: unknown scheme 'mine'.*one of the study's"),
        ({"zero_mean": True, "initial": "0.1"}, "the initial data are constant"),
        (
            {"zero_mean": True, "initial": "cos(x)", "boundary": "neumann"},
            "needs a periodic domain",
        ),
        (
            {"zero_mean": True, "cut_from": None, "initial": {"kind": "ground-state", "mass": 1}},
            "a ground state",
        ),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(ValueError, match=message):
        lownls.run_study(**ROUGH | keys)


@pytest.mark.parametrize(("case", "rows"), [("glimpse-symmetric", 70), ("glimpse-kdv", 60)])
@pytest.mark.filterwarnings("ignore:.*(depends on the grid|too bent)")
def test_published_errors(case, rows, monkeypatch):
    monkeypatch.chdir(FIELD)
    keys = yaml.safe_load((FIELD / f"{case}.yaml").read_text())["studies"][case]
    table = lownls.run_study(case, **keys)
    assert table["published"].count() == rows
    np.testing.assert_allclose(table["error"], table["published"], rtol=1e-7)
    assert (table["reference_error"] < table["error"] / 100).all()
