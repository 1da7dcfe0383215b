"""Formulas: their values, and what long, deep and huge ones cost."""

import numpy as np
import pytest

from lownls import Grid, PowerNLS, solve
from lownls.space.formula import evaluate, integer, number

X = np.linspace(-1, 1, 5)


@pytest.mark.parametrize(
    ("text", "value"),
    [("2^-10", 2**-10), ("2*PI", 2 * np.pi), ("1d-3", 1e-3), ("-2^2", -4), ("(1 < 2) + ln(e)", 2)],
)
def test_numbers_as_people_type_them(text, value):
    assert number(text) == pytest.approx(value)


@pytest.mark.parametrize("count", [17, 400, 2000])
def test_long_sums_and_products_keep_their_signs(count):
    signs = np.random.default_rng(count).choice([-1, 1], count)
    j = np.arange(1, count + 1)
    terms = (f"{'+' if s > 0 else '-'}cos({n}*x)" for n, s in zip(j, signs, strict=True))
    factors = (f"{'*' if s > 0 else '/'}(1+x/{n + 1})" for n, s in zip(j, signs, strict=True))
    assert evaluate("".join(terms), {"x": X}) == pytest.approx(np.cos(j * X[:, None]) @ signs)
    product = np.prod((1 + X[:, None] / (j + 1)) ** signs, axis=1)
    assert evaluate("1" + "".join(factors), {"x": X}) == pytest.approx(product)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("sin(" * 1000 + "1" + ")" * 1000, "nested too deeply"),
        ("-" * 300 + "1", "nested too deeply"),
        ("-" * 50_000 + "1", "nested too deeply"),
        ("1+" * 60_000 + "1", "more than 100000 characters"),
        ("9" * 400 + "*1", "too large"),
        ("9" * 5000, "too large"),
        ("9^9^9", "not a finite"),
    ],
    ids=lambda value: value[:12],
)
def test_a_formula_beyond_the_limits_gets_a_short_refusal(text, reason):
    with pytest.raises(ValueError, match=reason) as caught:
        integer(text)
    assert len(str(caught.value)) < 300


def test_a_drive_with_400_terms_turns_the_phase_by_its_integral():
    drive = "+".join(f"cos({j}*t)/{j}" for j in range(1, 401))
    u = solve(PowerNLS(0, potential=drive), "1", t_end=0.1, tolerance=1e-7, grid=Grid(8)).u
    j = np.arange(1, 401)
    assert u == pytest.approx(np.exp(-1j * np.sum(np.sin(0.1 * j) / j**2)), abs=1e-7)


def test_a_formula_that_is_too_deep_to_compile_is_refused():
    equation = PowerNLS(potential="sin(" * 190 + "cos(x)*t" + ")" * 190)
    with pytest.raises(ValueError, match="nested too deeply"):
        solve(equation, "1", "strang", 0.1, 0.1, grid=Grid(8))


def test_a_huge_exponent_is_refused():
    with pytest.raises(ValueError, match="too large"):
        solve(PowerNLS(potential="(x*t)^1e300"), "1", "strang", 0.1, 0.1, grid=Grid(8))
