"""Requests that have no ground state, and states that come with a warning."""

import warnings

import numpy as np
import pytest

import lownls
from lownls import DensityNLS, Grid, PowerNLS, ground_state
from lownls.ground_states import descent

LINE, PLANE = Grid(256, 40), Grid((48, 48), 16)
CUBIC_QUINTIC = DensityNLS("rho^2 - rho")


def warnings_of(equation, grid, **wanted):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ground_state(equation, grid, **wanted)
    return [(each.message.kind, *each.message.numbers) for each in caught]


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
        (CUBIC_QUINTIC, Grid((32, 32), 40), -0.18, "wider domain"),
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
    assert warnings_of(PowerNLS(-1, 2, potential="x^2"), Grid(768, 12), mass=2.7) == []


@pytest.mark.parametrize(
    ("equation", "grid", "mass", "expected"),
    [
        (PowerNLS(-1), Grid(96, 40), 4, ("grid", "tail")),
        (PowerNLS(-1), Grid(128, 12), 4, ("box", "edge")),
        (PowerNLS(1, potential="x^2"), Grid(257, 6, boundary="dirichlet"), 1, ("box", "edge")),
        (PowerNLS(1, potential="x^2"), Grid(257, 6, boundary="neumann"), 1, ("box", "edge")),
        (PowerNLS(1, potential="x^2"), Grid((64, 8), 14), 1, ("box", "edge")),
        (PowerNLS(1), LINE, 1, ("box", "edge")),
        (PowerNLS(0), Grid(33, boundary="neumann"), 1, ("box", "edge")),
        (PowerNLS(-1), LINE, 0.1, ("box", "edge")),
        (PowerNLS(-1, 3, potential="x^2"), Grid(256, 14), 1, ("input",)),
        (PowerNLS(-1, potential="-exp(-x^2)"), Grid(513, 40, boundary="neumann"), 4, ("box",)),
        (PowerNLS(-1), Grid(2**15, 40), 4, ("tolerance", "residual")),
    ],
)
def test_each_cause_has_one_warning(equation, grid, mass, expected):
    assert warnings_of(equation, grid, mass=mass) == [expected]


@pytest.mark.parametrize(
    ("potential", "domain"), [("3/(8*x^2)", (0, 4)), ("1/x^2 + 1/(x + 4)^2", (-4, 0))]
)
def test_a_boundary_at_which_the_potential_is_singular_is_meant(potential, domain):
    grid = Grid(513, domain=domain, boundary="dirichlet")
    found = warnings_of(PowerNLS(0, dispersion=0.5, potential=potential), grid, mass=1)
    assert ("box", "edge") not in found


def test_a_potential_that_rises_to_zero_at_the_boundary_is_not_singular():
    grid = Grid(257, 6, boundary="dirichlet")
    assert ("box", "edge") in warnings_of(PowerNLS(1, potential="x^2 - 9"), grid, mass=1)


@pytest.mark.parametrize(
    ("wanted", "reason"),
    [
        ({"chemical_potential": -0.5}, "cannot bring it below -0.33"),
        ({"chemical_potential": -0.34}, "cannot bring it below -0.33"),
        ({"mass": 12}, "g is not defined"),
        ({"mass": 100}, "g is not defined"),
    ],
)
def test_a_g_that_is_undefined_at_high_densities_gives_a_reason(wanted, reason):
    with pytest.raises(ValueError, match=reason):
        ground_state(DensityNLS("-1 + sqrt(1 - rho)"), Grid(128, 40), **wanted)


def test_a_search_that_stalls_returns_nothing(monkeypatch):
    monkeypatch.setattr(descent, "_MOST_ITERATIONS", 2)
    with pytest.raises(lownls.ToleranceError, match="stalled at the residual"):
        ground_state(PowerNLS(-1), LINE, mass=4)
