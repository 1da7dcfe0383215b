"""The steps for a tolerance follow the solution, and what V and S do in time."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad

import lownls
from lownls import Grid, PowerNLS, solve
from lownls.space.norms import difference, norm

GRID = Grid(32)


def turned(angle):
    """Without dispersion and nonlinearity, V = a(t) cos x only turns the phase."""
    return np.exp(-1j * angle * np.cos(GRID.x))


def ends_of(solution):
    return np.cumsum([tau for tau, count in solution.schedule for _ in range(count)])


def run(potential, tolerance, **options):
    equation = PowerNLS(0, dispersion=0, potential=potential)
    return solve(equation, "1 + 0*x", t_end=1, tolerance=tolerance, grid=GRID, **options)


@pytest.mark.parametrize("centre", [0.21, 0.5, 0.93])
@pytest.mark.parametrize("as_function", [False, True])
def test_a_short_pulse_is_found(centre, as_function):
    def function(x, t):
        return np.cos(x) * np.exp(-(((t - centre) / 1e-3) ** 2)) / 1e-3

    formula = f"cos(x) * exp(-((t - {centre})/1e-3)^2) / 1e-3"
    u = run(function if as_function else formula, 1e-4).u
    assert lownls.sobolev_norm(u - turned(np.sqrt(np.pi))) <= 1e-4


def test_a_reference_finds_it_too():
    equation = PowerNLS(0, dispersion=0, potential="cos(x) * exp(-((t - 0.21)/1e-3)^2) / 1e-3")
    table = lownls.run_study(
        equation=equation, initial="1 + 0*x", points=32, schemes="strang", tau=1
    )
    assert table["error"].item() == pytest.approx(
        lownls.sobolev_norm(1 - turned(np.sqrt(np.pi))), rel=0.05
    )


@pytest.mark.parametrize("start", [0, 0.004, 0.37])
@pytest.mark.parametrize("relation", [">", ">="])
def test_steps_end_at_a_jump(start, relation):
    found = run(f"cos(x) * (t {relation} {start})", 1e-10)
    assert lownls.sobolev_norm(found.u - turned(1 - start)) <= 1e-10
    assert found.steps < 50
    assert abs(np.append(0, ends_of(found)) - start).min() < 1e-11


def test_breakpoints_and_max_step_show_what_samples_miss():
    def square_pulse(x, t):
        return np.cos(x) * (1e6 if 0.41 < t < 0.41 + 1e-6 else 1e-9)

    def bump(x, t):
        return 1e4 * np.cos(x) * np.exp(-(((t - 0.7001) / 1e-4) ** 2))

    found = run(square_pulse, 1e-5, breakpoints=[0.41, 0.41 + 1e-6])
    assert lownls.sobolev_norm(found.u - turned(1)) <= 1e-5
    assert lownls.sobolev_norm(run(square_pulse, 1e-5).u - turned(1)) > 1
    found = run(bump, 1e-2, scheme="strang", max_step=2e-4, check=False)
    assert lownls.sobolev_norm(found.u - turned(np.sqrt(np.pi))) <= 1e-2
    assert max(tau for tau, _ in found.schedule) <= 2e-4


def test_max_step_holds_where_the_steps_grow():
    options = {"t_end": 4, "rtol": 1e-3, "grid": Grid(256, 200), "check": False}
    free, bounded = (solve(PowerNLS(), "exp(-x^2/2)", **options, max_step=h) for h in (None, 0.05))
    assert max(tau for tau, _ in bounded.schedule) <= 0.05 < max(tau for tau, _ in free.schedule)
    assert len(bounded.schedule) > 1


@pytest.mark.parametrize(
    ("options", "error", "match"),
    [
        ({"tau": 0.1, "max_step": 0.1}, ValueError, "give a tolerance"),
        ({"tau": 0.1, "breakpoints": [0.5]}, ValueError, "give a tolerance"),
        ({"rtol": 0.1, "breakpoints": 0.5}, ValueError, "list of numbers"),
        ({"rtol": 0.1, "max_step": 0}, ValueError, "max_step"),
        ({"rtol": 0.1, "max_step": 1e-3, "budget": 100}, lownls.ToleranceError, "1000 steps"),
    ],
)
def test_options_that_cannot_be_met(options, error, match):
    with pytest.raises(error, match=match):
        solve(PowerNLS(), "cos(x)", grid=GRID, **options)


def test_a_quench_costs_about_as_much_as_two_runs():
    def trap(potential, u0, t_end):
        equation = PowerNLS(0, dispersion=0.5, potential=potential)
        return solve(equation, u0, t_end=t_end, rtol=1e-7, grid=Grid(128, 24))

    whole = trap("x^2/2 + x*(t > 3.3)", "exp(-x^2/2)", 5)
    first = trap("x^2/2", "exp(-x^2/2)", 3.3)
    second = trap("x^2/2 + x", first, 5)
    assert whole.steps < 1.5 * (first.steps + second.steps)
    centre = np.cos(1.7) - 1  # of the coherent state that the quench makes
    assert abs(abs(whole.u) - np.exp(-((whole.x - centre) ** 2) / 2)).max() < 2e-7


def test_the_steps_are_short_where_the_solution_focuses():
    grid = Grid(1024, 60)
    found = solve(PowerNLS(-2), "2*sech(x)", t_end=np.pi / 4, tolerance=1e-7, grid=grid)
    assert (
        lownls.sobolev_norm(found.u - 2 * np.exp(0.25j * np.pi) / np.cosh(grid.x), grid=grid) < 1e-7
    )
    sizes = np.repeat(*map(list, zip(*found.schedule, strict=True)))
    assert (len(sizes), sizes.min(), sizes.sum()) == (
        found.steps,
        found.tau,
        pytest.approx(found.t),
    )
    assert ends_of(found)[sizes.argmin()] == pytest.approx(np.pi / 8, abs=0.05)
    assert sizes.max() > 3 * sizes.min()


def test_the_tolerance_holds_at_a_snapshot_that_damping_forgets():
    equation = PowerNLS(-1, potential="3 - 1i", source="1i")
    options = {"t_end": 25, "grid": Grid(256, 20), "snapshots": [1, 2, 3], "check": False}
    found = solve(equation, "0.3 + 4*sech(2*x)", tolerance=1e-3, **options)
    exact = solve(equation, "0.3 + 4*sech(2*x)", "lawson4", tau=5e-4, **options | {"t_end": 3})
    errors = lownls.sobolev_norm(found.snapshots - exact.snapshots, grid=found.grid)
    assert errors.max() <= 2 * found.error_estimate <= 2e-3


def test_the_grid_is_checked_at_a_snapshot_that_damping_forgets():
    equation = PowerNLS(-2, potential="-0.2i")
    options = {"t_end": 50, "tolerance": 1e-4, "grid": Grid(256, 40)}
    with warnings.catch_warnings(record=True, action="always") as caught:
        at_the_end = solve(equation, "2*sech(x)", **options)
        early = solve(equation, "2*sech(x)", **options, snapshots=[0.1, 0.45])
    fine = solve(equation, "2*sech(x)", t_end=0.45, tolerance=1e-6, grid=Grid(1024, 40))
    true = norm(*difference(early.snapshots[1], fine.u, early.grid, 0), 0)
    assert at_the_end.grid_error < 1e-4 < true == pytest.approx(early.grid_error, rel=0.3)
    assert [w.message.kind for w in caught].count("grid") == 1


@pytest.mark.filterwarnings("error::lownls.AccuracyWarning")
def test_a_smooth_term_costs_no_steps_and_gets_no_warning():
    found = run("cos(x) * exp(sin(3*t))", 1e-8)
    angle = quad(lambda t: np.exp(np.sin(3 * t)), 0, 1)[0]
    assert lownls.sobolev_norm(found.u - turned(angle)) <= 1e-8
    assert found.steps < 100
