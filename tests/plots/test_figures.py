"""What a study file can set about a figure, and what it gets without asking."""

import itertools
import math
import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from conftest import command
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

import lownls
from lownls.pipeline.request import Request
from lownls.plots.drawing import Results, panels_in
from lownls.plots.figures import compose
from lownls.plots.guides import GUIDE_COLOUR
from lownls.plots.lines import ROUND_OFF, LineStyles
from lownls.plots.options import FigureOptions, Layout
from lownls.plots.style import journal_style, missing_glyphs, rendered
from lownls.schemes import SCHEMES

ROUGH = {"initial": {"kind": "rough", "theta": [2, 3]}, "points": 32, "tau": [1 / 16, 1 / 32]}
ROUGH |= {"schemes": "lri"}
SMOOTH = {"initial": "1 / (2 + cos(x))", "points": 32, "schemes": "lie", "tau": [0.1, 0.05]}

# These grids and steps are coarse for their data, which does not matter to a drawing.
pytestmark = pytest.mark.filterwarnings("ignore:.*(depends on the grid|drifts by)")


@pytest.fixture(scope="module")
def table():
    return lownls.run_study("a", **ROUGH)


@pytest.fixture
def layout_of(tmp_path):
    def layout(study, others=None, **figure):
        file = {
            "studies": {"a": study, **(others or {})},
            "figures": {"f": {"studies": "a"} | figure},
        }
        jobs = Request(tmp_path, file).plan("", tmp_path, try_out=False).jobs
        return next(job for job in jobs if job.label == "figure f").parameters.layout

    return layout


def drawn(layout, **tables):
    styles = LineStyles(layout.options, layout.options.styles)
    with journal_style(layout.options.font_size):
        figure = compose(panels_in(layout, Results(tables, {}, {}), styles), styles)
        rendered(figure, "png")
        return figure


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def power_laws(layout, schemes, tau, error):
    """A table with `error(case's index, scheme's index, tau)` for the cases of a layout."""
    cases = [case for panel in layout.panels for case in panel.cases]
    rows = [
        {"study": case, "scheme": scheme, "seed": 0, "tau": step, "error": error(i, j, step)}
        for i, case in enumerate(cases)
        for j, scheme in enumerate(schemes)
        for step in tau
    ]
    return pd.DataFrame(rows).assign(reference_error=0.0, witness_error=np.nan, status="ok")


def curves_in(ax):
    return [line for line in ax.lines if not line.get_label().startswith("_")]


def test_the_regularity_panel_has_the_fitted_orders(table, layout_of):
    ax = drawn(layout_of(ROUGH | {"norm": 1}, kind="regularity"), a=table).axes[0]
    orders = lownls.fit_orders(table)["order"]
    assert ax.lines[1].get_xydata().tolist() == [[0.5, orders[0]], [1.5, orders[1]]]


def test_dollars_are_text_unless_mathematics_is_asked_for(table, layout_of):
    figure = drawn(layout_of(ROUGH | {"title": r"$\nonsense{ $"}, xlabel="$x$"), a=table)
    assert figure.axes[0].get_title() == r"\$\nonsense{ \$, ϑ = 2"
    assert figure.axes[0].get_xlabel() == r"\$x\$"
    styles = {"lri": {"label": r"$\Phi_\tau$"}}
    assert legend_of(drawn(layout_of(ROUGH, styles=styles), a=table)) == [r"\$\Phi_\tau\$"]
    assert legend_of(drawn(layout_of(ROUGH, styles=styles, math=True), a=table)) == [r"$\Phi_\tau$"]


def test_size_font_limits_and_labels(table, layout_of):
    keys = {"size": [5, 2.5], "font_size": 7, "xlim": [0.01, 0.1], "ylim": [1e-6, None]}
    figure = drawn(layout_of(ROUGH, **keys, xlabel="step", ylabel="E"), a=table)
    assert figure.get_size_inches().tolist() == [5, 2.5]
    for ax, free in zip(figure.axes, drawn(layout_of(ROUGH), a=table).axes, strict=True):
        assert (ax.get_xlim(), ax.get_ylim()) == ((0.01, 0.1), (1e-6, free.get_ylim()[1]))
        assert (ax.xaxis.label.get_fontsize(), ax.get_xlabel(), ax.get_ylabel()) == (7, "step", "E")


def test_shared_axes_cover_both_panels_and_are_labelled_once(layout_of):
    layout = layout_of(ROUGH, share_y=True)
    table = power_laws(layout, ["lri"], [0.01, 0.1], lambda i, j, tau: tau / 1000**i)
    left, right = drawn(layout, a=table).axes
    low, high = left.get_ylim()
    assert right.get_ylim() == (low, high) and low < 1e-5 and high > 0.1
    assert left.get_ylabel() and not right.get_ylabel()


def test_a_label_that_starts_with_an_underscore_stays(table, layout_of):
    assert legend_of(drawn(layout_of(ROUGH, styles={"lri": {"label": "_m"}}), a=table)) == ["_m"]
    ax = lownls.plot_study(table.query("theta == 2").assign(scheme="_x"), Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_x"]


@pytest.mark.parametrize("first", range(0, 60, 3))
def test_users_schemes_get_colours_and_markers_of_their_own(first):
    schemes = ["lri", "lie", "strang", "exponential", *(f"mine{first + n}" for n in range(3))]
    styles = [LineStyles(FigureOptions(), schemes).of(s, is_sparse=True) for s in schemes]
    colours = [to_rgb(style["color"]) for style in styles]
    assert min(math.dist(*pair) for pair in itertools.combinations(colours, 2)) > 0.2
    assert len({style["marker"] for style in styles} - {"none"}) == len(schemes)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_scheme_looks_like_a_guide(scheme):
    colour = to_rgb(LineStyles(FigureOptions(), [scheme]).of(scheme)["color"])
    assert math.dist(colour, to_rgb(GUIDE_COLOUR)) > 0.35 and np.ptp(colour) > 0.3


@pytest.mark.parametrize(("count", "has_markers"), [(4, True), (60, False)])
def test_a_curve_of_a_few_points_has_markers(layout_of, count, has_markers):
    layout = layout_of(SMOOTH | {"schemes": "lri"})
    table = power_laws(layout, ["lri"], np.geomspace(1e-3, 0.1, count), lambda i, j, tau: tau)
    [line] = curves_in(drawn(layout, a=table).axes[0])
    assert (line.get_marker() != "none") == has_markers


@pytest.mark.parametrize("schemes", [["lri"], ["lri", "lie", "exponential"]])
def test_an_overlay_tells_schemes_and_values_apart_without_colour(layout_of, schemes):
    study = ROUGH | {"initial": {"kind": "rough", "theta": [1, 1.5, 2, 3, 4]}, "schemes": schemes}
    layout = layout_of(study, overlay="initial.theta")
    table = power_laws(layout, schemes, [0.01, 0.1], lambda i, j, tau: (1 + i + 10 * j) * tau)
    figure = drawn(layout, a=table)
    [ax] = figure.axes
    lines = curves_in(ax)
    looks = {(line.get_marker(), repr(line._unscaled_dash_pattern)) for line in lines}
    assert len(looks) == len(lines) == 5 * len(schemes)
    heights = {line.get_label(): line.get_ydata()[-1] for line in lines}
    assert heights["lri, ϑ = 3/2"] == pytest.approx(0.2)
    values = [f"ϑ = {theta}" for theta in (1, "3/2", 2, 3, 4)]
    expected = [f"lri, {value}" for value in values] if len(schemes) == 1 else schemes + values
    assert legend_of(figure) == expected


def test_an_overlay_of_norms_names_them_in_the_legend_and_not_on_the_axis(layout_of):
    layout = layout_of(SMOOTH | {"sweep": {"norm": [0, 1], "mu": [1, 2]}}, overlay="norm")
    figure = drawn(layout, a=power_laws(layout, ["lie"], [0.01, 0.1], lambda i, j, tau: tau))
    assert [ax.get_title() for ax in figure.axes] == ["a, μ = 1", "a, μ = 2"]
    assert [ax.get_ylabel() for ax in figure.axes] == ["error", "error"]
    assert legend_of(figure) == ["lie, norm = 0", "lie, norm = 1"]


@pytest.mark.parametrize("seed", range(8))
def test_guides_and_their_labels_keep_clear_of_the_curves(layout_of, seed):
    generator, schemes = np.random.default_rng(seed), ["lri", "lie", "strang", "lri2", "etd4"]
    orders, sizes = generator.choice([0.5, 1, 2, 4], 5), 10 ** generator.uniform(-2, 1, 5)
    layout = layout_of(SMOOTH | {"schemes": schemes, "slopes": [1, 2, 4]})

    def error(i, j, tau):
        return sizes[j] * tau ** orders[j] * generator.uniform(1, 1.5)

    figure = drawn(layout, a=power_laws(layout, schemes, np.geomspace(2e-3, 0.1, 9), error))
    [ax] = figure.axes
    guides = [line for line in ax.lines if line.get_color() == GUIDE_COLOUR]
    slopes = [np.divide(*np.diff(np.log(g.get_xydata()), axis=0)[0, ::-1]) for g in guides]
    assert slopes == pytest.approx([1, 2, 4])

    def in_points(line):
        """Dense samples of a line as it is drawn."""
        xy = ax.transData.transform(line.get_xydata()) * 72 / figure.dpi
        x = np.linspace(xy[0, 0], xy[-1, 0], 300)
        return x + 1j * np.interp(x, *xy.T)

    for guide, label in zip(guides, ax.texts, strict=True):
        others = np.concatenate([in_points(line) for line in ax.lines if line is not guide])
        centre = label.get_window_extent().get_points().mean(axis=0) * 72 / figure.dpi
        assert np.abs(in_points(guide)[:, None] - others).min() > 2.5
        assert np.abs(complex(*centre) - others).min() > 3.5


def test_points_at_round_off_are_marked_and_get_no_guide(layout_of):
    layout = layout_of(SMOOTH | {"slopes": [4]})
    tau = np.geomspace(1e-5, 0.1, 5)
    table = power_laws(layout, ["lie"], tau, lambda i, j, tau: max(tau**4, 1e-13))
    figure = drawn(layout, a=table.assign(at_round_off=table["tau"] < 5e-4))
    *_, marks, guide = figure.axes[0].lines
    assert marks.get_label() == ROUND_OFF and marks.get_xdata() == pytest.approx(tau[:2])
    assert guide.get_xdata().min() == pytest.approx(tau[2])


def test_a_space_study_against_the_number_of_points(layout_of):
    study = SMOOTH | {"kind": "space", "grids": [8, 12, 16], "tau": 0.05, "slopes": [2]}
    del study["points"]
    table = lownls.run_study("a", **study)
    ax = drawn(layout_of(study, against="N"), a=table).axes[0]
    assert ax.lines[0].get_xydata().tolist() == [
        [n, e] for n, e in zip((8, 12, 16), table["error"], strict=True)
    ]
    assert [text.get_text() for text in ax.texts] == ["slope −2"]


def test_a_drift_on_a_linear_axis_has_its_sign(layout_of):
    study = SMOOTH | {"kind": "drift", "schemes": "lri", "tau": 0.001, "samples": 5}
    table = lownls.run_study("a", **study)
    table["mass_drift"] = [1e-3, -2e-3, 1e-4, 0, -1e-3]
    signed = drawn(layout_of(study, xscale="linear", yscale="linear"), a=table).axes[0]
    assert (signed.get_xscale(), signed.get_yscale()) == ("linear", "linear")
    assert signed.lines[0].get_ydata().tolist() == table["mass_drift"].tolist()
    largest = drawn(layout_of(study), a=table).axes[0]
    assert largest.lines[0].get_ydata().tolist() == [1e-3, 2e-3, 2e-3, 2e-3, 2e-3]


def test_each_observable_has_a_panel_with_the_average_that_its_axis_names(layout_of):
    study = ROUGH | {"kind": "observables", "initial": {"kind": "rough", "theta": 5}, "tau": 0.01}
    study |= {"observables": {"H1": {"norm": 1}, "mass": "mass"}, "samples": 4}
    study |= {"seed": [0, 1, 2], "average": "rms", "schemes": "strang"}
    table = lownls.run_study("a", **study)
    first, second = drawn(layout_of(study), a=table).axes
    assert (first.get_ylabel(), second.get_ylabel()) == ("RMS $H^{1}$ norm", "RMS mass")
    values = table[table["name"] == "H1"].pivot(index="t", columns="seed", values="value")
    expected = np.sqrt((values.to_numpy() ** 2).mean(axis=1))
    assert first.lines[0].get_ydata() == pytest.approx(expected)
    assert lownls.plot_study(table, Figure().subplots(), quantity="mass").get_ylabel() == "RMS mass"


@pytest.mark.filterwarnings("ignore:Glyph")
def test_missing_glyphs_are_found(table, layout_of):
    assert missing_glyphs(drawn(layout_of(ROUGH | {"title": "μ, |u|², Größe"}), a=table)) == []
    assert missing_glyphs(drawn(layout_of(ROUGH | {"title": "孤子"}), a=table)) == ["孤", "子"]


@pytest.mark.slow
def test_from_a_study_file(tmp_path):
    (tmp_path / "study.yaml").write_text(
        r"""
        studies: {a: {initial: smooth, points: 32, schemes: [lie, strang], tau: [1/32, 1/16]}}
        styles: {Lie: {label: '$S_1$ & 50%'}, strang: {label: 孤}}
        figures: {f: {studies: a, size: [3, 2.5], math: true, formats: [SVG, eps], dpi: 300}}
        """
    )
    note = "figure f: the fonts have no 孤"
    for out in ("one", "two", "two"):  # a run that computes nothing has the note too
        assert (
            f"lownls: note: {note}"
            in command("run", "study.yaml", "--out", out, cwd=tmp_path).stderr
        )
    assert note in (tmp_path / "one/results/report.html").read_text()
    assert imread(tmp_path / "one/figures/f.png").shape[:2] == (750, 900)
    assert re.search(r'<svg [^>]*width="216pt"', (tmp_path / "one/figures/f.svg").read_text())
    for form in ("svg", "eps"):
        first, second = (tmp_path / f"{out}/figures/f.{form}" for out in ("one", "two"))
        assert first.read_bytes() == second.read_bytes()
    assert r"{$S_1$ \& 50\%}" in (tmp_path / "one/results/rates.tex").read_text()


def test_an_axis_of_one_halving_has_two_labels(table):
    ax = lownls.plot_study(table, Figure().add_subplot())
    low, high = ax.get_xlim()
    labels = [text for text in ax.get_xticklabels(which="both") if text.get_text()]
    assert [t.get_text() for t in labels if low < t.get_position()[0] < high] == ["0.04", "0.06"]


@pytest.mark.parametrize(
    ("equation", "points", "norm", "theorem"),
    [
        ({"kind": "power", "p": 2}, [8, 8], 1.5, "power"),
        ({"kind": "power", "p": 2}, [8, 8], 1, None),
        ({"kind": "power"}, 16, 0, None),
        ({"kind": "power"}, 16, 0.5, None),
        ({"kind": "power", "p": 0.5}, 16, 1, None),
        ({"kind": "square"}, 16, 1, "quadratic"),
        ({"kind": "square"}, [8, 8], 2, None),
        ({"kind": "semilinear", "f": "conj(u)^2"}, 16, 1, None),
        ({"kind": "density", "g": "rho + rho^2"}, 16, 1, None),
        ({"kind": "power", "potential": "cos(x)"}, 16, 1, None),
        ({"kind": "power", "dispersion": "k^4"}, 16, 1, None),
    ],
)
def test_a_proved_order_needs_a_theorem_of_the_paper(equation, points, norm, theorem, layout_of):
    study = ROUGH | {"equation": equation, "points": points, "norm": norm}
    assert layout_of(study, kind="regularity").panels[0].proved == theorem


def test_the_proved_order_can_be_replaced_by_a_line_of_the_user(table, layout_of):
    study, line = ROUGH | {"norm": 1}, {"points": [[0, 0], [2, 1]], "label": "Theorem 3"}
    assert legend_of(drawn(layout_of(study, kind="regularity"), a=table))[1:] == ["proved for lri"]
    figure = drawn(layout_of(study, kind="regularity", proved=False, lines=[line]), a=table)
    assert legend_of(figure) == ["lri", "Theorem 3"]
    assert figure.axes[0].lines[-1].get_xydata().tolist() == line["points"]


@pytest.mark.parametrize(
    ("keys", "label"),
    [
        ({"norm": 1, "reference": {"points": 64}}, "error in $H^{1}$"),
        ({"reference": {"points": 64, "cut": True}}, "error in $L^2$ on the run's modes"),
        ({"norm": {"index": 1, "weight": "homogeneous"}}, r"error in $\dot{H}^{1}$"),
        ({"norm": {"index": 0, "weight": "homogeneous"}}, "error in $L^2$"),
        ({"error_over_time": "max"}, "largest error over time in $L^2$"),
    ],
)
def test_the_axis_says_how_the_error_is_measured(table, layout_of, keys, label):
    assert drawn(layout_of(ROUGH | keys), a=table).axes[0].get_ylabel() == label


@pytest.mark.parametrize(("norm", "label"), [(0, "b"), (1, "b, in $H^{1}$")])
def test_a_study_beside_another_names_its_norm_if_the_axis_does_not(table, layout_of, norm, label):
    layout = layout_of(ROUGH, {"b": ROUGH | {"norm": norm}}, beside=["b"])
    other = table.assign(study=table["study"].str.replace("a ", "b "), error=table["theta"])
    figure = drawn(layout, a=table, b=other)
    assert label in legend_of(figure)
    assert [ax.lines[-1].get_ydata().tolist() for ax in figure.axes] == [[2, 2], [3, 3]]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"overlay": "mu"}, "none of its studies sweeps"),
        ({"against": "N"}, "kind space"),
        ({"kind": "regularity", "yscale": "log"}, "chooses its axes"),
        ({"dpi": 2400, "size": [40, 40]}, "too large"),
        ({"ylim": [-1, 1]}, "logarithmic"),
        ({"xlabel": r"$\nonsense$", "math": True}, "cannot read"),
    ],
)
def test_keys_that_cannot_be_followed_are_refused(layout_of, keys, cause):
    with pytest.raises(ValueError, match=cause):
        layout_of(ROUGH, **keys)


def test_a_layout_comes_back_from_plain_data(layout_of):
    layout = layout_of(ROUGH, {"b": ROUGH}, beside=["b"], lines=[{"points": [[1, 1], [2, 2]]}])
    assert Layout.from_stored(asdict(layout)) == layout


@pytest.mark.parametrize(
    "arguments", [{"table": [1]}, {"ax": 3}, {"slopes": 1}, {"slopes": "ab"}, {"average": "max"}]
)
def test_bad_arguments_of_plot_study(table, arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        lownls.plot_study(**{"table": table, "ax": Figure().subplots()} | arguments)


@pytest.mark.parametrize(
    ("keys", "titles"),
    [
        ({"kind": "drift"}, "ABCD"),
        ({"kind": "observables", "observables": {"m": "mass", "H1": {"norm": 1}}}, "ABCD"),
        ({"kind": "spectrum"}, [rf"{t}, $\tau$ = {0.1 if t in 'BD' else 0.05}" for t in "ABCD"]),
    ],
)
def test_each_panel_of_a_case_can_have_its_own_title(layout_of, keys, titles):
    study = SMOOTH | keys | {"sweep": {"mu": [0.1, 0.2]}}
    figure = drawn(layout_of(study, titles=list("ABCD")), a=lownls.run_study("a", **study))
    assert [ax.get_title() for ax in figure.axes] == list(titles)


@pytest.mark.parametrize(
    "keys", [{"kind": "drift"}, {"kind": "observables", "observables": {"mass": "mass"}}]
)
def test_a_run_that_diverges_does_not_flatten_the_others(layout_of, keys):
    study = SMOOTH | keys | {"schemes": "exponential", "tau": 0.1, "t_end": 10}
    study |= {"sweep": {"mu": [0.01, 30]}}
    with pytest.warns(lownls.AccuracyWarning, match="diverged"):
        table = lownls.run_study("a", **study)
    ax = drawn(layout_of(study, overlay="mu", yscale="linear"), a=table).axes[0]
    sound, lost = (line.get_ydata() for line in curves_in(ax)[:2])
    assert sound.max() < ax.get_ylim()[1] < 3 * sound.max() < 1e-6 * np.nanmax(lost)


def test_an_interval_that_includes_zero_reaches_the_bottom_of_the_axis(layout_of):
    layout = layout_of(SMOOTH | {"initial": "noise", "seed": [0, 1], "average": "mean"})
    one = power_laws(layout, ["lie"], SMOOTH["tau"], lambda i, j, tau: tau)
    ax = drawn(layout, a=pd.concat([one, one.assign(seed=1, error=3 * one["error"])])).axes[0]
    (band,) = ax.collections
    outline = band.get_paths()[0].transformed(ax.transData - ax.transAxes)
    assert outline.contains_point((0.5, 0.01))
    assert ax.get_ylim()[0] > 0.01
