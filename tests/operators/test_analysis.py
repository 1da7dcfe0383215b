"""What is read from an expression graph, against values of the expression."""

import numpy as np
import pytest
from conftest import random_values

from lownls import Grid, Semilinear, solve
from lownls.notation import DERIVATIVE, LAPLACIAN, exp
from lownls.operators import analysis
from lownls.operators.fields import given
from lownls.operators.graph import ancestors, substituted
from lownls.operators.reality import Parts, parts_for_real_input
from lownls.operators.symbols import Environment, Symbols

U = given("u", "complex")
GRID = Grid(9)  # odd, so that every mode has its partner
SYMBOLS = Symbols(Environment(GRID, GRID, 1.0, {}))
POLYNOMIAL = [
    lambda a, b: a + b,
    lambda a, b: a - 2 * b,
    lambda a, b: a * b,
    lambda a, b: 1j * a,
    lambda a, b: a.conj() / 4,
    lambda a, b: a.real + 1j * b.imag,
    lambda a, b: abs(a) ** 2,
]
OTHER = [
    lambda a, b: DERIVATIVE(a),
    lambda a, b: (1j * LAPLACIAN)(a) / 20,
    lambda a, b: a.mean() * b,
    lambda a, b: a.convolve(b),
    lambda a, b: a.autocorrelation(),
    lambda a, b: exp(a / 9),
    lambda a, b: a / (1 + abs(b)),
]


def random_expression(chance, operations, depth=3):
    if depth == 0:
        return U
    operands = [random_expression(chance, operations, depth - 1) for _ in range(2)]
    return operations[chance.integers(len(operations))](*operands)


@pytest.mark.parametrize("seed", range(20))
def test_the_monomials_add_up_to_the_polynomial(seed):
    f, u = (
        random_expression(np.random.default_rng(seed), POLYNOMIAL).node_in("grid"),
        random_values(9),
    )
    monomials = analysis.monomials_of(f)
    total = sum(c * u**m * u.conj() ** n for (m, n), c in monomials.items())
    assert total == pytest.approx(SYMBOLS.value(f, 0, {U.value: u}), abs=1e-12)
    assert all(m + n <= analysis.degree_of(f) for m, n in monomials)


def test_a_part_that_is_proved_to_vanish_does():
    chance, proved = np.random.default_rng(0), set()
    for _ in range(300):
        f = random_expression(chance, POLYNOMIAL + OTHER).node_in("grid")
        parts = parts_for_real_input(f, lambda c: np.asarray(SYMBOLS.at_every_mode(c, 0)))
        values = SYMBOLS.value(f, 0, {U.value: chance.uniform(-1, 1, 9) + 0j}) + 0j
        noise = 1e-12 * max(abs(values).max(), 1)
        assert Parts.REAL in parts or abs(values.real).max() < noise
        assert Parts.IMAGINARY in parts or abs(values.imag).max() < noise
        proved.add(parts)
    assert {Parts.REAL, Parts.IMAGINARY, Parts.COMPLEX} <= proved


def test_a_polynomial_with_thousands_of_terms_is_solved_as_it_was_written():
    equation = Semilinear("(1 + u + conj(u))^200")
    assert (equation.degree, equation.monomials) == (200, None)
    # Re u stays constant, so the solution is linear in t.
    u = solve(equation, np.full(8, 1e-3), t_end=0.1, tau=0.05).u
    assert u == pytest.approx(np.full(8, 1e-3 - 0.1j * 1.002**200))
    with pytest.raises(ValueError, match=r"too many terms.*use lawson4"):
        solve(equation, np.full(8, 1e-3), "lri", t_end=0.1, tau=0.05)


def test_equal_expressions_share_their_nodes_and_transforms():
    f = (DERIVATIVE(U) * LAPLACIAN(U) + DERIVATIVE(U)).node_in("modes")
    assert DERIVATIVE(U).value is DERIVATIVE(U).value
    assert sum(n.op == "transform" for n in ancestors([f])) == 4


def test_a_deep_graph_is_walked_in_order_without_recursion():
    total = U
    for _ in range(5000):
        total = total + U
    order = {n: place for place, n in enumerate(ancestors([total.value]))}
    assert len(order) == 5001
    assert all(order[arg] < place for n, place in order.items() for arg in n.args)
    doubled = substituted(total.value, U.value, (2 * U).value)
    assert SYMBOLS.value(doubled, 0, {U.value: np.ones(9)}) == pytest.approx(np.full(9, 10002))
