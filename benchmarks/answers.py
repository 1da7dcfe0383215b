"""The time to an answer: `solve` with a tolerance, against known steps and other solvers."""

import math
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lownls
from benchmarks.missing import Missing
from benchmarks.problems import TASKS, Task
from benchmarks.solvers import SOLVERS
from benchmarks.steps import Result, skipped
from lownls.integrate.tuning import SELF_CHECKING
from lownls.plots.style import journal_style, rendered

Curve = list[tuple[float, float]]  # true errors, and the seconds for each
_LONGEST = 3.0  # seconds; a curve ends with the first run that takes longer
_OURS, _KNOWN = "lownls, tolerance", "lownls, best step known"


def _timed(solve: Callable[[], lownls.Solution]) -> tuple[lownls.Solution, float]:
    times: list[float] = []
    while len(times) < 2 or (len(times) < 5 and sum(times) < 1):
        start = time.process_time()
        solution = solve()
        times.append(time.process_time() - start)
    return solution, min(times)


def _with_known_steps(task: Task, scheme: str, most: float) -> dict[float, float]:
    """The seconds for each tolerance, with the first of step counts 10% apart that meets it."""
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
    """One curve for each of its methods, over its own tolerance."""
    prepare, methods = SOLVERS[name]
    curves: list[Curve] = []
    longest = _LONGEST
    for method in methods:
        with tempfile.TemporaryDirectory() as folder:
            run, curve = prepare(method, task, Path(folder)), list[tuple[float, float]]()
            for tolerance in np.logspace(-1, -13, 13).tolist():
                u, seconds = run(tolerance)
                curve.append((error := task.error(u), seconds))
                # Once this method is slower than another that met every tolerance, it cannot win.
                if error < min(task.tolerances) or seconds > longest:
                    break
            if error < min(task.tolerances):
                longest = min(longest, seconds)
            curves.append([point for point in curve if point[0] < math.inf])
    return curves


def _seconds_for(curve: Curve, error: float) -> float:
    """Read off in logarithms. Beyond its end, the curve's last time is a lower bound."""
    for before, after in zip([curve[0], *curve], curve, strict=False):
        if after[0] <= error:
            return float(np.exp(np.interp(math.log(error), *np.log([after, before]).T)))
    return curve[-1][1]


def _figure(curves: dict[str, dict[str, list[Curve]]]) -> bytes:
    looks = {_OURS: "o-C3", _KNOWN: "s:C3", "XMDS2": "^-C0", "rkstiff": "v-C2"}
    with journal_style():
        figure = Figure(figsize=(9.6, 6.2), layout="constrained")
        for i, (name, lines) in enumerate(curves.items()):
            ax = figure.add_subplot(2, 3, i + 1, title=name, xlabel="seconds", ylabel="true error")
            for label, several in lines.items():
                for j, curve in enumerate(filter(None, several)):
                    errors, seconds = zip(*curve, strict=True)
                    shown = label if i == j == 0 else None
                    ax.loglog(
                        seconds, errors, looks[label], markersize=3, linewidth=0.9, label=shown
                    )
            ax.set_ylim(1e-11, 1e-2)
        figure.legend(loc="outside lower center", ncols=4)
        return rendered(figure, "png")


def time_to_an_answer() -> Iterator[Result]:
    """Also writes bench/work-precision.png."""
    warnings.simplefilter("ignore", lownls.AccuracyWarning)
    curves: dict[str, dict[str, list[Curve]]] = {}
    for task in TASKS:
        lines = curves[task.name] = {_OURS: [[]], _KNOWN: [[]]}
        for name in SOLVERS:
            try:
                lines[name] = peer_curves(name, task)
            except Missing as missing:
                yield skipped(missing)
        known = {scheme: _with_known_steps(task, scheme, 1.5) for scheme in SELF_CHECKING}
        for tolerance in task.tolerances:
            solution, ours = _timed(partial(task.solve, None, tolerance=tolerance))
            best, by = min((times.get(tolerance, math.inf), s) for s, times in known.items())
            error, case = task.error(solution.u), f"{task.name} {tolerance:g}"
            lines[_OURS][0].append((error, ours))
            lines[_KNOWN][0].append((tolerance, best))
            detail = (
                f"{ours:.2g} s by {solution.scheme}, true error {error:.1g}; {best:.2g} s by {by}"
            )
            yield Result("tolerance / best known step", case, ours / best, "<= 4", detail)
            if (task.name, tolerance) == ("breather", 1e-6):
                share = ours / known["splitting4"][tolerance]
                yield Result("tolerance / splitting4, step known", case, share, "<= 2.5", "")
            for name in (name for name in SOLVERS if any(lines.get(name, ()))):
                theirs = [curve for curve in lines[name] if curve]
                for what, level in (("our true error", error), ("the tolerance", tolerance)):
                    able = [curve for curve in theirs if min(curve)[0] <= level]
                    seconds = min(_seconds_for(curve, level) for curve in able or theirs)
                    detail = "at least " * (not able) + f"{seconds:.2g} s"
                    yield Result(f"{name} at {what} / lownls", case, seconds / ours, ">= 1", detail)
    Path("bench").mkdir(exist_ok=True)
    Path("bench/work-precision.png").write_bytes(_figure(curves))
