"""Dispersion, potentials, densities, boundaries and backward time, against independent answers."""

import numpy as np
import pytest
from conftest import random_values
from formulas import Formulas
from scipy.io import savemat

import lownls
from lownls import AbsSquareNLS, DensityNLS, Grid, PowerNLS, Solution, SquareNLS, solve
from lownls.equations.discretisation import discretise
from lownls.equations.potentials import sampled
from lownls.schemes import SCHEMES

TRAP = Grid(128, length=20)
CLASSICAL = ["lie", "strang", "exponential", "splitting4", "lawson4", "exponential-two-step"]


def test_the_ground_state_of_a_trap_in_any_form():
    exact = np.exp(-(TRAP.x**2) / 2 - 1j)
    for potential, u0 in (
        ("x^2", "exp(-x^2/2)"),
        (TRAP.x**2, abs(exact)),
        (np.square, lambda x: np.exp(-x * x / 2)),
    ):
        solution = solve(PowerNLS(0, potential=potential), u0, "splitting4", 1, 0.004, grid=TRAP)
        assert abs(solution.u - exact).max() < 1e-10
    assert lownls.energy(solution.equation, exact, grid=TRAP) == pytest.approx(np.sqrt(np.pi))


@pytest.mark.parametrize(("a", "t"), [(0.5, 1), (-0.5, 1), (1, -1)])
def test_a_soliton_with_any_dispersion_and_direction(a, t):
    grid, equation = Grid(256, domain=(-25, 25)), PowerNLS(-2 * a, dispersion=a)
    solution = solve(equation, "sech(x)", t_end=t, tolerance=1e-8, grid=grid, snapshots=[t / 2])
    assert (grid.x[0], solution.tau > 0) == (-25, True)
    assert abs(solution.u - np.exp(1j * a * t) / np.cosh(grid.x)).max() < 2e-8
    assert abs(solution.snapshots[0] - np.exp(0.5j * a * t) / np.cosh(grid.x)).max() < 2e-8


@pytest.mark.tolerates("input")
def test_forwards_and_back():
    equation, u0 = DensityNLS("rho - rho^2", potential="cos(x)"), random_values(64)
    there = solve(equation, u0, t_end=1, tau=0.01)
    back = solve(equation, there, t_end=0, tau=0.01)
    assert (there.scheme, back.steps, abs(there.u - u0).max() > 0.1) == ("strang", 100, True)
    assert abs(back.u - u0).max() < 1e-12


@pytest.mark.parametrize("boundary", ["periodic", "dirichlet"])
def test_the_gausson_and_its_energy(boundary):
    grid, equation = (
        Grid(128 + (boundary != "periodic"), 24, boundary=boundary),
        DensityNLS("log(rho)", mu=-1),
    )
    u0 = 2 * np.exp(-(grid.x**2) / 2)
    u = solve(equation, u0, "splitting4", 1, 0.002, grid=grid).u
    assert abs(u - u0 * np.exp(1j * (np.log(4) - 1))).max() < 1e-8
    # ∫ |u'|² = 2√π, and ∫ ρ ln ρ - ρ = 4√π (ln 4 - 3/2).
    expected = np.sqrt(np.pi) * (2 - 4 * (np.log(4) - 1.5))
    assert lownls.energy(equation, u0, grid=grid) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "g"),
    [
        ("rho - 0.5*rho^2", lambda r: r - r * r / 2),
        ("-rho / (1 + 3*rho)", lambda r: -r / (1 + 3 * r)),
        ("log(rho)", np.log),
        (
            "sqrt(rho) + rho^0.3 - (1 + rho)^-2 + 2^rho",
            lambda r: r**0.5 + r**0.3 - (1 + r) ** -2 + 2**r,
        ),
        (
            "1 - exp(-rho) + tanh(rho) * arctan(3*rho)",
            lambda r: 1 - np.exp(-r) + np.tanh(r) * np.arctan(3 * r),
        ),
        (
            "sin(rho) + tan(rho/4) + sinh(rho) * sech(rho)",
            lambda r: np.sin(r) + np.tan(r / 4) + np.tanh(r),
        ),
        ("2", lambda r: 2),
    ],
)
def test_any_density(formula, g):
    equation, u = DensityNLS(formula, mu=0.7), random_values(256)
    assert abs(equation.f(u) - g(abs(u) ** 2) * u).max() < 1e-14
    expected = Formulas(equation, u.shape, g=g).run("strang", u, 0.01, 3)
    assert abs(solve(equation, u, "strang", 0.03, 0.01).u - expected).max() < 1e-13
    assert not solve(equation, 0 * u, "strang", 0.03, 0.01).u.any()


@pytest.mark.parametrize("shape", [(256,), (30,), (8, 64)])
def test_steps_with_a_potential_equal_their_formulas(shape):
    u, V = random_values(shape), 3 * random_values(shape, 1).real
    for equation in (PowerNLS(-0.7, dispersion=0.5, potential=V), SquareNLS(potential=V)):
        for name in (
            s.name for s in SCHEMES.values() if s.step_for(discretise(equation, Grid(shape)))
        ):
            formulas = Formulas(equation, shape, V=V)
            expected = formulas.run(name, u, 0.01, 3)
            assert (
                abs(solve(equation, u, name, 0.03, 0.01, check=False).u - expected).max() < 1e-12
            ), name


def basis(n, length, boundary):
    """The modes of an axis as columns, and their wavenumbers."""
    if boundary == "periodic":
        k = np.arange(n) - (n - 1) // 2
        return np.exp(2j * np.pi * np.outer(np.arange(n), k) / n), 2 * np.pi * k / length
    j = np.arange(1, n - 1) if boundary == "dirichlet" else np.arange(n)
    wave = np.sin if boundary == "dirichlet" else np.cos
    return wave(np.pi * np.outer(np.arange(n), j) / (n - 1)), np.pi * j / length


class WallFormulas(Formulas):
    """The same formulas with sums of sines and cosines in place of the FFT."""

    def __init__(self, equation, grid, V):
        super().__init__(equation, grid.shape, V=V)
        self.modes, ks = zip(*map(basis, grid.shape, grid.lengths, grid.boundaries), strict=True)
        self.lap = -self.a * sum(k**2 for k in np.ix_(*ks))

    def apply(self, symbol, u):
        for matrix in self.modes:
            u = np.tensordot(u, np.linalg.pinv(matrix), (0, 1))
        u = symbol * u
        for matrix in self.modes:
            u = np.tensordot(u, matrix, (0, 1))
        return u


@pytest.mark.parametrize(
    ("shape", "boundary"),
    [
        ((129,), "dirichlet"),
        ((20,), "neumann"),
        ((5, 33), "dirichlet"),
        ((6, 5, 7), ["neumann", "periodic", "dirichlet"]),
    ],
)
def test_boundaries_against_sums_of_sines_and_cosines(shape, boundary):
    grid = Grid(shape, [5.0, 4.0, 3.0][: len(shape)], boundary=boundary)
    u, V = lownls.noise_data(grid), random_values(shape, 1).real
    cases = [(PowerNLS(-0.7, potential=V), V, name) for name in [*CLASSICAL, "strang-filtered"]]
    cases += [
        (PowerNLS(-0.7), 0, "lri2"),
        (SquareNLS(), 0, "strang"),
        (AbsSquareNLS(), 0, "lawson4"),
    ]
    for equation, potential, name in cases:
        expected = WallFormulas(equation, grid, potential).run(name, u, 0.01, 3)
        solution = solve(equation, u, name, 0.03, 0.01, grid=grid, check=False)
        assert abs(solution.u - expected).max() < 1e-12, name


def test_norms_are_over_the_domain():
    grid = Grid((33, 17), domain=[(0, 2), (1, 4)], boundary=["dirichlet", "neumann"])
    x, y = grid.coordinates
    u, k = np.sin(np.pi * x) * np.cos(np.pi * (y - 1) / 3), np.hypot(np.pi, np.pi / 3)
    assert (x[0], x[-1], lownls.mass(u, grid=grid)) == (0, 2, pytest.approx(1.5))
    assert lownls.sobolev_norm(u, 1, grid=grid) == pytest.approx(np.sqrt(1.5) * (1 + k))
    assert lownls.energy(PowerNLS(0), u, grid=grid) == pytest.approx(1.5 * k**2)


def test_round_off_does_not_grow_through_a_boundary():
    """The mirrored problem is unstable to even modes, which the boundaries do not allow."""
    grid = Grid(30, domain=(0, np.pi), boundary="dirichlet")
    solution = solve(
        PowerNLS(-20),
        "sin(2*x) + 0.2*sin(x)",
        "strang",
        40,
        0.002,
        grid=grid,
        snapshots=[0, 40],
        check=False,
    )
    assert solution.mass[1] == pytest.approx(solution.mass[0], rel=1e-10)


@pytest.mark.parametrize("boundary", ["periodic", "dirichlet", "neumann"])
def test_mass_and_energy_are_kept(boundary):
    grid = Grid(65, 20, boundary=boundary)
    equation = DensityNLS("rho / (1 + rho)", mu=-2, dispersion=0.5, potential="x^2/2")
    solution = solve(
        equation, "2*exp(-(x-1)^2)", "splitting4", 1, 0.002, grid=grid, snapshots=[0, 1]
    )
    assert solution.mass[1] == pytest.approx(solution.mass[0], rel=1e-12)
    assert solution.energy[1] == pytest.approx(solution.energy[0], rel=1e-6)


def test_a_rough_potential_has_order_two_and_a_half_if_projected():
    equation = PowerNLS(-1, potential="-4*(abs(x) < 2.1)")

    def modes(n):
        grid = Grid(n, domain=(-16, 16))
        u = solve(equation, "x*exp(-x^2/2)", "lawson4", 0.25, 1 / 8000, grid=grid, dealias=True).u
        result = np.zeros(2048, complex)
        result[np.rint(grid.wavenumbers[0] * 16 / np.pi).astype(int)] = np.fft.fft(u) / n
        return result

    exact = modes(2048)
    errors = [np.sqrt(32) * np.linalg.norm(modes(n) - exact) for n in (128, 256, 512)]
    assert errors == pytest.approx([8.6e-4, 1.6e-4, 2.9e-5], rel=0.06)


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
def test_dealiasing_with_boundaries_changes_no_resolved_solution(boundary):
    grid, equation = Grid(33, domain=(0, np.pi), boundary=boundary), PowerNLS(potential="cos(2*x)")
    u0 = "sin(x)" if boundary == "dirichlet" else "cos(x)"
    plain, padded = (
        solve(equation, u0, "lawson4", 0.2, 0.002, grid=grid, dealias=d).u for d in (0, 1)
    )
    assert abs(plain - padded).max() < 1e-9


def test_a_random_potential_is_one_function_on_all_grids():
    equation = PowerNLS(potential={"theta": 3, "seed": 1, "amplitude": 2})
    coarse, fine = (sampled(equation.potential, Grid(n, 7)) for n in (256, 1024))
    assert abs(fine[3::4] - coarse).max() < 1e-4
    assert np.sqrt(np.mean(fine**2)) == pytest.approx(2)
    decay = np.polyfit(np.log(np.arange(1, 400)), np.log(abs(np.fft.fft(fine)[1:400])), 1)[0]
    assert decay == pytest.approx(-3, abs=0.1)


@pytest.mark.parametrize(
    ("potential", "dealias"),
    [("x^2", False), (np.abs, True), (np.arange(65.0), False), ({"theta": 1}, True)],
)
def test_a_stored_solution_carries_the_whole_problem(potential, dealias, tmp_path, cli):
    grid = Grid(65, domain=(0, 3), boundary="dirichlet")
    equation = DensityNLS("rho - rho^2", mu=-1, dispersion=0.5, potential=potential)
    options = {"tau": 0.003, "grid": grid, "dealias": dealias}
    solve(equation, "x*(3-x)", t_end=-0.25, **options, check=False).save(path := tmp_path / "u.npz")
    assert cli("solve", "--initial", path, "--t-end", -0.5, "--no-check", "--out", path)[0] == 0
    assert (
        Solution.load(path).u == solve(equation, "x*(3-x)", t_end=-0.5, **options, check=False).u
    ).all()


def test_checkpoints_tell_potentials_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    u, V = random_values(2048), np.zeros(2048)
    for height in (0, 50):
        V[1000] = height
        arguments = (PowerNLS(potential=V), u, "strang", 0.1, 0.01)
        assert (solve(*arguments, checkpoints=tmp_path).u == solve(*arguments).u).all()


def test_the_command_takes_formulas_and_files(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = (grid := Grid(65, domain=(-8, 8), boundary="dirichlet")).x
    savemat("both.mat", {"x": x, "u": np.exp(-(x**2)), "V": -(x**2) / 9})
    equation = DensityNLS("log(rho)", mu=-1, dispersion=0.5, potential="-x^2/9")
    expected = solve(equation, "exp(-x^2)", t_end=1, tau=0.01, grid=grid).u
    common = "--g log(rho) --mu -1 --dispersion 1/2 --boundary dirichlet --t-end 1 --tau 0.01"
    for options in (
        "--initial exp(-x^2) --points 65 --domain -8,8 --potential -x^2/9",
        "--initial both.mat --variable u --potential both.mat",
    ):
        status, printed = cli("solve", *f"{common} {options} --out u.mat".split())
        assert (status, "strang on 65 points on length 16, dirichlet" in printed) == (0, True)
        assert (data := lownls.read_data("u.mat")).grid.boundary == "dirichlet"
        assert abs(data.u - expected).max() < 1e-12
    assert "both.mat: V from V" in printed
    shifted = "--initial x*(16-x) --points 65 --domain 0,16 --potential both.mat --out u.mat"
    assert "runs from -8 to 8" in cli("solve", *f"{common} {shifted}".split())[1]


def test_a_study_with_functions_and_boundaries(tmp_path, cli):
    (tmp_path / "mine.py").write_text(
        "import numpy as np, size\n"
        "def initial(x): return np.exp(-x**2 / 2)\n"
        "def potential(x): return size.C * x**2"
    )
    (tmp_path / "study.yaml").write_text(
        "figures: {}\nstudies: {a: {equation: {mu: 0, potential: mine.py}, initial: mine.py,"
        " points: 65, length: 16, boundary: dirichlet, t_end: -1, schemes: strang,"
        " tau: [0.1, 0.05]}}"
    )
    for factor in (4, 1):
        (tmp_path / "size.py").write_text(f"C = {factor}")
        assert cli("run", tmp_path / "study.yaml", "--out", tmp_path)[0] == 0
    with np.load(tmp_path / "results/fields/a.npz") as fields:
        error = abs(fields["reference"][0] - np.exp(1j - fields["x"] ** 2 / 2)).max()
        assert error <= fields["reference_error"][0] < 1e-4


def test_a_numpy_step_gets_the_potential_and_the_boundaries():
    def mine(u, tau, grid, equation):
        u = u * np.exp(-1j * tau * (equation.potential + equation.mu * abs(u) ** 2))
        return np.fft.ifft(np.exp(-1j * tau * equation.dispersion * grid.k_squared) * np.fft.fft(u))

    table = lownls.run_study(
        equation=PowerNLS(dispersion=0.5, potential=np.cos), initial=np.sin, points=33,
        boundary="dirichlet", schemes=[mine, "lri"], tau=[0.004, 0.002],
    )  # fmt: skip
    assert lownls.fit_orders(table)["order"].tolist() == pytest.approx([1, 1], abs=0.05)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PowerNLS(potential=[np.nan, 2]), "NaN or infinity"),
        (lambda: PowerNLS(potential={"teta": 2}), "did you mean 'theta'"),
        (lambda: run(PowerNLS(potential="1/x")), "potential.*NaN or infinite at x = 0"),
        (lambda: run(PowerNLS(potential=np.ones(9))), r"potential has the shape \(9,\)"),
        (lambda: run(PowerNLS(potential=lambda x, y: x)), "function of x"),
        (
            lambda: run(PowerNLS(potential="x"), "lri-two-step"),
            "needs: no potential.*use lri or strang",
        ),
        (lambda: run(PowerNLS(1, 0.5), "lri", boundary="dirichlet"), "use strang"),
        (
            lambda: run(PowerNLS(), u0="cos(x)", boundary="dirichlet"),
            "Dirichlet boundary x = -3.14",
        ),
        (lambda: run(DensityNLS("sqrt(0.5 - rho)")), "not defined for"),
        (lambda: DensityNLS("x"), "'x' is unknown"),
        (lambda: DensityNLS("i*rho"), "must be real"),
        (lambda: DensityNLS("rho > 1"), "not smooth"),
        (lambda: solve(PowerNLS(), "x", tau=0.1), "needs grid="),
        (lambda: Grid(8, boundary="dirichlett"), "did you mean 'dirichlet'"),
        (lambda: Grid(8, 1, domain=(0, 1)), "not both"),
        (lambda: Grid(8, domain=(1, 0)), "left to right"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def run(equation, scheme=None, u0="sin(x)", **grid):
    return solve(equation, u0, scheme, 1, 0.1, grid=Grid(8, **grid))
