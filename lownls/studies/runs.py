"""How the runs of a study are taken: once for all measurements, and the finest with checks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from lownls.base.errors import AccuracyWarning, prefixed
from lownls.diagnostics.checks import fixed_step_warning
from lownls.diagnostics.monitor import Monitor
from lownls.space.grid import Array
from lownls.stepping.observer import Observer
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Runner, Trajectory
from lownls.stepping.runs import Position
from lownls.stepping.schedule import Schedule
from lownls.stepping.steppers import UserStep

Row = dict[str, Any]  # of a study's table, without the labels of its case
SHARED_BYTES = 2**28  # of remembered runs; any beyond that are taken again


class SharingRunner(Runner):
    """A runner that remembers its runs, so that a second measurement of them takes no steps.

    Each measurement thus asks for exactly the runs that it would take alone, and gets the same
    numbers.
    """

    def __init__(self, *settings: Any) -> None:
        super().__init__(*settings)
        self.forget()

    def forget(self) -> None:
        """Let go of the runs so far, before those of other initial data."""
        self._remembered: dict[tuple[Any, ...], Trajectory] = {}
        self._bytes = 0

    def run(
        self,
        problem: Problem,
        scheme: str | UserStep,
        steps: float | Schedule,
        times: Sequence[float] | None = None,
        keep: Callable[[Array, float], Array] | None = None,
        resumed: Position | None = None,
        observer: Observer | None = None,
        records_peaks: bool = False,
    ) -> Trajectory:
        arguments = problem, scheme, steps, times, keep, resumed, observer, records_peaks
        if keep or resumed:
            return super().run(*arguments)
        wanted = (problem.t_end,) if times is None else tuple(times)
        run = (
            *(problem.discretisation.fingerprint(wanted[-1:]), hash(problem.u0.tobytes())),
            *(problem.t_start, scheme if isinstance(scheme, str) else id(scheme)),
            *(repr(steps), records_peaks),
        )
        if (known := self._remembered.get((*run, wanted))) and not observer:
            return known
        trajectory = super().run(*arguments)
        self._bytes += trajectory.samples.nbytes + trajectory.position.state.current.nbytes
        if self._bytes <= SHARED_BYTES:
            self._remembered[*run, wanted] = trajectory
            last = trajectory.samples[len(wanted) - 1 :]  # none if the run diverged
            self._remembered[*run, wanted[-1:]] = replace(trajectory, samples=last)
        return trajectory


class SchemeRuns:
    """The runs of one scheme from one set of initial data.

    The finest is checked as a run of `solve` is, and `warning` then holds what was found. The
    others are coarse on purpose.
    """

    def __init__(self, runner: Runner, scheme: str | UserStep) -> None:
        self.runner, self.scheme = runner, scheme
        self.warning: AccuracyWarning | None = None
        self._is_checked = False

    def run(
        self,
        problem: Problem,
        tau: float,
        times: Sequence[float],
        is_finest: bool,
        keep: Callable[[Array, float], Array] | None = None,
    ) -> Trajectory:
        """Integrate with the step `tau`, and keep the solution or `keep` of it at the `times`."""
        if self._is_checked or not is_finest:
            return self.runner.run(problem, self.scheme, tau, times, keep=keep)
        self._is_checked, stepper = True, self.runner.stepper(problem, self.scheme)
        monitor = Monitor(stepper)
        trajectory = self.runner.run(problem, self.scheme, tau, times, keep=keep, observer=monitor)
        if not trajectory.divergence:
            # The scheme is the subject of the study, so another one would be no remedy.
            found = fixed_step_warning(problem, stepper, tau, monitor.diagnostics, is_studied=True)
            self.warning = prefixed(f"with tau = {tau:.3g}, ", found) if found else None
        return trajectory
