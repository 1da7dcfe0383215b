"""What a step costs for the wider equation: any symbol, loss, V(x, t), and KdV."""

import runpy
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import lownls
from benchmarks.steps import Result
from benchmarks.timing import TAU, Run, lownls_run, race, ratio
from lownls import Grid, PowerNLS, Semilinear
from lownls.space.grid import Array

_KDV = Path(__file__).parents[1] / "config/examples/kdv.py"


def wider_equations() -> Iterator[Result]:
    for shape, rest in (((2048,), ""), ((256, 256), " + y^2")):
        equations = {
            "general symbol": (PowerNLS(dispersion="k^2/2 + 0.05*kx^3"), "<= 1.05"),
            "static loss": (PowerNLS(potential=f"(x^2{rest}) * (1 - 0.1i)"), "<= 1.3"),
            "a(t) W(x)": (PowerNLS(potential=f"(1 + sin(t)/2) * (x^2{rest})"), "<= 1.3"),
            "moving Gaussian": (PowerNLS(potential=f"exp(-((x - sin(t))^2{rest}))"), "<= 2"),
        }
        u = lownls.rough_data(Grid(shape), 2)
        runs = {name: lownls_run("strang", e, u)[0] for name, (e, _) in equations.items()}
        times = race({"cubic": lownls_run("strang", PowerNLS(), u)[0], **runs})
        for name, (_, target) in equations.items():
            case, cost = f"{'x'.join(map(str, shape))} {name}", ratio(times[name], times["cubic"])
            yield Result("strang step / cubic", case, cost, target, "")


def _kdv_in_numpy(u: Array) -> Run:
    """Return the first-order scheme in NumPy. Like ours, it takes four transforms a step."""
    k = Grid(u.shape).wavenumbers[0]
    free, start = np.exp(1j * TAU * k**3), np.fft.fft(u)
    inverse = np.divide(-1j, k, out=np.zeros(k.shape, complex), where=k != 0)

    def run(steps: int) -> Array:
        modes = start
        for _ in range(steps):
            w = inverse * modes
            later, now = np.fft.fft(np.fft.ifft(free * w) ** 2), np.fft.fft(np.fft.ifft(w) ** 2)
            modes = free * (modes - now / 6) + later / 6
        return np.asarray(modes / u.size)

    return run


def kdv_step() -> Iterator[Result]:
    example, u = runpy.run_path(str(_KDV)), lownls.rough_data(Grid(2048), 3)
    ours, _ = lownls_run(example["kdv_first"], Semilinear(example["f"], dispersion="-k^3"), u)
    runs = {"numpy": _kdv_in_numpy(u), "lownls": ours}
    if np.abs(runs["numpy"](5) - ours(5)).max() > 1e-13:
        raise RuntimeError("NumPy does not compute the same step")
    times = race(runs)
    yield Result("NumPy / lownls", "2048 kdv-first", ratio(*times.values()), ">= 4", "")
