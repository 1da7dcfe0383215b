"""One integration with a fixed step, which can be stopped and taken up again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from lownls.space.grid import Array, Grid
from lownls.stepping.steppers import State, Stepper

# Round-off breaks the mirror symmetry, and a focusing equation can feed on that. Within so many
# steps it stays far below their error, which it enters only with its square.
_SYMMETRY_STEPS = 64


def split_interval(duration: float, tau: float) -> tuple[int, float]:
    """The number of full steps, and the length of the short one that follows (0 if none)."""
    ratio = duration / tau
    if abs(ratio - round(ratio)) <= 1e-13 * ratio:  # 0.3 / 0.1 is just below 3
        return round(ratio), 0.0
    return math.floor(ratio), duration - math.floor(ratio) * tau


@dataclass(frozen=True, eq=False)
class Position:
    """Where a run stands: it has this state after `taken` full steps from the time `origin`."""

    state: State
    origin: float
    taken: int = 0


def _symmetrised(state: State, grid: Grid) -> State:
    """An auxiliary field follows u, and may have the other symmetry; so it is left alone."""
    previous = None if state.previous is None else grid.symmetrised(state.previous)
    return replace(state, current=grid.symmetrised(state.current), previous=previous)


@dataclass
class Run:
    """`tau` is negative for a run backwards."""

    stepper: Stepper
    tau: float
    position: Position

    def full_steps_to(self, t: float) -> int:
        """Counted from the origin."""
        return split_interval(t - self.position.origin, self.tau)[0]

    @property
    def t(self) -> float:
        """The time after the last full step."""
        return self.position.origin + self.position.taken * self.tau

    def march(self, steps: int) -> Iterator[None]:
        """Go on until so many full steps are taken, pausing between chunks."""
        grid, origin = self.stepper.grid, self.position.origin
        while (taken := self.position.taken) < steps:
            count = min(self.stepper.chunk, steps - taken)
            if grid.has_walls:
                count = min(count, _SYMMETRY_STEPS - taken % _SYMMETRY_STEPS)
            state = self.stepper.advance(self.position.state, self.tau, count, origin, taken)
            if grid.has_walls and (taken + count) % _SYMMETRY_STEPS == 0:
                state = _symmetrised(state, grid)
            self.position = Position(state, origin, taken + count)
            yield

    def rest_to(self, t: float) -> float:
        """The length of the short step that follows the last full one before t; 0 if none."""
        return split_interval(t - self.position.origin, self.tau)[1]

    def state_at(self, t: float) -> State:
        """Once all full steps before t are taken. A short one branches off."""
        state, rest = self.position.state, self.rest_to(t)
        if rest == 0:
            return state
        return self.stepper.advance(State(state.current), rest, 1, self.t)

    def values_at(self, t: float) -> Array:
        """The solution at t, likewise."""
        return self.stepper.values(self.state_at(t), overwrite=self.rest_to(t) != 0)
