"""Potentials that are complex or depend on t, and sources."""

import numpy as np
import pytest
from conftest import random_values, warns
from scipy.special import erf

import lownls
from lownls import Grid, PowerNLS, Solution, solve
from lownls.equations.discretisation import discretise
from lownls.notation import free_flow, multiplier, splitting
from lownls.space.sampling import formula_data


@lownls.scheme(order=1)
def shows_the_source(u, tau, equation):
    return 0 * u + equation.at(tau).source


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (
            "sech(x - 2*t) * exp(i*(x - t)) / L",
            lambda x, t: np.exp(1j * (x - t)) / np.cosh(x - 2 * t) / 7,
        ),
        (
            "sin(x + i*t) + cos(i*x*t) + tan(t*x/4)",
            lambda x, t: np.sin(x + 1j * t) + np.cosh(x * t) + np.tan(t * x / 4),
        ),
        (
            "log(x + i*t) + sqrt(x - i*t) + tanh(x*t*(1 + i)/9)",
            lambda x, t: np.log(x + 1j * t) + np.sqrt(x - 1j * t) + np.tanh(x * t * (1 + 1j) / 9),
        ),
        (
            "(abs(x - t) < 1) + (x >= t) * sign(x + t) - (t > 5)",
            lambda x, t: (abs(x - t) < 1) + (x >= t) * np.sign(x + t),
        ),
        (
            "min(x, t) + max(x*t, 1) + erf(x - t)",
            lambda x, t: np.minimum(x, t) + np.maximum(x * t, 1) + erf(x - t),
        ),
        (
            "arctan2(x, t) + arg(x - i*t) + arctan(x*t)",
            lambda x, t: np.arctan2(x, t) + np.angle(x - 1j * t) + np.arctan(x * t),
        ),
        (
            "(x - t)^3 + (x^2 + t)^-0.7 + 2^(x*t) + t^x",
            lambda x, t: (x - t) ** 3 + (x**2 + t) ** -0.7 + 2 ** (x * t) + t**x,
        ),
        (
            "real(exp(i*x*t)) * conj(x + i*t) + imag((x + i*t)^1.5)",
            lambda x, t: np.cos(x * t) * (x - 1j * t) + ((x + 1j * t) ** 1.5).imag,
        ),
        ("erf(t) + i*t", lambda x, t: erf(t) + 1j * t),
    ],
)
def test_a_compiled_formula_has_numpys_values(formula, expected):
    grid = Grid(30, 7)
    first = solve(PowerNLS(), np.ones(30), "strang", 0.5, 0.5, grid=grid, check=False)
    found = solve(PowerNLS(source=formula), first, shows_the_source, 0.7, 0.1, check=False).u
    assert abs(found - expected(grid.x, 0.7)).max() < 1e-13
    assert abs(formula_data(formula, grid, 0.7) - expected(grid.x, 0.7)).max() < 1e-13


@pytest.mark.tolerates("input")
def test_a_formula_in_t_does_not_call_python_for_every_step(monkeypatch):
    calls, sin = [], np.sin

    def counted(x):
        calls.append(x)
        return sin(x)

    monkeypatch.setitem(lownls.space.formula.FUNCTIONS, "sin", counted)
    solve(PowerNLS(potential="exp(-(x - sin(t))^2)"), np.ones(64), "strang", 1, 1e-4)
    assert 0 < len(calls) < 100


@pytest.mark.parametrize("scheme", ["splitting4", "exponential-two-step", "lie"])
@pytest.mark.tolerates("input")
def test_the_clock_does_not_depend_on_threads_or_on_where_a_run_is_cut(scheme):
    equation = PowerNLS(potential="cos(x - y*t) * sin(30*t)", source="t * exp(i*x)")
    u0 = random_values((256, 128))
    plain = solve(equation, u0, scheme, 0.1, 0.011, threads=1).u
    half = solve(equation, u0, scheme, 0.05, 0.011, threads=2, snapshots=[0.012, 0.03])
    assert plain.tobytes() == solve(equation, half, t_end=0.1, threads=2).u.tobytes()


def test_a_shaken_trap_moves_its_ground_state_as_a_classical_particle():
    """q'' = sin 2t - q from rest gives q = (2 sin t - sin 2t)/3, whatever the nonlinearity."""
    grid = Grid(128, 24)
    equation = PowerNLS(3, dispersion=0.5, potential="(x - sin(2*t))^2/2")
    found = solve(equation, "exp(-x^2/2)", t_end=2, tolerance=1e-8, grid=grid, check=False)
    centre = np.sum(grid.x * abs(found.u) ** 2) / np.sum(abs(found.u) ** 2)
    assert centre == pytest.approx((2 * np.sin(2) - np.sin(4)) / 3, abs=1e-7)


@pytest.mark.parametrize("boundary", ["periodic", "dirichlet"])
@pytest.mark.parametrize("dealias", [False, True])
def test_a_manufactured_solution(boundary, dealias):
    """u = (1 + t²) sin x, under a potential that depends on t."""
    source = "(2i*t - (1 + t^2) * (1 + t*cos(2*x))) * sin(x) - (1 + t^2)^3 * sin(x)^3"
    grid = Grid(16, boundary=boundary)
    equation = PowerNLS(potential="t*cos(2*x)", source=source)
    found = solve(equation, "sin(x)", t_end=1, tolerance=1e-9, grid=grid, dealias=dealias)
    assert lownls.sobolev_norm(found.u - 2 * np.sin(grid.x), grid=grid) < 1e-9


def test_loss_with_a_power_is_exact_without_dispersion():
    equation, u0 = PowerNLS(2, 1.5, dispersion=0, potential=1 - 0.3j), random_values(30)
    phase = 1 + 2 * abs(u0) ** 3 * (1 - np.exp(-0.9)) / 0.9
    found = solve(equation, u0, t_end=1, tau=0.5)
    assert found.scheme == "strang"
    assert abs(found.u - u0 * np.exp(-0.3 - 1j * phase)).max() < 1e-14


def test_a_weak_loss_beside_a_high_barrier_is_not_taken_for_round_off():
    grid = Grid(64, 20)
    assert not discretise(PowerNLS(potential="(x/4)^40 - 0.01i"), grid).keeps_mass
    assert discretise(PowerNLS(potential=np.fft.ifft(np.fft.fft(grid.x**2))), grid).keeps_mass


# These numbers are in the outputs that XMDS2 stores with its tests
# (github.com/GrahamDennis/xpdeint).
@pytest.mark.parametrize(
    ("loss", "centre"),
    [
        (0, -1.0481708 - 0.91898095j),
        (0.2, -0.78655122 - 0.98473109j),
        (0.4, -0.56322335 - 0.9895466j),
    ],
)
def test_a_damped_trap_against_xmds2(loss, centre):
    equation = PowerNLS(1, dispersion=0.5, potential=f"(x^2 + y^2)/2 - {loss}i")
    u0, grid = "sqrt(10) * pi^(-1/4) * exp(-(x^2 + y^2)/2)", Grid((64, 64), domain=(-7, 7))
    u = solve(equation, u0, "splitting4-optimised", 0.628, 0.628 / 50, grid=grid).u
    assert abs(u[32, 32] - centre) < 1e-5


def test_an_absorbing_edge_against_xmds2():
    grid = Grid(128, domain=(-6, 6))
    equation = PowerNLS(-1, dispersion=0.5, potential="-i * (1 - exp(-(x/4)^20))")
    u0 = np.exp(-(grid.x**2) * np.log(2) / 2 + 0.3j * grid.x)
    u0 *= np.sqrt(4 / lownls.mass(u0, grid=grid))
    found = solve(
        equation,
        u0,
        "splitting4-optimised",
        20,
        0.005,
        grid=grid,
        snapshots=[4, 10, 20],
        check=False,
    )
    assert found.mass == pytest.approx([3.8951338, 3.5323267, 1.2303679], abs=1e-5)
    peaks = abs(found.snapshots[:, 64]) ** 2
    assert peaks == pytest.approx([0.31576925, 0.03371513, 0.29531891], abs=1e-5)


@pytest.mark.filterwarnings("error::lownls.AccuracyWarning")
@pytest.mark.parametrize("keys", [{"potential": -1j}, {"source": 1}, {"dispersion": "k^2 - i"}])
def test_a_mass_that_the_equation_does_not_keep_is_not_checked(keys):
    found = solve(PowerNLS(0, **keys), np.ones(8), t_end=1, tau=0.1, snapshots=[0, 1])
    assert abs(found.mass[1] / found.mass[0] - 1) > 0.5
    assert np.isnan(found.energy).all()


def test_the_energy_under_a_potential_that_depends_on_t():
    equation = PowerNLS(0, potential="3*t")
    assert lownls.energy(equation, np.ones(8), t=2) == pytest.approx(12 * np.pi)
    with pytest.raises(ValueError, match="give that as t="):
        lownls.energy(equation, np.ones(8))


@lownls.scheme(order=2)
def without_a_time(u, tau, equation):
    return free_flow(tau / 2)(equation.flow(free_flow(tau / 2)(u), tau))


@lownls.scheme(order=1)
def without_terms(u, tau, equation):
    return free_flow(tau)(u - 1j * tau * equation.mu * equation.f(u))


@lownls.scheme(order=2)
def composed_without_a_time(u, tau, equation):
    strang = splitting([0.5, 0.5], [1])
    return strang(strang(u, tau / 2, equation), tau / 2, equation)


@pytest.mark.parametrize(
    ("scheme", "keys", "message"),
    [
        (without_a_time, {"potential": "x*t"}, "potential depends on t.*equation.at"),
        (without_a_time, {"source": lambda x, t: x * t}, "source depends on t.*equation.at"),
        (composed_without_a_time, {"potential": "x*t"}, "potential depends on t"),
        (without_terms, {"potential": "x*t"}, "does not take it at any time"),
        (without_terms, {"source": "cos(x)"}, "has a source, and the scheme does not take it"),
        (lambda u, *_: u, {"potential": "x*t"}, "NumPy step, which cannot say"),
        (lambda u, *_: u, {"source": 1}, "NumPy step, which cannot say"),
        (lambda u, *_: u, {"dispersion": "k^4"}, "only as a number"),
        ("strang", {"potential": "x/t"}, "at t = 0 the potential 'x/t' is NaN or infinite"),
        ("strang", {"potential": "x*sqrt(0.6 - t)"}, "at t = 0.75 the potential .* is NaN"),
        ("strang", {"potential": lambda t, x: x * t}, "function of x, or of x, t"),
        ("strang", {"source": lambda t: t}, "function of x, or of x, t"),
        ("strang", {"source": lambda x, t=0: x * t}, "where t has no default"),
        ("strang", {"source": "y*t"}, "the source: .*'y' is unknown"),
        ("strang", {"source": "erf(i*x*t)"}, "erf takes real numbers"),
        ("strang", {"source": lambda x, y: x}, "function of x, or of x, t"),
        ("strang", {"source": lambda x, t: x[1:]}, r"has the shape \(7,\)"),
        ("strang", {"potential": lambda x, t: x + 1j if t else x}, "at t = 0 it was real"),
    ],
)
def test_what_would_lose_a_term_or_its_time_is_refused(scheme, keys, message):
    with pytest.raises(ValueError, match=message):
        solve(PowerNLS(**keys), np.ones(8), scheme, 1, 0.5)


@pytest.mark.parametrize(
    ("shape", "potential"), [((4, 4), lambda x, t: x * t), (4, lambda t: t), (4, lambda x, t=0: x)]
)
def test_a_steady_potential_with_a_parameter_t_is_warned_of(shape, potential):
    with warns("input"):
        solve(PowerNLS(0, potential=potential), np.ones(shape), "strang", tau=0.5, check=False)


def test_a_vectorized_function_of_t():
    vectorized = PowerNLS(potential=np.vectorize(lambda x, t: x * t))
    u, v = (
        solve(e, np.ones(8), tau=0.5, check=False).u
        for e in (vectorized, PowerNLS(potential="x*t"))
    )
    assert abs(u - v).max() < 1e-14


@pytest.mark.filterwarnings("error::lownls.AccuracyWarning")
def test_an_older_scheme_that_may_lose_its_order_or_the_symbol_is_warned_of():
    @lownls.scheme(order=3)
    def ruth(u, tau, equation):
        for linear, nonlinear in [(7 / 24, 2 / 3), (3 / 4, -2 / 3), (-1 / 24, 1)]:
            u = equation.flow(free_flow(linear * tau)(u), nonlinear * tau)
        return u

    @lownls.scheme(order=1)
    def own_flow(u, tau, equation):
        return multiplier(lambda k, t: np.exp(-1j * t * k * k), tau)(equation.flow(u, tau))

    solve(PowerNLS(potential="-0.1i"), np.ones(8), ruth, 0.1, 0.01)
    with warns("scheme", fault="order"):
        solve(PowerNLS(source="cos(x)"), np.ones(8), ruth, 0.1, 0.01)
    with warns("scheme", fault="dispersion"):
        solve(PowerNLS(dispersion="k^2 + 0.002*k^3"), np.ones(8), own_flow, 0.1, 0.01)


def test_a_function_of_t_is_neither_stored_nor_asked_again(tmp_path):
    weight = [1]
    equation = PowerNLS(potential=lambda x, t: weight[0] * t * np.cos(x))
    arguments, options = ("2 + cos(x)", "strang", 1, 0.1), {"grid": Grid(16), "snapshots": [1]}
    found = solve(equation, *arguments, **options, check=False)
    expected = solve(PowerNLS(potential="t*cos(x)"), *arguments, **options, check=False)
    weight[0] = 5
    found.save(tmp_path / "u.npz")
    stored = Solution.load(tmp_path / "u.npz")
    assert found.energy == stored.energy == pytest.approx(expected.energy)
    with pytest.raises(ValueError, match=r"potential of the stored run was a function.*again"):
        solve(stored.equation, stored, t_end=2, check=False)


@pytest.mark.tolerates("input")
def test_a_checkpoint_tells_functions_of_t_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")
    for start in (0.6, 0.7):
        equation = PowerNLS(source=lambda x, t, start=start: (t > start) * np.cos(x))
        arguments = (equation, np.ones(8), "strang", 1, 0.05)
        assert (solve(*arguments, checkpoints=tmp_path).u == solve(*arguments).u).all()
