"""Double wells and lattices with competing nonlinearities, against an independent minimiser."""

import warnings

import numpy as np
import pytest
from scipy.optimize import minimize

from lownls import DensityNLS, Grid, ground_state

# The formula for g, and as functions of r = |u| both g and its integral over the density.
DROPLET = ("rho - sqrt(rho)", lambda r: r**2 - r, lambda r: r**4 / 2 - 2 * r**3 / 3)
CUBIC_QUINTIC = ("rho^2 - 2*rho", lambda r: r**4 - 2 * r**2, lambda r: r**6 / 3 - r**4)


def least_energy(nonlinearity, potential, grid, mass, starts):
    """Return the least energy that L-BFGS reaches from these starts, for the dispersion 1/2."""
    _, g, integral = nonlinearity
    x, dx = grid.x, grid.volume / grid.size
    symbol, values = (2 * np.pi * np.fft.rfftfreq(len(x), dx)) ** 2 / 2, potential(x)

    def energy_and_gradient(v):
        scale = np.sqrt(mass / (dx * v @ v))
        u = scale * v
        linear = np.fft.irfft(symbol * np.fft.rfft(u), len(x)) + values * u
        force = linear + g(np.abs(u)) * u
        gradient = 2 * dx * scale * (force - (force @ u) / (u @ u) * u)
        return dx * (u @ linear + integral(np.abs(u)).sum()), gradient

    options = {"jac": True, "method": "L-BFGS-B", "options": {"ftol": 1e-13, "gtol": 1e-9}}
    return min(minimize(energy_and_gradient, start, **options).fun for start in starts)


def windows(grid, period):
    """Yield a start on each run of neighbouring cells of a lattice."""
    cell = np.floor(grid.x / period + 0.5)
    for first in np.unique(cell):
        for last in np.unique(cell[cell >= first]):
            yield np.cos(np.pi * grid.x / period) ** 2 * (cell >= first) * (cell <= last) + 1e-6


def found_energy(nonlinearity, potential, grid, mass):
    equation = DensityNLS(nonlinearity[0], dispersion=0.5, potential=potential)
    with warnings.catch_warnings(action="ignore"):  # the problem on the grid is meant
        return ground_state(equation, grid, mass=mass).energy


def double_well(seed):
    rng = np.random.default_rng(seed)
    height, tilt = rng.uniform(0.03, 0.15), rng.uniform(0, 0.02) * (seed % 2)
    grid = Grid(64, 16)
    starts = [np.exp(-((grid.x - 3) ** 2)) + w * np.exp(-((grid.x + 3) ** 2)) for w in (0, 1, 1e3)]
    nonlinearity = (DROPLET, CUBIC_QUINTIC)[seed // 2 % 2]

    def potential(x):
        return height * (x**2 - 9) ** 2 + tilt * x

    return (nonlinearity, potential, grid, rng.uniform(0.5, 6)), starts


def lattice(seed):
    rng = np.random.default_rng(seed)
    depth, trap, centre = rng.uniform(2, 6), rng.uniform(0, 0.004) * (seed % 2), rng.uniform(-2, 2)
    grid = Grid(96, 8 * np.pi)
    nonlinearity = (DROPLET, CUBIC_QUINTIC)[seed // 2 % 2]

    def potential(x):
        return depth * np.sin(x) ** 2 + trap * (x - centre) ** 2

    return (nonlinearity, potential, grid, rng.uniform(1, 10)), windows(grid, np.pi)


def test_a_droplet_fills_both_wells():
    energy = found_energy(DROPLET, "(x^2 - 9)^2/20", Grid(128, 18), 1.5)
    assert energy == pytest.approx(1.064228, abs=1e-6)


@pytest.mark.parametrize(
    ("family", "seed"), [(f, s) for f in (double_well, lattice) for s in range(6)]
)
def test_no_independent_start_leads_lower(family, seed):
    arguments, starts = family(seed)
    assert found_energy(*arguments) == pytest.approx(least_energy(*arguments, starts), abs=1e-6)
