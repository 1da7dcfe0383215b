"""Observables over time, against plain NumPy."""

import tracemalloc

import numpy as np
import pytest
from plain import norm, trajectory, wavenumbers

import lownls
from lownls import AccuracyWarning, Grid, run_study

WAVE = {"initial": "exp(i*x) / (2 + cos(x))", "points": 32, "schemes": "strang", "tau": 1 / 64}
WAVE |= {"kind": "observables"}
X = Grid(32).x
U0 = np.exp(1j * X) / (2 + np.cos(X))


def energy(u):
    kinetic = np.sum(wavenumbers(u) ** 2 * abs(np.fft.fft(u) / len(u)) ** 2)
    return 2 * np.pi * (kinetic + np.mean(abs(u) ** 4) / 2)


def spoiling(u, grid, t):
    """Change the argument, which must not reach the run."""
    value = t * np.mean(np.cos(grid.x) * abs(u) ** 2)
    u[:] = 0
    return value


@pytest.mark.parametrize("t_end", [1, -1])
def test_each_kind_of_observable(t_end):
    observables = {"mine": spoiling, "H2": {"norm": 2}, "L2": {"norm": 0}, "top": {"norm": "max"}}
    observables |= {"mass": "mass", "energy": "energy"}
    table = run_study(**WAVE, observables=observables, samples=4, t_end=t_end)
    assert list(table)[:7] == ["study", "scheme", "seed", "tau", "t", "name", "value"]
    times = np.linspace(0, t_end, 5)
    np.testing.assert_allclose(table["t"], np.repeat(times, 6))
    assert table["name"].tolist() == list(observables) * 5
    wanted = [
        [
            spoiling(u.copy(), Grid(32), t),
            norm(u, 2),
            norm(u),
            abs(u).max(),
            norm(u) ** 2,
            energy(u),
        ]
        for t, u in zip(times, trajectory(U0, t_end / 64, 64)[::16], strict=True)
    ]
    np.testing.assert_allclose(table["value"], np.ravel(wanted), rtol=1e-10)


def test_few_steps_are_all_sampled():
    table = run_study(**WAVE | {"tau": 0.03}, observables={"mass": "mass"}, t_end=0.1)
    np.testing.assert_allclose(table["t"], [0, 0.03, 0.06, 0.09, 0.1])


def test_observables_are_averaged_over_seeds():
    keys = WAVE | {"initial": {"kind": "rough", "theta": 4}, "seed": list(range(20))}
    table = run_study(**keys, observables={"H1": {"norm": 1}, "mass": "mass"}, samples=2)
    found = lownls.average_over_seeds(table).query("name == 'H1' and t == 1").iloc[0]
    ends = [trajectory(lownls.rough_data(Grid(32), 4, seed), 1 / 64, 64)[-1] for seed in range(20)]
    values = np.array([norm(u, 1) for u in ends])
    wanted = [20, np.median(values), values.mean(), np.sqrt(np.mean(values**2))]
    assert found[["seeds", "median", "mean", "rms"]].tolist() == pytest.approx(wanted)


def test_no_solution_is_kept_for_a_sample():
    def peak(samples):
        keys = WAVE | {"points": 4096, "tau": 2**-20, "t_end": 2**-11, "samples": samples}
        tracemalloc.start()
        run_study(**keys, observables={"mass": "mass"})
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)  # compiles the kernels
    assert peak(512) - peak(2) < 512 * 4096 * 16 / 20


@pytest.mark.parametrize("kind", ["observables", "drift", "history", "spectrum", "convergence"])
def test_a_run_that_diverges_is_named_in_every_kind_of_study(kind):
    keys = {"initial": "1 + sin(x) / 2", "points": 16, "t_end": 8, "tau": [0.0005, 0.5]}
    keys |= {"observables": {"mass": "mass"}} if kind == "observables" else {}
    with pytest.warns(AccuracyWarning) as caught:
        table = run_study(**keys, kind=kind, schemes="exponential", samples=20)
    [named] = (each.message for each in caught if "diverged" in each.message.numbers)
    assert (named.kind, named.schemes, named.diverged) == ("step", ["exponential"], 1)
    assert "tau = 0.5" in str(named)
    assert table.loc[table["status"] == "diverged", "tau"].tolist() == [0.5]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "observables: this key is missing"),
        ({"observables": {"m": "mass"}, "kind": "drift"}, "needs `kind: observables`"),
        ({"observables": {"m": "momentum"}}, "'momentum' is unknown"),
        ({"observables": {"m": {"nrom": 1}}}, "did you mean 'norm'"),
        ({"observables": {"m": {"norm": 1, "quantity": "mass"}}}, "exactly one of"),
        ({"observables": {"m": "absent.py:f"}}, "absent.py"),
        ({"observables": {"m": lambda u, grid, t: u}}, r"observables.m: .* shape \(32,\)"),
        ({"observables": {"m": lambda u, grid, t: u.mean()}}, "take its real part"),
        ({"observables": {"m": lambda u: 1.0}}, r"f\(u, grid, t\)"),
        ({"observables": {"E": "energy"}, "equation": "square", "schemes": "lri"}, "has no energy"),
    ],
)
def test_bad_observables_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        run_study(**WAVE | keys)
