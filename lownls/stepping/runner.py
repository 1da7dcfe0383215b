"""How runs are carried out: with which threads and checkpoints, and what is kept between them."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lownls.base.errors import DivergenceError
from lownls.schemes import first_able
from lownls.space.grid import Array
from lownls.stepping.checkpoints import Checkpoint
from lownls.stepping.observer import Observer
from lownls.stepping.problem import Problem
from lownls.stepping.runs import Position, Run
from lownls.stepping.steppers import LARGE_POINTS, State, Stepper, UserStep, make_stepper

Progress = Callable[[int, int], None]  # steps taken and steps in all, of the current run
# As many as a search and its check of the grid come back to; fewer where memory counts.
_KEPT_STEPPERS, _KEPT_LARGE_STEPPERS, _KEPT_FINALS = 8, 2, 6


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What a run gave."""

    samples: Array  # one leading row for each time that it reached
    position: Position  # after the last full step
    divergence: DivergenceError | None  # why it did not reach them all

    def complete(self) -> Array:
        """The samples, or the error of a run that diverged."""
        if self.divergence is not None:
            raise self.divergence
        return self.samples


class _Final(NamedTuple):
    problem: Problem
    scheme: str | UserStep
    steps: int
    u: Array


class Runner:
    """Carries out runs, one at a time. None of its settings changes a bit of a result.

    checkpoints: a folder in which a long run saves itself, and from which the same run resumes.
    progress: called now and then with the steps taken and the steps in all.
    """

    def __init__(
        self, threads: int = 1, checkpoints: Path | None = None, progress: Progress | None = None
    ) -> None:
        self.threads, self.checkpoints, self.progress = threads, checkpoints, progress
        self._steppers: dict[tuple[int, object], Stepper] = {}  # the last one used comes last
        self._beginning: tuple[Problem, Stepper, State] | None = None
        self._finals: deque[_Final] = deque(maxlen=_KEPT_FINALS)

    def stepper(self, problem: Problem, scheme: str | UserStep) -> Stepper:
        """Building one costs several steps, and on a small grid more than a run. So it is kept."""
        # A stepper holds its discretisation and its scheme, so their ids are not reused.
        key = id(problem.discretisation), scheme if isinstance(scheme, str) else id(scheme)
        stepper = self._steppers.pop(key, None)
        is_large = problem.discretisation.torus.size >= LARGE_POINTS
        while len(self._steppers) >= (_KEPT_LARGE_STEPPERS if is_large else _KEPT_STEPPERS):
            del self._steppers[next(iter(self._steppers))]
        self._steppers[key] = stepper or make_stepper(scheme, problem.discretisation, self.threads)
        return self._steppers[key]

    def _first_state(self, problem: Problem, stepper: Stepper) -> State:
        """A curve of hundreds of short runs would spend much of its time on this transform."""
        if self._beginning and self._beginning[:2] == (problem, stepper):
            return self._beginning[2]
        state = stepper.begin(problem.u0)
        if problem.discretisation.torus.size < LARGE_POINTS:
            self._beginning = problem, stepper, state
        return state

    def run(
        self,
        problem: Problem,
        scheme: str | UserStep,
        tau: float,
        times: Sequence[float] | None = None,
        keep: Callable[[Array, float], Array] | None = None,
        resumed: Position | None = None,
        observer: Observer | None = None,
    ) -> Trajectory:
        """Integrate with steps of the length `tau`, and sample the solution.

        times: in the order of the run; by default `t_end` alone.
        keep: a function of the solution and the time, whose result is kept in its place.
        resumed: where an earlier run of this scheme and step stood, to go on from there.
        observer: a new one, which then looks at this run.
        """
        times = [problem.t_end] if times is None else times
        stepper = self.stepper(problem, scheme)
        start = resumed or Position(self._first_state(problem, stepper), problem.t_start)
        run = Run(stepper, math.copysign(tau, problem.t_end - problem.t_start), start)
        del start  # on a large grid, the first state is worth letting go
        total, stops = run.full_steps_to(times[-1]), []
        if observer:
            observer.sample(run.position.state, run.t)
            stops = observer.stops(run.position.taken, total)
        checkpoint = Checkpoint(self.checkpoints, problem, run, times, keep, resumed, observer)
        samples = _Samples(len(times), checkpoint.restore())
        try:
            for t in times[samples.count :]:
                for _ in _march(run, run.full_steps_to(t), observer, stops):
                    checkpoint.save_if_due(samples.so_far)
                    if self.progress:
                        self.progress(run.position.taken, total)
                is_last = samples.count == len(times) - 1
                u = _last_values(run, t, observer) if observer and is_last else run.values_at(t)
                samples.append(keep(u, t) if keep else u)
        except DivergenceError as divergence:
            divergence.steadier_scheme = _steadier_scheme(stepper)
            return Trajectory(samples.so_far, run.position, divergence)
        checkpoint.save_if_costly(samples.so_far)
        return Trajectory(samples.so_far, run.position, None)

    def final(
        self, problem: Problem, scheme: str | UserStep, steps: int, observer: Observer | None = None
    ) -> Array | None:
        """The solution at `t_end` after so many equal steps, or None if it diverges."""
        for final in self._finals:
            if final[:3] == (problem, scheme, steps) and observer is None:
                return final.u
        trajectory = self.run(problem, scheme, problem.duration / steps, observer=observer)
        if trajectory.divergence is not None:
            return None
        self._finals.append(_Final(problem, scheme, steps, trajectory.samples[0]))
        return self._finals[-1].u

    def counts_at_hand(self, problem: Problem, scheme: str | UserStep) -> list[int]:
        """The counts of steps for which `final` costs nothing."""
        return [final.steps for final in self._finals if final[:2] == (problem, scheme)]


def _march(run: Run, steps: int, observer: Observer | None, stops: list[int]) -> Iterator[None]:
    """As `run.march`, with a look after each of the `stops` on the way.

    The look comes before the pause, so that a checkpoint never lies between a stop and its look.
    """
    for stop in [stop for stop in stops if run.position.taken < stop <= steps]:
        for _ in run.march(stop):
            if observer and run.position.taken == stop:
                observer.sample(run.position.state, run.t)
            yield
    yield from run.march(steps)


def _last_values(run: Run, t: float, observer: Observer) -> Array:
    """As `run.values_at`, with a look after a last, short step, which is no stop."""
    state = run.state_at(t)
    if run.rest_to(t):
        observer.sample(state, t)
    return run.stepper.values(state)


def _steadier_scheme(stepper: Stepper) -> str | None:
    """Strang, if it solves the problem: its flows stay bounded however long the step."""
    is_able = first_able(stepper.discretisation, "strang") == "strang"
    return "strang" if is_able and stepper.name != "strang" else None


class _Samples:
    """Rows of one array, which is made when the first shows their shape. Nothing is held twice."""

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
    """Reports the runs of a search as one that grows."""
    before = last_taken = last_total = 0

    def report(taken: int, total: int) -> None:
        nonlocal before, last_taken, last_total
        is_next_run = taken <= last_taken or last_taken == last_total
        if is_next_run:
            before += last_taken
        last_taken, last_total = taken, total
        progress(before + taken, before + total)

    return report
