"""Random steps in the notation, compiled and on arrays, against the same in plain NumPy.

LOWNLS_TEST_SEEDS=1000 draws more of them than the usual run has time for.
"""

import os

import numpy as np
import pytest
from conftest import random_values
from formulas import Formulas

import lownls
from lownls import Grid, PowerNLS
from lownls.equations.discretisation import discretise
from lownls.notation import (
    ANTIDERIVATIVE,
    DERIVATIVE,
    LAPLACIAN,
    cutoff,
    exp,
    fixed_point,
    free_flow,
    multiplier,
    phi1,
    phi2,
)
from lownls.stepping.steppers import make_stepper

SEEDS = range(int(os.environ.get("LOWNLS_TEST_SEEDS", 40)))
TAU = 0.1
DISPERSIONS = [(1, lambda k: k**2)] * 3 + [
    ("k^2 + 0.1*k^3 - 0.2i*abs(k)", lambda k: k**2 + 0.1 * k**3 - 0.2j * abs(k))
]
POTENTIALS = [
    ("cos(x)", lambda x, t: np.cos(x)),
    ("cos(x) - 0.5i*sin(x)^2", lambda x, t: np.cos(x) - 0.5j * np.sin(x) ** 2),
    ("cos(x - 3*t) * (1 + t)", lambda x, t: np.cos(x - 3 * t) * (1 + t)),
    (lambda x, t: np.sin(x + t), lambda x, t: np.sin(x + t)),
]


def unary_operations(plain):
    """Pairs of a function of (u, tau, equation) in the notation, and one of u in NumPy."""
    k, z = plain.k, 1j * TAU * plain.lap

    def applied(symbol):
        return lambda u: plain.apply(symbol, u)

    return [
        (lambda u, t, e: u.conj(), np.conj),
        (lambda u, t, e: u.real - 2j * t, lambda u: u.real - 2j * TAU),
        (lambda u, t, e: t**2 * u.imag / 3, lambda u: TAU**2 * u.imag / 3),
        (lambda u, t, e: abs(u) ** 2, lambda u: abs(u) ** 2),
        (lambda u, t, e: abs(u + 3), lambda u: abs(u + 3)),
        (lambda u, t, e: (u + 9) ** -1, lambda u: 1 / (u + 9)),
        (lambda u, t, e: exp((0.1 + 1j) * t * u), lambda u: np.exp((0.1 + 1j) * TAU * u)),
        (lambda u, t, e: u.mean(), lambda u: u.mean() + 0 * u),
        (lambda u, t, e: free_flow(t)(u), applied(np.exp(z))),
        (lambda u, t, e: phi1(1j * t * LAPLACIAN)(u), applied(plain.phi(1, z))),
        (lambda u, t, e: phi2(1j * t * LAPLACIAN)(u), applied(plain.phi(2, z))),
        (lambda u, t, e: cutoff(t * LAPLACIAN)(u), applied(abs(z) <= 1)),
        (lambda u, t, e: ANTIDERIVATIVE(u), plain.dinv),
        (
            lambda u, t, e: (DERIVATIVE / (1j - t * LAPLACIAN**2))(u),
            applied(1j * k / (1j - TAU * plain.lap**2)),
        ),
        (
            lambda u, t, e: multiplier(lambda k, t: np.cos(k + t) + 1j * (k > 2), t)(u),
            applied(np.cos(k + TAU) + 1j * (k > 2)),
        ),
        (lambda u, t, e: e.at(t / 3).potential * u, lambda u: plain.V(TAU / 3) * u),
        (
            lambda u, t, e: u + free_flow(t)(e.at(0).potential.conj()),
            lambda u: u + plain.free(TAU, np.conj(plain.V(0))),
        ),
        (lambda u, t, e: t * e.at(t).force(u), lambda u: TAU * plain.B(u + 0j, TAU)),
        (lambda u, t, e: e.at(t / 2).flow(u, t), lambda u: plain.flow(TAU, u + 0j, TAU / 2)),
    ]


BINARY_OPERATIONS = [
    (lambda u, v: u + v, np.add),
    (lambda u, v: u - np.float64(0.5) * v, lambda u, v: u - 0.5 * v),
    (lambda u, v: u * v, np.multiply),
    (lambda u, v: u.inner(v), lambda u, v: np.mean(u.conj() * v) + 0 * u),
]


def expression(chance, depth, plain, may_iterate=True):
    """A random function of u, in the notation and independently in NumPy."""
    if not depth:
        return lambda u, t, e: u, lambda u: u
    a, plain_a = expression(chance, depth - 1, plain, may_iterate)
    draw = chance.random()
    if may_iterate and draw < 0.25:
        b, plain_b = expression(chance, min(depth, 2), plain, may_iterate=False)

        def solved(u, t, e):
            known = a(u, t, e)
            return fixed_point(lambda v: known - 0.02j * b(v, t, e), known)

        def plain_solved(u):
            known = plain_a(u)
            return plain.iterate(lambda v: known - 0.02j * plain_b(v), known)

        return solved, plain_solved
    if draw < 0.7:
        operations = unary_operations(plain)
        f, plain_f = operations[chance.integers(len(operations))]
        return lambda u, t, e: f(a(u, t, e), t, e), lambda u: plain_f(plain_a(u))
    b, plain_b = expression(chance, depth - 1, plain, may_iterate)
    f, plain_f = BINARY_OPERATIONS[chance.integers(len(BINARY_OPERATIONS))]
    return lambda u, t, e: f(a(u, t, e), b(u, t, e)), lambda u: plain_f(plain_a(u), plain_b(u))


def check(symbolic, numeric, plain, equation, grid, seed=0):
    scheme, u = lownls.scheme(order=1)(symbolic), random_values(grid.shape, seed) / 2
    plain.now = 0.7
    once = numeric(u)
    plain.now += TAU
    twice = numeric(once)
    assert abs(scheme(u, TAU, equation, t=0.7) - once).max() < 1e-12 * max(1, abs(once).max())
    stepper = make_stepper(scheme, discretise(equation, grid))
    compiled = stepper.values(stepper.advance(stepper.begin(u), TAU, 2, origin=0.7))
    assert abs(compiled - twice).max() < 1e-11 * max(1, abs(twice).max())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_step(seed):
    chance, grid = np.random.default_rng(seed), Grid((64, 30, 21)[seed % 3])
    dispersion, omega = DISPERSIONS[chance.integers(len(DISPERSIONS))]
    potential, V = POTENTIALS[chance.integers(len(POTENTIALS))]
    equation = PowerNLS(0.5, dispersion=dispersion, potential=potential)
    plain = Formulas(equation, grid.shape, V=lambda t: V(grid.x, t))
    plain.lap = -omega(plain.k)
    symbolic, numeric = expression(chance, 1 + seed % 4, plain)
    if "t" in str(potential):  # a step must take such a potential somewhere
        inner, plain_inner = symbolic, numeric
        symbolic = lambda u, t, e: inner(u, t, e) + t * e.at(0).potential  # noqa: E731
        numeric = lambda u: plain_inner(u) + TAU * plain.V()  # noqa: E731
    check(symbolic, numeric, plain, equation, grid, seed)


@pytest.mark.parametrize("points", [30, 64])
def test_a_fixed_point_between_two_half_flows_with_a_potential(points):
    def symbolic(u, tau, equation):
        w = free_flow(tau / 2)(u)
        middle = fixed_point(lambda m: w - 0.5j * tau * equation.force(m), w)
        return free_flow(tau / 2)(2 * middle - w)

    grid, equation = Grid(points), PowerNLS(potential="cos(x)")
    plain = Formulas(equation, grid.shape, V=np.cos(grid.x))
    check(symbolic, lambda u: plain.lawson_midpoint(u, TAU), plain, equation, grid)
