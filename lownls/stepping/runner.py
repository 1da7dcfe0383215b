"""Carries out runs: samples their solutions, and serves observers, checkpoints and progress."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from lownls.base.errors import DivergenceError
from lownls.schemes import first_applicable
from lownls.space.grid import Array
from lownls.stepping.checkpoints import Checkpoint
from lownls.stepping.observer import Observer
from lownls.stepping.problem import Problem
from lownls.stepping.runs import Position, Run
from lownls.stepping.schedule import Schedule
from lownls.stepping.steppers import LARGE_POINTS, Stepper, UserStep, is_numpy_step, make_stepper

Progress = Callable[[int, int], None]  # gets the steps taken and the steps in all


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The result of a run."""

    samples: Array  # one leading row for each time that it reached
    position: Position  # after the last full step
    divergence: DivergenceError | None  # why it did not reach all times
    peaks: Array | None = None  # the largest |u|² after each step, if that was asked for

    def complete(self) -> Array:
        """Return the samples, or raise the error of a run that diverged."""
        if self.divergence is not None:
            raise self.divergence
        return self.samples


class Runner:
    """Carries out runs, one at a time. None of its settings changes a bit of a result.

    checkpoints: a folder in which a long run saves itself, and from which the same run resumes.
    progress: is called now and then during a run.
    """

    def __init__(
        self, threads: int = 1, checkpoints: Path | None = None, progress: Progress | None = None
    ) -> None:
        self.threads, self.checkpoints, self.progress = threads, checkpoints, progress
        # Building a stepper costs more than a short run. On a large grid its memory counts more.
        build = partial(make_stepper, threads=threads)
        self._small_stepper, self._large_stepper = lru_cache(8)(build), lru_cache(2)(build)

    def stepper(self, problem: Problem, scheme: str | UserStep) -> Stepper:
        """Return the scheme, set up for the problem."""
        if is_numpy_step(scheme):  # it needs no set-up, and may not be hashable
            return make_stepper(scheme, problem.discretisation)
        is_large = problem.discretisation.torus.size >= LARGE_POINTS
        kept = self._large_stepper if is_large else self._small_stepper
        return kept(scheme, problem.discretisation)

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
        """Integrate the problem, and sample its solution.

        steps: a schedule, or the length of a constant step.
        times: in the order of the run; by default `t_end` alone.
        keep: a function of the solution and the time, whose result is kept in its place.
        resumed: where an earlier run of this scheme and constant step stood, to go on from there.
        observer: one that has observed no other run.
        records_peaks: whether the result is to have `peaks`, which needs a compiled scheme.
        """
        times = [problem.t_end] if times is None else times
        stepper = self.stepper(problem, scheme)
        origin, schedule = resumed.origin if resumed else problem.t_start, steps
        if not isinstance(schedule, Schedule):
            tau = math.copysign(schedule, problem.t_end - problem.t_start)
            schedule = Schedule.constant(origin, tau)
        total = schedule.locate(times[-1])[0]
        if resumed:
            run = Run(stepper, schedule, resumed.state, resumed.taken)
        else:
            run = Run(stepper, schedule, stepper.begin(problem.u0))
        if records_peaks:
            run.peaks = np.zeros(total)
        stops = []
        if observer:
            observer.sample(run.state, run.t)
            stops = observer.stops(run.taken, total)
        checkpoint = Checkpoint(self.checkpoints, problem, run, times, keep, resumed, observer)
        samples, divergence = _Samples(len(times), checkpoint.restore()), None
        try:
            for t in times[samples.count :]:
                for _ in _march(run, schedule.locate(t)[0], observer, stops):
                    checkpoint.save_if_due(samples.so_far)
                    if self.progress:
                        self.progress(run.taken, total)
                is_last = samples.count == len(times) - 1
                u = _last_values(run, t, observer) if observer and is_last else run.values_at(t)
                samples.append(keep(u, t) if keep else u)
            checkpoint.save_if_costly(samples.so_far)
        except DivergenceError as error:
            error.steadier_scheme = _steadier_scheme(stepper)
            divergence = error.with_traceback(None)  # whose frames would keep the states alive
        position = Position(run.state, origin, run.taken)
        return Trajectory(samples.so_far, position, divergence, run.peaks)

    def final(
        self, problem: Problem, scheme: str | UserStep, steps: int | Schedule
    ) -> Array | None:
        """Return u at `t_end` by a schedule or a count of equal steps, or None if it diverges."""
        taken = steps if isinstance(steps, Schedule) else problem.duration / steps
        trajectory = self.run(problem, scheme, taken)
        return None if trajectory.divergence else trajectory.samples[0]


def _march(run: Run, steps: int, observer: Observer | None, stops: list[int]) -> Iterator[None]:
    """Do as `run.march`, and give the observer a sample at each of the `stops` on the way.

    The sample comes before the pause, so that no checkpoint lies between a stop and its sample.
    """
    for stop in [stop for stop in stops if run.taken < stop <= steps]:
        for _ in run.march(stop):
            if observer and run.taken == stop:
                observer.sample(run.state, run.t)
            yield
    yield from run.march(steps)


def _last_values(run: Run, t: float, observer: Observer) -> Array:
    """Return `run.values_at(t)`, and give the observer a sample if that takes a short step."""
    state = run.state_at(t)
    if state is not run.state:
        observer.sample(state, t)
    return run.stepper.values(state)


def _steadier_scheme(stepper: Stepper) -> str | None:
    """Return Strang if it solves the problem, since its flows stay bounded for any step."""
    is_applicable = first_applicable(stepper.discretisation, "strang") == "strang"
    return "strang" if is_applicable and stepper.name != "strang" else None


class _Samples:
    """The rows of one array, which is made when the first row shows their shape."""

    def __init__(self, room: int, earlier: Array | None) -> None:
        self._room, self._rows, self.count = room, np.empty(0), 0
        for row in () if earlier is None else earlier:
            self.append(row)

    def append(self, row: Array) -> None:
        if self._room == 1:
            self._rows = row[np.newaxis]
        else:
            if self.count == 0:
                self._rows = np.empty((self._room, *row.shape), row.dtype)
            self._rows[self.count] = row
        self.count += 1

    @property
    def so_far(self) -> Array:
        return self._rows[: self.count]


def over_all_runs(progress: Progress) -> Progress:
    """Return a function that reports the runs of a search as one run that grows."""
    before = last_taken = last_total = 0

    def report(taken: int, total: int) -> None:
        nonlocal before, last_taken, last_total
        is_next_run = taken <= last_taken or last_taken == last_total
        if is_next_run:
            before += last_taken
        last_taken, last_total = taken, total
        progress(before + taken, before + total)

    return report
