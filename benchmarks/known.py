"""Problems with known solutions, to hold the error estimates of `solve` against the truth."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.scoring import Case
from lownls import DensityNLS, Grid, PowerNLS
from lownls.equations import Equation
from lownls.space.grid import Array
from lownls.space.noise import random_function
from lownls.space.resampling import at_points

Exact = Callable[[Grid, float], Any]
Family = tuple[Equation, Exact, float, list[Grid]]  # with t_end, and grids from coarse to fine


def _lines(length: float, *points: int, boundary: str = "periodic") -> list[Grid]:
    last_point = 0 if boundary == "periodic" else 1
    return [Grid(n + last_point, length, boundary=boundary) for n in points]


def _soliton(rng: np.random.Generator) -> Family:
    a, v = rng.uniform(1, 1.5), rng.uniform(-1, 1)

    def exact(grid: Grid, t: float) -> Any:
        x = grid.x
        return a / np.cosh(a * (x - 2 * v * t)) * np.exp(1j * (v * x + (a * a - v * v) * t))

    return PowerNLS(-2), exact, 1, _lines(60, 64, 128, 192, 256, 512)


def _two_soliton(rng: np.random.Generator) -> Family:
    def exact(grid: Grid, t: float) -> Any:
        x = grid.x
        above = 4 * np.exp(1j * t) * (np.cosh(3 * x) + 3 * np.exp(8j * t) * np.cosh(x))
        return above / (np.cosh(4 * x) + 4 * np.cosh(2 * x) + 3 * np.cos(8 * t))

    # At t = π/4 it is as smooth as at the start.
    return PowerNLS(-2), exact, math.pi / 4, _lines(60, 128, 256, 512, 1024, 2048)


def _breather(rng: np.random.Generator) -> Family:
    """Return Akhmediev's breather, through its peak."""
    angle = rng.uniform(0.7, 1.1)
    k, growth = 2 * math.sin(angle), 2 * math.sin(2 * angle)

    def exact(grid: Grid, t: float) -> Any:
        s, wave = growth * (t - 1), math.cos(angle) * np.cos(k * grid.x)
        return np.exp(2j * t) * (np.cosh(s - 2j * angle) - wave) / (np.cosh(s) - wave)

    return PowerNLS(-2), exact, 2, _lines(2 * math.pi / k, 16, 32, 64, 128)


def _coherent(dimension: int, grids: list[Grid]) -> Callable[[np.random.Generator], Family]:
    def family(rng: np.random.Generator) -> Family:
        centres = rng.uniform(1, 2, dimension)

        def exact(grid: Grid, t: float) -> Any:
            exponent: Any = -1j * t * dimension
            for x, c in zip(grid.coordinates, centres, strict=True):
                q, p = c * math.cos(2 * t), -c * math.sin(2 * t)
                exponent = exponent - (x - q) ** 2 / 2 + 1j * p * (x - q / 2)
            return np.exp(exponent)

        return PowerNLS(0, potential="+".join(f"{x}^2" for x in "xy"[:dimension])), exact, 1, grids

    return family


def _gausson(grids: list[Grid]) -> Callable[[np.random.Generator], Family]:
    def family(rng: np.random.Generator) -> Family:
        height = rng.uniform(1, 3)

        def exact(grid: Grid, t: float) -> Any:
            turn = math.log(height**2) - grid.dimension
            return height * np.exp(-sum(x**2 for x in grid.coordinates) / 2 + 1j * turn * t)

        return DensityNLS("log(rho)", mu=-1), exact, 1, grids

    return family


def _elliptic(rng: np.random.Generator) -> Family:
    """Return Jacobi's cn between two of its zeros."""
    from scipy.special import ellipj, ellipk

    m = rng.uniform(0.9, 0.999)

    def exact(grid: Grid, t: float) -> Any:
        return math.sqrt(m) * ellipj(grid.x, m)[1] * np.exp(1j * (2 * m - 1) * t)

    return PowerNLS(-2), exact, 1, _lines(2 * ellipk(m), 8, 16, 32, 64, boundary="dirichlet")


def _dark(rng: np.random.Generator) -> Family:
    def exact(grid: Grid, t: float) -> Any:
        return np.tanh(grid.x) * np.exp(-2j * t)

    return (
        PowerNLS(2),
        exact,
        rng.uniform(0.5, 1),
        _lines(30, 32, 64, 128, 256, boundary="neumann"),
    )


def _well(rng: np.random.Generator) -> Family:
    """Return the ground state of a square well, whose jumps fall between the points."""
    k, decay = rng.uniform(0.5, 0.7), 2.0
    half = math.atan(decay / k) / k

    def exact(grid: Grid, t: float) -> Any:
        r = np.abs(grid.x)
        outside = math.cos(k * half) * np.exp(-decay * (r - half))
        return np.where(r < half, np.cos(k * r), outside) * np.exp(1j * decay**2 * t)

    potential = f"-{k * k + decay**2!r} * (abs(x) < {half!r})"
    return PowerNLS(0, potential=potential), exact, 0.25, _lines(32, 128, 256, 512, 1024)


def _rough(theta: float) -> Callable[[np.random.Generator], Family]:
    """Return the free flow, since no nonlinear solution with rough data is known."""

    def family(rng: np.random.Generator) -> Family:
        whole = Grid(2**16)
        modes = np.fft.fft(random_function(whole, theta, int(rng.integers(100))))

        def exact(grid: Grid, t: float) -> Any:
            return at_points(np.fft.ifft(modes * np.exp(-1j * t * whole.k_squared)), whole, grid)

        return PowerNLS(0), exact, 1, _lines(2 * math.pi, 64, 256, 1024)

    return family


_FAMILIES = {
    "soliton": _soliton,
    "two-soliton": _two_soliton,
    "breather": _breather,
    "trap": _coherent(1, _lines(20, 24, 32, 48, 128)),
    "trap in 2D": _coherent(2, [Grid((n, n), 20) for n in (24, 32, 64)]),
    "Gausson": _gausson(_lines(20, 24, 32, 48, 128)),
    "Gausson in 2D": _gausson([Grid((n, n), 16) for n in (16, 32, 64)]),
    "Dirichlet": _elliptic,
    "Neumann": _dark,
    "square well": _well,
    "rough, theta 1": _rough(1),
    "rough, theta 3": _rough(3),
}


def _values(exact: Exact, grid: Grid, *coordinates: Array) -> Any:
    return exact(grid.with_points(coordinates[0].shape), 0)


def _truth(exact: Exact, grid: Grid, t_end: float) -> Array:
    return np.array([exact(grid.refined(16 // grid.dimension**2), t_end)])


def known_cases(seed: int = 0) -> list[Case]:
    """Return each problem with its data as a function, and again as grid values."""
    rng, cases = np.random.default_rng(seed), []
    for name, family in _FAMILIES.items():
        equation, exact, t_end, grids = family(rng)
        for grid, as_array in itertools.product(grids, (False, True)):
            tolerance = 10 ** rng.uniform(*(-4, -1.5) if "well" in name else (-7, -2))
            label = f"{name} on {'x'.join(map(str, grid.shape))}" + ", as values" * as_array
            u0 = exact(grid, 0) if as_array else partial(_values, exact, grid)
            truth = partial(_truth, exact, grid, t_end)
            cases.append(Case(label, equation, u0, grid, t_end, {"tolerance": tolerance}, truth))
    return cases
