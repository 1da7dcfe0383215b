"""A kept recording is the one that the problem would get anew."""

import pytest

from lownls import Grid, PowerNLS, Semilinear, SquareNLS
from lownls.equations.discretisation import discretise
from lownls.notation.recording import record
from lownls.schemes import SCHEMES
from lownls.stepping.recording import recorded_step

EQUATIONS = [
    PowerNLS(),
    PowerNLS(2),
    PowerNLS(1, 2),
    PowerNLS(1, 0.75),
    PowerNLS(dispersion=0.5),
    PowerNLS(dispersion="k^4"),
    PowerNLS(potential="x^2"),
    PowerNLS(potential="cos(x)"),
    PowerNLS(potential="-i*x^2"),
    PowerNLS(potential="t*x^2"),
    PowerNLS(source="sin(2*x)"),
    SquareNLS(),
    Semilinear("abs(u)^2 * u"),
    Semilinear("2 * abs(u)^2 * u"),
]
GRIDS = [(Grid(32), False), (Grid(64, 9), False), (Grid(33, boundary="dirichlet"), False)]


@pytest.mark.parametrize("name", ["lri", "strang", "splitting4-optimised", "lawson4", "lri2"])
def test_problems_share_a_recording_only_if_their_steps_are_equal(name):
    scheme, compared = SCHEMES[name], 0
    for equation in EQUATIONS:
        for grid, dealias in [*GRIDS, (Grid(32), equation.degree is not None)]:
            discretisation = discretise(equation, grid, dealias)
            if step := scheme.step_for(discretisation):
                kept = recorded_step(scheme, discretisation)
                space = "grid" if kept.is_on_grid else "modes"
                assert kept.recording == record(step, 1, discretisation, space)
                compared += 1
    assert compared > 5
