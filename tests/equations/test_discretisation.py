"""What a discretised equation owns: the padded torus, the values of V, the mass and the energy."""

import dataclasses
import pickle

import numpy as np
import pytest

import lownls
from lownls import Grid, PowerNLS, Semilinear, Solution, solve
from lownls.equations.discretisation import discretise
from lownls.stepping.steppers import State, make_stepper


def well(x):
    return -4.0 * (abs(x) < 2.1)


@pytest.mark.parametrize("boundary", ["periodic", "neumann", "dirichlet"])
@pytest.mark.parametrize(("before", "after"), [(1, 2), (2, 1)])
def test_a_stored_projection_serves_another_power(boundary, before, after, tmp_path, cli):
    grid, path = Grid(64 + (boundary != "periodic"), 16, boundary=boundary), tmp_path / "u.npz"
    options = {"grid": grid, "dealias": True, "tau": 0.005}
    first = solve(PowerNLS(-1, before, potential=well), "x*exp(-x^2/2)", "lawson4", 0.1, **options)
    first.save(path)
    assert cli("solve", "--initial", path, "--p", after, "--t-end", 0.2, "--out", path)[0] == 0
    expected = solve(PowerNLS(-1, after, potential=well), first.u, "lawson4", 0.1, **options)
    assert abs(Solution.load(path).u - expected.u).max() < 1e-12


@pytest.mark.parametrize("dealias", [False, True])
def test_a_solution_keeps_the_values_that_its_run_took_from_a_function(dealias, tmp_path):
    grid, weight, calls = Grid(32, 12), [1], []

    def trap(x):
        calls.append(weight[0])
        return weight[0] * x * x

    def run(potential):
        options = {"grid": grid, "snapshots": [0.1], "dealias": dealias}
        return solve(PowerNLS(potential=potential), "exp(-x^2/2)", "strang", 0.1, 0.01, **options)

    found, expected = run(trap), run("x*x")
    weight[0] = 5
    found.save(tmp_path / "u.npz")
    stored = Solution.load(tmp_path / "u.npz")
    later = solve(expected.equation, expected, t_end=0.2).u
    for solution in (found, stored):
        assert solution.energy == pytest.approx(expected.energy, rel=1e-12)
        assert abs(solve(solution.equation, solution, t_end=0.2).u - later).max() < 1e-12
    assert set(calls) == {1}
    assert found.equation == PowerNLS(potential=trap)


def test_the_energy_of_a_dealiased_run_is_the_one_that_it_keeps():
    equation, grid = PowerNLS(-1, potential="-4*(abs(x) < 2.1)"), Grid(128, 32)
    options = {"grid": grid, "dealias": True, "snapshots": np.linspace(0, 1, 5)}
    found = solve(equation, "x*exp(-x^2/2)", "lawson4", 1, 1e-3, **options)
    assert found.energy == pytest.approx(found.energy[0], rel=1e-8)
    sampled = [lownls.energy(equation, u, grid=grid) for u in found.snapshots]
    assert np.ptp(sampled) > 1e-3 * abs(sampled[0])


@pytest.mark.parametrize("shape", [(9,), (9, 5)])
def test_the_highest_cosine_with_neumann_boundaries_does_not_alias(shape):
    """cos³ = ¾ cos + ¼ cos 3·, and the grid holds only the first."""
    grid = Grid(shape, domain=(0, np.pi), boundary="neumann")
    u0 = np.broadcast_to(np.cos(8 * grid.x), shape)
    found = solve(PowerNLS(), u0, "lawson4", 1, 1e-3, grid=grid, dealias=True, snapshots=[1])
    assert abs(found.u - u0 * np.exp(-64.75j)).max() < 1e-9
    assert found.mass[0] == pytest.approx(grid.volume / 2)


def test_the_highest_sine_with_dirichlet_boundaries_does_not_alias():
    """On 9 points, sin 12x would be taken for -sin 4x."""
    grid = Grid(9, domain=(0, np.pi), boundary="dirichlet")
    u = solve(PowerNLS(), "sin(4*x)", "lawson4", 1, 1e-3, grid=grid, dealias=True).u
    assert abs(u - np.sin(4 * grid.x) * np.exp(-16.75j)).max() < 1e-9


def test_a_power_of_the_conjugate_does_not_alias_the_highest_mode():
    """ū² of the mode 3 is the mode -6, which 9 points would take for 3."""
    grid = Grid(6)
    u = solve(Semilinear("conj(u)^2"), "exp(3i*x)", "lawson4", 1, 0.01, grid=grid, dealias=True).u
    assert abs(u - np.exp(3j * grid.x - 9j)).max() < 1e-13


def test_what_is_not_given_is_inherited_from_a_solution():
    equation, u0 = PowerNLS(-1), lownls.rough_data(Grid(32), 1)
    first = solve(equation, u0, "lawson4", 1, 0.02, dealias=True, check=False)
    later = solve(equation, first, t_end=2, tau=0.01, check=False)
    assert (
        later.u == solve(equation, first.u, "lawson4", 1, 0.01, dealias=True, check=False).u
    ).all()
    assert (solve(equation, first, t_end=2, check=False).tau, later.dealias) == (0.02, True)
    other = solve(equation, first, "lri", 2, dealias=False, check=False)
    assert (other.scheme, other.dealias) == ("lri", False)
    assert solve(equation, first, t_end=2, tolerance=1e-3, check=False).dealias


def test_a_users_scheme_is_inherited_in_memory_and_asked_for_after_a_file(tmp_path):
    mine = lownls.notation.splitting([1], [0.5, 0.5], name="mine")
    first = solve(PowerNLS(), np.ones(8), mine, 1, 0.1)
    assert solve(PowerNLS(), first, t_end=2).scheme == "mine"
    first.save(tmp_path / "u.npz")
    with pytest.raises(ValueError, match="used your scheme 'mine'"):
        solve(PowerNLS(), Solution.load(tmp_path / "u.npz"), t_end=2)


def test_a_users_scheme_with_one_of_our_names_is_not_taken_for_ours(tmp_path):
    @lownls.scheme(order=1)
    def strang(u, tau, equation):
        return lownls.notation.free_flow(tau)(equation.flow(u, tau))

    solve(PowerNLS(), np.ones(8), strang, 1, 0.1).save(tmp_path / "u.npz")
    with pytest.raises(ValueError, match="used your scheme 'strang'"):
        solve(PowerNLS(), Solution.load(tmp_path / "u.npz"), t_end=2)


def test_a_scheme_that_does_not_solve_the_next_equation_is_not_inherited():
    first = solve(PowerNLS(), np.ones(8), t_end=1, tau=0.01, check=False)
    later = solve(lownls.DensityNLS("rho / (1 + rho)"), first, t_end=2, tau=0.01, check=False)
    assert (first.scheme, later.scheme) == ("lri", "strang")


def test_shapes_are_checked():
    stepper = make_stepper("strang", discretise(PowerNLS(), Grid(64), dealias=True))
    with pytest.raises(ValueError, match=r"shape \(32,\) does not fit"):
        stepper.begin(np.ones(32, complex))
    with pytest.raises(ValueError, match=r"shape \(64,\) does not fit 128 points"):
        stepper.advance(State(np.ones(64, complex)), 0.1, 1)
    with pytest.raises(ValueError, match="does not fit 0 times on 8 points"):
        dataclasses.replace(solve(PowerNLS(), np.ones(8), tau=0.5, check=False), u=np.ones(9))


@pytest.mark.parametrize("equation", [PowerNLS(potential="x*t"), Semilinear("conj(u)^2")])
def test_a_solution_can_be_pickled(equation):
    first = solve(equation, "cos(x)", "exponential-two-step", 0.5, 0.1, grid=Grid(16), check=False)
    copy = pickle.loads(pickle.dumps(first))
    assert (
        solve(copy.equation, copy, t_end=1, check=False).u
        == solve(equation, first, t_end=1, check=False).u
    ).all()


def test_a_step_can_ask_for_the_class_of_its_equation():
    @lownls.scheme(order=1)
    def mine(u, tau, equation):
        assert isinstance(equation, PowerNLS)
        assert (equation.kind, equation.p, equation.dispersion) == ("power", 2, 0.5)
        return lownls.notation.free_flow(tau)(equation.flow(u, tau))

    assert solve(PowerNLS(p=2, dispersion=0.5), np.ones(8), mine, 1, 0.5).scheme == "mine"


@pytest.mark.parametrize("potential", ["-1/x", lambda x: -1 / x, "-1/x + 0*t", "-exp(0*t*x)/x"])
def test_the_potential_may_be_singular_at_a_dirichlet_boundary(potential):
    """The ground state of hydrogen."""
    grid = Grid(513, domain=(0, 40), boundary="dirichlet")
    equation = PowerNLS(0, dispersion=0.5, potential=potential)
    u = solve(equation, "x*exp(-x)", "strang", 1, 1e-3, grid=grid).u
    exact = grid.x * np.exp(0.5j - grid.x)
    assert np.linalg.norm(u - exact) < 5e-3 * np.linalg.norm(exact)
    with pytest.raises(ValueError, match="NaN or infinite at x = 0"):
        solve(equation, "exp(-x)", tau=0.1, grid=Grid(9, domain=(0, 9), boundary="neumann"))
