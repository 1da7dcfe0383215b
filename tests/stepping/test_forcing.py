"""The pieces of time on which V and S are smooth, against dense sampling and exact solutions."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import lownls
from lownls import Grid, PowerNLS, solve
from lownls.equations.discretisation import discretise
from lownls.space.formula import evaluate
from lownls.stepping.forcing import strongest_pulse, time_pieces
from lownls.stepping.problem import Problem

pytestmark = pytest.mark.filterwarnings("error")
GRID = Grid(32, 16)
# Pulses in the variable S, of height about 1 and width about 1 around S = 0.
PULSES = [
    "exp(-S^2)", "sech(S)", "1/cosh(S)^2", "1/(1 + S^2)", "exp(-S^4)", "exp(-abs(S))", "2^(-S^2)",
    "1 - tanh(S)^2", "erf(S + 1) - erf(S - 1)", "arctan(S + 1) - arctan(S - 1)", "(abs(S) < 1)",
    "(S >= -1)*(S <= 1)", "sign(S + 1) - sign(S - 1)", "max(0, 1 - S^2)", "1 - min(1, abs(S))",
    "log(1 + 1/(1 + S^2))", "sqrt(2 + S^2) - sqrt(1 + S^2)", "real(exp(3i*S - S^2))",
    "imag(1/(S + i))", "abs(1/(S + i))^2", "conj(exp(i*S))*sech(S)", "arg(S^2 + 1 + i)",
    "arctan2(1, 1 + S^2)", "tan(sech(S))", "sinh(sin(cos(S)*exp(-S^2)))", "1/(1 + exp(S^2))",
    "sign(abs(S) < 1)", "(max(0, 1 - S^2) > 0)",
]  # fmt: skip


def problem_with(potential, t_end, t_start=0.0, grid=GRID, term="potential"):
    u0 = np.exp(-sum(x**2 for x in grid.coordinates) / 2) + 0j
    return Problem(discretise(PowerNLS(0, **{term: potential}), grid), u0, t_end, t_start)


def as_function(formula):
    return lambda x, t: evaluate(formula, {"x": x, "t": t}) + 0 * x


def steps_of(piece):
    return max(math.ceil(abs(piece.end - piece.start) / piece.longest_step), 1)


def assert_covers(pieces, t_start, t_end):
    assert (pieces[0].start, pieces[-1].end) == (t_start, t_end)
    assert all(a.end == b.start for a, b in pairwise(pieces))
    assert all((p.end - p.start) * (t_end - t_start) > 0 and p.longest_step > 0 for p in pieces)


def integral(formula, pieces):
    """Return the integral over time by Gauss's rule with four nodes in each of the steps."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    total = 0
    for piece in pieces:
        edges = np.linspace(piece.start, piece.end, steps_of(piece) + 1)
        h = edges[1] - edges[0]
        t = (edges[:-1, None] + h * (nodes + 1) / 2)[..., None]
        values = evaluate(formula, {"x": GRID.x, "t": t}) + 0 * GRID.x
        total += h / 2 * np.einsum("j,ijk->k", weights, values)
    return total


def dense_integral(formula, t_start, t_end, centre, width):
    """Return the same by the midpoint rule, with samples that crowd round a known pulse."""
    s = np.linspace(*np.arcsinh((np.array([t_start, t_end]) - centre) / width), 8001)
    edges = centre + width * np.sinh(s)
    t = (edges[1:] + edges[:-1])[:, None] / 2
    return np.diff(edges) @ (evaluate(formula, {"x": GRID.x, "t": t}) + 0 * GRID.x)


@pytest.mark.parametrize("moves", [False, True])
@pytest.mark.parametrize("pulse", PULSES)
def test_no_pulse_in_a_formula_is_missed_and_steps_are_short_only_round_it(pulse, moves):
    rng = np.random.default_rng(PULSES.index(pulse) + 100 * moves)
    t_start, t_end = rng.permutation([rng.uniform(-9, 0), rng.uniform(5, 50)]).tolist()
    centre, width = rng.uniform(0.5, 4.5), 10 ** rng.uniform(-6, -3)
    s = f"((t - {centre!r})/{width!r}{' - x/2' * moves})"
    formula = f"(2 + cos(x))*({pulse.replace('S', s)})/{width!r}"
    pieces = time_pieces(problem_with(formula, t_end, t_start), 1e-4)
    assert_covers(pieces, t_start, t_end)
    true = dense_integral(formula, t_start, t_end, centre, width)
    # A moving jump is not located, so it may lie anywhere between two nodes of a step.
    is_rough = moves and any(word in pulse for word in ("<", ">", "sign"))
    error = np.abs(integral(formula, pieces) - true).max()
    assert error < (1 / 3 if is_rough else 0.02) * np.abs(true).max()
    assert sum(map(steps_of, pieces)) < 3000
    assert not any(piece.unresolved for piece in pieces)


@pytest.mark.parametrize("pulse", PULSES[::3])
def test_a_function_is_resolved_wherever_on_the_grid_its_pulse_is(pulse):
    rng = np.random.default_rng(PULSES.index(pulse))
    centre, width, place = rng.uniform(1, 4), 10 ** rng.uniform(-2, -1.5), rng.choice(GRID.x)
    formula = f"(abs(x - {place}) < 0.1)*({pulse.replace('S', f'((t - {centre})/{width})')})"
    pieces = time_pieces(problem_with(as_function(formula), 5), 1e-6)
    assert_covers(pieces, 0, 5)
    true = dense_integral(formula, 0, 5, centre, width)
    assert np.abs(integral(formula, pieces) - true).max() < 0.01 * np.abs(true).max()


@pytest.mark.parametrize("form", [str, as_function])
@pytest.mark.parametrize(
    ("formula", "t_end", "jumps"),
    [
        ("x*(t > 3.3)", 5, [3.3]),
        ("x*(t <= -1.25)", -5, [-1.25]),
        ("(x - (t >= 2.5))^2 + sin(9*t)", 5, [2.5]),
        ("x*sign(sin(3*t))", 4, [np.pi / 3, 2 * np.pi / 3, np.pi]),
        ("x*(t < 5)", 5, []),
        ("x*(t > 0)", 5, []),
    ],
)
def test_pieces_end_at_jumps_and_their_interiors_lie_on_one_side(form, formula, t_end, jumps):
    pieces = time_pieces(problem_with(form(formula), t_end), 1e-8)
    assert [piece.end for piece in pieces] == pytest.approx([*jumps, t_end], abs=1e-12)
    for piece in pieces:
        inwards = math.copysign(1e-7, t_end) * np.array([1, -1])
        at_ends, within = (
            evaluate(formula, {"x": 1.0, "t": np.add(piece.interior, d)}) for d in (0, inwards)
        )
        assert at_ends == pytest.approx(within, abs=1e-5)


@pytest.mark.parametrize("form", [str, as_function])
@pytest.mark.parametrize("frequency", [4, 60, 2 * np.pi * 1024 / 10])
def test_a_drive_is_one_piece_with_a_few_steps_a_period(form, frequency):
    (piece,) = time_pieces(problem_with(form(f"x^2/2 + 2*x*sin({frequency}*t)"), 10), 1e-5)
    assert 0.5 < piece.longest_step * frequency < 4
    assert piece.margin == piece.unresolved == 0


@pytest.mark.parametrize("form", [str, as_function])
def test_a_weak_fast_drive_is_seen_beside_a_strong_slow_one_if_it_matters(form):
    problem = problem_with(form("x*(100*sin(t) + 1e-8*sin(200*t))"), 5)
    assert time_pieces(problem, 1e-9)[0].longest_step < 4 / 200
    assert time_pieces(problem, 1e-3)[0].longest_step > 20 / 200


def test_a_source_is_analysed_like_a_potential():
    pieces = time_pieces(problem_with("cos(x)*(t > 1)", 2, term="source"), 1e-6)
    assert [piece.end for piece in pieces] == [1, 2]


def test_a_steady_problem_is_one_free_piece():
    assert time_pieces(problem_with("x^2", -3), 1e-9) == [(0, -3, math.inf, 0, 0)]


def test_a_pulse_is_found_in_a_factor_of_a_formula_that_has_no_bound():
    formula = "sin(x - t - 0.1)/(x - t - 0.1)*exp(-((t - 2.3)/1e-5)^2)*1e5"
    pieces = time_pieces(problem_with(formula, 5), 1e-5)
    assert integral(formula, pieces) == pytest.approx(
        dense_integral(formula, 0, 5, 2.3, 1e-5), abs=1e-3
    )


def test_a_pulse_that_flies_through_a_plane():
    problem = problem_with("exp(-sqrt((x - 1e4*(t - 2))^2 + y^2))", 5, grid=Grid((16, 16), 8))
    (piece,) = (p for p in time_pieces(problem, 1e-6) if p.start <= 2 < p.end)
    assert piece.longest_step < 3e-4


@pytest.mark.parametrize("potential", ["x/(t - 1.1)", "x*sin(1e9*t)", as_function("x*sin(1e5*t)")])
def test_what_cannot_be_resolved_is_reported(potential):
    assert sum(piece.unresolved for piece in time_pieces(problem_with(potential, 5), 1e-5)) > 1e-3


def test_breakpoints_and_max_step_show_what_the_samples_miss():
    problem = problem_with(lambda x, t: x * (2.0001 < t < 2.0002), 5)
    assert len(time_pieces(problem, 1e-6)) == 1
    pieces = time_pieces(problem, 1e-6, breakpoints=np.array([2.0002, 9, 2.0001, 2.0001]))
    assert [piece.end for piece in pieces] == [2.0001, 2.0002, 5]
    problem = problem_with(lambda x, t: x * (2.0001 < t < 2.0012), 5)
    pieces = time_pieces(problem, 1e-6, max_step=1e-3)
    assert [piece.end for piece in pieces] == pytest.approx([2.0001, 2.0012, 5], abs=1e-12)
    assert {piece.longest_step for piece in pieces} == {1e-3}


@pytest.mark.parametrize(
    "options",
    [{"breakpoints": b} for b in (1.0, "1", [np.nan], [[1]])]
    + [{"max_step": step} for step in (0, -1, "1", 1e-300)],
)
def test_bad_breakpoints_and_steps_are_refused(options):
    with pytest.raises(ValueError, match=r"breakpoints|max_step|steps"):
        solve(PowerNLS(potential="x*t"), "1", t_end=5, grid=GRID, tolerance=1e-6, **options)


@pytest.mark.parametrize("form", [str, as_function])
def test_the_strongest_pulse_is_named_with_its_duration(form):
    formula = "x*(exp(-((t - 1)/0.02)^2) + 5*exp(-((t - 3)/0.02)^2))"
    problem = problem_with(form(formula), 5)
    t, duration = strongest_pulse(problem, problem.discretisation.potential)
    assert t == pytest.approx(3, abs=0.01)
    assert duration == pytest.approx(0.02 * np.sqrt(np.pi), rel=0.2)


def coherent_state(force, knots, x):
    """Return the exact solution for V = x²/2 + force(t)x from exp(-x²/2), at the last knot."""

    def motion(t, y):
        q, p, _ = y
        return p, -q - force(t), p * p / 2 - q * q / 2 - force(t) * q - 0.5

    y = np.zeros(3)
    for a, b in pairwise([0, *knots]):
        y = solve_ivp(motion, (a + 1e-12, b - 1e-12), y, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    q, p, action = y
    return np.exp(-((x - q) ** 2) / 2 + 1j * p * (x - q) + 1j * action)


@pytest.mark.parametrize(
    ("force", "knots", "form", "rtol", "most_steps"),
    [
        ("100*(t > 37.713)*(t < 37.723)", [37.713, 37.723, 50], str, 1e-3, 3000),
        ("1*(t > 3.3)", [3.3, 5], str, 1e-4, 300),
        ("2*sin(60*t)", [4], as_function, 1e-4, 1500),
    ],
)
def test_kicked_and_shaken_traps_meet_the_tolerance_in_silence(
    force, knots, form, rtol, most_steps
):
    grid = Grid(64, 20)
    equation = PowerNLS(0, dispersion=0.5, potential=form(f"x^2/2 + x*({force})"))
    found = solve(equation, "exp(-x^2/2)", t_end=knots[-1], rtol=rtol, grid=grid)
    exact = coherent_state(lambda t: evaluate(force, {"t": t}), knots, grid.x)
    assert np.linalg.norm(found.u - exact) < rtol * np.linalg.norm(exact)
    assert found.steps < most_steps


def test_a_kick_where_a_soliton_will_be():
    grid, u0 = Grid(512, 60), "sech(x + 5)*exp(2i*x)"
    equation = PowerNLS(-2, potential="50*exp(-(x - 5)^2)*exp(-((t - 2.4)/0.004)^2)")
    found = solve(equation, u0, t_end=3, tolerance=1e-3, grid=grid)
    true = solve(equation, u0, "splitting4", 3, 1e-3, grid=grid, check=False)
    assert lownls.sobolev_norm(found.u - true.u, grid=grid) < 1e-3


def test_a_run_that_goes_on_sees_a_new_pulse():
    grid = Grid(128, 8 * np.pi)
    first = solve(PowerNLS(dispersion=0.5), "exp(-x^2/4)", t_end=0.5, rtol=1e-6, grid=grid)
    kicked = PowerNLS(dispersion=0.5, potential="30*exp(-((t - 0.7)/0.01)^2)*cos(x)")
    found = solve(kicked, first, t_end=0.8)
    true = solve(kicked, first, "splitting4", 0.8, 2e-4, check=False)
    assert np.linalg.norm(found.u - true.u) < 2e-6 * np.linalg.norm(true.u)
