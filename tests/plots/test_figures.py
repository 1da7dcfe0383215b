"""What a study file can set about a figure, and what it gets without asking."""

import itertools
import math
import re

import pytest
from conftest import command
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

import lownls
from lownls.config.experiment import prepare
from lownls.config.kinds import Convergence
from lownls.pipeline.planning import make_plan
from lownls.pipeline.request import Request
from lownls.plots.figures import compose, curve_panels
from lownls.plots.options import LineStyle, Look, Subject
from lownls.plots.regularity import draw_regularity
from lownls.plots.style import journal_style, missing_glyphs, rendered, with_colours


@pytest.fixture(scope="module")
def table():
    initial = {"kind": "rough", "theta": [2, 3]}
    return lownls.run_study("a", initial=initial, points=32, tau=[1 / 16, 1 / 32], schemes="lri")


def drawn(table, title="a", **look):
    look = Look(**look)
    with journal_style(look.font_size):
        figure = compose(curve_panels(Subject("a", title, Convergence), table, look), look)
        rendered(figure, "png")
        return figure


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_regularity_panel_has_the_fitted_orders(table):
    subject = Subject("a", "a", Convergence, norm=1, lost_derivatives=0.5)
    draw_regularity(ax := Figure().subplots(), table, None, subject, Look())
    orders = lownls.fit_orders(table)["order"]
    assert ax.lines[1].get_xydata().tolist() == [[0.5, orders[0]], [1.5, orders[1]]]


def test_dollars_are_text_unless_mathematics_is_asked_for(table):
    assert drawn(table, r"$\nonsense{ $").axes[0].get_title() == r"\$\nonsense{ \$, theta=2"
    styles = {"lri": LineStyle(label=r"$\Phi_\tau$")}
    assert legend_of(drawn(table, styles=styles)) == [r"\$\Phi_\tau\$"]
    assert legend_of(drawn(table, styles=styles, has_math=True)) == [r"$\Phi_\tau$"]


def test_size_font_and_limits(table):
    figure = drawn(table, size=[5, 2.5], font_size=7, xlim=[0.01, 0.1], ylim=[1e-6, None])
    assert figure.get_size_inches().tolist() == [5, 2.5]
    for ax, free in zip(figure.axes, drawn(table).axes, strict=True):
        assert (ax.get_xlim(), ax.get_ylim()) == ((0.01, 0.1), (1e-6, free.get_ylim()[1]))
        assert ax.xaxis.label.get_fontsize() == 7


def test_a_label_that_starts_with_an_underscore_stays(table):
    assert legend_of(drawn(table, styles={"lri": LineStyle(label="_mine")})) == ["_mine"]
    ax = lownls.plot_study(table.query("theta == 2").assign(scheme="_x"), Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_x"]


@pytest.mark.parametrize("first", range(0, 60, 3))
def test_own_schemes_get_colours_of_their_own(first):
    own = [f"mine{n}" for n in range(first, first + 3)]
    styles = with_colours(Look(), ["lri", "lie", "strang", "exponential", *own]).styles
    colours = [to_rgb(style.colour) for style in styles.values()] + [(0.15, 0.15, 0.15)]  # guides
    assert min(math.dist(*pair) for pair in itertools.combinations(colours, 2)) > 0.2


@pytest.mark.filterwarnings("ignore:Glyph")
def test_missing_glyphs_are_found(table):
    assert missing_glyphs(drawn(table, "ϑ = 3/2, μ, |u|², Größe")) == []
    assert missing_glyphs(drawn(table, "孤子")) == ["孤", "子"]


@pytest.mark.slow
def test_from_a_study_file(tmp_path):
    (tmp_path / "study.yaml").write_text(
        r"""
        studies: {a: {initial: smooth, points: 32, schemes: [lie, strang], tau: [1/32, 1/16]}}
        styles: {Lie: {label: '$S_1$ & 50%'}, strang: {label: 孤}}
        figures: {f: {studies: a, size: [3, 2.5], math: true, formats: [SVG, eps]}}
        """
    )
    note = "figure f: the fonts have no 孤"
    for out in ("one", "two", "two"):  # a run that computes nothing has the note too
        assert (
            f"lownls: note: {note}"
            in command("run", "study.yaml", "--out", out, cwd=tmp_path).stderr
        )
    assert note in (tmp_path / "one/results/report.html").read_text()
    assert imread(tmp_path / "one/figures/f.png").shape[:2] == (500, 600)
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
    ("equation", "points", "is_proved"),
    [
        ({"kind": "power", "p": 2}, [8, 8], True),
        ({"kind": "power", "p": 0.5}, 16, False),
        ({"kind": "square"}, 16, True),
        ({"kind": "square"}, [8, 8], False),
        ({"kind": "semilinear", "f": "conj(u)^2"}, 16, False),
        ({"kind": "density", "g": "rho + rho^2"}, 16, False),
        ({"kind": "power", "potential": "cos(x)"}, 16, False),
        ({"kind": "power", "dispersion": "k^4"}, 16, False),
    ],
)
def test_a_proved_order_is_drawn_only_for_the_equations_of_the_paper(
    equation, points, is_proved, table, tmp_path
):
    study = {"equation": equation, "points": points, "initial": {"kind": "rough", "theta": [2, 3]}}
    study |= {"schemes": "lri", "tau": [1 / 16, 1 / 32]}
    file = {"studies": {"a": study}, "figures": {"f": {"kind": "regularity", "studies": ["a"]}}}
    plan = Request(tmp_path, file).plan("", tmp_path, try_out=False)
    [job] = [job for job in plan.jobs if job.rule == "figure"]
    subject = job.parameters.shown[0].curves.subject
    draw_regularity(ax := Figure().subplots(), table, None, subject, Look())
    assert ("proved for lri" in ax.get_legend_handles_labels()[1]) == is_proved


def subject_of(folder, **keys):
    study = {"initial": "sin(x)", "points": 16, "schemes": "lie", "tau": 0.1} | keys
    plan = make_plan(prepare({"studies": {"a": study}}, [], folder), folder, folder)
    [job] = [job for job in plan.jobs if job.rule == "figure"]
    return job.parameters.shown[0].subject


@pytest.mark.parametrize(
    ("keys", "label"),
    [
        ({"norm": 1, "reference": {"points": 32}}, "error in $H^{1}$"),
        ({"reference": {"points": 32, "cut": True}}, "error in $L^2$ on the run's modes"),
        ({"norm": {"index": 1, "weight": "homogeneous"}}, r"error in $\dot{H}^{1}$"),
        ({"norm": {"index": 0, "weight": "homogeneous"}}, "error in $L^2$"),
    ],
)
def test_the_axis_says_what_the_error_leaves_out(table, tmp_path, keys, label):
    figure = compose(curve_panels(subject_of(tmp_path, **keys), table, Look()), Look())
    rendered(figure, "png")
    assert figure.axes[0].get_ylabel() == label


@pytest.mark.parametrize(("norm", "label"), [(0, "a"), (1, "a, in $H^{1}$")])
def test_a_study_beside_another_names_its_norm_if_the_axis_does_not(table, tmp_path, norm, label):
    beside = (subject_of(tmp_path, norm=norm), table)
    figure = compose(curve_panels(subject_of(tmp_path), table, Look(), beside), Look())
    assert label in legend_of(figure)
