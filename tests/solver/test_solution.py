import numpy as np
import pytest

import lownls


def solved(grid):
    return lownls.solve(lownls.PowerNLS(), "1", "strang", 1, 0.5, grid=grid, snapshots=[0, 1])


def test_each_axis_has_its_positions():
    solution = solved(lownls.Grid((2, 3, 4), domain=[(0, 2), (10, 13), (20, 24)]))
    assert np.allclose(np.r_[solution.x, solution.y, solution.z], np.r_[0:2, 10:13, 20:24])
    with pytest.raises(AttributeError, match="in 1D has no y"):
        _ = solved(lownls.Grid(4)).y


def test_the_repr_is_one_short_line():
    expected = "<Solution: strang on 4 points of period 10, t = 1, tau = 0.5, 2 snapshots>"
    assert repr(solved(lownls.Grid(4, 10))) == expected
