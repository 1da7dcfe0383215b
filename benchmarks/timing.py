"""Interleaved timing, so that all contestants meet the same noise."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lownls.equations import Equation
from lownls.equations.discretisation import discretise
from lownls.space.grid import Array, Grid
from lownls.stepping.steppers import UserStep, make_stepper

Run = Callable[[int], Any]
TAU = 2.0**-12
ROUNDS = 15


def _seconds(run: Run, steps: int) -> float:
    start = time.perf_counter()
    run(steps)
    return time.perf_counter() - start


def race(
    runs: Mapping[str, Run], rounds: int = ROUNDS, slice_seconds: float = 0.03
) -> dict[str, Array]:
    """Return each run's seconds a step, for each round. Its fixed cost is taken off."""
    counts = {}
    for name, run in runs.items():
        run(1)
        counts[name], fixed = 4, _seconds(run, 1)
        while _seconds(run, counts[name]) < max(slice_seconds, 3 * fixed):
            counts[name] *= 2
    times: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            fixed = min(_seconds(run, 1), _seconds(run, 1))
            times[name].append((_seconds(run, counts[name] + 1) - fixed) / counts[name])
    return {name: np.array(values) for name, values in times.items()}


def ratio(a: Array, b: Array) -> float:
    """Return the median over the rounds of a ratio taken within each round."""
    return float(np.median(a / b))


def lownls_run(
    scheme: str | UserStep, equation: Equation, u: Array, threads: int = 1
) -> tuple[Run, int]:
    """Return a function `run(steps)`, and the number of transforms in a step."""
    stepper = make_stepper(scheme, discretise(equation, Grid(u.shape)), threads)
    start = stepper.begin(u)
    return lambda steps: stepper.advance(start, TAU, steps).current, stepper.cost
