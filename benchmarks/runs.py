"""Whole runs: memory, start-up, and the cost and accuracy of a reference."""

import itertools
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import lownls
from benchmarks.steps import Result
from lownls import Grid, PowerNLS
from lownls.equations.discretisation import discretise
from lownls.error_control.run_sequence import RunSequence, SearchRequest
from lownls.error_control.search import constant_steps
from lownls.error_control.step_error import SELF_CHECKING
from lownls.space.sampling import formula_data
from lownls.stepping.runner import Runner
from lownls.stepping.validation import make_problem


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory() -> Iterator[Result]:
    def per_point(n: int, steps: int) -> float:
        work = partial(
            lownls.solve, PowerNLS(), lownls.rough_data(Grid(n), 2), "lri", steps * 1e-4, 1e-4
        )
        work()
        return peak_bytes(work) / n

    def sweep(count: int) -> int:
        tau = {"start": 0.01, "stop": 1, "count": count}
        study = partial(
            lownls.run_study, initial="smooth", points=2**15, schemes="lri", tau=tau, cores=1
        )
        return peak_bytes(partial(study, reference={"scheme": "strang", "steps": 200}))

    small, large, long = per_point(2**14, 10), per_point(2**20, 10), per_point(2**14, 10_000)
    yield Result(
        "memory",
        "a point, 2^20 / 2^14 points",
        large / small,
        "<= 1.1",
        f"{large:.0f} bytes a point",
    )
    yield Result("memory", "10000 / 10 steps", long / small, "<= 1.1", f"{long:.0f} bytes a point")
    sweep(2)
    yield Result(
        "memory", "sweep of 200 / 10 step sizes", sweep(200) / sweep(10), "<= 1.1", "32768 points"
    )


def start_up() -> Iterator[Result]:
    for n in (256, 100):
        code = (
            f"import lownls as l; l.solve(l.PowerNLS(), l.noise_data(l.Grid({n})), 'lri', 1, 0.1)"
        )
        times = []
        for _ in range(4):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], check=True)
            times.append(time.perf_counter() - start)
        yield Result(
            "seconds to import and solve",
            f"{n} points, warm cache",
            sorted(times[1:])[1],
            "<= 2",
            "a new process",
        )


def references() -> Iterator[Result]:
    grid = Grid(2048)
    cases = {
        "smooth, 1e-9": (formula_data("cos(x) / (2 + sin(x))", grid), 1e-9),
        "theta = 5, 1e-9": (lownls.rough_data(grid, 5), 1e-9),
        "theta = 3, 1e-6": (lownls.rough_data(grid, 3), 1e-6),
        "theta = 1.5, 1e-3": (lownls.rough_data(grid, 1.5), 1e-3),
    }
    for name, (u0, tolerance) in cases.items():
        seconds = {}
        for scheme in ("strang", "splitting4", "lawson4", None):
            lownls.solve(PowerNLS(), u0, scheme, 0.1, 0.1)
            start = time.process_time()
            found = lownls.solve(PowerNLS(), u0, scheme, tolerance=tolerance, norm=1)
            seconds[scheme] = time.process_time() - start
        detail = f"auto took {found.scheme}; " + ", ".join(
            f"{s or 'auto'} {t:.2g} s" for s, t in seconds.items()
        )
        yield Result(
            "reference by strang / by auto", name, seconds["strang"] / seconds[None], "", detail
        )


def estimates() -> Iterator[Result]:
    """Yield how far a scheme's error estimate can fall short, from few steps to many."""
    grid, schemes = Grid(256), (*SELF_CHECKING, "lri2")
    noise = lownls.noise_data(grid)
    data = [noise, 2 * lownls.rough_data(grid, 4) + noise / 30]
    data += [lownls.rough_data(grid, theta) for theta in (0.5, 1, 1.5, 2, 3)]
    worst, ratios = dict.fromkeys(schemes, 0.0), []
    for u0 in data:
        exact = lownls.solve(PowerNLS(), u0, "lawson4", 1, 1 / 200_003).u
        for r, tolerance in itertools.product((0, 1), np.geomspace(1e-1, 1e-7, 13).tolist()):
            u = lownls.solve(PowerNLS(), u0, tolerance=tolerance, norm=r, check=False).u
            ratios.append(lownls.sobolev_norm(u - exact, r) / tolerance)
        for scheme, r in itertools.product(schemes, (0, 1)):
            problem = make_problem(discretise(PowerNLS(), grid), u0, 1, norm=r)
            runs = RunSequence(
                Runner(),
                SearchRequest(problem, lambda _: 0, 30_011, constant_steps(problem)),
                scheme,
            )
            runs.begin(32)
            while not runs.is_exhausted:
                runs.run(runs.next_steps(0))
                if (found := runs.result) and found.error > 1e-7:  # well above that of `exact`
                    true = problem.distance(found.u, exact)
                    worst[scheme] = max(worst[scheme], true / found.error)
    detail = f"{len(ratios)} searches"
    yield Result("true error / tolerance", "rough data, worst", max(ratios), "<= 2", detail)
    for scheme in schemes:
        target = "<= 2" if scheme in SELF_CHECKING else ""
        yield Result(
            "true / estimated error", f"{scheme}, worst", worst[scheme], target, "256 points"
        )
