"""`error_over_time: max`, against plain NumPy."""

import numpy as np
import pytest
from plain import norm, trajectory

from lownls import Grid, run_study

# The damping shrinks the errors of the run and of its reference, so that the end has the least.
DAMPED = {"equation": {"dispersion": "k^2 - 3*i"}, "initial": "2 / (2 + cos(x))", "points": 32}
DAMPED |= {"t_end": 2, "schemes": "strang", "norm": 1, "error_over_time": "max"}
U0 = 2 / (2 + np.cos(Grid(32).x)) + 0j


@pytest.fixture(scope="module")
def exact():
    """Return the solution at the multiples of 1/64, extrapolated from two fine runs."""
    coarse, fine = (trajectory(U0, 1 / (64 * n), 128 * n, damping=3)[::n] for n in (16, 32))
    return (4 * fine - coarse) / 3


def errors_of(exact, steps):
    run = trajectory(U0, 2 / steps, steps, damping=3)
    return np.array([norm(gap, 1) for gap in run - exact[:: 128 // steps]])


@pytest.mark.parametrize(
    "reference", ["auto", "self", "lawson4", {"scheme": "strang", "steps": 701}]
)
def test_the_largest_error_and_its_uncertainty_are_true(exact, reference):
    table = run_study(**DAMPED, tau=[1 / 64, 1 / 32], reference=reference)
    for row, steps in zip(table.itertuples(), (128, 64), strict=True):
        errors = errors_of(exact, steps)
        assert errors.max() > 10 * errors[-1]
        assert abs(row.error - errors.max()) <= row.reference_error + 1e-8
        assert row.reference_error < (0.2 if isinstance(reference, dict) else 0.051) * row.error


def test_of_many_steps_only_so_many_are_compared(exact):
    [row] = run_study(**DAMPED, tau=1 / 64, samples=2, reference={"steps": 2003}).itertuples()
    assert row.error == pytest.approx(errors_of(exact, 128)[[64, 128]].max(), rel=1e-4)


def test_against_an_exact_solution_on_several_grids():
    soliton = {"equation": {"mu": -2}, "length": 50, "initial": "sech(x)", "schemes": "strang"}
    soliton |= {"kind": "space", "grids": [128, 256], "reference": {"exact": "sech(x) * exp(i*t)"}}
    table = run_study(**soliton, tau=1 / 16, error_over_time="max")
    for points, error in zip((128, 256), table["error"], strict=True):
        keys = soliton | {"kind": "history", "grids": None, "points": points}
        assert error == pytest.approx(run_study(**keys, tau=1 / 16, samples=16)["error"].max())
    with pytest.raises(ValueError, match=r"error_over_time: .* give tau"):
        run_study(**soliton, error_over_time="max")
