"""The time to an answer: `solve` with a tolerance, against known steps and other solvers."""

import math
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

import lownls
from benchmarks.baseline import Timer, baseline_timer
from benchmarks.missing import Missing
from benchmarks.problems import TASKS, Task
from benchmarks.solvers import SOLVERS
from benchmarks.steps import Result, skipped
from lownls.equations.discretisation import discretise
from lownls.plots.style import journal_style, rendered
from lownls.schemes import SCHEMES

Curve = list[tuple[float, float]]  # true errors, and the seconds for each
# A curve ends with the first run that takes more seconds than this. A peer gets more, since its
# runs at loose tolerances can be the slower ones.
_LONGEST, _LONGEST_OF_A_PEER = 3.0, 8.0
_OURS, _KNOWN = "lownls, tolerance", "lownls, best constant step"
# The targets for the geometric mean, the count of cases won, and the worst case.
_TARGETS = {
    "baseline / lownls": (">= 1.35", "", ">= 0.8"),
    "XMDS2 at the tolerance / lownls": (">= 2", ">= 25", ""),
    "rkstiff at the tolerance / lownls": ("", "", ""),
}


def _timed(solve: Callable[[], lownls.Solution]) -> tuple[lownls.Solution, float]:
    times: list[float] = []
    while len(times) < 2 or (len(times) < 5 and sum(times) < 0.5):
        start = time.process_time()
        solution = solve()
        times.append(time.process_time() - start)
    return solution, min(times)


def _with_known_steps(task: Task, scheme: str, most: float) -> dict[float, float]:
    """Return for each tolerance the time of the fewest steps that meet it, to within 10%."""
    seconds, left, steps = {}, list(task.tolerances), 4.0
    while left:
        solve, start = partial(task.solve, scheme, tau=task.t_end / int(steps)), time.process_time()
        try:
            error = task.error(solve().u)
        except lownls.DivergenceError:
            error = math.inf
        spent = time.process_time() - start
        while left and error <= left[0]:
            seconds[left.pop(0)] = _timed(solve)[1]
        if spent > most and steps > 4:
            break
        steps *= 1.1 if left and error < 30 * left[0] else 1.5
    return seconds


def peer_curves(name: str, task: Task) -> list[Curve]:
    """Return a curve for each method of a peer, over the tolerance of that peer."""
    prepare, methods = SOLVERS[name]
    curves: list[Curve] = []
    for method in methods:
        with tempfile.TemporaryDirectory() as folder:
            run, curve = prepare(method, task, Path(folder)), list[tuple[float, float]]()
            for tolerance in np.logspace(-1, -13, 13).tolist():
                u, seconds = run(tolerance)
                curve.append((error := task.error(u), seconds))
                if error < min(task.tolerances) or seconds > _LONGEST_OF_A_PEER:
                    break
            curves.append([point for point in curve if point[0] < math.inf])
    return curves


def _seconds_for(curve: Curve, error: float) -> float:
    """Return the least time for an error. Past the curve, it is a lower bound.

    A tighter tolerance can be the faster one, so each run that meets the error counts, and so does
    the interpolation in logarithms where the curve crosses it.
    """
    times = [seconds for reached, seconds in curve if reached <= error]
    for before, after in pairwise(curve):
        if after[0] <= error < before[0]:
            times.append(float(np.exp(np.interp(math.log(error), *np.log([after, before]).T))))
    return min(times, default=max(seconds for _, seconds in curve))


def _figure(curves: dict[str, dict[str, list[Curve]]]) -> bytes:
    styles = {_OURS: "o-C3", _KNOWN: "s:C3", "XMDS2": "^-C0", "rkstiff": "v-C2"}
    with journal_style():
        figure = Figure(figsize=(8, 9.5), layout="constrained")
        for i, (name, lines) in enumerate(curves.items()):
            ax = figure.add_subplot(
                4, 3, i + 1, title=name, xlabel="CPU seconds", ylabel="true error"
            )
            for label, several in lines.items():
                for j, curve in enumerate(filter(None, several)):
                    errors, seconds = zip(*curve, strict=True)
                    shown = label if i == j == 0 else None
                    ax.loglog(
                        seconds, errors, styles[label], markersize=3, linewidth=0.9, label=shown
                    )
            ax.xaxis.set_minor_formatter(NullFormatter())
            ax.set_ylim(1e-11, 1e-2)
            low, high = ax.get_xlim()
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 100 * low else (1,)))
            ax.xaxis.set_major_formatter("{x:g}")
        figure.legend(loc="outside lower center", ncols=2)
        return rendered(figure, "png")


def _best_known(task: Task, scheme: str) -> dict[float, float]:
    """Return the seconds for each tolerance by `scheme` or, where it applies, the order six."""
    best = _with_known_steps(task, scheme, _LONGEST)
    if SCHEMES["splitting6"].step_for(discretise(task.equation, task.grid)):
        sixth = _with_known_steps(task, "splitting6", max(best.values(), default=_LONGEST))
        best |= {key: min(value, best.get(key, math.inf)) for key, value in sixth.items()}
    return best


def _side_by_side(
    task: Task, tolerance: float, baseline: Timer | None
) -> tuple[lownls.Solution, float, float]:
    """Return our solution and our time, and the baseline's time or NaN. The two take turns."""
    ours, theirs = list[float](), list[float]()
    while len(ours) < 3 or (len(ours) < 9 and sum(ours[1:]) < 0.5):
        start = time.process_time()
        solution = task.solve(None, tolerance=tolerance)
        ours.append(time.process_time() - start)
        theirs.append(baseline(task.name, tolerance) if baseline else math.nan)
    return solution, min(ours), min(theirs)


def _peer_seconds(curves: list[Curve], level: float) -> tuple[float, str]:
    """Return the time of a peer's best method for an error, and that time as text."""
    seconds, best = min((_seconds_for(curve, level), curve) for curve in curves if curve)
    return seconds, f"{seconds:.2g} s" if min(best)[0] <= level else f"at least {seconds:.2g} s"


def _summaries(results: list[Result]) -> Iterator[Result]:
    for group, (mean, won, least) in _TARGETS.items():
        if ratios := [result.ratio for result in results if result.group == group]:
            cases = f"{len(ratios)} cases"
            yield Result(group, "geometric mean", statistics.geometric_mean(ratios), mean, cases)
            yield Result(group, "cases won", sum(ratio >= 1 for ratio in ratios), won, cases)
            yield Result(group, "least", min(ratios), least, cases)


def _race(task: Task, lines: dict[str, list[Curve]], baseline: Timer | None) -> Iterator[Result]:
    """Yield the results of one problem, and fill `lines` with its curves."""
    for name in SOLVERS:
        try:
            lines[name] = peer_curves(name, task)
        except Missing as missing:
            yield skipped(missing)
    timed = {goal: _side_by_side(task, goal, baseline) for goal in task.tolerances}
    known = _best_known(task, timed[min(timed)][0].scheme)
    for tolerance, (solution, ours, before) in timed.items():
        best, error = known.get(tolerance, math.inf), task.error(solution.u)
        case = f"{task.name} {tolerance:g}"
        lines[_OURS][0].append((error, ours))
        lines[_KNOWN][0].append((tolerance, best))
        detail = f"{ours:.2g} s by {solution.scheme}, true error {error:.1g}"
        yield Result("tolerance / best constant step", case, ours / best, "<= 4", detail)
        if baseline:
            yield Result("baseline / lownls", case, before / ours, ">= 0.8", f"{before:.2g} s")
        for name in (name for name in SOLVERS if any(lines.get(name, ()))):
            for what, level in (("our true error", error), ("the tolerance", tolerance)):
                seconds, detail = _peer_seconds(lines[name], level)
                yield Result(f"{name} at {what} / lownls", case, seconds / ours, ">= 1", detail)


def time_to_an_answer() -> Iterator[Result]:
    """Race the peers and the version in LOWNLS_BASELINE, and write bench/work-precision.png."""
    warnings.simplefilter("ignore", lownls.AccuracyWarning)
    curves: dict[str, dict[str, list[Curve]]] = {}
    results = []
    with baseline_timer() as baseline:
        for task in TASKS:
            curves[task.name] = {_OURS: [[]], _KNOWN: [[]]}
            for result in _race(task, curves[task.name], baseline):
                results.append(result)
                yield result
    yield from _summaries(results)
    Path("bench").mkdir(exist_ok=True)
    Path("bench/work-precision.png").write_bytes(_figure(curves))
