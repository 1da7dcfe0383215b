"""The examples of a whole numerical section, and of the Klein-Gordon equation."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, command
from plain import norm, wavenumbers
from scipy.integrate import solve_ivp

EXAMPLES = ROOT / "config/examples"


def klein_gordon(x, t_end):
    """Return z and z_t for z_tt = z_xx - z - z³, solved as an equation of second order."""
    k = wavenumbers(x)

    def slope(t, state):
        z, velocity = state.reshape(2, -1)
        return np.r_[velocity, np.fft.ifft(-(k**2) * np.fft.fft(z)).real - z - z**3]

    start = np.r_[1 / (2 + np.cos(x)), np.sin(x)]
    end = solve_ivp(slope, (0, t_end), start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    return end.reshape(2, -1)


def test_klein_gordon_against_the_equation_of_second_order(tmp_path):
    printed = command("run", EXAMPLES / "klein-gordon.yaml", "--out", tmp_path)
    assert "note" not in printed.stderr
    with np.load(tmp_path / "results/fields/klein-gordon.npz") as fields:
        x, u = fields["x"], fields["reference"][-1]
    z, velocity = klein_gordon(x, 2)
    bessel = np.sqrt(1 + wavenumbers(x) ** 2)
    assert norm(u.real - z) + norm(np.fft.ifft(bessel * np.fft.fft(u.imag)) - velocity) < 1e-8
    orders = pd.read_csv(tmp_path / "results/orders.csv")["order"]
    np.testing.assert_allclose(orders, [1, 2, 4], atol=0.05)

    gradient = np.fft.ifft(1j * wavenumbers(x) * np.fft.fft(z)).real
    energy = np.pi * np.mean(velocity**2 + gradient**2 + z**2 + z**4 / 2)
    values = pd.read_csv(tmp_path / "results/observables.csv").query("scheme == 'etd4'")["value"]
    np.testing.assert_allclose(values, energy, rtol=1e-5)


@pytest.mark.slow
def test_the_numerical_section(tmp_path):
    printed = command("run", EXAMPLES / "numerical-section.yaml", "--out", tmp_path)
    assert "note" not in printed.stderr
    figures = {path.stem for path in tmp_path.glob("figures/*.pdf")}
    assert figures == {"errors", "regularity", "work", "dispersion", "growth"}
    assert "exponential midpoint" in (tmp_path / "results/tables/rates-work.tex").read_text()

    # A classical scheme gains half an order with each derivative beyond the norm.
    orders = pd.read_csv(tmp_path / "results/orders.csv").query("scheme == 'midpoint'")
    orders = orders[orders["study"].str.startswith("regularity")]
    np.testing.assert_allclose(orders["order"], (orders["theta"] - 1) / 2, atol=0.2)
    growth = pd.read_csv(tmp_path / "results/ensemble.csv").query("study == 'growth'")
    h2, momentum = (growth.loc[growth["name"] == name, "mean"] for name in ("H2", "momentum"))
    assert h2.iloc[-1] > 1.5 * h2.iloc[0]
    np.testing.assert_allclose(momentum, momentum.iloc[0], atol=1e-3)
