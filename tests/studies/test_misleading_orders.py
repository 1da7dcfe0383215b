"""Studies whose orders would mean nothing: at round-off, or on a grid too coarse for the data."""

import warnings

import numpy as np
import pytest

from lownls import AccuracyWarning, fit_orders, run_study


def warnings_of(function, *arguments, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        result = function(*arguments, **keys)
    return result, [each.message for each in caught if each.category is AccuracyWarning]


@pytest.mark.parametrize(
    ("keys", "scale"),
    [
        ({"points": 32}, 1),
        ({"points": 32}, 1e8),
        ({"points": 128, "norm": 2, "reference": {"steps": 5003}}, 1),
    ],
)
def test_round_off_is_left_out_at_any_scale_and_in_any_norm(keys, scale):
    keys = keys | {"initial": f"{scale} / (2 + cos(x))", "equation": {"mu": scale**-2}}
    tau = {"start": "2^-6", "stop": "2^-13"}
    table = run_study(**keys, t_end=0.5, schemes=["splitting4", "splitting6"], tau=tau)
    fourth, sixth = fit_orders(table).itertuples()
    assert fourth.order == pytest.approx(4, abs=0.1)
    assert fourth.at_round_off >= 3
    assert np.isnan(sixth.order)


def test_round_off_against_an_exact_solution():
    """Strang splitting is exact on a plane wave, so all its errors are round-off."""
    keys = {"initial": "exp(7i*x)", "points": 32, "reference": {"exact": "exp(7i*x - 50i*t)"}}
    table = run_study(**keys, schemes=["strang", "lawson4"], tau={"start": "2^-4", "stop": "2^-13"})
    np.testing.assert_allclose(fit_orders(table)["order"], [np.nan, 4], atol=0.05)


@pytest.mark.parametrize(
    ("theta", "points", "shortest", "is_misleading"),
    [(1.5, 64, 1024, True), (1.5, 256, 1024, True), (1.5, 512, 128, False), (6, 64, 1024, False)],
)
def test_a_coarse_grid_on_rough_data(theta, points, shortest, is_misleading):
    keys = {"initial": {"kind": "rough", "theta": theta}, "points": points, "norm": 1}
    tau = {"start": 1 / shortest, "stop": 1 / 16}
    table, of_the_study = warnings_of(run_study, **keys, schemes=["lri", "strang"], tau=tau)
    for found in (of_the_study, warnings_of(fit_orders, table)[1]):
        named = [
            each.schemes for each in found if each.kind == "grid" and "schemes" in each.numbers
        ]
        assert named == ([["strang"]] if is_misleading else [])


def test_a_resolved_wave_in_the_upper_half_of_the_modes_is_not_rough():
    """Third-order dispersion makes this soliton shed such a wave, and the error lies there."""
    fibre = {"equation": {"mu": -1, "dispersion": "k^2/2 + 0.02*k^3"}, "initial": "2 * sech(x)"}
    table = run_study(**fibre, points=512, length=40, schemes="lawson4", tau=[2**-9, 2**-10])
    assert not table["grid_limited"].any()


def test_a_study_does_not_advise_another_scheme():
    keys = {"initial": "1 + sin(x) / 2", "points": 16, "t_end": 4, "tau": 0.02}
    _, [warning] = warnings_of(run_study, **keys, schemes="exponential")
    assert warning.kind == "step"
    assert "strang" not in str(warning).lower()


def test_the_terminal_and_the_report_mark_an_order_that_misleads(cli, tmp_path):
    rough = "{initial: {kind: rough, theta: 1.5}, norm: 1, tau: {start: 1/1024, stop: 1/16}}"
    (study := tmp_path / "study.yaml").write_text(
        f"{{points: 64, schemes: strang, studies: {{a: {rough}}}, figures: {{}}}}"
    )
    status, printed = cli("run", study, "--out", tmp_path / "out")
    assert status == 0
    assert "(depends on the grid)" in printed
    assert "(depends on the grid)" in (tmp_path / "out/results/report.html").read_text()
