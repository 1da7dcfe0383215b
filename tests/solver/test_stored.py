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
    whole = solve(equation, stored.snapshots[0], stored.scheme, 0.25, 0.02, grid=stored.grid)
    assert abs(stored.u - whole.u).max() < 1e-13


def test_fields_of_version_3():
    fields = lownls.read_data(STORED / "v3/fields.npz")
    assert fields.grid == Grid(17, boundary="dirichlet")
    assert abs(fields.u - np.sin(fields.grid.x)).max() < 1e-15


def test_a_solution_of_version_4_has_its_schedule_and_keeps_its_tolerance():
    stored = Solution.load(STORED / "v4/solution.npz")
    assert [count for _, count in stored.schedule] == [7, 4, 7]
    assert [tau * count for tau, count in stored.schedule] == pytest.approx([0.2, 0.1, 0.2])
    assert (stored.tau, stored.steps) == (pytest.approx(0.025), 18)
    later = solve(stored.equation, stored, t_end=1, check=False)
    assert max(tau for tau, _ in later.schedule) <= 0.05
    whole = solve(stored.equation, stored.snapshots[0], t_end=1, rtol=1e-9, check=False)
    assert lownls.sobolev_norm(later.u - whole.u, 1) < 1e-5


def test_a_real_solution_of_version_4_goes_on_with_its_step():
    stored = Solution.load(STORED / "v4/real.npz")
    assert np.array(stored.schedule) == pytest.approx(np.array([(0.02, 12), (0.01, 1)]))
    later = solve(stored.equation, stored, t_end=0.5, check=False)
    whole = solve(stored.equation, stored.snapshots[0], "etd4", 0.5, 0.02, check=False)
    assert later.is_real
    assert abs(later.u - whole.u).max() < 1e-13


def test_fields_of_version_4():
    path = STORED / "v4/run/results/fields/stored_seed=0.npz"
    assert np.array_equal(lownls.read_data(path).u, np.load(path)["u0"])


def test_a_ground_state_of_version_4():
    state = lownls.read_data(STORED / "v4/ground-state.npz")
    assert lownls.mass(state.u, grid=state.grid) == pytest.approx(1)


@pytest.mark.parametrize("version", ["v1", "v2", "v3"])
def test_an_older_solution_gets_the_schedule_of_its_constant_step(version):
    stored = Solution.load(STORED / version / "solution.npz")
    assert (stored.schedule[0][0], sum(n for _, n in stored.schedule)) == (stored.tau, stored.steps)
    assert sum(tau * count for tau, count in stored.schedule) == pytest.approx(stored.t)
