"""Requests that have no ground state, and states that come with a warning."""

import warnings

import numpy as np
import pytest

import lownls
from lownls import DensityNLS, Grid, PowerNLS, ground_state
from lownls.ground_states import descent

LINE, PLANE = Grid(256, 40), Grid((48, 48), 16)
CUBIC_QUINTIC = DensityNLS("rho^2 - rho")


def notes(equation, grid, **wanted):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ground_state(equation, grid, **wanted)
    assert all(warning.category is lownls.AccuracyWarning for warning in caught)
    return " | ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("equation", "grid", "mass", "message"),
    [
        (PowerNLS(-1), PLANE, 11.71, "critical mass 11.700897"),
        (PowerNLS(-1, potential="x^2 + y^2"), PLANE, 11.71, "critical mass 11.700897"),
        (DensityNLS("rho", mu=-2, dispersion="k^2/2"), PLANE, 3, "critical mass 2.9252241"),
        (PowerNLS(-1, 2), LINE, 2.73, "critical mass 2.720699"),
        (PowerNLS(-1, 2), Grid(65, boundary="neumann"), 1.4, "critical mass 1.3603495"),
        (PowerNLS(-1), PLANE, 11, "without a trap"),
        (PowerNLS(-1, 3), LINE, 5, "without a trap"),
        (PowerNLS(-1), Grid((16, 16, 16), 20), 19, "without a trap"),
        (PowerNLS(-1, 3, potential="x^2/2"), LINE, 3, "collapses to a few points"),
        (PowerNLS(-1, dispersion="abs(k)", potential="x^2"), LINE, 2.5, "collapses to a few"),
        (PowerNLS(-1), Grid(32, 40), 20, "use more points"),
        (PowerNLS(1, dispersion=-1), LINE, 1, "reverse the signs"),
        (PowerNLS(1, dispersion="k^2 - 1e-6*k^4"), LINE, 1, "negative dispersion"),
        (PowerNLS(1, dispersion=0), LINE, 1, "unless the dispersion rises"),
        (PowerNLS(1, dispersion="kx^2 - ky^2"), PLANE, 1, "unless the dispersion rises"),
        (PowerNLS(1, dispersion="k^2 + k^3"), LINE, 1, "real and even"),
        (PowerNLS(1, dispersion="(1 - i) * k^2"), LINE, 1, "real and even"),
        (PowerNLS(1, potential="x^2 - 0.1i"), LINE, 1, "real potential"),
        (PowerNLS(1, potential="x^2 * t"), LINE, 1, "not depend on t"),
        (PowerNLS(1, source="cos(x)"), LINE, 1, "without a source"),
        (lownls.SquareNLS(), LINE, 1, "power and density"),
        (PowerNLS(), LINE, 0, "greater than 0"),
        (PowerNLS(), LINE, None, "either"),
        (PowerNLS(), 256, 1, "must be a Grid"),
    ],
)
def test_a_mass_without_a_state(equation, grid, mass, message):
    with pytest.raises(ValueError, match=message):
        ground_state(equation, grid, mass=mass)


@pytest.mark.parametrize(
    ("equation", "grid", "chemical_potential", "message"),
    [
        (PowerNLS(1, potential="x^2"), LINE, 0.9, "must lie above 1$"),
        (PowerNLS(-1, potential="x^2"), LINE, 1.1, "must lie below 1$"),
        (PowerNLS(-1), LINE, 0, "must lie below 0$"),
        (PowerNLS(0, potential="x^2"), LINE, 1, "linear.* 1 at any mass"),
        (DensityNLS("rho / (1 + rho)", mu=-1), LINE, -1.1, "below -1$"),
        (DensityNLS("rho / (1 + rho)", potential="x^2"), LINE, 2.5, "below 2$"),
        (CUBIC_QUINTIC, LINE, -0.19, "below -0.1875"),
        (CUBIC_QUINTIC, Grid((32, 32), 40), -0.18, "wider box"),
        (PowerNLS(-1, 2), Grid((16, 16, 16), 10), -1, "shrinks to a few points"),
        (PowerNLS(-1), LINE, np.nan, "finite"),
    ],
)
def test_a_chemical_potential_without_a_state(equation, grid, chemical_potential, message):
    with pytest.raises(ValueError, match=message):
        ground_state(equation, grid, chemical_potential=chemical_potential)


def test_mass_and_chemical_potential_exclude_each_other():
    with pytest.raises(ValueError, match="either"):
        ground_state(PowerNLS(-1), LINE, mass=4, chemical_potential=-1)


def test_a_trap_holds_a_state_just_below_the_critical_mass():
    assert notes(PowerNLS(-1, 2, potential="x^2"), Grid(768, 12), mass=2.7) == ""


@pytest.mark.parametrize(
    ("equation", "grid", "mass", "note"),
    [
        (PowerNLS(-1), Grid(96, 40), 4, "grid is too coarse"),
        (PowerNLS(-1), Grid(128, 12), 4, "box is too small"),
        (PowerNLS(1, potential="x^2"), Grid(257, 6, boundary="dirichlet"), 1, "gives at the wall"),
        (PowerNLS(1, potential="x^2"), Grid(257, 6, boundary="neumann"), 1, "box is too small"),
        (PowerNLS(1, potential="x^2"), Grid((64, 8), 14), 1, "edge along y"),
        (PowerNLS(1), LINE, 1, "merely fills the box"),
        (PowerNLS(0), Grid(33, boundary="neumann"), 1, "merely fills the box"),
        (PowerNLS(-1), LINE, 0.1, "merely fills the box"),
        (PowerNLS(-1, 3, potential="x^2"), Grid(256, 14), 1, "only a local minimum"),
        (PowerNLS(-1, potential="-exp(-x^2)"), Grid(513, 40, boundary="neumann"), 4, "Neumann"),
        (PowerNLS(-1), Grid(2**15, 40), 4, "round-off"),
    ],
)
def test_each_doubt_has_one_note(equation, grid, mass, note):
    found = notes(equation, grid, mass=mass)
    assert note in found
    assert " | " not in found


def test_a_search_that_stalls_returns_nothing(monkeypatch):
    monkeypatch.setattr(descent, "_MOST_ITERATIONS", 2)
    with pytest.raises(lownls.ToleranceError, match="stalled at the residual"):
        ground_state(PowerNLS(-1), LINE, mass=4)
