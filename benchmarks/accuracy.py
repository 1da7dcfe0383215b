"""The estimates of `solve` on problems with known solutions, and what its checks cost."""

import time
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import lownls
from benchmarks.driven import driven_cases
from benchmarks.known import known_cases
from benchmarks.scoring import Score, score
from benchmarks.steps import Result
from benchmarks.unseen import unseen_cases
from lownls import Grid


def _counted(group: str, case: str, scores: list[Score], target: str = "") -> Result:
    names = "; ".join(f"{each.case.name}: {each.error / each.size:.2g}" for each in scores)
    return Result(group, case, len(scores), target, names)


def _with_a_tolerance(group: str, scores: list[Score], refusals: str = "") -> Iterator[Result]:
    """Yield the counts of silent, warned and refused runs. `refusals` is the target for those."""
    silent = [s for s in scores if not (s.is_warned or s.is_refused)]
    yield Result(group, "silent", len(silent), "", "")
    yield Result(group, "true / tolerance, silent", max(s.ratio for s in silent), "<= 2", "")
    yield _counted(group, "silent, above 2 tolerances", [s for s in silent if s.ratio > 2], "<= 0")
    needless = [s for s in scores if s.is_warned and s.ratio <= 1]
    yield _counted(group, "warned, within the tolerance", needless)
    yield _counted(group, "refused", [s for s in scores if s.is_refused], refusals)


def known_solutions() -> Iterator[Result]:
    scores = [score(case) for case in known_cases()]
    group = f"{len(scores)} known problems"
    yield from _with_a_tolerance(group, scores)
    for as_array in (False, True):
        # Beyond twice the tolerance, the true error is mostly the grid's.
        ratios = {
            s.case.name: s.grid_error / s.error
            for s in scores
            if s.ratio > 2 and isinstance(s.case.u0, np.ndarray) == as_array
        }
        far = "; ".join(f"{name}: {r:.2g}" for name, r in ratios.items() if not 1 / 3 <= r <= 3)
        detail = (
            f"{len(ratios)} runs, {min(ratios.values()):.2g} to {max(ratios.values()):.2g}. {far}"
        )
        case = f"grid_error off, from {'values' if as_array else 'a function'}"
        yield Result(group, case, max(max(r, 1 / r) for r in ratios.values()), "<= 3", detail)


def unseen_problems() -> Iterator[Result]:
    cases = unseen_cases()
    yield from _with_a_tolerance(f"{len(cases)} unseen, tolerance", [score(c) for c in cases])
    group = f"{len(cases)} unseen, fixed step"
    scores = [score(case, with_fixed_step=True) for case in cases]
    silent, warned = [s for s in scores if not s.messages], [s for s in scores if s.messages]
    yield Result(group, "silent", len(silent), "", "")
    yield _counted(group, "silent, above 10%", [s for s in silent if s.error > 0.1 * s.size])
    yield _counted(
        group, "silent, 1% to 10%", [s for s in silent if 0.01 < s.error / s.size <= 0.1]
    )
    yield _counted(group, "warned, below 1%", [s for s in warned if s.error <= 0.01 * s.size])
    yield _counted(group, "diverged", [s for s in scores if s.is_refused])


def driven_problems() -> Iterator[Result]:
    scores = [score(case) for case in driven_cases()]
    yield from _with_a_tolerance(f"{len(scores)} driven problems", scores, refusals="<= 0")


def _cpu_seconds(*arguments: Any, **options: Any) -> float:
    start = time.thread_time()
    with warnings.catch_warnings(action="ignore"):
        lownls.solve(*arguments, **options, threads=1)
    return time.thread_time() - start


def cost_of_the_diagnostics() -> Iterator[Result]:
    """Yield the time of 1000 steps, over that of the same with check=False."""
    trap = lownls.PowerNLS(1, potential="x^2")
    problems = {
        "256 points": (lownls.PowerNLS(-2), "sech(x)", Grid(256, 50)),
        "2048 points": (lownls.PowerNLS(-2), "sech(x)", Grid(2048, 50)),
        "16384 points": (lownls.PowerNLS(-2), "sech(x)", Grid(16384, 50)),
        "2048 rough values": (lownls.PowerNLS(), lownls.rough_data(Grid(2048), 2), Grid(2048)),
        "trap, 2048 points": (trap, "exp(-x^2/2)", Grid(2048, 24)),
        "256x256 points": (lownls.PowerNLS(), "exp(-x^2 - y^2)", Grid((256, 256), 40)),
    }
    for name, (equation, u0, grid) in problems.items():
        seconds = partial(_cpu_seconds, equation, u0, t_end=1, tau=1e-3, grid=grid)
        pairs = []
        for _ in range(8 if grid.dimension > 1 else 21):
            pairs.append((seconds(), seconds(check=False)))
        checked, plain = np.min(pairs[1:], axis=0)
        ratio, extra = checked / plain, 1e3 * (checked - plain)
        yield Result(
            "solve with / without the diagnostics", name, ratio, "<= 1.05", f"{extra:.2g} ms"
        )


def cost_of_the_grid_check() -> Iterator[Result]:
    """Yield the time to reach a tolerance, over that of the same with check=False."""
    problems = {
        "two-soliton, 2048 points": (lownls.PowerNLS(-2), "2*sech(x)", Grid(2048, 60)),
        "trap, 256 points": (
            lownls.PowerNLS(5, potential="x^2"),
            "exp(-x^2/2)",
            Grid(256, 24),
        ),
        "2D, 128x128 points": (lownls.PowerNLS(), "exp(-x^2 - y^2)", Grid((128, 128), 16)),
    }
    for name, (equation, u0, grid) in problems.items():
        seconds = partial(_cpu_seconds, equation, u0, t_end=1, tolerance=1e-6, grid=grid)
        ratios = []
        for _ in range(6):
            without = seconds(check=False)
            ratios.append(seconds() / without)
        yield Result(
            "solve with / without the check",
            name,
            float(np.median(ratios[1:])),
            "<= 1.3",
            f"{without:.2g} s",
        )
