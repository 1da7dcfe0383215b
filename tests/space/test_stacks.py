"""Norms, mass and energy of a stack of snapshots."""

import numpy as np
import pytest

import lownls
from lownls import Grid, PowerNLS


@pytest.mark.parametrize("shape", [(8,), (8, 8), (8, 8, 8)])
@pytest.mark.parametrize("count", [0, 1, 8])
def test_one_value_for_each_snapshot(shape, count):
    grid, sizes = Grid(shape), np.arange(1.0, count + 1)
    stack = np.multiply.outer(sizes, np.exp(2j * grid.x) * np.ones(shape))
    masses = grid.volume * sizes**2
    assert lownls.mass(stack, grid=grid) == pytest.approx(masses)
    assert lownls.sobolev_norm(stack, r=1, grid=grid) == pytest.approx(3 * np.sqrt(masses))
    energies = lownls.energy(PowerNLS(mu=2, potential="t"), stack, grid=grid, t=3 * sizes)
    assert energies == pytest.approx(masses * (4 + 3 * sizes + sizes**2))


def test_without_a_grid_an_array_is_one_field():
    assert lownls.mass(np.ones((3, 8))) == pytest.approx(4 * np.pi**2)


def test_what_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="shape"):
        lownls.mass(np.ones((8, 3)), grid=Grid(8))
    with pytest.raises(ValueError, match="one for each snapshot"):
        lownls.energy(PowerNLS(potential="t"), np.ones((3, 8)), grid=Grid(8), t=[0, 1])
    with pytest.raises(ValueError, match="depends on the time"):
        lownls.energy(PowerNLS(potential="t"), np.ones((3, 8)), grid=Grid(8))
