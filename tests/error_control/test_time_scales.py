"""A search must not step over what V or S does in time."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad

import lownls
from lownls import AccuracyWarning, Grid, PowerNLS, solve

GRID = Grid(32)


def turned(angle):
    """Without dispersion and nonlinearity, V = a(t) cos x only turns the phase."""
    return np.exp(-1j * angle * np.cos(GRID.x))


def run(potential, tolerance):
    equation = PowerNLS(0, dispersion=0, potential=potential)
    return solve(equation, "1 + 0*x", t_end=1, tolerance=tolerance, grid=GRID)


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


@pytest.mark.parametrize("start", [0.004, 0.01, 0.37])
@pytest.mark.parametrize("tolerance", [1e-2, 1e-5])
def test_a_jump_is_resolved_or_named(start, tolerance):
    with warnings.catch_warnings(record=True, action="always") as caught:
        u = run(f"cos(x) * (t > {start})", tolerance).u
    notes = [str(w.message) for w in caught if w.category is AccuracyWarning]
    if tolerance == 1e-2:
        assert not notes
    if notes:
        assert float(notes[0].partition("near t = ")[2].partition(",")[0]) == pytest.approx(
            start, abs=1e-3
        )
    else:
        assert lownls.sobolev_norm(u - turned(1 - start)) <= 2 * tolerance


@pytest.mark.filterwarnings("error::lownls.AccuracyWarning")
def test_a_smooth_term_costs_no_steps_and_gets_no_note():
    found = run("cos(x) * exp(sin(3*t))", 1e-8)
    angle = quad(lambda t: np.exp(np.sin(3 * t)), 0, 1)[0]
    assert lownls.sobolev_norm(found.u - turned(angle)) <= 1e-8
    assert found.steps < 100
