"""The finer grid of the check gets a potential without what its points cannot resolve."""

import pytest

from lownls import Grid, PowerNLS, solve
from lownls.space.norms import difference, norm


@pytest.mark.parametrize("potential", ["-4 * (abs(x) < 2.124)", "20 * (abs(x - 0.06) < 0.03)"])
@pytest.mark.tolerates("grid")
def test_the_error_of_a_jump_does_not_depend_on_where_the_finer_points_fall(potential):
    """The first jump suits 128 points better than 256, and both miss the barrier altogether."""
    equation, u0 = PowerNLS(0, potential=potential), "exp(-x^2/4)"
    found = solve(equation, u0, t_end=0.25, tolerance=1e-3, grid=Grid(128, 32))
    exact = solve(equation, u0, "lawson4", 0.25, 1 / 8000, grid=Grid(1024, 32), dealias=True)
    true = norm(*difference(found.u, exact.u, found.grid, 0), 0)
    assert true / 3 < found.grid_error < 3 * true
