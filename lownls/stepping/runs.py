"""One integration along a schedule, which can be paused and taken up again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lownls.space.grid import Array, Grid
from lownls.stepping.schedule import Schedule
from lownls.stepping.steppers import State, Stepper

# Round-off breaks the mirror symmetry at a Dirichlet or Neumann boundary, and a focusing equation
# can amplify that. Within so many steps it stays far below their error.
_SYMMETRY_STEPS = 64


@dataclass(frozen=True, eq=False)
class Position:
    """The state of a run with a constant step after `taken` full steps from the time `origin`."""

    state: State
    origin: float
    taken: int = 0


def _symmetrised(state: State, grid: Grid) -> State:
    """Return the state with its symmetry restored. An auxiliary field may have the other one."""
    previous = None if state.previous is None else grid.symmetrised(state.previous)
    return replace(state, current=grid.symmetrised(state.current), previous=previous)


@dataclass
class Run:
    """The `state` after `taken` steps of a schedule."""

    stepper: Stepper
    schedule: Schedule
    state: State
    taken: int = 0
    peaks: Array | None = None  # if given, it receives the largest |u|² after each step

    @property
    def t(self) -> float:
        """The time after the last full step."""
        return self.schedule.time(self.taken)

    def march(self, steps: int) -> Iterator[None]:
        """Go on until so many full steps are taken, and pause after each chunk of them."""
        stepper, grid = self.stepper, self.stepper.grid
        while (first := self.taken) < steps:
            last = min(first + stepper.chunk, steps)
            if grid.has_boundaries:
                last = min(last, first - first % _SYMMETRY_STEPS + _SYMMETRY_STEPS)
            if stepper.has_history:  # which is of no use to a step of another size
                segment = self.schedule.segment_of(first)
                last = min(last, segment.stop)
                if first == segment.start:
                    self.state = State(self.state.current)
            self.state = stepper.follow(self.state, self.schedule, first, last, self.peaks)
            if grid.has_boundaries and last % _SYMMETRY_STEPS == 0:
                self.state = _symmetrised(self.state, grid)
            self.taken = last
            yield

    def state_at(self, t: float) -> State:
        """Return the state at t, once all full steps before t are taken.

        A short step branches off, and leaves the run as it is.
        """
        if (rest := self.schedule.locate(t)[1]) == 0:
            return self.state
        branch = self.schedule.short_step(self.taken, rest)
        return self.stepper.follow(State(self.state.current), branch, 0, 1)

    def values_at(self, t: float) -> Array:
        """Return the solution at t, once all full steps before t are taken."""
        state = self.state_at(t)
        return self.stepper.values(state, overwrite=state is not self.state)
