"""Studies as a library call: references, tables, verdicts and plots."""

import math

import numpy as np
import pandas as pd
import pytest
from formulas import Formulas
from matplotlib.figure import Figure

import lownls
from lownls import Grid, PowerNLS, run_study, sobolev_norm, solve

TAUS = [2.0**-n for n in range(4, 8)]
ROUGH = {"initial": {"kind": "rough", "theta": 2}, "points": 64, "tau": TAUS, "norm": 1}


@pytest.mark.parametrize("reference", ["self", "strang", "lri", "auto"])
@pytest.mark.filterwarnings("ignore:.*(depends on the grid|the mass drifts)")
def test_errors_and_their_uncertainty_are_true(reference):
    table = run_study(**ROUGH, schemes=["lri", "lie", "strang", "exponential"], reference=reference)
    u0 = lownls.rough_data(Grid(64), 2)
    exact = solve(PowerNLS(), u0, "lawson4", 1, 1 / 20011).u
    for row in table.itertuples():
        true = sobolev_norm(solve(PowerNLS(), u0, row.scheme, 1, row.tau).u - exact, 1)
        own = sobolev_norm(
            solve(PowerNLS(), u0, row.reference_scheme, 1, 1 / row.reference_steps).u - exact, 1
        )
        assert abs(row.error - true) <= own * 1.001 + 1e-9
        assert own <= 1.5 * row.reference_error + 1e-9
        assert row.reference_error <= 0.05 * row.error


def test_a_reference_that_has_not_converged_is_marked():
    table = run_study(
        equation="square", initial="noise", points=256, tau=TAUS, schemes="exponential",
        reference={"scheme": "self", "budget": 2000},
    )  # fmt: skip
    assert lownls.fit_orders(table)["uncertain"].tolist() == [4]
    assert (
        "reference error above 10%"
        in lownls.plot_study(table, Figure().subplots()).get_legend_handles_labels()[1]
    )


@pytest.mark.filterwarnings("ignore:.*too bent")
def test_auto_takes_a_fourth_order_reference_on_smooth_data_only_if_cheaper():
    smooth = {
        "initial": "cos(x) / (2 + sin(x))",
        "points": 64,
        "tau": TAUS,
        "schemes": "splitting4",
    }
    auto, strang = (run_study(**smooth, reference=scheme).iloc[0] for scheme in ("auto", "strang"))
    assert auto.reference_scheme in ("splitting4-optimised", "splitting6")
    assert 5 * auto.reference_steps < strang.reference_steps
    assert auto.reference_error <= 0.05 * auto.error


def test_auto_stops_at_round_off():
    table = run_study(
        initial="cos(x) / (2 + sin(x))", points=256, norm=1, tau=[2**-4, 2**-12], schemes="lawson4"
    )
    assert table["reference_steps"].max() < 10**5
    assert table["reference_error"].max() < 1e-10


@pytest.mark.filterwarnings("ignore:.*(diverged|the mass drifts)")
def test_diverged_runs_are_rows():
    table = run_study(
        initial="1 + sin(x) / 2", points=16, t_end=8, tau=[0.001, 0.002, 0.5], schemes="exponential"
    )
    assert table["status"].tolist() == ["ok", "ok", "diverged"]
    assert (
        "diverged" in lownls.plot_study(table, Figure().subplots()).get_legend_handles_labels()[1]
    )
    blown = run_study(
        equation="square",
        initial="2i",
        points=8,
        tau=[0.1],
        schemes="lri",
        reference={"scheme": "strang", "budget": 99},
    )
    assert (blown["status"].tolist(), blown["reference_error"].tolist()) == (
        ["diverged"],
        [math.inf],
    )


@pytest.mark.filterwarnings("ignore:.*(diverged|drifts)")
@pytest.mark.parametrize("kind", ["convergence", "work", "history", "spectrum"])
def test_a_run_that_blows_up_has_diverged_before_it_overflows(kind):
    """On constant data the exponential integrator is Euler's method for u' = -i|u|²u."""
    u = 2
    for _ in range(4):
        u -= 0.5j * abs(u) ** 2 * u
    assert 1e6 < abs(u) < 1e100
    keys = {"initial": "2", "points": 8, "t_end": 2, "tau": [0.001, 0.5], "samples": 4}
    table = run_study(**keys, kind=kind, schemes="exponential")
    assert table.loc[table["status"] == "diverged", "tau"].tolist() == [0.5]
    assert table["error"].max() < 1e3


def test_a_driven_solution_that_returns_to_zero_has_not_diverged():
    """The solution is sin(πt), and only the run is not 0 at both ends."""
    table = run_study(
        equation={"mu": 0, "source": "i*pi*cos(pi*t)"},
        initial="0",
        points=8,
        tau=[0.1, 0.05],
        schemes="exponential",
        reference={"scheme": "lawson4", "steps": 101},
    )
    assert np.allclose(table["error"], np.pi * table["tau"] * np.sqrt(2 * np.pi))


def test_the_reference_sees_a_faint_pulse_on_zero_data():
    """Lie splitting steps over the pulse, so its error is the whole integral of the source."""
    equation = {"mu": 0, "source": "1e-4 * exp(-((t - 0.43) / 0.001)^2)"}
    table = run_study(equation=equation, initial="0", points=8, tau=[0.25, 0.125], schemes="lie")
    assert np.allclose(table["error"], 1e-7 * np.sqrt(np.pi * 2 * np.pi), rtol=0.05, atol=0)


def test_a_users_scheme_gets_the_same_numbers():
    def mine(u, tau, grid, equation):
        return Formulas(equation, grid.shape).lri(u, tau)

    table = run_study(
        initial=lownls.rough_data(Grid(32), 3),
        equation=PowerNLS(-1),
        tau=TAUS,
        schemes=["lri", mine],
    )
    errors = table.pivot(index="tau", columns="scheme", values="error")
    np.testing.assert_allclose(errors["mine"], errors["lri"], rtol=1e-9)


def test_seeds_give_a_median_and_a_band():
    table = run_study(**ROUGH, schemes="lri", seed=[0, 1, 2])
    ax = lownls.plot_study(table, Figure().subplots())
    assert list(ax.lines[0].get_ydata()) == table.groupby("tau")["error"].median().tolist()
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == table["error"].max()


@pytest.mark.filterwarnings("ignore:.*the mass drifts")
def test_drift_work_and_spectrum():
    drift = run_study(
        **{**ROUGH, "tau": 0.03}, kind="drift", schemes=["lri", "strang"], t_end=10, samples=5
    )
    u0 = lownls.rough_data(Grid(64), 2)
    u, last = solve(PowerNLS(), u0, "lri", 10, 0.03).u, drift.query("scheme == 'lri'").iloc[-1]
    assert (last.t, last.mass_drift) == (10, pytest.approx(lownls.mass(u) - 1))
    assert last.energy_drift == pytest.approx(
        lownls.energy(PowerNLS(), u) / lownls.energy(PowerNLS(), u0) - 1
    )
    assert drift.query("scheme == 'strang'")["mass_drift"].abs().max() < 1e-12

    fixed = {**ROUGH, "schemes": "lri", "reference": {"scheme": "strang", "steps": 5000}}
    plain, work, spectrum = (
        run_study(**fixed, kind=kind) for kind in ("convergence", "work", "spectrum")
    )
    assert work["seconds"].notna().all()
    pd.testing.assert_frame_equal(work.drop(columns="seconds"), plain)
    np.testing.assert_allclose(spectrum.groupby("tau")["error"].agg(np.linalg.norm), plain["error"])
    labels = [
        lownls.plot_study(t, Figure().subplots()).get_xlabel() for t in (drift, work, spectrum)
    ]
    assert labels == ["time $t$", "CPU time (s)", "wavenumber $k$"]
