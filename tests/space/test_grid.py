"""Grids, resampling and norms against plain NumPy, and the refusal of bad arguments."""

import numpy as np
import pytest

import lownls
from lownls import Grid
from lownls.space.resampling import at_points, resampled

BAD = [None, "x", b"x", 1j, True, np.nan, 10**400, {}, {1: 2, 3: 4}, [], [[1], [2, 3]], object()]
U = np.ones(8)
# With each goes those of the bad values that it accepts.
CALLS = {
    "points": (lambda v: Grid(v), []),
    "length": (lambda v: Grid(8, v), [None]),
    "boundary": (lambda v: Grid(8, boundary=v), []),
    "domain": (lambda v: Grid(8, domain=v), [None]),
    "u": (lambda v: lownls.mass(v), []),
    "u with a grid": (lambda v: lownls.sobolev_norm(v, grid=Grid(8)), []),
    "length of u": (lambda v: lownls.mass(U, v), [None]),
    "grid of u": (lambda v: lownls.mass(U, grid=v), [None]),
    "r": (lambda v: lownls.sobolev_norm(U, v), []),
    "weight": (lambda v: lownls.sobolev_norm(U, weight=v), []),
    "scale": (lambda v: lownls.sobolev_norm(U, scale=v), []),
    "equation of a state": (lambda v: lownls.ground_state(v, Grid(8), mass=1), []),
    "grid of a state": (lambda v: lownls.ground_state(lownls.PowerNLS(), v, mass=1), []),
    "mass": (lambda v: lownls.ground_state(lownls.PowerNLS(), Grid(8), mass=v), []),
    "scheme": (lambda v: lownls.check_scheme(v), []),
    "equation of a check": (lambda v: lownls.check_scheme("lie", v), [None]),
    "dimension": (lambda v: lownls.check_scheme("lie", dimension=v), []),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_bad_argument_of_any_type_is_a_value_error(name):
    call, accepted = CALLS[name]
    for value in BAD:
        if value not in accepted:
            with pytest.raises(ValueError, match=r"\w"):
                call(value)


def test_the_points_of_each_kind_of_axis():
    grid = Grid((4, 3), domain=[(0, 8), (1, 2)], boundary=("periodic", "neumann"))
    assert [x.ravel().tolist() for x in grid.coordinates] == [[0, 2, 4, 6], [1, 1.5, 2]]
    assert grid.wavenumbers[0].ravel() == pytest.approx(np.pi / 4 * np.array([0, 1, 2, -1]))
    assert grid.wavenumbers[1].ravel() == pytest.approx(np.pi * np.arange(3))
    assert Grid.from_spec(grid.spec) == grid


@pytest.mark.parametrize(
    ("boundary", "wave"),
    [
        ("periodic", lambda x: np.exp(-3j * x) + np.cos(x)),
        ("dirichlet", lambda x: np.cos(1.5 * x) + 1j * np.sin(2 * x)),
        ("neumann", lambda x: np.sin(1.5 * x) + 1j * np.cos(2 * x)),
    ],
)
def test_a_few_modes_are_the_same_function_on_every_grid(boundary, wave):
    grid = Grid(12, boundary=boundary)
    for points in (9, 13, 40):
        other = grid.with_points([points])
        assert resampled(wave(grid.x), grid, other) == pytest.approx(wave(other.x))
    few = grid.with_points([3])
    assert at_points(wave(grid.x), grid, few) == pytest.approx(wave(few.x))
    assert lownls.mass(wave(grid.x), grid=grid) == pytest.approx(
        3 * np.pi if boundary == "periodic" else 2 * np.pi
    )


@pytest.mark.parametrize(
    ("weight", "square"),
    [("linear", 16), ("bessel", 10), ("max", 9), ("sum", 10), ("homogeneous", 9)],
)
def test_each_weight_of_a_norm(weight, square):
    u = np.exp(-3j * Grid(16).x)
    assert lownls.sobolev_norm(u, 1, weight=weight) == pytest.approx(np.sqrt(2 * np.pi * square))
