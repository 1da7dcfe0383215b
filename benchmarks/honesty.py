"""The estimates of `solve` on problems with known solutions, and what its checks cost."""

import time
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import lownls
from benchmarks.known import known_problems, outcome
from benchmarks.steps import Result
from benchmarks.unseen import Verdict, unseen_set, verdict
from lownls import Grid


def known_solutions() -> Iterator[Result]:
    found = [outcome(known) for known in known_problems()]
    group, shares = (
        f"{len(found)} known problems",
        np.array([o.error / o.known.tolerance for o in found]),
    )
    warned = np.array([o.warned for o in found])
    yield Result(
        group,
        "true / tolerance, unwarned",
        shares[~warned].max(),
        "<= 2",
        f"{(~warned).sum()} runs",
    )
    yield Result(group, "warnings", warned.sum(), "", "")
    false = [
        o.known.name for o, share in zip(found, shares, strict=True) if o.warned and share <= 1
    ]
    yield Result(group, "false warnings", len(false), "", "; ".join(false))
    for as_array in (False, True):
        # Beyond twice the tolerance, the true error is mostly the grid's.
        ratios = {
            o.known.name: o.grid_error / o.error
            for o, share in zip(found, shares, strict=True)
            if share > 2 and o.known.as_array == as_array
        }
        far = "; ".join(f"{name}: {r:.2g}" for name, r in ratios.items() if not 1 / 3 <= r <= 3)
        detail = (
            f"{len(ratios)} runs, {min(ratios.values()):.2g} to {max(ratios.values()):.2g}. {far}"
        )
        case = f"grid_error off, from {'values' if as_array else 'a function'}"
        yield Result(group, case, max(max(r, 1 / r) for r in ratios.values()), "<= 3", detail)


def _counted(group: str, case: str, verdicts: list[Verdict], target: str = "") -> Result:
    names = "; ".join(f"{each.problem.name}: {each.error:.2g}" for each in verdicts)
    return Result(group, case, len(verdicts), target, names)


def unseen_problems() -> Iterator[Result]:
    problems = unseen_set()
    group, found = f"{len(problems)} unseen, tolerance", [verdict(p, False) for p in problems]
    silent, noted = [v for v in found if not v.note], [v for v in found if v.note]
    yield Result(group, "silent", len(silent), "", "")
    yield Result(group, "true / tolerance", max(v.error / v.problem.rtol for v in silent), "", "")
    far = [v for v in silent if v.error > 2 * v.problem.rtol]
    yield _counted(group, "silent, above 2 tolerances", far, "<= 0")
    yield _counted(
        group, "note, within the tolerance", [v for v in noted if v.error <= v.problem.rtol]
    )
    yield _counted(group, "refused", [v for v in noted if np.isnan(v.error)])

    group, found = f"{len(problems)} unseen, fixed step", [verdict(p, True) for p in problems]
    silent, noted = [v for v in found if not v.note], [v for v in found if v.note]
    yield Result(group, "silent", len(silent), "", "")
    yield _counted(group, "silent, above 10%", [v for v in silent if v.error > 0.1])
    yield _counted(group, "silent, 1% to 10%", [v for v in silent if 0.01 < v.error <= 0.1])
    yield _counted(group, "note, below 1%", [v for v in noted if v.error <= 0.01])
    yield _counted(group, "diverged", [v for v in noted if np.isnan(v.error)])


def _cpu_seconds(*arguments: Any, **options: Any) -> float:
    start = time.thread_time()
    with warnings.catch_warnings(action="ignore"):
        lownls.solve(*arguments, **options, threads=1)
    return time.thread_time() - start


def cost_of_the_signs() -> Iterator[Result]:
    """A run of 1000 steps, against the same without its looks and its values off the grid."""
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
        watched, plain = np.min(pairs[1:], axis=0)
        ratio, extra = watched / plain, 1e3 * (watched - plain)
        yield Result(
            "solve with / without the diagnostics", name, ratio, "<= 1.05", f"{extra:.2g} ms"
        )


def cost_of_the_check() -> Iterator[Result]:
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
            with mock.patch("lownls.error_control.tolerance.error_if_ample", return_value=0.0):
                without = seconds()
            ratios.append(seconds() / without)
        yield Result(
            "solve with / without the check",
            name,
            float(np.median(ratios[1:])),
            "<= 1.3",
            f"{without:.2g} s",
        )
