"""Coefficients and fields, evaluated with NumPy, against their definitions."""

import math
from fractions import Fraction

import numpy as np
import pytest
from conftest import random_values

from lownls import Grid, notation
from lownls.operators import functions
from lownls.operators.coefficients import RESOLVED, TAU, coefficient, partial_derivative
from lownls.operators.fields import given
from lownls.operators.symbols import Environment, Symbols
from lownls.space.formula import evaluate

LAPLACIAN, DERIVATIVE = notation.LAPLACIAN, notation.DERIVATIVE
U = given("u", "complex")
GRID = Grid(12, 5)
K = 2 * np.pi / 5 * np.array([0, 1, 2, 3, 4, 5, 6, -5, -4, -3, -2, -1])


def table(multiplier, tau=0.3, grid=GRID):
    return Symbols(Environment(grid, grid, 0.5, {})).at_every_mode(multiplier, tau)


def values(field, u):
    symbols = Symbols(Environment(GRID, GRID, 0.5, {U.value: u}))
    return symbols.value(field.node_in("grid"), 0.3)


def applied(symbol, u):
    return np.fft.ifft(symbol * np.fft.fft(u))


@pytest.mark.parametrize(
    ("multiplier", "expected"),
    [
        (LAPLACIAN, -(K**2) / 2),
        (notation.free_flow(TAU), np.exp(-0.15j * K**2)),
        (1 / (2 - TAU * DERIVATIVE), 1 / (2 - 0.3j * K)),
        (DERIVATIVE * notation.ANTIDERIVATIVE, K != 0),
        (abs(DERIVATIVE) ** 0.5 - LAPLACIAN**2, np.sqrt(abs(K)) - K**4 / 4),
        (notation.cutoff(TAU * LAPLACIAN), 0.15 * K**2 <= 1),
        (notation.multiplier(lambda k, t: np.cos(t * k) + k, 2 * TAU), np.cos(0.6 * K) + K),
    ],
)
def test_a_multiplier_has_the_values_of_its_symbol(multiplier, expected):
    assert table(multiplier) == pytest.approx(1.0 * expected, abs=1e-13)


@pytest.mark.parametrize("z", [0, 1e-12, -1e-5, 0.3, -1.99, 2.01, -12])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_phi_functions_against_their_series_in_exact_arithmetic(n, z):
    series = sum(Fraction(z) ** j / math.factorial(j + n) for j in range(120))
    found = table(getattr(notation, f"phi{n}")(coefficient(z)))
    assert found == pytest.approx(float(series), rel=1e-14)


def test_a_number_is_evaluated_for_many_step_sizes_at_once():
    taus = np.array([0.1, 0.2, 0.4])
    assert table(1j * TAU**2 + 1, taus) == pytest.approx(1j * taus**2 + 1)


def test_a_partial_derivative_follows_the_name_of_its_axis():
    grid = Grid((3, 5)).placed(None, "yx")
    assert table(partial_derivative("x"), grid=grid)[1] == pytest.approx([0, 1j, 2j, -2j, -1j])


def test_a_real_run_resolves_no_mode_without_its_partner():
    grid, torus = Grid(4), Grid(8)
    masks = [Symbols(Environment(grid, torus, 1.0, {}, real)).table(RESOLVED, 0) for real in (0, 1)]
    assert [list(mask) for mask in masks] == [[1, 1, 1, 0, 0, 0, 0, 1], [1, 1, 0, 0, 0, 0, 0, 1]]


def test_the_operations_of_a_field():
    u = random_values(12)
    modes = np.fft.fft(u) / 12
    pairs = [
        (DERIVATIVE(U.conj()), applied(1j * K, u.conj())),
        (LAPLACIAN(2 * U) * U - 1, applied(-(K**2), u) * u - 1),
        (abs(U) ** 3 / U**2 + U**0.5, abs(u) ** 3 / u**2 + np.sqrt(u)),
        (U - U.mean() + U.inner(U**2), u - u.mean() + np.vdot(u, u**2) / 12),
        (U.convolve(U) + U.autocorrelation(), 12 * np.fft.ifft(modes**2 + abs(modes) ** 2)),
        (U * U.mode_sum(), u * u[0]),
        (U.turned(1j * DERIVATIVE, U.mean().real), applied(np.exp(-1j * K * u.mean().real), u)),
        (notation.fixed_point(lambda v: U + v / 2, U), 2 * u),
    ]
    for field, expected in pairs:
        assert values(field, u) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    "formula",
    [
        "sin(u) + cos(u) + tan(u)",
        "sinh(u) * cosh(u) - tanh(u) / sech(u)",
        "log(u) + sqrt(u) + 2^u + u^(1 + i) + u^-2",
        "sign(u) + sign(real(u)) + arg(u) + arctan2(imag(u), real(u))",
        "max(real(u), 0) + min(imag(u), 0) + (abs(u) < 0.5) + erf(real(u)) + arctan(abs(u))",
    ],
)
def test_a_formula_on_a_symbol_agrees_with_numpy(formula):
    u = random_values(12)
    symbolic = evaluate(formula, {"u": U}, functions.ALL)
    assert values(symbolic, u) == pytest.approx(evaluate(formula, {"u": u}), rel=1e-12)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: np.exp(U), "exp\\(z\\) from lownls.notation"),
        (lambda: np.fft.fft(U), "transforms are placed for you"),
        (lambda: U > 0, "cutoff"),
        (lambda: U[0], "mean"),
        (lambda: U * np.ones(3), "equation.potential"),
        (lambda: LAPLACIAN * U, "apply it by a call"),
        (lambda: LAPLACIAN(TAU), "combined by a product"),
        (lambda: U**TAU, "must be a real number"),
        (lambda: notation.phi1(U), "applied to the field"),
        (lambda: notation.free_flow("soon"), "cannot compute with str"),
        (lambda: notation.multiplier(3), "function of the wavenumber"),
        (lambda: notation.fixed_point(3, U), "must be a function"),
        (lambda: table(1 / DERIVATIVE), "not finite"),
    ],
)
def test_a_mistake_is_refused_with_advice(mistake, advice):
    with pytest.raises(ValueError, match=advice):
        mistake()
