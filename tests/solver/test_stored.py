"""Samples of what each release stored. They are never made anew."""

import numpy as np
import pytest
from conftest import ROOT

import lownls
from lownls import DensityNLS, Grid, PowerNLS, Semilinear, Solution, solve

STORED = ROOT / "tests/stored"


@pytest.mark.parametrize("p", [1, 2])
def test_a_projected_potential_of_version_2_goes_on_with_any_power(p):
    stored = Solution.load(STORED / "v2/projected.npz")
    later = solve(stored.equation.changed(p=p), stored, t_end=0.2)
    equation = PowerNLS(-1, p, potential="-4 * (abs(x) < 2.1)")
    expected = solve(equation, stored.u, "lawson4", 0.1, 0.005, grid=Grid(32, 16), dealias=True)
    assert abs(later.u - expected.u).max() < 1e-12
    assert stored.energy[1] == pytest.approx(stored.energy[0], rel=1e-7)


def test_a_solution_of_version_3():
    stored = Solution.load(STORED / "v3/solution.npz")
    grid = Grid(12, domain=(0, 3), boundary="neumann")
    keys = {
        "dispersion": "k^2 + 0.01*k^4",
        "potential": "cos(pi*x/3) - 0.1i",
        "source": "t*cos(pi*x)",
    }
    equation = DensityNLS("rho - rho^2", mu=-1, **keys)
    assert (stored.t, stored.grid, stored.scheme) == (0.25, grid, "relaxation")
    whole = solve(equation, stored.snapshots[0], "relaxation", 0.5, 0.02, grid=grid, dealias=True)
    assert abs(solve(stored.equation, stored, t_end=0.5).u - whole.u).max() < 1e-11


def test_a_solution_of_version_3_whose_equation_had_functions():
    stored = Solution.load(STORED / "v3/with-functions.npz")
    assert stored.mass[0] == pytest.approx(np.pi)
    with pytest.raises(ValueError, match="was a function"):
        solve(stored.equation, stored, t_end=0.5)
    equation = Semilinear("conj(u)^2", potential="t*cos(x)")
    later = solve(equation, stored, "lawson4", 0.5)
    assert (later.t, later.tau, later.grid) == (0.5, 0.02, Grid(8))
    whole = solve(equation, stored.snapshots[0], stored.scheme, 0.25, 0.02)
    assert abs(stored.u - whole.u).max() < 1e-13


def test_fields_of_version_3():
    fields = lownls.read_data(STORED / "v3/fields.npz")
    assert fields.grid == Grid(17, boundary="dirichlet")
    assert abs(fields.u - np.sin(fields.grid.x)).max() < 1e-15
