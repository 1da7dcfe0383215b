"""Runs with steps of several sizes, against runs with one size after the other."""

import numpy as np
import pytest

from lownls import DensityNLS, Grid, PowerNLS, Semilinear
from lownls.equations.discretisation import discretise
from lownls.notation import DERIVATIVE
from lownls.stepping.runner import Runner
from lownls.stepping.schedule import Schedule, Segment
from lownls.stepping.steppers import State
from lownls.stepping.validation import make_problem

SCHEDULE = Schedule([Segment(0, 0.02, 3), Segment(0.06, 0.005, 4), Segment(0.08, 0.01, 2)], 0.1)
CASES = [
    ("splitting4-optimised", PowerNLS(-2), Grid(256, 20)),
    ("splitting4-optimised", PowerNLS(-2, potential="-0.5i * exp(-x^2)"), Grid(256, 20)),
    ("strang", PowerNLS(1, potential="sin(40*t) * x^2 + exp(-(x - t)^2)"), Grid(50, 20)),
    ("strang", DensityNLS("log(rho)", potential=lambda x, y, t: t * x * y), Grid((8, 64), 9)),
    ("etd4", Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="i*(k^2 - k^4)"), Grid(64)),
    ("lri", PowerNLS(1, potential="cos(x)"), Grid(33, boundary="neumann")),
    ("lri-two-step", PowerNLS(), Grid(32)),
    ("relaxation", PowerNLS(), Grid(32)),
]


def test_a_time_is_located_in_its_segment():
    found = [SCHEDULE.locate(t) for t in (0, 0.03, 0.06, 0.072, 0.08, 0.1)]
    expected = [(0, 0), (1, 0.01), (3, 0), (5, 0.002), (7, 0), (9, 0)]
    assert np.array(found) == pytest.approx(np.array(expected))
    backwards = Schedule([Segment(1, -0.25, 2), Segment(0.5, -0.1, 5)], 0)
    assert backwards.locate(0.25) == (4, pytest.approx(-0.05))


@pytest.mark.parametrize(("scheme", "equation", "grid"), CASES)
def test_the_compiled_change_of_step_agrees_with_numpy(scheme, equation, grid):
    problem, runner = make_problem(discretise(equation, grid), "exp(cos(x) - x^2/4)", 0.1), Runner()
    found = runner.run(problem, scheme, SCHEDULE, records_peaks=True)
    stepper, peaks = runner.stepper(problem, scheme), []
    state = stepper.begin(problem.u0)
    for start, tau, steps in SCHEDULE.segments:
        state = State(state.current)
        for step in range(steps):
            state = stepper.advance(state, tau, 1, start, step)
            peaks.append(abs(stepper.values(state)).max() ** 2)
    assert abs(found.samples[0] - stepper.values(state)).max() < 1e-12
    assert found.peaks == pytest.approx(peaks, rel=1e-11)


def test_two_threads_give_the_same_bits_and_peaks():
    equation = PowerNLS(-1, potential="-0.1i * x^2")
    problem = make_problem(discretise(equation, Grid((128, 256), 9)), "exp(-x^2 - y^2)", 0.1)
    one, two = (Runner(n).run(problem, "strang", SCHEDULE, records_peaks=True) for n in (1, 2))
    assert one.samples.tobytes() == two.samples.tobytes()
    assert one.peaks.tobytes() == two.peaks.tobytes()
