"""Real equations keep real data real. The reference is a run with NumPy's real transforms."""

import os

import numpy as np
import pytest

import lownls
from lownls import Grid, PowerNLS, Semilinear, Solution, solve
from lownls.equations.discretisation import discretise
from lownls.notation import ANTIDERIVATIVE, DERIVATIVE, free_flow, multiplier
from lownls.schemes import SCHEMES
from lownls.stepping.validation import make_problem

SEEDS = range(int(os.environ.get("LOWNLS_TEST_SEEDS", 24)))
TAU = 0.002
KDV = Semilinear("-6i*u*u_x", dispersion="-k^3")
KURAMOTO_SIVASHINSKY = Semilinear("-0.5i*dx(u^2)", dispersion="i*(k^2-k^4)")


def stays_real(equation, grid=None):
    grid = grid or Grid(16)
    return discretise(equation, grid).for_data(np.ones(grid.shape, complex), 0, 1).is_real


@pytest.mark.parametrize(
    "f",
    [
        "i*u^2",
        "-i*u*u_x + i*u_xx/3",
        "i*abs(u)^1.5*u",
        "i*sin(u) + i*cos(2*u)/(1 + u^2)",
        "i*tanh(u) + 0*u + u*imag(u)",
        "exp(i*pi/2)*conj(u)^2",
        "i*abs(u + i*u_x)",
        lambda u: multiplier(lambda k: k)(u**2),
        lambda u: 1j * u * multiplier(np.abs)(u) + 1j * u.mean(),
    ],
)
def test_a_real_nonlinearity_is_recognised(f):
    assert stays_real(Semilinear(f, dispersion="-k^3"))


@pytest.mark.parametrize(
    "keys",
    [
        {"f": "u^2"},
        {"f": "i*u^2 + 1e-20*u"},
        {"f": "i*u^2 + u*(abs(u) > 1e9)"},
        {"f": "i*u^1.5"},
        {"f": "i*u*log(u)"},
        {"f": "i*exp(i*u)"},
        {"f": lambda u: 1j * multiplier(lambda k: k)(u**2)},
        {"f": lambda u: 1j * multiplier(lambda k: 1 + 1j * (abs(k) == 7))(u**2)},
        {"dispersion": 1},
        {"dispersion": "-k^3 + 1e-9*k^2"},
        {"dispersion": "-i*k^2 + i*k"},
        {"potential": "cos(x)"},
        {"potential": "-i + (t > 0.3)*(t < 0.3000001)"},
        {"source": "exp(i*t)"},
        {"source": lambda x, t: 1j + np.cos(x) * (t > 0.5)},
    ],
)
def test_one_term_makes_an_equation_complex(keys):
    assert not stays_real(Semilinear(**{"f": "i*u^2", "dispersion": "-k^3"} | keys))


def test_two_points_do_not_hide_a_complex_symbol():
    assert not stays_real(PowerNLS(mu=0, dispersion="k^2"), Grid(2))
    assert not stays_real(Semilinear("i*u + u_xx", dispersion=0), Grid(2))


class RealCase:
    """A random real equation u_t = Lu + N(u, t), for lownls and in real arithmetic."""

    def __init__(self, seed):
        self.chance = chance = np.random.default_rng(seed)
        self.shape = shape = [(12,), (13,), (64,), (8, 6), (7, 8)][chance.integers(5)]
        self.grid, self.dealias = Grid(shape, [n / 2 for n in shape]), bool(chance.random() < 0.4)
        self.axes = tuple(range(len(shape)))
        self.fine = tuple(4 * n for n in shape) if self.dealias else shape
        modes = np.ix_(*(np.fft.fftfreq(m, 1 / m) for m in self.fine))
        modes = [*modes[:-1], np.abs(modes[-1][..., : self.fine[-1] // 2 + 1])]
        is_inner = [2 * np.abs(j) < n for j, n in zip(modes, shape, strict=True)]
        self.mask = np.prod(np.broadcast_arrays(*is_inner), axis=0) if self.dealias else 1
        k = [4 * np.pi / n * j for j, n in zip(modes, shape, strict=True)]
        odd, squared = k[0] * is_inner[0], sum(each**2 for each in k)

        dispersion, self.symbol = [
            ("-kx^3", 1j * odd**3),
            ("-i*k^2/4", -squared / 4),
            ("kx + i*(k^2 - k^4/40)", -1j * odd + squared - squared**2 / 40),
        ][chance.integers(3)]
        f, self.force = [
            ("-i*u*u_x", lambda u: -u * self.apply(1j * odd, u)),
            ("i*dx(u^2)", lambda u: self.apply(1j * odd, u**2)),
            ("i*u*dx(dx(u))", lambda u: u * self.apply(-(k[0] ** 2), u)),
            ("i*(u - abs(u)^2*u)", lambda u: u - u**3),
        ][chance.integers(4)]
        self.mu, self.is_driven = [0, 0.7, 0.7, 0.7][chance.integers(4)], chance.random() < 0.5
        terms = {"potential": "-0.3i", "source": "i*cos(40*t)"} if self.is_driven else {}
        self.equation = Semilinear(f, self.mu, dispersion=dispersion, **terms)
        self.u0 = 0.4 * chance.normal(size=shape)

    def values(self, modes):
        return np.fft.irfftn(modes, self.fine, self.axes)

    def apply(self, symbol, u):
        return self.values(symbol * np.fft.rfftn(u))

    def rate(self, modes, t):
        u = self.values(modes)
        terms = np.cos(40 * t) - 0.3 * u if self.is_driven else 0
        return self.mask * np.fft.rfftn(self.mu * self.force(u) + terms)

    def lawson4(self, steps):
        """Start from the data on the fine grid, and return the values on the coarse one."""
        coarse, modes = np.fft.fftn(self.u0), np.zeros(self.fine, complex)
        modes[np.ix_(*(np.fft.fftfreq(n, 1 / n).round().astype(int) for n in self.shape))] = coarse
        v = self.mask * np.fft.rfftn(np.fft.ifftn(modes).real * modes.size / coarse.size)
        half = np.exp(TAU / 2 * self.symbol)
        for t in TAU * np.arange(steps):
            a = self.rate(v, t)
            b = self.rate(half * (v + TAU / 2 * a), t + TAU / 2)
            c = self.rate(half * v + TAU / 2 * b, t + TAU / 2)
            d = self.rate(half * (half * v + TAU * c), t + TAU)
            v = half * (half * (v + TAU / 6 * a) + TAU / 3 * (b + c)) + TAU / 6 * d
        return self.values(v)[(slice(None, None, 4 if self.dealias else 1),) * len(self.shape)]

    def solve(self, u0, scheme, steps, **options):
        options |= {"grid": self.grid, "dealias": self.dealias, "check": False}
        return solve(self.equation, u0, scheme, steps * TAU, TAU, **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_real_run_agrees_with_real_arithmetic(seed):
    case = RealCase(seed)
    solution = case.solve(case.u0, "lawson4", 6, snapshots=[3 * TAU])
    assert solution.is_real
    assert abs(solution.u - case.lawson4(6)).max() < 1e-11
    assert abs(solution.snapshots[0] - case.lawson4(3)).max() < 1e-11


def interrupt(taken, total):
    raise KeyboardInterrupt


@pytest.mark.parametrize("seed", SEEDS)
def test_any_scheme_stays_real_wherever_the_run_is_cut(seed, tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    case = RealCase(seed)
    discretisation = discretise(case.equation, case.grid, case.dealias)
    able = [name for name, scheme in SCHEMES.items() if scheme.step_for(discretisation)]
    scheme = able[case.chance.integers(len(able))]
    whole = case.solve(case.u0, scheme, 6, snapshots=[1.5 * TAU])
    assert whole.is_real
    assert abs(whole.u - case.lawson4(6)).max() < 0.2 * abs(whole.u - case.u0).max()

    with pytest.raises(KeyboardInterrupt):
        case.solve(case.u0, scheme, 3.5, checkpoints=tmp_path, progress=interrupt)
    case.solve(case.u0, scheme, 3.5, checkpoints=tmp_path).save(tmp_path / "u.npz")
    continued = case.solve(Solution.load(tmp_path / "u.npz"), scheme, 6)
    assert np.array_equal(continued.u, whole.u)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_tolerance_keeps_any_combination_real(seed):
    case = RealCase(seed)
    options = {"grid": case.grid, "dealias": case.dealias, "check": False}
    first = solve(case.equation, case.u0, t_end=4 * TAU, rtol=1e-7, snapshots=2, **options)
    second = solve(case.equation, first, t_end=6 * TAU, check=False)
    assert first.is_real and second.is_real
    assert abs(first.snapshots[1] - case.lawson4(2)).max() < 1e-5
    assert abs(second.u - case.lawson4(6)).max() < 1e-5


def test_an_instability_does_not_feed_on_an_imaginary_part():
    u0, grid = "sin(2*pi*x/40) + 0.6*cos(6*pi*x/40 + 1)", Grid(64, 40)
    solution = solve(KURAMOTO_SIVASHINSKY, u0, "etd4", 600, 0.1, grid=grid, snapshots=6)
    # It is chaotic, so round-off decides its peaks. In NumPy's real arithmetic they reach 3.15.
    assert solution.is_real and abs(solution.snapshots).max() < 3.5


def test_an_imaginary_instability_of_a_real_solution_is_not_excited():
    """u = 1 is steady, and an imaginary part would grow by a factor of e in each step."""
    equation = Semilinear("50i*(u - conj(u))*real(u) + i*(u - u^3)", dispersion="-i*k^2")
    solution = solve(equation, "1 + cos(x)/10", "etd4", 20, 0.01, grid=Grid(15))
    assert abs(solution.u - 1).max() < 1e-10


def test_an_odd_symbol_leaves_the_nyquist_mode_alone_only_for_real_data():
    equation, sawtooth = Semilinear("i*u^2", 0, dispersion="-k^3"), (-1.0) ** np.arange(8)
    assert solve(equation, sawtooth, "etd4", 1, 0.5).u == pytest.approx(sawtooth)
    turned = solve(equation, 1j * sawtooth, "etd4", 1, 0.5).u
    assert turned == pytest.approx(1j * sawtooth * np.exp(64j))


def test_round_off_in_the_data_does_not_count_as_an_imaginary_part():
    u0 = np.fft.ifft(np.fft.fft(np.cos(Grid(30).x))) + 1e-17j
    assert solve(KDV, u0, "etd4", 0.01, 0.001).is_real
    assert not solve(KDV, u0 + 1e-12j, "etd4", 0.01, 0.001).is_real


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
@pytest.mark.parametrize("dealias", [False, True])
def test_boundaries_keep_a_real_solution_real(boundary, dealias):
    equation = Semilinear("i*(u - u^3)", dispersion="-0.1i*k^2")
    grid = Grid(33, domain=(0, np.pi), boundary=boundary)
    u0 = (np.sin if boundary == "dirichlet" else np.cos)(grid.x)
    runs = [
        solve(equation, z * u0, "etd4", 2, 0.01, grid=grid, dealias=dealias)
        for z in (1, 1 + 1e-12j)
    ]
    assert runs[0].is_real and not runs[1].is_real
    assert abs(runs[0].u - runs[1].u).max() < 1e-10


def test_a_tolerance_refines_real_values_to_a_real_solution():
    grid = Grid(64, 30)
    solution = solve(
        KDV, 0.5 / np.cosh(grid.x / 2) ** 2, t_end=1, grid=grid, rtol=1e-4, refine=True
    )
    assert solution.is_real
    assert abs(solution.u - 0.5 / np.cosh((solution.x - 1) / 2) ** 2).max() < 1e-4


def test_other_grids_keep_real_values_real_and_complex_formulas_complex():
    discretisation, finer = discretise(KDV, Grid(8)), Grid(16)
    assert make_problem(discretisation, np.arange(8.0), 1).on(finer).discretisation.is_real
    aliased = make_problem(discretisation, lambda x: 1 + 1j * (np.abs(np.sin(4 * x)) > 0.5), 1)
    assert aliased.discretisation.is_real and not aliased.on(finer).discretisation.is_real


def test_a_users_schemes_stay_real():
    @lownls.scheme(order=1)
    def with_antiderivative(u, tau, equation):
        flow, w = free_flow(tau), ANTIDERIVATIVE(u)
        return flow(u) + (flow(w) ** 2 - flow(w**2)) / 6

    def in_numpy(u, tau, grid, equation):
        return u - 1j * tau * equation.f(u, grid)

    equation = Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="-k^3")
    u0, sawtooth = np.cos(Grid(16).x), (-1.0) ** np.arange(16)
    plain = solve(equation, u0, with_antiderivative, 0.1, 0.01, check=False)
    # The antiderivative of the Nyquist mode is 0, so this scheme merely carries that mode along.
    with_nyquist = solve(equation, u0 + sawtooth, with_antiderivative, 0.1, 0.01, check=False)
    assert with_nyquist.u == pytest.approx(plain.u + sawtooth, abs=1e-12)
    assert not with_antiderivative(u0 + sawtooth, 0.01, equation).imag.any()
    burgers = equation.changed(dispersion=0)
    assert solve(burgers, u0 + sawtooth / 9, in_numpy, 0.1, 0.01, check=False).is_real


def test_a_real_pulse_that_the_samples_miss_is_not_dropped():
    def source(x, t):
        return (1j + (abs(t - 0.5) < 1e-6)) * np.cos(x)

    with pytest.raises(ValueError, match=r"at t = 0\.5 the source has a real part"):
        solve(KDV.changed(source=source), np.zeros(16), "etd4", 1, 0.01)


def test_a_formula_for_f_holds_derivatives():
    grid = Grid((16, 12))
    x, y = grid.coordinates
    u = np.sin(x) * np.cos(2 * y)
    expected = {
        "u_x + u_yy": np.cos(x) * np.cos(2 * y) - 4 * u,
        "dy(dx(u))": -2 * np.cos(x) * np.sin(2 * y),
        "dx(u^2)/2 - u*u_x + u_xxx + dx(3)": -np.cos(x) * np.cos(2 * y),
        "dx(conj(i*u))": -1j * np.cos(x) * np.cos(2 * y),
    }
    for formula, values in expected.items():
        assert Semilinear(formula).f(u, grid) == pytest.approx(values, abs=1e-11)
    turned = grid.placed(None, "yx")
    assert Semilinear("u_y").f(u, turned) == pytest.approx(np.cos(x) * np.cos(2 * y), abs=1e-11)


@pytest.mark.parametrize(
    ("make", "way_round"),
    [
        (lambda: PowerNLS(mu=1 - 0.5j), r"f = '\(1-0.5i\)\*abs\(u\)\^2\*u'"),
        (lambda: lownls.DensityNLS("(1 - i)*rho"), "semilinear"),
        (lambda: Semilinear("x*u"), "potential"),
        (lambda: Semilinear("k*u^2"), "u_x"),
        (lambda: Semilinear("diff(u)"), "u_x"),
        (lambda: Semilinear("u*ux"), "u_x"),
        (lambda: solve(Semilinear("u_y"), np.ones(8), tau=0.1), "no such axis"),
        (lambda: Semilinear("u_y").f(np.ones(8), Grid(8)), "no such axis"),
    ],
)
def test_a_refusal_names_the_way_round(make, way_round):
    with pytest.raises(ValueError, match=way_round):
        make()


@pytest.mark.filterwarnings("ignore::lownls.AccuracyWarning")  # the data are rough on purpose
def test_a_study_with_real_data_that_are_cut_from_a_finer_grid_is_real():
    study = lownls.run_study(
        equation={"kind": "semilinear", "f": "i*u*u_x", "dispersion": "-k^3"},
        initial="abs(sin(x - 1))/4",
        points=16,
        t_end=0.1,
        kind="observables",
        observables={"imaginary": lambda u, grid, t: abs(u.imag).max()},
        cut_from=64,
        schemes=["etd4"],
        tau=[0.01],
    )
    assert len(study) > 1 and (study["value"] == 0).all()
