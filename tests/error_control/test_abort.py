"""A search that cannot succeed stops early, and names the cause."""

import math
import warnings

import numpy as np
import pytest

from lownls import AccuracyWarning, Grid, PowerNLS, ToleranceError, sobolev_norm, solve
from lownls.equations.discretisation import discretise
from lownls.error_control.grid_error import GridError
from lownls.error_control.messages import grid_advice
from lownls.stepping.validation import make_problem


def test_the_estimate_beside_a_high_barrier():
    grid, equation = Grid(128, 16), PowerNLS(0, dispersion=0.5, potential="2000*(abs(x) >= 4)")
    with pytest.warns(AccuracyWarning) as caught:
        solution = solve(equation, "exp(-x^2 + 3i*x)", t_end=1.5, tolerance=5e-3, grid=grid)
    fine = solve(
        equation, "exp(-x^2 + 3i*x)", "strang", 1.5, 2e-5, grid=Grid(2048, 16), check=False
    ).u
    assert 1 / 3 < solution.grid_error / sobolev_norm(solution.u - fine[15::16], grid=grid) < 3
    assert "blow up" not in str(caught[0].message)


def test_no_estimate_exceeds_what_the_norms_allow():
    grid = Grid(96, 60)
    with pytest.warns(AccuracyWarning):
        solution = solve(PowerNLS(-2), "2*sech(x)", t_end=2, tolerance=1e-2, grid=grid)
    assert 1 < solution.grid_error <= 2.02 * math.sqrt(8)
    with pytest.raises(ToleranceError) as caught:
        solve(PowerNLS(-2), "3*sech(x)", t_end=5, tolerance=1e-6, grid=Grid(512, 40), budget=16)
    assert caught.value.estimate <= 2.001 * math.sqrt(18)


def steps_until_refused(match, *arguments, **options):
    seen = [0]
    with pytest.raises(ToleranceError, match=match) as caught:
        solve(*arguments, **options, progress=lambda taken, _: seen.append(taken))
    return seen[-1], caught.value


@pytest.mark.tolerates("grid")
def test_an_instability_is_named_with_the_time_that_can_be_reached():
    problem = PowerNLS(-2), "1 + 1e-3*cos(x) + 1e-3i*sin(x/2)"
    options = {"tolerance": 1e-6, "grid": Grid(128, 4 * np.pi)}
    steps, error = steps_until_refused("amplifies every error", *problem, t_end=20, **options)
    assert steps < 2**22 / 10
    assert 10 < error.t < 20
    assert f"up to t = {error.t:.4g};" in str(error)
    assert solve(*problem, t_end=error.t, **options).error_estimate <= 1e-6


@pytest.mark.tolerates("grid")
def test_a_grid_that_loses_the_solution_is_named_before_the_steps_are_refined():
    problem, options = (
        (PowerNLS(-1, 2), "1.6*exp(-x^2)"),
        {"tolerance": 1e-6, "grid": Grid(512, 20)},
    )
    steps, error = steps_until_refused("loses the solution.*blow up", *problem, t_end=2, **options)
    assert steps < 50_000
    assert 0.2 < error.t < 0.29
    assert solve(*problem, t_end=error.t, **options).grid_error <= 2e-6


@pytest.mark.parametrize("scheme", [None, "strang", "lri"])
@pytest.mark.parametrize("tolerance", [1e-20, 1e-15, 3e-14])
def test_a_tolerance_below_round_off(scheme, tolerance):
    options = {"tolerance": tolerance, "grid": Grid(256, 60)}
    steps, error = steps_until_refused("round-off", PowerNLS(-2), "sech(x)", scheme, **options)
    assert steps < 10_000
    assert "budget" not in str(error)


def test_the_time_of_an_instability_is_not_that_of_the_finest_steps():
    """Their round-off misses the tolerance from t = 7.4 on, and fewer steps get beyond t = 11."""
    problem = PowerNLS(-2), "1 + 1e-3*cos(x) + 1e-3i*sin(x/2)"
    options = {"tolerance": 1e-8, "grid": Grid(128, 4 * np.pi)}
    _, error = steps_until_refused("amplifies every error", *problem, t_end=20, **options)
    assert error.t > 10
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        assert solve(*problem, t_end=error.t, **options).error_estimate <= 1e-8


def test_round_off_between_two_grids_is_not_called_roughness():
    problem = make_problem(discretise(PowerNLS(1), Grid(64), False), "1 + cos(x)/2", 20)
    assert "round-off" in grid_advice(problem, GridError(2e-11, 2e-11), None, 1e-11)
    assert "be rough" in grid_advice(problem, GridError(2e-5, 2e-5), None, 1e-11)
