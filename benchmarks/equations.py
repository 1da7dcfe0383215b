"""What potentials, densities and boundaries cost."""

from collections.abc import Iterator

import numpy as np
import scipy.fft

import lownls
from benchmarks.steps import Result
from benchmarks.timing import TAU, Run, lownls_run, race, ratio
from lownls import DensityNLS, Grid, PowerNLS
from lownls.equations.discretisation import discretise
from lownls.space.grid import Array
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner


def potentials_and_densities() -> Iterator[Result]:
    equations = {
        "potential": (PowerNLS(potential="cos(x)"), "<= 1.15"),
        "saturable": (DensityNLS("rho / (1 + rho)"), "<= 1.7"),
        "logarithmic": (DensityNLS("log(rho)"), "<= 1.7"),
    }
    for shape in ((2048,), (256, 256)):
        u = lownls.rough_data(Grid(shape), 2)
        runs = {name: lownls_run("strang", e, u)[0] for name, (e, _) in equations.items()}
        times = race({"cubic": lownls_run("strang", PowerNLS(), u)[0], **runs})
        for name, (_, target) in equations.items():
            case = f"{'x'.join(map(str, shape))} {name}"
            yield Result(
                "strang step / cubic", case, ratio(times[name], times["cubic"]), target, ""
            )


def _with_scipy(u: Array, grid: Grid) -> Run:
    """Return Strang splitting with two sine transforms a step. The state stays at the modes."""
    inner = (slice(1, -1),) * grid.dimension
    half, start = np.exp(-0.5j * TAU * grid.k_squared[inner]), scipy.fft.dstn(u[inner], 1)

    def run(steps: int) -> Array:
        modes = start
        for _ in range(steps):
            v = scipy.fft.idstn(half * modes, 1, overwrite_x=True)
            v *= np.exp(-1j * TAU * (v.real**2 + v.imag**2))
            modes = half * scipy.fft.dstn(v, 1, overwrite_x=True)
        return np.pad(scipy.fft.idstn(modes, 1), 1)

    return run


def _with_lownls(u: Array, grid: Grid) -> Run:
    problem = Problem(discretise(PowerNLS(), grid), u, 1)
    runner = Runner()
    return lambda steps: runner.run(problem, "strang", TAU, [steps * TAU]).samples[0]


def boundaries() -> Iterator[Result]:
    for shape in ((257,), (1025,), (4097,), (65, 65), (257, 257)):
        u = lownls.rough_data(grid := Grid(shape, boundary="dirichlet"), 2)
        runs = {"scipy": _with_scipy(u, grid), "lownls": _with_lownls(u, grid)}
        if np.abs(runs["scipy"](5) - runs["lownls"](5)).max() > 1e-13:
            raise RuntimeError("SciPy does not compute the same step")
        times = race(runs, rounds=7, slice_seconds=0.4)  # long enough to restore the symmetry
        case = f"{'x'.join(map(str, shape))} dirichlet"
        yield Result("SciPy's DST / lownls, strang", case, ratio(*times.values()), ">= 3", "")
