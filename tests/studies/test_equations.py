"""The wider equation in studies."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT

import lownls
from lownls import Grid, PowerNLS, Semilinear, run_study, solve
from lownls.notation import DERIVATIVE

EXAMPLES = ROOT / "config/examples"


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("kdv", [1, 2, 2]),
        ("shaken-trap", [2, 4]),
        ("absorbing-edge", [2, 4]),
        ("fibre", [2, 4]),
        ("hartree", [1, 2]),
        ("manufactured", [1, 2, 2]),
    ],
)
def test_the_examples(name, orders, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    keys = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())["studies"][name]
    found = lownls.fit_orders(run_study(**keys, cores=1))
    assert found["order"].tolist() == pytest.approx(orders, abs=0.25)


@pytest.mark.parametrize(
    "equation",
    [
        Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="-k^3"),
        Semilinear("conj(u)^2", source=lambda x, t: t * np.cos(x)),
        PowerNLS(dispersion="(1 - i)*k^2", potential="cos(x - t)", source=np.ones(16)),
    ],
)
@pytest.mark.parametrize("reference", ["auto", "self", {"steps": 2003}])
def test_equation_objects_with_any_reference(equation, reference):
    table = run_study(
        equation=equation,
        initial="cos(x)",
        points=16,
        schemes="exponential",
        tau=0.05,
        reference=reference,
    )
    u = solve(equation, "cos(x)", "exponential", 1, 0.05, grid=Grid(16)).u
    exact = solve(equation, "cos(x)", "etd4", 1, 1e-3, grid=Grid(16)).u
    assert (
        abs(table["error"].item() - lownls.sobolev_norm(u - exact))
        <= table["reference_error"].item() + 1e-9
    )


@pytest.mark.slow
def test_an_edit_of_f_or_of_the_source_is_followed(tmp_path, cli):
    shutil.copy(EXAMPLES / "hartree.py", tmp_path)
    (tmp_path / "study.yaml").write_text(
        "figures: {}\nstudies: {a: {equation: {kind: semilinear, f: 'hartree.py:f',"
        " source: push.py},"
        " initial: cos(x), points: 16, schemes: strang, tau: 0.1, reference: {steps: 503}}}"
    )
    errors = []
    for width, push in [(1, 1), (2, 1), (2, 3)]:
        text = (EXAMPLES / "hartree.py").read_text().replace("1 + k**2", f"{width} + k**2")
        (tmp_path / "hartree.py").write_text(text)
        (tmp_path / "push.py").write_text(f"def source(x, t): return {push} * t + 0 * x")
        status, printed = cli("run", tmp_path / "study.yaml", "--out", tmp_path)
        assert status == 0, printed
        errors.append(pd.read_csv(tmp_path / "results/errors.csv")["error"].item())
    smoothed = lownls.notation.multiplier(lambda k: 1 / (2 + k**2))
    equation = Semilinear(lambda u: smoothed(abs(u) ** 2) * u, source="3*t")
    u, exact = (solve(equation, "cos(x)", "strang", 1, tau, grid=Grid(16)).u for tau in (0.1, 1e-4))
    assert len(set(errors)) == 3
    assert errors[-1] == pytest.approx(lownls.sobolev_norm(u - exact), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"equation": {"dispersion": "k^4"}, "tau": {"resonant": [5]}}, "resonant steps need"),
        ({"equation": {"dispersion": 0, "mu": -1}, "initial": "soliton"}, "the soliton needs"),
        ({"equation": {"potential": "x*t"}, "kind": "drift"}, "keeps the mass and the energy"),
        ({"equation": {"source": "s.csv"}}, "no data file"),
        ({"equation": {"f": "u^2"}}, "the power equation has no f"),
        ({"equation": {"dispersion": "k^3"}, "boundary": "neumann"}, "not even along x"),
    ],
)
def test_bad_studies(keys, message):
    with pytest.raises(ValueError, match=message):
        run_study(**{"initial": "cos(x)", "points": 16, "schemes": "strang", "tau": 0.1, **keys})


def test_a_domain_answers_the_question_for_a_files_period(tmp_path):
    np.savez(tmp_path / "u.npz", u=np.exp(np.cos(Grid(64).x)), dt=0.01)
    table = run_study(initial=str(tmp_path / "u.npz"), domain=[0, 10], schemes="lie", tau=0.01)
    plain = run_study(initial=np.exp(np.cos(Grid(64).x)), length=10, schemes="lie", tau=0.01)
    assert table["error"].item() == pytest.approx(plain["error"].item())


def test_none_and_a_named_function_as_in_the_command(tmp_path):
    (tmp_path / "mine.py").write_text("def trap(x): return x * x")
    keys = {"initial": "cos(x)", "points": 16, "schemes": "lie", "tau": 0.01, "t_end": 0.02}
    named = run_study(equation={"potential": f"{tmp_path}/mine.py:trap", "source": "none"}, **keys)
    plain = run_study(equation={"potential": "x^2"}, **keys)
    assert named["error"].item() == pytest.approx(plain["error"].item())
