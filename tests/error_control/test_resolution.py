"""Empty highest modes spare the run on a finer grid only where the grid is well resolved."""

import math
import warnings

import numpy as np
import pytest

from lownls import AccuracyWarning, DensityNLS, Grid, PowerNLS, Semilinear, sobolev_norm, solve
from lownls.diagnostics.monitor import Monitor, band_middles, band_width, in_bands
from lownls.equations.discretisation import discretise
from lownls.error_control.resolution import error_if_well_resolved, fastest_rate
from lownls.notation import multiplier
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner
from lownls.stepping.steppers import make_stepper
from lownls.stepping.validation import make_problem


@pytest.mark.parametrize(
    ("equation", "u0", "grid", "tolerance"),
    [
        (PowerNLS(0.1), "cos(11*x)", Grid(48), 1e-5),
        (PowerNLS(0.1, 2), "cos(10*x)", Grid(48), 1e-5),
        (PowerNLS(0.1), "cos(230*x)", Grid(1024), 1e-9),
        (PowerNLS(0.1), "sin(11*x)", Grid(25, domain=(0, math.pi), boundary="dirichlet"), 1e-5),
        (PowerNLS(0.1), "cos(7*y)", Grid((16, 32)), 1e-5),
        (DensityNLS("rho / (9 + rho)", mu=0.1), "cos(10*x)", Grid(48), 1e-6),
        (PowerNLS(0, potential="0.01 * cos(21*x)"), "exp(11i*x)", Grid(48), 1e-6),
    ],
    ids=["cubic", "quintic", "bands", "dirichlet", "2D", "saturable", "lattice"],
)
def test_a_product_of_modes_in_the_lower_half_may_leave_the_grid(equation, u0, grid, tolerance):
    with pytest.warns(AccuracyWarning, match="the error of the grid"):
        solve(equation, u0, t_end=0.1, tolerance=tolerance, grid=grid)


def test_dealiasing_drops_such_a_product_without_a_trace():
    mu, t, k = 0.01, 0.1, 9
    with pytest.warns(AccuracyWarning, match="the error of the grid"):
        found = solve(
            PowerNLS(mu), f"cos({k}*x)", t_end=t, tolerance=1e-8, grid=Grid(48), dealias=True
        )
    # The force μ cos(3kx)/4 drives the mode 3k, which is detuned by 8k².
    dropped = mu / 4 * abs(np.expm1(8j * k**2 * t)) / (8 * k**2) * math.sqrt(math.pi)
    assert found.grid_error == pytest.approx(dropped, rel=0.2)


@pytest.mark.parametrize(
    ("potential", "k", "tolerance"), [("1e-3 * cos(32*x)", 8, 4e-5), ("0.01 * cos(28*x)", 9, 3e-4)]
)
def test_the_alias_of_a_faint_lattice_may_reflect_a_wave(potential, k, tolerance):
    """On 48 points cos 32x is cos 16x, a Bragg mirror for the mode 8. A near miss counts too."""
    equation = PowerNLS(0, potential=potential)
    with pytest.warns(AccuracyWarning, match="the error of the grid"):
        solve(equation, f"exp({k}i*x)", t_end=0.5, tolerance=tolerance, grid=Grid(48))


@pytest.mark.parametrize("at_rest", [0, 5])
def test_a_pulse_may_cross_a_thin_barrier_between_two_samples(at_rest):
    equation = PowerNLS(0, potential="exp(-((x + 11.4) / 0.02)^2)")
    u0 = f"exp(-((x + 13) / 0.6)^2 + 28i*x) + {at_rest} * exp(-(x - 5)^2 / 4)"
    with warnings.catch_warnings(action="ignore"):
        found = solve(equation, u0, t_end=0.45, tolerance=1e-5, grid=Grid(1024, 40))
        finer = solve(equation, u0, "strang", t_end=0.45, tau=1e-4, grid=Grid(3072, 40))
    assert np.allclose(finer.x[2::3], found.x)
    error = np.linalg.norm(finer.u[2::3] - found.u) * math.sqrt(40 / 1024)
    assert error > 1e-4
    assert found.grid_error == pytest.approx(error, rel=0.2)


@pytest.mark.parametrize(
    ("equation", "u0", "rate"),
    [
        # The kernel is 0 for a plane wave, and nearly 1 for its short ripples.
        (Semilinear(lambda u: multiplier(lambda k: k**2 / (1 + k**2))(abs(u) ** 2) * u), "1", 0.99),
        # |u²g'| is 1/e where |u| = 1, and next to nothing at the peak.
        (DensityNLS("exp(-rho)"), "3 + 2*cos(x)", 0.36),
        (PowerNLS(-2), "1", 2),
    ],
    ids=["nonlocal", "saturable", "cubic"],
)
def test_growth_is_that_of_the_fastest_ripple_at_any_amplitude(equation, u0, rate):
    grid = Grid(32)
    values = solve(equation, u0, "strang", t_end=0, tau=1, grid=grid).u
    problem = Problem(discretise(equation, grid), values, t_end=10)
    stepper = make_stepper("strang", problem.discretisation)
    monitor = Monitor(stepper)
    monitor.sample(stepper.begin(values), 0)
    assert rate <= fastest_rate(problem, monitor.diagnostics) <= 1.05 * rate


@pytest.mark.parametrize("n", [3, 48, 255, 256, 257, 1000, 1024, 4097])
def test_each_mode_lies_in_the_band_around_it(n):
    modes = np.arange(-(n // 2), n // 2 + 1)
    power = np.zeros((len(modes), 2 * n))
    power[np.arange(len(modes)), modes] = 1
    bands = in_bands(power, n)
    middles = band_middles(bands.shape[1], n)[bands.argmax(axis=1)]
    assert (bands.sum(axis=1) == 1).all()
    assert np.abs(middles - modes).max() <= band_width(n) // 2


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
@pytest.mark.parametrize("potential", ["x^2/2", "0.4 * exp(-x^2)", "20 * x^2"])
def test_a_boundary_beside_a_potential(boundary, potential):
    equation, u0 = PowerNLS(1, dispersion=0.5, potential=potential), "exp(-x^2/2)"
    grid = Grid(257, 20, boundary=boundary)
    found = solve(equation, u0, t_end=0.5, tolerance=1e-4, grid=grid)
    exact = solve(equation, u0, "splitting4", 0.5, 2e-4, grid=grid, check=False)
    assert sobolev_norm(found.u - exact.u, grid=grid) <= 1e-4
    assert found.grid_error <= 1e-4


@pytest.mark.parametrize("boundary", ["periodic", "dirichlet", "neumann"])
def test_data_high_up_in_a_deep_trap_need_the_finer_grid(boundary):
    grid = Grid(256 + (boundary != "periodic"), 20, boundary=boundary)
    equation = PowerNLS(0, potential="50*x^2")
    for centre, needs_it in ((0, False), (4, True)):
        problem = make_problem(discretise(equation, grid), f"exp(-4*(x - {centre})^2)", 1e-3)
        monitor = Monitor(make_stepper("strang", problem.discretisation))
        Runner().run(problem, "strang", 1e-4, observer=monitor)
        assert (
            error_if_well_resolved(problem, monitor.diagnostics, 1e-6, 0, 0) is None
        ) == needs_it
