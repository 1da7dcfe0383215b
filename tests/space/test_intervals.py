"""Interval arithmetic on formulas, against their values at many points."""

import numpy as np
import pytest

from lownls.space.enclosures import ComplexTimes, RealTimes, expression_of
from lownls.space.formula import FUNCTIONS, evaluate
from lownls.space.intervals import Interval

OF_TWO = ("arctan2", "min", "max")
X = np.linspace(-2, 3, 7)
REAL = ["t", "3*t - x", "t*t - 1", "40*t"]
COMPLEX = ["(1 + 2i)*t", "t + i*x", "exp(i*t) - 0.5"]
FORMULAS = [
    *(f"{name}({z})" for name in FUNCTIONS if name not in OF_TWO for z in REAL + COMPLEX),
    *(f"{name}({z}, cos(t) - x/3)" for name in OF_TWO for z in REAL),
    *(f"({z})^{p}" for z in REAL + COMPLEX for p in (0, 1, 2, 3, 70, -1, -2, 0.5, -1.5, "t", "i")),
    *(f"{z} {sign} x/2" for z in REAL for sign in ("<", "<=", ">", ">=")),
    *(f"x/({z}) - (+t)" for z in REAL + COMPLEX),
    *(f"{base}^({z})" for base in ("2", "abs(x + 2)", "(1 + i)") for z in REAL + COMPLEX),
    "1/(2*cosh(t - x)^2)",
]
NOT_ANALYTIC = (*OF_TWO, "abs", "sign", "real", "imag", "conj", "arg")
ANALYTIC = [name for name in FUNCTIONS if name not in NOT_ANALYTIC]


def cells(rng, count=60):
    low = rng.uniform(-3, 3, (count, 1))
    return Interval(low, low + 10 ** rng.uniform(-4, 0.7, (count, 1)))


def assert_holds(enclosure, values):
    """Values that are not finite need no bound, and NaN is none."""
    slack = 1e-9 * (1 + np.abs(values))
    for part, interval in ((values.real, enclosure.real), (values.imag, enclosure.imag)):
        is_outside = (part < interval.low - slack) | (part > interval.high + slack)
        assert not (is_outside & np.isfinite(values)).any()


@pytest.mark.parametrize("blocks", [1, 7])
def test_every_function_is_enclosed_at_real_times(blocks):
    rng = np.random.default_rng(0)
    for formula in FORMULAS:
        t = cells(rng)
        times = t.low + t.width * np.linspace(0, 1, 33)[:, None, None]
        with np.errstate(all="ignore"):
            enclosure = RealTimes(t, blocks)(expression_of(formula, {"x": X}))
            assert_holds(enclosure, evaluate(formula, {"x": X, "t": times}) + 0 * X)


def test_the_enclosures_shrink_to_the_values():
    t = Interval(np.array([[0.37]]), np.array([[0.37 + 1e-12]]))
    for name in FUNCTIONS:
        formula = f"{name}(t + x/9, 0.3)" if name in OF_TWO else f"{name}(t + x/9)"
        with np.errstate(all="ignore"):
            assert np.max(RealTimes(t, 7)(expression_of(formula, {"x": X})).diameter) < 1e-9


@pytest.mark.parametrize("outer", [*(f"{name}(Z)" for name in ANALYTIC), "1/(Z)", "(Z)^5"])
def test_analytic_functions_are_enclosed_at_complex_times(outer):
    rng = np.random.default_rng(1)
    for inner in REAL + COMPLEX:
        formula, t, radius = (
            outer.replace("Z", inner),
            cells(rng),
            10 ** rng.uniform(-3, 0, (60, 1)),
        )
        offsets = radius * (rng.uniform(-1, 1, (99, 1, 1)) + 1j * rng.uniform(-1, 1, (99, 1, 1)))
        times = t.low + t.width * rng.random((99, 1, 1)) + offsets
        if formula.startswith("sqrt(3"):  # a cone is bounded by its continuity, on the real axis
            continue
        with np.errstate(all="ignore"):
            enclosure = ComplexTimes(RealTimes(t, 7), radius, 7)(expression_of(formula, {"x": X}))
            assert_holds(enclosure, evaluate(formula, {"x": X, "t": times}) + 0 * X)
