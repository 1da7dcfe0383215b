"""The protocol through which diagnostics observe a run."""

from collections.abc import Mapping
from typing import Protocol

from lownls.space.grid import Array
from lownls.stepping.steppers import State


class Observer(Protocol):
    """Receives the state of one run at its start, after the steps that it names, and at its end.

    The run only pauses for that, so an observer changes no bit of the result.
    """

    def stops(self, first: int, last: int) -> list[int]:
        """Return the counts of steps, from `first` up to `last`, after which to take a sample."""

    def sample(self, state: State, t: float) -> None:
        """Receive the state at the time t. It may be kept, but not changed."""

    def saved(self) -> dict[str, Array]:
        """Return what a checkpoint has to store of the samples so far."""

    def restore(self, arrays: Mapping[str, Array]) -> None:
        """Replace the samples so far by those of a checkpoint, which has other arrays too."""
