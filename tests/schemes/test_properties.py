"""Orders, exact solutions, and what each scheme promises."""

import numpy as np
import pytest
from conftest import random_values, warns

import lownls
from lownls import AbsSquareNLS, DensityNLS, Grid, PowerNLS, SquareNLS, sobolev_norm, solve
from lownls.equations.discretisation import discretise
from lownls.equations.potentials import sampled
from lownls.schemes import SCHEMES
from lownls.stepping.steppers import State, make_stepper

X = Grid(30).x
SMOOTH = 0.3 + 0.2j + 0.4 * np.sin(X) + 0.2j * np.cos(2 * X)
EQUATIONS = {
    "cubic": PowerNLS(-1.7),
    "power": PowerNLS(1.7, 2),
    "half": PowerNLS(-1.7, dispersion=-0.5),
    "potential": PowerNLS(1, potential="cos(x)"),
    "density": DensityNLS("rho / (1 + rho)", mu=2, potential="sin(x)"),
    "square with V": SquareNLS(1, potential="cos(x)"),
    "square": SquareNLS(-1.3),
    "abs-square": AbsSquareNLS(0.6),
}
OPTIMISED = ("splitting4-optimised", "splitting6")  # which reach round-off on SMOOTH at once
CUBIC = [s.name for s in SCHEMES.values() if s.step_for(discretise(PowerNLS(), Grid(30)))]


def order(errors):
    return np.log2(errors[0] / errors[1])


def by_scipy(equation, u0, t_end):
    from scipy.integrate import solve_ivp

    k2 = np.fft.fftfreq(len(u0), 1 / len(u0)) ** 2

    V = 0 if equation.potential is None else sampled(equation.potential, Grid(len(u0)))

    def slope(t, u):
        return -1j * (
            equation.dispersion * np.fft.ifft(k2 * np.fft.fft(u))
            + V * u
            + equation.mu * equation.f(u)
        )

    return solve_ivp(slope, (0, t_end), u0, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]


@pytest.mark.parametrize("key", EQUATIONS)
@pytest.mark.tolerates("input")
def test_observed_orders(key):
    exact = by_scipy(EQUATIONS[key], SMOOTH, 0.5)
    for scheme in (s for s in SCHEMES.values() if s.step_for(discretise(EQUATIONS[key], Grid(30)))):
        if scheme.name in OPTIMISED:
            continue
        steps = (64, 128) if scheme.order == 4 else (256, 512)
        errors = [
            sobolev_norm(solve(EQUATIONS[key], SMOOTH, scheme.name, 0.5, 0.5 / n).u - exact)
            for n in steps
        ]
        assert order(errors) == pytest.approx(scheme.order, abs=0.15), scheme.name


@pytest.mark.parametrize("scheme", OPTIMISED)
def test_orders_of_the_optimised_splittings_on_a_linear_trap(scheme):
    def error(steps):
        grid, equation = Grid(128, 20), PowerNLS(0, potential="x^2")
        u = solve(equation, "exp(-x^2/2)", scheme, 8, 8 / steps, grid=grid).u
        return abs(u - np.exp(-(grid.x**2) / 2 - 8j)).max()

    assert order([error(40), error(80)]) == pytest.approx(SCHEMES[scheme].order, abs=0.3)


def test_printed_scheme_stalls_and_the_corrected_one_converges():
    exact = by_scipy(AbsSquareNLS(1), SMOOTH, 1)

    def errors(scheme):
        runs = (solve(AbsSquareNLS(1), SMOOTH, scheme, 1, 1 / n).u for n in (16, 64, 256, 1024))
        return [np.sqrt(np.mean(abs(u - exact) ** 2)) for u in runs]

    assert errors("lri-printed") == pytest.approx([0.10] * 4, abs=0.01)
    assert errors("lri") == pytest.approx([1.9e-3, 4.8e-4, 1.2e-4, 3.0e-5], rel=0.05)


@pytest.mark.parametrize(("shape", "p"), [((15,), 0.4), ((8, 16), 1), ((6, 5, 7), 2)])
def test_plane_wave(shape, p):
    k, amplitude, mu = 2 * np.pi / 3.0, 0.8, -1.3
    phase = k * sum(Grid(shape, 3.0).coordinates)
    exact = amplitude * np.exp(1j * (phase - (len(shape) * k**2 + mu * amplitude ** (2 * p)) * 0.3))
    u = solve(PowerNLS(mu, p), amplitude * np.exp(1j * phase), "strang", 0.3, 0.07, length=3.0).u
    assert abs(u - exact).max() < 1e-13


def test_soliton():
    u0 = 1.5 * np.sqrt(2 / 0.7) / np.cosh(1.5 * Grid(512, 40).x)
    u = solve(PowerNLS(-0.7), u0, "splitting4", 1, 1 / 512, length=40).u
    assert abs(u - u0 * np.exp(2.25j)).max() < 1e-9


@pytest.mark.parametrize("c", [0.4 - 0.3j, 0.5j, 0])
def test_constant_data_of_the_quadratic_equations(c):
    a, b = c.real, c.imag
    exact = {
        SquareNLS(0.7): c / (1 + 0.7j * c),
        AbsSquareNLS(0.7): a
        + 1j * (a * np.tan(np.arctan(b / a) - 0.7 * a) if a else b / (1 + 0.7 * b)),
    }
    for equation, value in exact.items():
        assert abs(solve(equation, np.full(8, c), "strang", 1, 0.3).u - value).max() < 1e-14
        assert abs(solve(equation, np.full(8, c), "lri", 1, 1e-4).u - value).max() < 1e-4


@pytest.mark.parametrize(
    ("equation", "c", "pole"),
    [(SquareNLS(1), 2j, 0.5), (AbsSquareNLS(1), -2j, 0.5), (AbsSquareNLS(1), 2, np.pi / 4)],
)
def test_a_step_across_a_pole_diverges(equation, c, pole):
    for tau in (0.3, 3):
        with pytest.raises(lownls.DivergenceError) as caught:
            solve(equation, np.full(8, c), "lie", 3, tau)
        assert pole < caught.value.t <= pole + tau


@pytest.mark.parametrize(
    ("scheme", "equation"),
    [
        (s, PowerNLS(-0.7))
        for s in ("strang", "splitting4", "lri-symmetric", "lri-two-step", "exponential-two-step")
    ]
    + [("lri-symmetric", SquareNLS(0.8))],
)
def test_time_reversal(scheme, equation):
    stepper = make_stepper(scheme, discretise(equation, Grid(30)))
    start = stepper.advance(stepper.begin(random_values(30) / 2), 0.02, 1, 0)
    there = list(stepper.advance(start, 0.02, 20).parts.values())
    back = list(stepper.advance(State(*there[::-1]), -0.02, 20).parts.values())
    assert abs(back[-1] - start.current).max() < 1e-12


@pytest.mark.parametrize("scheme", ["lie", "strang", "splitting4", "lri-symplectic"])
@pytest.mark.parametrize("n", [30, 256])
def test_mass_is_kept(scheme, n):
    u0 = random_values(n)
    assert lownls.mass(solve(PowerNLS(-0.7), u0, scheme, 2, 0.02).u) == pytest.approx(
        lownls.mass(u0), rel=1e-12
    )


def test_strang_mass_drift_over_half_a_million_steps():
    u0 = lownls.rough_data(Grid(2048), 1.5)
    assert abs(lownls.mass(solve(PowerNLS(), u0, "strang", 1, 2**-19).u) - 1) < 1e-9


@pytest.mark.parametrize(
    ("scheme", "p"), [(s, 1) for s in CUBIC] + [("lri-gauge", 0.25), ("lri-gauge", 1.5)]
)
def test_gauge_invariance(scheme, p):
    u0, turn = random_values(30), np.exp(2j)
    plain, turned = (
        solve(PowerNLS(-0.7, p), u, scheme, 0.2, 0.02, check=False).u for u in (u0, turn * u0)
    )
    assert abs(turn * plain - turned).max() < 1e-12


def test_two_step_scheme_keeps_its_order_with_short_steps_and_restarts():
    equation = EQUATIONS["cubic"]
    exact, errors = by_scipy(equation, SMOOTH, 0.5), []
    for tau in (0.5 / 200.5, 0.5 / 400.5):
        solution = SMOOTH
        for t in np.linspace(0, 0.5, 38)[1:]:
            solution = solve(equation, solution, "lri-two-step", t, tau, snapshots=[t - 0.003])
        errors.append(sobolev_norm(solution.u - exact))
    assert order(errors) == pytest.approx(2, abs=0.15)


def test_implicit_scheme_fails_loudly():
    with pytest.raises(lownls.DivergenceError, match="fixed-point iteration did not converge"):
        solve(PowerNLS(50), SMOOTH, "lri-symmetric", 1, 0.5)


def test_real_data_on_the_branch_cut_from_any_source():
    equation, sine = PowerNLS(1, 0.75), np.sin(Grid(256).x)
    exact = solve(equation, sine, "strang", 1, 1 / 8191).u
    noisy = np.fft.ifft(np.fft.fft(sine))
    for u0 in (sine, np.conj(sine + 0j), noisy, np.fft.ifft(np.fft.fft(sine.astype(np.float32)))):
        with warns("scheme"):
            error = sobolev_norm(solve(equation, u0, "lri", 1, 1 / 512).u - exact, 1)
        assert error == pytest.approx(7.9e-3, rel=0.03)


def test_dealiasing_gives_one_limit():
    u0 = lownls.noise_data(Grid(64))

    def gap(dealias):
        lri, strang = (
            solve(SquareNLS(), u0, s, 1, 2**-16, dealias=dealias).u for s in ("lri", "strang")
        )
        return sobolev_norm(lri - strang)

    assert gap(False) == pytest.approx(7.4e-3, rel=0.02)
    assert gap(True) < 2e-5


@pytest.mark.parametrize(("shape", "p"), [((12,), 2), ((8, 16), 1)])
def test_dealiased_run_equals_the_galerkin_system(shape, p):
    from scipy.integrate import solve_ivp

    grid, u0 = Grid(shape), random_values(shape)
    places = np.ix_(*(np.rint(k.ravel()).astype(int) for k in grid.wavenumbers))

    def slope(t, flat):
        padded = np.zeros([5 * n for n in shape], complex)
        padded[places] = modes = flat.reshape(shape)
        u = np.fft.ifftn(padded, norm="forward")
        return (
            -1j
            * (
                grid.k_squared * modes + np.fft.fftn(abs(u) ** (2 * p) * u, norm="forward")[places]
            ).ravel()
        )

    modes = solve_ivp(
        slope, (0, 0.1), np.fft.fftn(u0).ravel() / u0.size, "DOP853", rtol=1e-12, atol=1e-13
    ).y[:, -1]
    u = solve(PowerNLS(1, p), u0, "lawson4", 0.1, 1e-4, dealias=True).u
    assert abs(u - np.fft.ifftn(modes.reshape(shape), norm="forward")).max() < 1e-9
