"""Problems that were fixed before the checks of `solve` first ran on them, and did not tune those.

Each is set up as a user might, well or badly, and is solved with a tolerance and with a fixed step.
The truth is what that user means: an exact solution on the whole line, or else a converged run on
a grid that is several times finer.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import lownls
from benchmarks.scoring import Case
from lownls import DensityNLS, Grid, PowerNLS, Semilinear, SquareNLS
from lownls.equations import Equation
from lownls.notation import DERIVATIVE
from lownls.space.grid import Array
from lownls.space.noise import random_function
from lownls.space.resampling import resampled
from lownls.space.sampling import formula_data


@dataclass(frozen=True, eq=False)
class Unseen:
    name: str
    equation: Equation
    u0: str | Callable[..., Array]  # a formula with t is the exact solution too
    grid: Grid
    t_end: float
    steps: int  # of the run with a fixed step
    scheme: str | None  # of that run
    rtol: float
    finer: int = 8  # the truth has so many times the points an axis
    true_steps: int = 0  # of the converged run; 0 if the solution is exact

    def initial(self, *coordinates: Array) -> Array:
        if callable(self.u0):
            return self.u0(*coordinates)
        return formula_data(self.u0, self.grid.with_points(coordinates[0].shape), 0)

    def truth(self) -> Array:
        grid = self.grid.refined(self.finer)
        if not self.true_steps:
            assert isinstance(self.u0, str)
            return np.array([formula_data(self.u0, grid, self.t_end)])
        tau = self.t_end / self.true_steps
        with warnings.catch_warnings(action="ignore"):
            found = lownls.solve(self.equation, self.initial, "etd4", self.t_end, tau, grid=grid)
        return np.array([found.u])

    def case(self) -> Case:
        problem = (self.name, self.equation, self.initial, self.grid, self.t_end)
        fixed_step = {"scheme": self.scheme, "tau": self.t_end / self.steps}
        return Case(*problem, {"rtol": self.rtol}, cache(self.truth), fixed_step)


def _packet(k: float, centre: float = 0, width: float = 1, axis: str = "x") -> str:
    """Return a free Gaussian for the dispersion 1/2, with the carrier k."""
    spread = f"(1 + i*t/{width**2})"
    envelope = f"exp(-({axis} - {centre} - {k}*t)^2 / (2*{width**2}*{spread})) / sqrt({spread})"
    return f"{envelope} * exp(i*{k}*({axis} - {k}*t/2))"


def _bright(height: float, k: float = 0) -> str:
    """Return a soliton for the dispersion 1/2 and mu = -1."""
    return f"{height}*sech({height}*(x - {k}*t)) * exp(i*({k}*x + ({height}^2 - {k}^2)*t/2))"


def _grey(depth: float) -> str:
    """Return a dark soliton for the dispersion 1/2 and mu = 1."""
    speed = math.sqrt(1 - depth**2)
    return f"({depth}*tanh({depth}*(x - {speed}*t)) + i*{speed}) * exp(-i*t)"


def _rough(theta: float, seed: int, size: float) -> Callable[..., Array]:
    whole = Grid(1024)
    u = size * random_function(whole, theta, seed)
    return lambda x: resampled(u, whole, whole.with_points(x.shape))


def _half(mu: float, **more: Any) -> PowerNLS:
    return PowerNLS(mu, dispersion=0.5, **more)


def _data_off_the_grid() -> Iterator[Unseen]:
    for k, points in ((12, 256), (47, 128), (77, 192), (134, 256), (270, 256)):
        name, grid = f"carrier {k} on {points}", Grid(points, 24)
        yield Unseen(name, _half(0), _packet(k), grid, 0.01, 50, "strang", 1e-6, finer=16)
    yield Unseen("fast soliton", _half(-1), _bright(1, 40), Grid(256, 40), 0.1, 200, None, 1e-5, 16)
    for name, width in (("thin", 0.01), ("wide", 0.3)):
        u0 = "1 + " + _packet(0, 0.047, width)
        yield Unseen(f"{name} pulse", _half(0), u0, Grid(96, 9), 0.002, 20, "strang", 1e-4, 32)
    u0 = f"{_packet(0)} * {_packet(50, axis='y')}"
    yield Unseen("carrier in 2D", _half(0), u0, Grid((48, 64), 16), 0.01, 10, "strang", 1e-5, 6)


def _terms_off_the_grid() -> Iterator[Unseen]:
    terms = {
        "weak lattice": {"potential": "3*sin(96*x)"},
        "deep lattice": {"potential": "200*sin(48*x)"},
        "lattice of period h": {"potential": "2*cos(48*x)^2"},
        "resolved lattice": {"potential": "4*cos(3*x)"},
        "shaken lattice": {"potential": "3*cos(96*x - 5*t)"},
        "shaken slow lattice": {"potential": "3*cos(2*x - 5*t)"},
        "thin barrier": {"potential": "60*exp(-((x - 0.065)/0.02)^2)"},
        "fine source": {"source": "cos(96*x)*exp(-t)"},
        "resolved source": {"source": "cos(2*x)*exp(-t)"},
    }
    for name, term in terms.items():
        u0 = "exp(i*x) + 0.4*cos(2*x)"
        yield Unseen(name, _half(1, **term), u0, Grid(48), 0.5, 500, "strang", 1e-5, 12, 20011)


def _full_spectra() -> Iterator[Unseen]:
    for points in (192, 384, 1024):
        name, grid = f"3 sech on {points}", Grid(points, 36)
        yield Unseen(name, _half(-1), "3*sech(x)", grid, 0.9, 3000, "strang", 1e-4, 4, 12007)
    for points in (128, 1024):
        name, equation, grid = (
            f"shock on {points}",
            PowerNLS(20, dispersion=0.025),
            Grid(points, 12),
        )
        yield Unseen(name, equation, "exp(-x^2)", grid, 0.8, 2000, "strang", 1e-4, 4, 4001)
    kdv = Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), dispersion="-k^3")
    for points in (64, 256):
        u0 = "-12*sech(x - 4*t)^2"
        yield Unseen(f"KdV on {points}", kdv, u0, Grid(points, 40), 0.5, 4000, None, 1e-5)


def _long_steps() -> Iterator[Unseen]:
    runs = (("lri", 300), ("lri", 30000), ("strang", 30), ("strang", 900), ("lie", 100))
    for scheme, steps in (*runs, ("lawson4", 40), ("exponential", 1000)):
        name, u0 = f"soliton, {steps} steps of {scheme}", _bright(1.7, 0.8)
        yield Unseen(name, _half(-1), u0, Grid(512, 50), 3, steps, scheme, 1e-6)
    gausson, u0 = DensityNLS("log(rho)", mu=-1), "2*exp(-x^2/2 + i*(log(4) - 1)*t)"
    for steps in (8, 400):
        yield Unseen(f"Gausson, {steps} steps", gausson, u0, Grid(96, 18), 3, steps, None, 1e-5)
    wave = "1.5*exp(i*(3*x - 6.75*t))"
    for steps in (100, 20000):
        yield Unseen(f"plane wave, {steps} steps", _half(1), wave, Grid(32), 1, steps, "lri", 1e-7)


def _domains() -> Iterator[Unseen]:
    yield Unseen("grey soliton", _half(1), _grey(0.6), Grid(384, 60), 4, 800, "strang", 1e-4)
    neumann = Grid(385, 60, boundary="neumann")
    yield Unseen("grey soliton, Neumann", _half(1), _grey(0.6), neumann, 4, 800, "strang", 1e-4)
    wave = "exp(i*(2.5*x - 4.125*t))"
    yield Unseen("wave of another period", _half(1), wave, Grid(128), 1, 500, "strang", 1e-3)
    for length in (8, 50):
        name, grid = f"soliton on a length of {length}", Grid(256, length)
        yield Unseen(name, _half(-1), _bright(0.9), grid, 4, 800, "strang", 1e-5)
    for t_end in (1, 3.5, 8):
        name, grid = f"travelling soliton to {t_end}", Grid(512, 40)
        yield Unseen(name, _half(-1), _bright(1.5, 5), grid, t_end, 1000, "strang", 1e-5)
    for t_end in (0.5, 4):
        name, u0 = f"spreading in 2D to {t_end}", f"{_packet(0)} * {_packet(1, axis='y')}"
        yield Unseen(name, _half(0), u0, Grid((64, 64), 18), t_end, 40, "strang", 1e-6, 2)


def _si_units() -> Iterator[Unseen]:
    fibre, u0 = PowerNLS(-1.3e-3, dispersion=1.04e-26), "2*sech(x/2e-12) * exp(i*2.6e-3*t)"
    for points, steps in ((48, 1000), (512, 1000), (512, 6)):
        name, grid = f"fibre, {points} points, {steps} steps", Grid(points, 1e-10)
        yield Unseen(name, fibre, u0, grid, 2000, steps, "strang", 1e-5)
    # Rubidium in a trap of 500 rad/s, in metres and seconds.
    trap = PowerNLS(0, dispersion=3.6e-10, potential="500^2 * x^2 / (4*3.6e-10)")
    for points in (24, 192):
        name, u0 = f"atoms on {points}", "700*exp(-(x - 4e-6)^2 / 2.88e-12)"
        yield Unseen(name, trap, u0, Grid(points, 3e-5), 0.01, 600, "strang", 1e-5, 4, 20011)


def _rough_data() -> Iterator[Unseen]:
    problems = (
        ("cubic", PowerNLS(), 1.0, 1e-2),
        ("cubic", PowerNLS(), 2.0, 1e-3),
        ("focusing", PowerNLS(-1), 1.5, 1e-4),
        ("quintic", PowerNLS(1, 2), 2.5, 2e-3),
        ("square", SquareNLS(), 2.0, 1e-3),
    )
    for seed, (name, equation, theta, rtol) in enumerate(problems, start=41):
        name, u0 = f"rough {name}, theta {theta:g}", _rough(theta, seed, 0.6)
        yield Unseen(name, equation, u0, Grid(256), 0.5, 256, "lri", rtol, 4, 100_003)


def unseen_cases() -> list[Case]:
    """Return the problems, each with a tolerance and with a fixed step."""
    kinds = (
        _data_off_the_grid,
        _terms_off_the_grid,
        _full_spectra,
        _long_steps,
        _domains,
        _si_units,
        _rough_data,
    )
    return [problem.case() for kind in kinds for problem in kind()]
