"""A dealiased run takes a steady potential by its modes, and is judged so."""

import warnings

import pytest

from lownls import AccuracyWarning, Grid, PowerNLS, solve


def run(potential):
    equation, grid = PowerNLS(-1, potential=potential), Grid(1024, 32)
    return solve(equation, "x * exp(-x^2/2)", "lawson4", 1, 1e-3, grid=grid, dealias=True)


def test_a_projected_square_well_gets_no_warning():
    with warnings.catch_warnings(action="error"):
        assert run("-8 * (abs(x) < 2.1)").steps == 1000


def test_a_lattice_that_the_projection_drops_gets_one():
    equation = PowerNLS(0, potential="300 * cos(32*x)")
    with pytest.warns(AccuracyWarning) as caught:
        solve(equation, "1 + 0*x", "lawson4", 1, 0.01, grid=Grid(16), dealias=True)
    assert (caught[0].message.kind, caught[0].message.unresolved) == ("grid", "potential")
