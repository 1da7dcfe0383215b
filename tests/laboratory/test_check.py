"""`check_scheme` against proved values, and studies at resonant steps."""

import math
from functools import cache

import numpy as np
import pytest
from conftest import ROOT

import lownls
from lownls import AbsSquareNLS, PowerNLS, SquareNLS, check_scheme
from lownls.analysis.orders import fit_exponents
from lownls.laboratory.check import Laboratory
from lownls.notation import free_flow
from lownls.schemes import SCHEMES

pytestmark = pytest.mark.xdist_group("laboratory")
laboratory = cache(Laboratory)


@pytest.mark.parametrize("name", [name for name, scheme in SCHEMES.items() if scheme.order])
def test_each_scheme_does_what_it_declares_and_what_the_manual_says(name):
    declared, found = SCHEMES[name], laboratory(PowerNLS()).check(name)
    assert found.order == pytest.approx(declared.order, abs=0.15, rel=0.07)
    assert (found.symmetric, found.keeps_mass) == (declared.symmetric, declared.keeps_mass)
    assert found.gauge_invariant
    lines = (ROOT / "docs/schemes.md").read_text().splitlines()
    cells = next(line for line in lines if line.startswith(f"| `{name}` | ")).split(" | ")
    assert float(cells[1]) == pytest.approx(found.order, abs=0.1, rel=0.03)
    if declared.derivatives is None:
        assert (cells[2], np.isnan(found.derivatives)) == ("unclear", True)
    else:
        assert found.derivatives == pytest.approx(declared.derivatives, abs=0.35, rel=0.15)
        assert float(cells[2]) == pytest.approx(found.derivatives, abs=0.25, rel=0.05)
        assert found.remarks == ()
    flags = ["yes" if flag else "no" for flag in (found.symmetric, found.keeps_mass)]
    assert cells[3:6] == [*flags, str(found.transforms)]


@pytest.mark.parametrize(
    ("equation", "needed"),
    [
        (PowerNLS(potential="cos(x)"), {"lri": 1, "lri2": 2, "strang": 4}),
        (PowerNLS(p=2), {"lri2": 2}),
        (SquareNLS(), {"lri": 0, "lie": 1, "strang": 2, "exponential": 2}),
        (AbsSquareNLS(), {"lri": 0, "lie": 2}),
    ],
)
def test_the_derivatives_for_other_equations(equation, needed):
    found = {name: laboratory(equation).check(name).derivatives for name in needed}
    assert found == pytest.approx(needed, abs=0.3)


def test_the_order_with_so_many_derivatives_is_a_plain_number():
    found = laboratory(PowerNLS()).check("strang")
    assert type(found.order_with(1)) is float
    assert found.order_with([1, 9]).tolist() == [found.order_with(1), found.order_with(9)]


@pytest.mark.parametrize(
    ("keys", "symmetric", "keeps_mass"),
    [
        ({"dispersion": "abs(k)^1.5", "potential": "cos(x - t)"}, True, True),
        ({"dispersion": "(1 - i) * k^2"}, True, False),
        ({"dispersion": 0, "source": "exp(i*x) * t"}, True, False),
    ],
)
def test_without_the_resonances_only_the_order_and_structure_are_given(keys, symmetric, keeps_mass):
    found = check_scheme("strang", PowerNLS(**keys))
    assert found.order == pytest.approx(2, abs=0.05)
    assert (found.symmetric, found.keeps_mass) == (symmetric, keeps_mass)
    assert np.isnan(found.derivatives)
    assert "derivatives cannot be measured" in str(found)


def test_two_dimensions_and_no_more():
    assert check_scheme("lri", dimension=2).derivatives == pytest.approx(1, abs=0.3)
    with pytest.raises(ValueError, match="dimension must be 1 or 2"):
        check_scheme("lri", dimension=3)


def lie(u, tau, grid, equation, sign=1):
    u = np.exp(-1j * sign * tau * abs(u) ** 2) * u
    return np.fft.ifft(np.exp(-1j * tau * grid.k_squared) * np.fft.fft(u))


def test_a_numpy_step():
    found = laboratory(PowerNLS()).check(lie)
    assert (found.order, found.derivatives) == pytest.approx((1, 2), abs=0.2)
    assert (found.symmetric, found.keeps_mass, found.transforms) == (False, True, 2)
    assert "no proof" in str(found)


def unstable(u, tau, grid, equation):
    return u - 1j * tau * (np.fft.ifft(grid.k_squared * np.fft.fft(u)) + equation.f(u))


def erratic(u, tau, grid, equation):
    return lie(u, tau, grid, equation) * np.exp(1j * tau**2 * 10 ** (round(1 / tau) % 3))


@pytest.mark.parametrize(
    ("step", "remark", "converges"),
    [
        (lambda *given: lie(*given, sign=-1), "solves another equation", False),
        (lambda *given: lie(*given, sign=1.002), "solves another equation", False),
        (unstable, "does not converge", False),
        (lambda u, *_: u * np.exp(1j), "does not converge", False),
        (erratic, "order is unclear", True),
    ],
)
def test_a_bad_scheme_is_told_so(step, remark, converges):
    found = laboratory(PowerNLS()).check(step)
    assert (remark in str(found), found.converges) == (True, converges)
    assert not found.order > 0.5
    assert math.isnan(found.derivatives)


def test_a_wrong_declaration_is_named():
    boastful = lownls.scheme(order=2)(lambda u, t, equation: free_flow(t)(equation.flow(u, t)))
    assert "declares order=2" in str(laboratory(PowerNLS()).check(boastful))


def test_the_command(cli, tmp_path):
    status, printed = cli(
        "check", ROOT / "config/examples/midpoint.py", "--plot", tmp_path / "a.png"
    )
    assert (status, "order on smooth data      2.00" in printed) == (0, True)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    status, printed = cli("check", "lri-printed")
    assert (status, "solves another equation" in printed) == (1, True)
    assert cli("check", "lri-two-step", "--p", 2)[0] == 2


def test_resonant_steps_for_any_period_and_dispersion():
    def errors(length, a):
        table = lownls.run_study(
            equation={"dispersion": a},
            initial={"kind": "rough", "theta": 1.5},
            normalise="max",
            points=128,
            length=length,
            schemes="strang",
            tau={"resonant": {"start": 6, "stop": 8}},
        )
        return table["tau"].to_numpy(), table["error"].to_numpy() / math.sqrt(length)

    usual, scaled = errors(2 * math.pi, 1), errors(4 * math.pi, 4)
    np.testing.assert_allclose(usual[0], [math.pi / m**2 for m in (8, 7, 6)])
    np.testing.assert_allclose(usual, scaled, rtol=1e-6)


def test_a_response_study():
    keys = {"kind": "response", "initial": "0.5 + 0.4*exp(i*x)", "schemes": "lri"}
    table = lownls.run_study(**keys, points=512, tau={"resonant": [5, 7, 10]})
    assert fit_exponents(table)["exponent"].tolist() == pytest.approx([1, 1, 0], abs=0.25)
    assert lownls.plot_study(table).get_ylabel() == "order in the worst case"
    with pytest.raises(ValueError, match="at least 328 points"):
        lownls.run_study(**keys, points=256, tau={"resonant": 10})
