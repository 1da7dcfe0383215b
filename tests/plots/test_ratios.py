"""The ratio of the errors of two schemes, on made-up curves with a known ratio."""

import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from lownls.plots.lines import DIVERGED, UNCERTAIN, LineStyles
from lownls.plots.options import FigureOptions, PanelInfo
from lownls.plots.ratios import draw_ratios, error_ratios
from lownls.plots.verdicts import verdict_matrix

TAU = np.geomspace(1e-3, 1, 13)
RATIO = PanelInfo("ratio", along="mu")


def curve(scheme, mu, error, **columns):
    keys = {"scheme": scheme, "seed": 0, "mu": mu, "tau": TAU, "status": "ok", "reference_error": 0}
    return pd.DataFrame({**keys, "error": error, **columns})


def test_the_ratio_is_the_median_over_the_fit_window():
    curves = [(curve("a", mu, TAU), curve("b", mu, TAU**2 / mu)) for mu in (1, 5)]
    ratios = error_ratios(pd.concat([table for pair in curves for table in pair]), "mu", 0.1)
    assert ratios["scheme"].tolist() == ["b", "b"]
    assert ratios["ratio"].tolist() == pytest.approx([100, 500])  # μ/τ at the middle step, 0.01


def test_timed_runs_are_compared_at_equal_cpu_time():
    """A step of b is 10 times as accurate and costs 3 times as much, and the order is 2."""
    a, b = curve("a", 1, TAU**2, seconds=1 / TAU), curve("b", 1, TAU**2 / 10, seconds=3 / TAU)
    assert error_ratios(pd.concat([a, b]), "mu", 1)["ratio"].item() == pytest.approx(10 / 9)


def test_a_scheme_that_diverges_gets_no_ratio():
    b = curve("b", 1, TAU / 10)
    b.loc[3, ["error", "status"]] = math.nan, "diverged"
    assert error_ratios(pd.concat([curve("a", 1, TAU), b]), "mu", 1)["ratio"].isna().all()


def drawn(curves):
    ax, styles = Figure().subplots(), LineStyles(FigureOptions(), "ab")
    draw_ratios(ax, pd.concat(curves), RATIO, styles)
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_a_ratio_of_uncertain_errors_is_marked():
    """The least error of b is 1e-3 / μ, which is ten times that of the reference at μ = 2."""
    a = [curve("a", mu, TAU) for mu in (1, 5)]
    b = [curve("b", mu, TAU / mu, reference_error=5e-5) for mu in (1, 5)]
    assert np.allclose(drawn(a + b)[UNCERTAIN], [[5, 5]])


def test_one_seed_that_diverges_leaves_no_median():
    a = [curve("a", mu, TAU, seed=seed) for mu in (1, 2) for seed in range(3)]
    b = [table.assign(scheme="b", error=TAU / 4) for table in a]
    b[0].loc[3, ["error", "status"]] = math.nan, "diverged"
    lines = drawn(a + b)
    assert np.allclose(lines["b"], [[1, math.nan], [2, 4]], equal_nan=True)
    assert lines[DIVERGED][:, 0].tolist() == [1]


def test_the_axis_covers_the_values_that_have_no_ratio():
    curves = [curve(scheme, mu, TAU, at_round_off=mu > 1) for mu in (1, 2, 7) for scheme in "ab"]
    ax = Figure().subplots()
    draw_ratios(ax, pd.concat(curves), RATIO, LineStyles(FigureOptions(), "ab"))
    assert ax.get_xlim()[0] <= 1 and ax.get_xlim()[1] >= 7


def test_the_matrix_of_a_changed_run_reproduces_nothing():
    verdicts = pd.DataFrame({"this run": {"a": "reproduced", "b": "not reproduced"}})
    for is_changed in (False, True):
        figure = verdict_matrix(verdicts, {"b": "never reproduced"}, [None], is_changed)
        figure.draw_without_rendering()
        words = " ".join(text.get_text() for text in figure.findobj(Text))
        assert ("reproduced" in words, "does not hold" in words) == (not is_changed, is_changed)
