"""The problems on which the time to an answer is measured."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import lownls
from lownls import Grid, PowerNLS, Semilinear
from lownls.notation import DERIVATIVE
from lownls.space.grid import Array
from lownls.space.sampling import formula_data


@dataclass(frozen=True, eq=False)
class Task:
    name: str
    equation: PowerNLS | Semilinear  # cubic, or KdV
    initial: Any
    grid: Grid
    t_end: float
    steps: int  # for the truth
    tolerances: tuple[float, ...] = (1e-4, 1e-6, 1e-8)
    truth_scheme: str = "splitting6"
    drive: str = ""  # for the peers, the a(t) of V = a(t) V(x, 0); it is valid C too

    @property
    def is_kdv(self) -> bool:
        return isinstance(self.equation, Semilinear)

    @cached_property
    def u0(self) -> Array:
        return (
            formula_data(self.initial, self.grid) if isinstance(self.initial, str) else self.initial
        )

    @cached_property
    def potential(self) -> Array | None:
        """Return V at t = 0. It is complex only with loss."""
        if self.equation.potential is None:
            return None
        values = formula_data(self.equation.potential, self.grid, 0.0)
        return values if values.imag.any() else values.real

    def solve(self, scheme: str | None, **options: Any) -> lownls.Solution:
        options |= {"grid": self.grid, "threads": 1}
        return lownls.solve(self.equation, self.initial, scheme, self.t_end, **options)

    @cached_property
    def truth(self) -> Array:
        """Return a converged run on the same grid, so that solvers are judged on their steps."""
        u, other = (
            self.solve(self.truth_scheme, tau=self.t_end / (self.steps * n)).u for n in (1, 0.6)
        )
        if lownls.sobolev_norm(u - other, grid=self.grid) > min(self.tolerances) / 10:
            raise RuntimeError(f"the solution of {self.name} is not known well enough")
        return u

    def error(self, u: Array) -> float:
        is_finite = np.isfinite(u).all()
        return lownls.sobolev_norm(u - self.truth, grid=self.grid) if is_finite else math.inf


CUBIC_TASKS = (
    Task("soliton", PowerNLS(-2), "sech(x + 10) * exp(i*x)", Grid(1024, 80), 10, 2003),
    Task("breather", PowerNLS(-2), "2*sech(x)", Grid(1024, 60), 5 * math.pi / 2, 12007),
    Task(
        "trap",
        PowerNLS(50, dispersion=0.5, potential="x^2/2"),
        "pi^(-1/4) * exp(-(x - 2)^2/2)",
        Grid(512, 32),
        2,
        4001,
    ),
    Task("semiclassical", PowerNLS(-10, dispersion=0.05), "exp(-x^2)", Grid(2048, 16), 0.8, 4001),
    Task("2D", PowerNLS(2), "2*exp(-x^2 - 2*y^2)", Grid((256, 256), 24), 0.5, 401),
    Task("rough", PowerNLS(), lownls.rough_data(Grid(512), 2), Grid(512), 1, 100_003, (1e-4, 1e-6)),
)
WIDER_TASKS = (
    Task(
        "driven trap",
        PowerNLS(10, dispersion=0.5, potential="(1 + sin(4*t)/2) * x^2/2"),
        "pi^(-1/4) * exp(-(x - 1)^2/2)",
        Grid(512, 32),
        4,
        8009,
        truth_scheme="splitting4-optimised",
        drive="1 + sin(4*t)/2",
    ),
    Task(
        "loss",
        PowerNLS(-2, potential="-0.5i * exp(-x^2)"),
        "1.5 * sech(1.5*(x + 8)) * exp(2i*x)",
        Grid(1024, 80),
        4,
        8009,
        truth_scheme="splitting4-optimised",
    ),
    Task(
        "KdV",
        Semilinear(lambda u: 0.5j * DERIVATIVE(u**2), -6, dispersion="-k^3"),
        "2 * sech(x + 10)^2 + sech(0.7*(x + 2))^2",
        Grid(512, 80),
        5,
        100_003,
        truth_scheme="lawson4",
    ),
    Task(
        "3D",
        PowerNLS(20, dispersion=0.5, potential="(x^2 + 2*y^2 + 3*z^2)/2"),
        "pi^(-3/4) * exp(-((x - 0.5)^2 + y^2 + z^2)/2)",
        Grid((64, 64, 64), 14),
        0.5,
        41,
        (1e-4, 1e-6),
    ),
)
TASKS = (*CUBIC_TASKS, *WIDER_TASKS)
