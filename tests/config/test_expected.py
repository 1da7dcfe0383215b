"""Studies held against other authors' errors, and studies over μ."""

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT, command

import lownls
from lownls.config.experiment import prepare

FIELD = ROOT / "config/field"
SMALL = {"initial": "smooth", "points": 64, "schemes": ["lie", "strang"], "tau": [0.25, 1 / 3]}


@pytest.mark.parametrize(
    ("source", "case", "rows", "digits"),
    [("glimpse", "glimpse-long", 35, 2e-4), ("semiclassical", "semiclassical-0.2", 4, 1e-3)],
)
@pytest.mark.tolerates("step")
def test_published_errors(source, case, rows, digits):
    keys = yaml.safe_load((FIELD / f"{source}.yaml").read_text())["studies"][case]
    table = lownls.run_study(case, **keys | {"expected": str(FIELD / keys["expected"])})
    both = table.dropna(subset="published")
    assert len(both) == rows
    np.testing.assert_allclose(both["error"], both["published"], rtol=digits)


def expected(tmp_path, content, **keys):
    (path := tmp_path / "e.csv").write_bytes(content)
    table = lownls.run_study("mine", **SMALL | keys, expected=str(path))
    return table.dropna(subset="published")[["scheme", "tau", "published"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        b"scheme,steps,error\nlie,3,0.5\n",
        b"# mine\r\nScheme; Tau; Error; Note\r\nLie;0,3333;5,0E-01;fine\r\n;;;\r\n",
        "case\tscheme\ttau\terror\nmine\tlie\t1/3\t.5\nother\tlri\t1\t1\n".encode("utf-16"),
        b'\xef\xbb\xbf"scheme","steps","error"\n"lie","3","0.5"',
        b"scheme  steps error\n  lie   3  5D-1\n",
        b"Table 2: the error of each scheme\nsmooth data, T = 1\n\nscheme,tau,error\nlie,0.33,.5",
        b"error of each scheme\nscheme tau error\nlie 3.3e-1 0.5",
    ],
)
@pytest.mark.filterwarnings("ignore:.*not UTF-8")
def test_a_table_as_people_save_it(tmp_path, content):
    assert expected(tmp_path, content) == [["lie", 1 / 3, 0.5]]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (b"lie,3,0.5", {}, "first line must name"),
        (b"", {}, "first line must name"),
        (b"scheme,steps,error\nlie,5,0.5", {}, "line 2: the study has no such run"),
        (b"scheme,tau,error\nlie,0.3,1", {}, "tau has '0.3', and its runs have 0.25, 0.333333"),
        (b"scheme,tau,error\nlie,0.330,1", {}, "the column tau has '0.330'"),
        (b"scheme,tau,error\nLee,0.25,1", {}, "scheme has 'Lee', and its runs have lie, strang"),
        (b"scheme,tau,error\nlie,0.33,1", {"tau": [0.331, 0.332]}, "the column tau more digits"),
        (b"scheme,tau,error\nlie,0.25,1\nTotal,,1", {}, "line 3, column tau: .* a total"),
        (b"scheme,tau,error\nlie,0.25,n/a", {}, "line 2, column error"),
        (b"scheme,tau,error\nrough data\nlie,0.25,1", {}, "line 2: .* if it is a title"),
        (b"scheme,error\nlie,0.5", {}, "2 runs fit; add the column tau"),
        (b"scheme,steps,error\nlie,3,1", {"initial": "noise", "seed": [1, 2]}, "the column seed"),
        (b"scheme,steps,error\nlie,3,0,5", {}, "line 2: it has 4 columns"),
        (b"scheme;steps;error\nlie;1.000;0,5", {}, "no count of steps"),
        (b"case,scheme,steps,error\nyours,lie,3,1", {}, "no row for the case 'mine'"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, content, keys, message):
    with pytest.raises(ValueError, match=message):
        expected(tmp_path, content, **keys)


def test_legend_names_and_steps_as_papers_print_them(tmp_path):
    (tmp_path / "e.csv").write_text(
        'scheme,tau,error\n"Lie, first order",3.13e-2,1\nlie,1.56e-2,2\nSTRANG,3.12E-02,3'
    )
    study = SMALL | {"tau": [1 / 32, 1 / 64], "expected": "e.csv"}
    file = {"studies": {"a": study}, "styles": {"lie": {"label": "Lie, first order"}}}
    found = prepare(file, [], tmp_path).expected["a"]
    runs = [(error.scheme, 1 / error.tau, error.published) for error in found.errors]
    assert runs == [("lie", 32, 1), ("lie", 64, 2), ("strang", 32, 3)]
    assert "tau 3.13e-2 is taken for 0.03125" in found.read


@pytest.mark.slow
def test_the_workflow_follows_the_table_and_fits_orders_in_mu(tmp_path):
    (study := tmp_path / "s.yaml").write_text(
        """
initial: 0.7 * exp(i*x)
points: 16
schemes: lri-gauge
studies:
  weak: {kind: mu, equation: {mu: [-0.01, -0.02, -0.04]}, tau: 0.1, expected: e.csv}
  grids: {kind: space, grids: [8, 16], initial: 1/(2 + sin(x)), schemes: strang}
claims:
  one: {figure: weak, says: It falls with mu., test: at-least, studies: weak, schemes: lri-gauge}
  two: {figure: grids, says: It falls with h., test: at-least, studies: grids, schemes: strang}
"""
    )
    for value in (1e-3, 2e-3):
        (tmp_path / "e.csv").write_text(f"scheme,mu,error\nlri-gauge,-0.02,{value}")
        printed = command("run", study, "--out", tmp_path / "out").stdout
        row = pd.read_csv(tmp_path / "out/results/published.csv").iloc[0]
        assert list(row.index[:6]) == ["case", "scheme", "t_end", "steps", "published", "ours"]
        # A plane wave is only multiplied by a number, step after step.
        c, phi = 0.7, np.expm1(0.2j) / 0.2j
        for _ in range(10):
            c *= 1 + 0.002j * abs(c) ** 2 * phi
        ours = np.sqrt(2 * np.pi) * abs(c - 0.7 * np.exp(0.02j * 0.49))
        assert row.iloc[2:6].tolist() == pytest.approx([1, 10, value, ours], rel=1e-4)
        assert (
            f"weak: 1 published error; ours differ by at most {abs(ours / value - 1):.1e}"
            in printed
        )
    assert "2 claims: 2 reproduced" in printed
    order = pd.read_csv(tmp_path / "out/results/orders.csv")["order"][0]
    assert order == pytest.approx(1, abs=0.03)


def test_the_summary_explains_its_words_and_names_only_seeds_that_count(tmp_path):
    (study := tmp_path / "s.yaml").write_text(
        "{points: 64, schemes: strang, tau: [0.1, 0.05], figures: {}, studies: {noisy: {initial: "
        "noise}, plain: {initial: smooth, reference: {scheme: strang, steps: 23}}}}"
    )
    printed = command("run", study, "--out", tmp_path / "out").stdout
    assert "on noisy, seed 0; τ = 0.05 to 0.1\n" in printed
    assert (
        "on plain; τ = 0.05 to 0.1 (2 uncertain)\nuncertain: fitted errors that are less" in printed
    )


@pytest.mark.parametrize("heading", ["T End", "t-end"])
def test_a_heading_spelt_with_a_space_or_a_hyphen(tmp_path, heading):
    content = f"scheme,{heading},tau,error\nlie,2,0.25,0.5\n".encode()
    assert expected(tmp_path, content, sweep={"t_end": [1, 2]}) == [["lie", 0.25, 0.5]]
    with pytest.raises(ValueError, match="the column t_end has '2', and its runs have 1"):
        expected(tmp_path, content)


def test_any_swept_key_can_tell_the_rows_apart(tmp_path):
    sweep = {"equation.dispersion": [1 / 3, "k^2 + k^4"], "norm": [0, "max"]}
    (path := tmp_path / "e.csv").write_text(
        "scheme,steps,Equation.Dispersion,norm,error\nlie,4,0.33,max,1\nlie,4,k^2+k^4,0,2\n"
    )
    table = lownls.run_study(**SMALL, sweep=sweep, expected=str(path)).dropna(subset="published")
    assert table[[*sweep, "published"]].to_numpy().tolist() == [
        [1 / 3, "max", 1],
        ["k^2 + k^4", 0, 2],
    ]
    with pytest.raises(ValueError, match="2 runs fit; add the column norm"):
        expected(tmp_path, b"scheme,steps,error\nlie,4,1", sweep={"norm": [0, 1]})
    with pytest.raises(ValueError, match="the column norm has 'max', and its runs have 0, 1"):
        expected(tmp_path, b"scheme,steps,norm,error\nlie,4,max,1", sweep={"norm": [0, 1]})


def test_swept_step_sizes_may_overlap(tmp_path):
    sweep = {"tau": [[0.5, 0.25], [0.25, 0.125]]}
    assert expected(tmp_path, b"scheme,steps,error\nlie,4,1", sweep=sweep) == [["lie", 0.25, 1]]
