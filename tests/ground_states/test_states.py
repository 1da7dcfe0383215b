"""Ground states against closed forms, published values and the equation in plain NumPy."""

import warnings

import numpy as np
import pytest
from scipy.linalg import circulant
from scipy.special import ellipe, ellipj, ellipk

import lownls
from lownls import DensityNLS, Grid, PowerNLS, Semilinear, ground_state
from lownls.equations.discretisation import discretise
from lownls.ground_states import search
from lownls.ground_states.checks import CRITICAL_MASSES
from lownls.ground_states.stationary import Stationary

pytestmark = pytest.mark.filterwarnings("error")
LINE = Grid(768, 60)
TRAP = PowerNLS(mu=31.371, dispersion=0.5, potential="x^2/2")


def assert_found_both_ways(equation, grid, exact, chemical_potential, atol=1e-9):
    with_mass = ground_state(equation, grid, mass=lownls.mass(exact, grid=grid))
    with_lambda = ground_state(equation, grid, chemical_potential=chemical_potential)
    for state in (with_mass, with_lambda):
        assert np.abs(state.u - exact).max() < atol
        assert state.chemical_potential == pytest.approx(chemical_potential, abs=atol)
        assert state.residual < 1e-10


@pytest.mark.parametrize(
    ("mu", "shape", "energy", "chemical_potential"),
    [
        (31.371, [256], 3.981004192, 6.552683097),
        (10, [80, 80], 1.592319025, 2.063751906),
        (100, [96, 96], 3.945944195, 5.759753649),
        (0, [32, 32, 32], 1.5, 1.5),
    ],
)
def test_harmonic_traps(mu, shape, energy, chemical_potential):
    potential = " + ".join(f"{x}^2/2" for x in "xyz"[: len(shape)])
    equation = PowerNLS(mu, dispersion=0.5, potential=potential)
    state = ground_state(equation, Grid(shape, 16 if mu else 12), mass=1)
    assert state.energy == pytest.approx(energy, abs=2e-9)
    assert state.chemical_potential == pytest.approx(chemical_potential, abs=2e-9)
    assert state.residual < 1e-10


def test_the_townes_soliton():
    state = ground_state(PowerNLS(mu=-1), Grid((216, 216), 36), chemical_potential=-1)
    assert state.mass == pytest.approx(11.70089652456, abs=1e-8)
    assert np.abs(state.u).max() == pytest.approx(2.20620086465, abs=1e-8)


def test_the_critical_mass_in_3d_is_that_of_the_radial_equation():
    """w = r u solves -w'' + w = w^(7/3) / r^(4/3). Petviashvili's iteration on a sine series."""
    r = (np.arange(-2048, 2048) + 0.5) * 60 / 4096
    symbol, w = 1 + (2 * np.pi * np.fft.fftfreq(4096, 60 / 4096)) ** 2, r * np.exp(-(r**2))
    for _ in range(150):
        modes, force = np.fft.fft(w), np.fft.fft(np.abs(w / r) ** (4 / 3) * w)
        ratio = np.vdot(modes, symbol * modes).real / np.vdot(modes, force).real
        w = np.fft.ifft(ratio ** (7 / 4) * force / symbol).real
        w = (w - w[::-1]) / 2
    assert 2 * np.pi * 60 * np.mean(w**2) == pytest.approx(CRITICAL_MASSES[3], rel=1e-9)


@pytest.mark.parametrize("p", [0.5, 1, 1.5, 2, 3])
def test_the_solitons_of_any_power(p):
    grid = Grid(1536, 50)
    exact = ((p + 1) / np.cosh(p * grid.x) ** 2) ** (1 / (2 * p))
    if p < 2:
        assert_found_both_ways(PowerNLS(-1, p), grid, exact, -1)
    else:
        state = ground_state(PowerNLS(-1, p), grid, chemical_potential=-1)
        assert np.abs(state.u - exact).max() < 1e-9


def test_a_formula_in_u_serves_too():
    equation = Semilinear("abs(u)^2 * u", mu=-2, dispersion="k^2")
    assert_found_both_ways(equation, LINE, 1 / np.cosh(LINE.x), -1)


@pytest.mark.parametrize(("mu", "potential", "chemical_potential"), [(-1, 0, 1), (1, 2, 1)])
def test_gaussons(mu, potential, chemical_potential):
    equation, grid = DensityNLS("log(rho)", mu=mu, potential=f"{potential} * x^2"), Grid(128, 20)
    assert_found_both_ways(equation, grid, np.exp(-(grid.x**2) / 2), chemical_potential)


@pytest.mark.parametrize("depth", [0.1, 0.187])
def test_cubic_quintic_solitons_up_to_the_flat_top(depth):
    grid = Grid(512, 160)
    rho = 4 * depth / (1 + np.sqrt(1 - 16 * depth / 3) * np.cosh(2 * np.sqrt(depth) * grid.x))
    assert_found_both_ways(DensityNLS("rho^2 - rho"), grid, np.sqrt(rho), -depth, atol=1e-8)


def test_a_saturable_soliton_has_the_peak_of_its_first_integral():
    equation = DensityNLS("rho / (1 + rho)", mu=-1)
    peak = np.abs(ground_state(equation, LINE, chemical_potential=-0.5).u).max() ** 2
    assert peak - np.log1p(peak) == pytest.approx(0.5 * peak, rel=1e-10)


@pytest.mark.parametrize("depth", [0.2, 0.3])
def test_a_g_that_is_undefined_at_high_densities_has_solitons_below_them(depth):
    state = ground_state(DensityNLS("-1 + sqrt(1 - rho)"), Grid(768, 90), chemical_potential=-depth)
    peak = np.abs(state.u).max() ** 2
    assert 2 / 3 * (1 - (1 - peak) ** 1.5) - peak == pytest.approx(-depth * peak, rel=1e-9)


def test_the_algebraic_soliton_of_the_half_laplacian():
    grid = Grid(4096, 400)
    with pytest.warns(lownls.AccuracyWarning, match="domain is too small"):
        state = ground_state(PowerNLS(-1, 0.5, dispersion="abs(k)"), grid, chemical_potential=-1)
    assert np.abs(state.u - 2 / (1 + grid.x**2)).max() < 2e-4  # its images on the torus


def test_the_state_between_dirichlet_boundaries_is_elliptic():
    m, grid = 0.9, Grid(65, domain=(0, 1), boundary="dirichlet")
    k = 2 * ellipk(m)
    exact = np.sqrt(2 * m) * k * ellipj(k * grid.x, m)[0]
    assert lownls.mass(exact, grid=grid) == pytest.approx(4 * k * (ellipk(m) - ellipe(m)))
    assert_found_both_ways(PowerNLS(mu=1), grid, exact, (1 + m) * k**2)


def test_a_soliton_sits_between_dirichlet_boundaries_and_at_a_neumann_boundary():
    between = Grid(512, domain=(0, 60), boundary="dirichlet")
    assert_found_both_ways(PowerNLS(-2), between, 1 / np.cosh(between.x - 30), -1)
    at = Grid(257, domain=(0, 30), boundary="neumann")
    assert_found_both_ways(PowerNLS(-2), at, 1 / np.cosh(at.x), -1)


def test_each_axis_has_its_own_boundaries():
    grid = Grid((64, 17), (14, np.pi), boundary=("periodic", "dirichlet"))
    state = ground_state(PowerNLS(0, potential="x^2"), grid, mass=3)
    assert (state.energy, state.chemical_potential) == pytest.approx((6, 2), abs=1e-10)


def test_hydrogen():
    grid = Grid(2049, domain=(0, 40), boundary="dirichlet")
    with pytest.warns(lownls.AccuracyWarning, match="too coarse"):  # for its kink at the boundary
        state = ground_state(PowerNLS(0, dispersion=0.5, potential="-1/x"), grid, mass=1)
    assert state.energy == pytest.approx(-0.5, abs=2e-4)


def test_si_units():
    hbar, m, omega, atoms = 1.0546e-34, 1.443e-25, 2 * np.pi * 50, 1e5
    length, quantum = np.sqrt(hbar / (m * omega)), hbar * omega
    equation = PowerNLS(
        mu=31.371 * quantum * length / atoms,
        dispersion=hbar**2 / (2 * m),
        potential=lambda x: m * omega**2 * x**2 / 2,
    )
    grid = Grid(256, 16 * length)
    for wanted in ({"mass": atoms}, {"chemical_potential": 6.552683097 * quantum}):
        state = ground_state(equation, grid, **wanted)
        assert state.energy / (atoms * quantum) == pytest.approx(3.981004192, abs=1e-8)
        assert state.residual < 1e-10


def test_only_a_focusing_state_chooses_one_of_two_equal_wells():
    grid = Grid(256, 16)

    def fraction_on_the_left(mu):
        u = ground_state(PowerNLS(mu, potential="(x^2 - 9)^2"), grid, mass=1).u
        return lownls.mass(u * (grid.x < 0), grid=grid)

    assert fraction_on_the_left(0) == pytest.approx(0.5, abs=1e-3)
    assert fraction_on_the_left(1) == pytest.approx(0.5)
    assert abs(fraction_on_the_left(-1) - 0.5) == pytest.approx(0.5)


def test_a_soliton_takes_a_wide_well_that_is_not_the_deepest():
    grid, wide = Grid(768, 32), "-9 * exp(-(x - 8)^2 / 8)"
    alone = ground_state(PowerNLS(-1, potential=wide), grid, chemical_potential=-20)
    both = PowerNLS(-1, potential=f"{wide} - 10 * exp(-8 * (x + 8)^2)")
    for wanted in ({"chemical_potential": -20}, {"mass": alone.mass}):
        assert np.abs(ground_state(both, grid, **wanted).u - alone.u).max() < 1e-8


@pytest.mark.parametrize(
    ("p", "wanted"),
    [(1, {"chemical_potential": 3.85}), (1, {"chemical_potential": 3.8}), (3, {"mass": 0.3})],
)
def test_the_saddle_between_two_equal_wells_is_left(p, wanted):
    warnings.filterwarnings("ignore", "this state is only a local minimum")
    grid = Grid(128, 12)
    state = ground_state(PowerNLS(-1, p, potential="(x^2 - 4)^2"), grid, **wanted)
    on_the_left = lownls.mass(state.u * (grid.x < 0), grid=grid) / state.mass
    assert abs(on_the_left - 0.5) > 0.49


def test_the_wells_of_a_deep_lattice_have_one_sign():
    equation = PowerNLS(1, potential="400 * sin(x)^2 + x^2")
    assert ground_state(equation, Grid(384, 16), chemical_potential=35).u.real.min() > -1e-9


def test_a_slight_dispersion_gives_the_thomas_fermi_state():
    warnings.filterwarnings("ignore", "the domain is too small")
    grid = Grid(64)
    state = ground_state(PowerNLS(1, dispersion=1e-6, potential="5*cos(x)"), grid, mass=20 * np.pi)
    assert np.abs(state.u - np.sqrt(10 - 5 * np.cos(grid.x))).max() < 1e-6


@pytest.mark.parametrize(
    ("dispersion", "potential"),
    [("k^2", "exp(x^2)"), ("k^2", "x^30"), ("k^4", "(x^2 - 4)^2")],  # the last has an odd state
)
def test_steep_potentials_and_odd_states_against_a_dense_matrix(dispersion, potential):
    warnings.simplefilter("ignore", lownls.AccuracyWarning)  # the problem on the grid is meant
    grid = Grid(256, 16)
    equation = PowerNLS(0, dispersion=dispersion, potential=potential)
    terms = Stationary.of(discretise(equation, grid))
    matrix = circulant(np.fft.ifft(terms.symbol).real) + np.diag(terms.potential)
    # Beside such a V, only the largest eigenvalue of the inverse is accurate.
    least = 1 / np.linalg.eigvalsh(np.linalg.inv(matrix)).max()
    state = ground_state(equation, grid, mass=1)
    assert state.energy == pytest.approx(least, abs=1e-8)
    assert state.u[np.abs(state.u).argmax()] == pytest.approx(np.abs(state.u).max())


@pytest.mark.parametrize(("order", "points"), [(4, 256), (4, 512), (6, 256)])
def test_round_off_in_a_dispersion_of_high_order_does_not_stall_the_search(order, points):
    equation = PowerNLS(0, dispersion=f"k^{order}", potential="(x^2 - 4)^2")
    with warnings.catch_warnings(record=True, action="always") as caught:
        coarse, fine = (ground_state(equation, Grid(n, 16), mass=1) for n in (64, points))
    assert fine.energy == pytest.approx(coarse.energy, rel=1e-7)
    assert any(each.message.kind == "tolerance" for each in caught) == (fine.residual > 1e-10)


def test_a_steep_trap_on_a_large_grid():
    equation = PowerNLS(10, potential="exp(x^2 + y^2)")
    wide = ground_state(equation, Grid((96, 96), 10), mass=1)
    narrow = ground_state(equation, Grid((64, 64), 6), mass=1)
    assert wide.energy == pytest.approx(narrow.energy, abs=1e-9)


def test_a_symbol_that_is_least_away_from_zero_has_a_complex_state():
    equation, grid = PowerNLS(5, dispersion="k^4 - 2*k^2", potential="x^2/20"), Grid(192, 60)
    state = ground_state(equation, grid, mass=3)
    standing = np.sqrt(2) * np.abs(state.u) * np.cos(grid.x)
    assert state.energy < lownls.energy(equation, standing, grid=grid) - 1
    assert np.abs(state.u[np.abs(grid.x) < 3]).min() > 0.3


@pytest.mark.parametrize("seed", range(8))
def test_random_problems_solve_the_equation_and_no_neighbour_is_lower(seed):
    warnings.simplefilter("ignore", lownls.AccuracyWarning)  # the problem on the grid is meant
    random = np.random.default_rng(seed)
    grid = Grid([[96], [40, 36]][seed % 2], 12)
    mu, p, s = random.uniform(-1, 8), random.uniform(0.3, 0.7), random.uniform(1.6, 3)
    potential = sum((x - random.uniform(-1, 1)) ** 2 + np.cos(2 * x) for x in grid.coordinates)
    equation = PowerNLS(mu, p, dispersion=f"abs(k)^{s}", potential=potential)
    state = ground_state(equation, grid, mass=2)
    u = state.u
    left = np.fft.ifftn(grid.k_squared ** (s / 2) * np.fft.fftn(u))
    left += (potential + mu * np.abs(u) ** (2 * p) - state.chemical_potential) * u
    assert np.abs(left).max() < 1e-10
    other = u + 1e-3 * lownls.rough_data(grid, 4, seed)
    other *= np.sqrt(2 / lownls.mass(other, grid=grid))
    assert lownls.energy(equation, other, grid=grid) > state.energy
    again = ground_state(equation, grid, chemical_potential=state.chemical_potential)
    assert np.abs(again.u - u).max() < 1e-8


@pytest.mark.parametrize("boundary", ["periodic", "dirichlet", "neumann"])
def test_a_start_from_a_coarser_grid_leads_to_the_same_state(boundary, monkeypatch):
    grid = Grid([96 + (boundary != "periodic")] * 2, 16, boundary=boundary)
    equation = PowerNLS(20, potential="(x - 1)^2 + 2*y^2")
    start = search._from_a_coarser_grid(Stationary.of(discretise(equation, grid)), 1)
    state = ground_state(equation, grid, mass=1)
    assert np.abs(grid.restricted(start) - state.u).max() < 1e-5
    monkeypatch.setattr(search, "_SMALL_GRID", grid.size)
    assert np.abs(ground_state(equation, grid, mass=1).u - state.u).max() < 1e-11


def test_solve_only_turns_the_phase():
    grid = Grid(128, 16)
    state = ground_state(TRAP, grid, mass=1)
    solution = lownls.solve(TRAP, state.u, "splitting4", t_end=1, tau=1e-3, grid=grid)
    assert np.abs(solution.u - np.exp(-1j * state.chemical_potential) * state.u).max() < 1e-8


def test_a_file_keeps_the_state_and_replaces_no_other_file(tmp_path):
    state = ground_state(TRAP, Grid(129, domain=(-8, 9), boundary="dirichlet"), mass=1)
    for _ in range(2):
        state.save(tmp_path / "g.npz")
    loaded = lownls.read_data(tmp_path / "g.npz")
    assert np.array_equal(loaded.u, state.u)
    assert loaded.grid == state.grid
    assert np.load(tmp_path / "g.npz")["energy"] == state.energy
    np.savez(tmp_path / "mine.npz", u=state.u)
    with pytest.raises(ValueError, match="not a lownls ground state"):
        state.save(tmp_path / "mine.npz")
