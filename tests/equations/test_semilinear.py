"""Any nonlinearity, and any symbol."""

import runpy

import numpy as np
import pytest
from conftest import ROOT, random_values, warns

import lownls
from lownls import Grid, PowerNLS, Semilinear, Solution, solve
from lownls.equations.discretisation import discretise
from lownls.notation import DERIVATIVE, LAPLACIAN, multiplier

SMOOTHING = multiplier(lambda k: 1 / (1 + k**2))


@pytest.mark.parametrize(
    ("f", "has_flow", "has_energy"),
    [
        ("abs(u)^2 * u", True, True),
        ("u^2 * conj(u) - abs(u)^4 * u / 2", True, True),
        ("u * log(abs(u)^2) + u / (1 + abs(u))", True, True),
        (lambda u: SMOOTHING(abs(u) ** 2) * u, True, True),
        (lambda u: (abs(u) ** 2 - (abs(u) ** 2).mean()) * u, True, True),
        (lambda u: DERIVATIVE(abs(u) ** 2) * u, True, False),
        (lambda u: 1j * multiplier(lambda k: k / (1 + k * k))(abs(u) ** 2) * u, True, False),
        (lambda u: SMOOTHING(abs(u) ** 2) ** 2 * u, True, False),
        ("(1 - 1e-20i) * abs(u)^2 * u", False, False),
        ("u^3", False, False),
        ("real(u)^2 * u", False, False),
        ("abs(u)^2 * u + conj(u)", False, False),
        (lambda u: 1j * DERIVATIVE(abs(u) ** 2) * u, False, False),
        (lambda u: SMOOTHING(abs(u) ** 2 * u), False, False),
        (lambda u: abs(SMOOTHING(u)) ** 2 * u, False, False),
        (lambda u: abs(u.mean()) ** 2 * u, False, False),
    ],
)
def test_the_splittings_apply_exactly_if_f_only_turns_the_phase(f, has_flow, has_energy):
    equation, grid = Semilinear(f), Grid(33)  # an even grid has a mode without a mirror image
    discretisation = discretise(equation, grid)
    assert ("nonlinear flow" in discretisation.traits, discretisation.has_energy) == (
        has_flow,
        has_energy,
    )
    arguments = {"t_end": 0.3, "tau": 0.002, "grid": grid, "snapshots": [0, 0.3]}
    u0 = "1 + 0.4*exp(i*x) + 0.2*cos(2*x)"
    found = solve(equation, u0, "lawson4", **arguments)
    if has_flow:
        assert abs(solve(equation, u0, "splitting4", **arguments).u - found.u).max() < 1e-7
    else:
        with pytest.raises(ValueError, match=r"needs: nonlinear flow.*use lawson4"):
            solve(equation, u0, "strang", **arguments)
    if has_energy:
        assert found.energy[1] == pytest.approx(found.energy[0], rel=1e-8)


def test_f_is_zero_where_u_is():
    u = solve(Semilinear("u * log(abs(u)^2)"), np.zeros(8), "lie", 1, 0.5).u
    assert not u.any()


def test_the_monomials_of_a_formula():
    found = Semilinear("real(u) * (u + 2i)^2 / 4").monomials
    expected = {(3, 0): 1, (2, 1): 1, (2, 0): 4j, (1, 1): 4j, (1, 0): -4, (0, 1): -4}
    assert found == {powers: c / 8 for powers, c in expected.items()}
    assert lownls.DensityNLS("rho - rho^2").monomials == {(2, 1): 1, (3, 2): -1}
    assert Semilinear("abs(u) * u").monomials is None


def test_f_with_multipliers_on_arrays():
    grid = Grid(16, 4 * np.pi)
    equation = Semilinear(lambda u: LAPLACIAN(u) * u, dispersion="k^3")
    u = np.exp(0.5j * grid.x)
    assert abs(equation.f(u, grid) + u**2 / 8).max() < 1e-13
    with pytest.raises(ValueError, match="needs the grid"):
        equation.f(u)


def test_a_function_is_read_once_and_never_stored(tmp_path):
    weight = [1]
    equation = Semilinear(lambda u: weight[0] * abs(u) ** 2 * u)
    weight[0] = 5
    u0 = random_values(16)
    found = solve(equation, u0, "exponential-two-step", 0.5, 0.1, snapshots=[0.5], check=False)
    expected = solve(PowerNLS(), u0, "exponential-two-step", 1, 0.1, snapshots=[0.5], check=False)
    found.save(tmp_path / "u.npz")
    stored = Solution.load(tmp_path / "u.npz")
    assert stored.energy == pytest.approx(expected.energy)
    assert abs(solve(equation, stored, t_end=1, check=False).u - expected.u).max() < 1e-13
    with pytest.raises(ValueError, match="the f of the stored run was a function"):
        solve(stored.equation, stored, t_end=1, check=False)


@pytest.fixture(scope="module")
def kdv():
    return runpy.run_path(str(ROOT / "config/examples/kdv.py"))


def test_the_kdv_soliton(kdv):
    """u_t + u_xxx = u u_x has the solution -12c² sech²(c(x - 4c²t))."""
    grid, equation = Grid(256, 50), Semilinear(kdv["f"], dispersion="-k^3")
    found = solve(equation, "-3 * sech(x/2)^2", t_end=2, tolerance=1e-7, grid=grid)
    error = lownls.sobolev_norm(found.u + 3 / np.cosh((grid.x - 2) / 2) ** 2, grid=grid)
    assert error <= 1e-7
    assert found.grid_error < 1e-7


@pytest.mark.filterwarnings("error::lownls.AccuracyWarning")
@pytest.mark.parametrize(
    ("name", "order"), [("kdv_first", 1), ("kdv_second", 2), ("kdv_midpoint", 2)]
)
def test_the_kdv_schemes_of_the_example(kdv, name, order):
    grid, equation = Grid(32), Semilinear(kdv["f"], mu=0.8, dispersion="-k^3")
    u0 = "0.5*cos(x) + 0.2*sin(2*x)"
    exact = solve(equation, u0, "lawson4", 1, 1e-4, grid=grid).u
    errors = [
        abs(solve(equation, u0, kdv[name], 1, 1 / n, grid=grid).u - exact).max() for n in (400, 800)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)
    with warns("scheme", fault="equation"):
        solve(equation, f"1 + {u0}", kdv[name], 0.1, 0.01, grid=grid)


@pytest.mark.parametrize(
    ("dispersion", "omega"),
    [
        ("kx^2 - ky^2 + 0.3*kx*ky^2", 4 - 9 + 0.3 * 2 * 9),
        ("k^1.5", 13**0.75),
        (1 - 0.1j, 13 - 1.3j),
        ("1/2", 6.5),
        (0, 0),
    ],
)
def test_a_plane_wave_under_any_symbol(dispersion, omega):
    x, y = (grid := Grid((8, 16), (np.pi, 2 * np.pi))).coordinates
    u0 = np.exp(2j * x - 3j * y)
    u = solve(PowerNLS(0, dispersion=dispersion), u0, t_end=0.7, tau=0.1, grid=grid).u
    assert abs(u - u0 * np.exp(-0.7j * omega)).max() < 1e-13


def run(equation, t_end=1, points=9, **grid):
    return solve(equation, "sin(x)", t_end=t_end, tau=0.5, grid=Grid(points, **grid))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: run(PowerNLS(dispersion="k^3"), boundary="neumann"), "not even along x"),
        (lambda: run(PowerNLS(dispersion="1/k")), "NaN or infinite at k = 0"),
        (lambda: run(PowerNLS(dispersion="k^1.5")), r"at k = -4.*abs\(k\)\^1.5"),
        (lambda: run(PowerNLS(dispersion="k*ky")), "dispersion: .*'ky' is unknown"),
        (lambda: PowerNLS(dispersion="x^2"), "neither a number nor a formula in k"),
        (lambda: run(PowerNLS(dispersion="i*k^2")), "grow without bound"),
        (lambda: run(PowerNLS(dispersion="-i*k^2"), t_end=-1), "ill-posed backwards"),
        (lambda: PowerNLS(dispersion=np.square), "or a formula in k"),
        (lambda: Semilinear("x * u"), "f: it cannot depend on x"),
        (lambda: Semilinear("2"), "must be made from u"),
        (lambda: Semilinear(lambda u, t: u), "function of u alone"),
        (lambda: Semilinear(lambda u: np.exp(u)), r"test_semilinear.py, line .*NumPy's exp"),
        (lambda: run(Semilinear(lambda u: DERIVATIVE(u**2)), boundary="neumann"), "symmetry"),
        (lambda: run(Semilinear(lambda u: SMOOTHING(u**2)), boundary="dirichlet"), "symmetry"),
        (lambda: run(Semilinear(lambda u: DERIVATIVE(u)), points=(4, 4)), "for one dimension"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()
