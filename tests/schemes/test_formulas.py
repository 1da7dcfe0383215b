"""Every scheme against its formula, on both transforms."""

import itertools

import numpy as np
import pytest
from conftest import random_values
from formulas import Formulas

from lownls import AbsSquareNLS, Grid, PowerNLS, SquareNLS, solve
from lownls.equations.discretisation import discretise
from lownls.operators.symbols import phi, phi1
from lownls.schemes import SCHEMES

EQUATIONS = [
    PowerNLS(-0.7, 1, dispersion=-0.6),
    PowerNLS(0.7, 2),
    PowerNLS(0.3, 3),
    PowerNLS(1.2, 0.3),
    SquareNLS(0.8, dispersion=0.5),
    AbsSquareNLS(-0.9, dispersion=1.5),
]
PAIRS = [
    (s.name, e) for s in SCHEMES.values() for e in EQUATIONS if s.step_for(discretise(e, Grid(8)))
]


def label(value):
    return value if isinstance(value, str) else f"{value.kind}{getattr(value, 'p', '')}"


@pytest.mark.parametrize(
    ("scheme", "equation"), [p for p in PAIRS if p[0] != "lri-symplectic"], ids=label
)
def test_step_equals_formula(scheme, equation):
    shapes = [(256,), (37,), (30,)]
    if SCHEMES[scheme].step_for(discretise(equation, Grid((4, 4)))):
        shapes += [(8, 64), (5, 6), (4, 2, 64), (3, 4, 5)]
    for shape in shapes:
        u = random_values(shape)
        expected = Formulas(equation, shape, 5.0).run(scheme, u, 0.01, 3)
        assert (
            abs(solve(equation, u, scheme, 0.03, 0.01, length=5.0, check=False).u - expected).max()
            < 1e-12
        )


@pytest.mark.parametrize(("scheme", "equation"), PAIRS, ids=label)
def test_both_transforms_agree_over_100_steps(scheme, equation, monkeypatch):
    u = random_values(512) / 2 + 0.5  # stays clear of the branch cut
    tuned = solve(equation, u, scheme, 0.1, 0.001, check=False).u
    monkeypatch.setenv("LOWNLS_TRANSFORM", "rocket")
    difference = abs(solve(equation, u, scheme, 0.1, 0.001, check=False).u - tuned).max()
    assert 0 < difference < 1e-12


def band_limited(top, n):
    """Modes -top..top with random coefficients, and a function from modes to grid values."""
    modes = dict(zip(range(-top, top + 1), random_values(2 * top + 1) / 3, strict=True))
    x = Grid(n).x
    return modes, lambda coefficients: sum(c * np.exp(1j * k * x) for k, c in coefficients.items())


def mean_phase(frequency, tau):
    return np.expm1(1j * tau * frequency) / (1j * tau * frequency) if frequency else 1.0


@pytest.mark.parametrize("equation", [SquareNLS(0.8), AbsSquareNLS(-0.9)], ids=label)
@pytest.mark.parametrize("dealias", [False, True])
def test_quadratic_lri_is_the_duhamel_sum(equation, dealias):
    top, tau = (15, 0.3) if dealias else (7, 0.3)
    modes, values = band_limited(top, 31)
    new, sign = dict.fromkeys(range(-15, 16), 0) | modes, 1 if equation.kind == "square" else -1
    for (a, first), (b, second) in itertools.product(modes.items(), repeat=2):
        k, product = a + sign * b, first * (second if sign == 1 else np.conj(second))
        if k in new:
            new[k] -= 1j * equation.mu * tau * mean_phase(k**2 - a**2 - sign * b**2, tau) * product
    expected = values({k: c * np.exp(-1j * tau * k**2) for k, c in new.items()})
    assert (
        abs(solve(equation, values(modes), "lri", tau, tau, dealias=dealias).u - expected).max()
        < 1e-13
    )


@pytest.mark.parametrize("n", [11, 16])
def test_symplectic_step_solves_the_triple_sum(n):
    mu, tau = -0.7, 0.05
    modes, values = band_limited(5, n)
    ks, x = range(-((n - 1) // 2), n // 2 + 1), Grid(n).x
    u = solve(PowerNLS(mu), values(modes), "lri-symplectic", tau, tau, dealias=True, check=False).u
    twisted = {k: np.mean(u * np.exp(-1j * k * x)) * np.exp(1j * tau * k**2) for k in ks}
    m = {k: (modes.get(k, 0) + twisted[k]) / 2 for k in ks}
    expected = {k: modes.get(k, 0) for k in ks}
    for a, b, c in itertools.product(ks, repeat=3):
        if (k := b + c - a) in expected:
            weight = mean_phase(-2 * k * a, tau) + mean_phase(2 * b * c, tau) - 1
            expected[k] -= 1j * mu * tau * weight * np.conj(m[a]) * m[b] * m[c]
    assert max(abs(expected[k] - twisted[k]) for k in ks) < 1e-12


def test_phi_functions_keep_their_digits():
    import mpmath

    z = 1j * np.concatenate([-np.geomspace(1e-12, 1e3, 40), np.geomspace(0.5, 2, 9)])
    with mpmath.workdps(60):
        exact = [mpmath.expm1(w) / w for w in map(mpmath.mpc, z)]
        second = [(p - 1) / w for w, p in zip(map(mpmath.mpc, z), exact, strict=True)]
        third = [(p - 0.5) / w for w, p in zip(map(mpmath.mpc, z), second, strict=True)]
    np.testing.assert_allclose(phi1(z), np.array(exact, complex), rtol=2e-15)
    np.testing.assert_allclose(phi(2, z), np.array(second, complex), rtol=2e-15)
    np.testing.assert_allclose(phi(3, z), np.array(third, complex), rtol=2e-15)
    assert (phi1(np.zeros(1, complex)), phi(2, np.zeros(1))) == (1, 0.5)
