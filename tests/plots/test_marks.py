"""The marks of diverged runs, on made-up curves."""

import math

import pandas as pd
from matplotlib.figure import Figure

from lownls.plots.lines import DIVERGED, LineStyles
from lownls.plots.options import FigureOptions, PanelInfo
from lownls.plots.panels import draw_errors
from lownls.plots.regularity import draw_regularity


def curve(study, scheme, diverges):
    """Return errors of order one, of which the last may be lost."""
    tau = [0.01, 0.02, 0.04, 0.08]
    rows = pd.DataFrame({"tau": tau, "error": tau, "witness_error": tau, "status": "ok"})
    if diverges:
        rows.loc[3, ["error", "witness_error", "status"]] = math.nan, math.nan, "diverged"
    return rows.assign(study=study, scheme=scheme, seed=0, reference_error=0)


def marks(draw, curves, info):
    ax = Figure().subplots()
    draw(ax, pd.concat(curves), info, LineStyles(FigureOptions(), "ab"))
    return [line for line in ax.lines if line.get_label() == DIVERGED]


def test_two_schemes_that_diverge_at_one_step_do_not_hide_each_other():
    found = marks(draw_errors, [curve("s", s, True) for s in "ab"], PanelInfo("convergence"))
    first, second = (line.get_transform().transform(line.get_xydata())[0] for line in found)
    assert first[0] == second[0] and first[1] - second[1] >= found[0].get_markersize()


def test_an_order_that_leaves_out_diverged_runs_is_marked():
    info = PanelInfo("regularity", cases={"s": "", "t": ""}, derivatives={"s": 0.5, "t": 1.5})
    [line] = marks(draw_regularity, [curve("s", "a", False), curve("t", "a", True)], info)
    assert line.get_xdata().tolist() == [1.5]
