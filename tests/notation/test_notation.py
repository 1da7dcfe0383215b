"""Schemes of the user's own, in the public notation."""

import inspect
import re

import numpy as np
import pytest
from conftest import ROOT, random_values, warns
from formulas import Formulas

import lownls
from lownls import Grid, PowerNLS, solve
from lownls.equations.discretisation import discretise
from lownls.notation import (
    LAPLACIAN,
    Field,
    fixed_point,
    free_flow,
    multiplier,
    phi1,
    splitting,
)
from lownls.schemes import SCHEMES
from lownls.stepping.steppers import make_stepper

pytestmark = pytest.mark.filterwarnings("error:your scheme:lownls.AccuracyWarning")
SMOOTH = "0.5 + 0.4*exp(i*x)"


@lownls.scheme(order=1)
def mine(u, tau, equation):
    return free_flow(tau)(
        u - 1j * equation.mu * tau * (u**2 * phi1(-2j * tau * LAPLACIAN)(u.conj()))
    )


@pytest.mark.parametrize(
    ("grid", "u0", "options"),
    [
        (Grid(256), SMOOTH, {}),
        (Grid(30), SMOOTH, {"dealias": True}),
        (Grid(33, boundary="dirichlet"), "sin(x)", {}),
        (Grid((256, 128)), SMOOTH, {"threads": 2}),
        (Grid(64), SMOOTH, {"tau": None, "tolerance": 1e-2}),
    ],
)
def test_it_gets_what_ours_get(grid, u0, options):
    options = {"t_end": 0.1, "tau": 0.01, "grid": grid, **options}
    own, ours = (solve(PowerNLS(), u0, scheme, **options) for scheme in (mine, "lri"))
    assert own.scheme == "mine"
    assert abs(own.u - ours.u).max() < 1e-14


def test_it_becomes_the_same_kernels_as_ours():
    own, ours = (make_stepper(s, discretise(PowerNLS(), Grid(256)))._program for s in (mine, "lri"))
    assert own.transforms == ours.transforms == 3
    assert [len(s.code) for s in own.body] == [len(s.code) for s in ours.body]


def test_our_schemes_use_only_the_documented_methods():
    entry = (ROOT / "docs/api.md").read_text().split("`lownls.notation.Field`")[1].split("\n-")[0]
    private = [n for n in vars(Field) if not n.startswith("__") and f"- `{n}`" not in entry]
    assert "node_in" in private
    for path in (ROOT / "lownls/schemes").glob("[a-z]*.py"):
        assert not re.search(rf"\.({'|'.join(private)}|value)\b", path.read_text()), path


@pytest.mark.parametrize("name", [n for n, s in SCHEMES.items() if s.order and not s.starter])
def test_our_schemes_on_arrays(name):
    u = random_values(30) / 2
    compiled = solve(PowerNLS(), u, name, 1e-3, 1e-3).u
    assert abs(SCHEMES[name](u, 1e-3, PowerNLS()) - compiled).max() < 1e-12


def test_fields_can_be_printed_on_arrays():
    seen = []

    @lownls.scheme(order=1)
    def inspected(u, tau, equation):
        seen.extend([np.asarray(abs(u) ** 2), repr(u.mean())])
        return u

    inspected(np.full(4, 2j), 0.1, PowerNLS())
    assert (seen[0].tolist(), "2j" in seen[1]) == ([4] * 4, True)


def test_a_multiplier_in_two_dimensions():
    @lownls.scheme(order=1)
    def shifted(u, tau, equation):
        return multiplier(lambda kx, ky, t: np.exp(1j * t * (kx + 2 * ky)), tau)(u.conj())

    x, y = (grid := Grid((8, 64))).coordinates
    stepper = make_stepper(shifted, discretise(PowerNLS(), grid))
    found = stepper.values(stepper.advance(stepper.begin(np.exp(1j * (x - 3 * y))), 0.1, 1, 0))
    assert abs(found - np.exp(-1j * (x + 0.1 - 3 * (y + 0.2)))).max() < 1e-13


def test_two_steps_and_a_fixed_point():
    @lownls.scheme(order=2, starter="strang")
    def leapfrog(u, previous, tau, equation):
        return free_flow(2 * tau)(previous) - 2j * tau * free_flow(tau)(equation.force(u))

    @lownls.scheme(order=2)
    def crank_nicolson(u, tau, equation):
        solved = 1 / (1 - 0.5j * tau * LAPLACIAN)
        return 2 * fixed_point(lambda m: solved(u - 0.5j * tau * equation.force(m)), u) - u

    def error(scheme, n):
        u = solve(PowerNLS(), "0.7*exp(2i*x)", scheme, 1, 1 / n, grid=Grid(16)).u
        return abs(u - 0.7 * np.exp(2j * Grid(16).x - 4.49j)).max()

    for scheme in (leapfrog, crank_nicolson):
        assert error(scheme, 100) / error(scheme, 200) == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("first", ["linear", "nonlinear"])
def test_a_splitting_from_its_weights(first):
    u, plain = random_values(64), Formulas(PowerNLS(), (64,))
    found = solve(PowerNLS(), u, splitting([0.3, 0.7], [0.6, 0.4], first=first), 0.02, 0.01).u
    for linear, nonlinear in [(0.003, 0.006), (0.007, 0.004)] * 2:
        if first == "linear":
            u = plain.flow(nonlinear, plain.free(linear, u))
        else:
            u = plain.free(linear, plain.flow(nonlinear, u))
    assert abs(found - u).max() < 1e-13


def test_the_weights_of_a_splitting_are_checked():
    assert (
        make_stepper(splitting([1], [0.5, 0.5]), discretise(PowerNLS(), Grid(64))).transforms == 2
    )
    for weights, message in [(([1], [0.5]), "sum to 0.5"), (([1], [1]), "first must be")]:
        with pytest.raises(ValueError, match=message):
            splitting(*weights)


MISTAKES = [
    (lambda u, tau, equation: np.exp(u), r"NumPy's exp .* write exp\(z\) from"),
    (lambda u, tau, equation: np.fft.fft(u), r"NumPy's fft .* write m\(u\)"),
    (lambda u, tau, equation: np.sinc(tau) * u, r"NumPy's sinc .* write multiplier\("),
    (lambda u, tau, equation: np.ones(8) * u, "cannot compute with ndarray"),
    (lambda u, tau, equation: u if u.mean() else -u, "an `if`; write cutoff"),
    (lambda u, tau, equation: u if tau < 1 else -u, "an `if`"),
    (lambda u, tau, equation: u if tau == 0.5 else -u, "an `if`"),
    (lambda u, tau, equation: u if u == 0 else -u, "an `if`"),
    (lambda u, tau, equation: free_flow(tau) * u, "apply it by a call"),
    (lambda u, tau, equation: u * LAPLACIAN, "apply it by a call"),
    (lambda u, tau, equation: phi1(u), "applied to the field"),
    (lambda u, tau, equation: u[0], r"u.mean\(\) for mode 0"),
    (lambda u, tau, equation: u * equation.nu, "AttributeError"),
    (lambda u, tau, equation: None, "returns nothing; end it with"),
    (lambda u, tau, equation: free_flow(tau), "not made from u"),
    (lambda u, tau, grid, equation: u, r"must take \(u, tau, equation\)"),
    (lambda u, tau, equation: multiplier(lambda k: k.nope)(u), "AttributeError"),
]


@pytest.mark.parametrize(("step", "message"), MISTAKES)
def test_a_mistake_is_named_with_its_line(step, message):
    line = inspect.getsourcelines(step)[1]
    with pytest.raises(ValueError, match=f"test_notation.py, line {line} .*{message}"):
        solve(PowerNLS(), np.ones(8), lownls.scheme(order=1)(step), 1, 0.5)


def test_a_multiplier_must_be_finite():
    scheme = lownls.scheme(order=1)(lambda u, tau, equation: (1 / LAPLACIAN)(u))
    with pytest.raises(ValueError, match="not finite"):
        solve(PowerNLS(), np.ones(8), scheme, 1, 0.5)


def plain_lie(u, tau, grid, equation):
    u = np.exp(-1j * tau * equation.mu * abs(u) ** 2) * u
    return np.fft.ifft(np.exp(-1j * tau * grid.k_squared) * np.fft.fft(u))


@pytest.mark.parametrize(
    ("scheme", "equation"),
    [
        (mine, PowerNLS(p=2)),
        (mine, PowerNLS(potential="cos(x)")),
        (plain_lie, PowerNLS(potential="cos(x)")),
        (plain_lie, PowerNLS(dispersion=0.5)),
    ],
)
def test_a_scheme_for_another_equation_is_warned_of(scheme, equation):
    with warns("scheme", fault="equation"):
        solve(equation, SMOOTH, scheme, 0.1, 0.01, grid=Grid(64))


def test_a_checkpoint_serves_the_same_scheme_and_no_edited_one(tmp_path, monkeypatch):
    monkeypatch.setenv("LOWNLS_CHECKPOINT_SECONDS", "0")

    def run(damping, factor, **options):
        @lownls.scheme(order=1)
        def edited(u, tau, equation):
            damped = multiplier(lambda k, t: np.exp(-damping * t * t * k**2), tau)
            return (damped * free_flow(tau))(equation.flow(u, tau + factor * tau**2))

        return solve(PowerNLS(), SMOOTH, edited, 1, 0.01, grid=Grid(64), **options, check=False).u

    for files, values in [(1, (1, 1)), (1, (1, 1)), (2, (2, 1)), (3, (1, 2))]:
        assert run(*values, checkpoints=tmp_path).tobytes() == run(*values).tobytes()
        assert len(list(tmp_path.iterdir())) == files


def test_in_studies_and_commands(cli, tmp_path):
    file = ROOT / "config/examples/midpoint.py"
    weights = {"name": "own-strang", "linear": ["1/2", "1/2"], "nonlinear": [1]}
    table = lownls.run_study(
        initial=SMOOTH, points=64, tau=[0.008, 0.004], schemes=[mine, "lri", weights, "strang"]
    )
    errors = table["error"].to_numpy().reshape(2, 2, 2)
    np.testing.assert_allclose(errors[:, 0], errors[:, 1], rtol=1e-8)
    out = ["--out", tmp_path / "u.npz"]
    first = ["--initial", SMOOTH, "--points", 64, "--tau", 0.01, "--t-end", 0.1]
    assert cli("solve", *first, "--scheme", file, *out)[0] == 0
    later = ["solve", "--initial", tmp_path / "u.npz", "--t-end", 0.2, *out]
    assert "give --scheme FILE.py" in cli(*later)[1]
    assert "midpoint on 64 points" in cli(*later, "--scheme", file)[1]
