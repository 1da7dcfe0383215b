"""The task that makes one set of initial data."""

from dataclasses import dataclass
from typing import Any

from lownls.initial.data import InitialData
from lownls.space.grid import Array
from lownls.studies.problems import data_of
from lownls.studies.tasks.task import Context, Stored, Task


@dataclass(frozen=True, eq=False)
class InitialTask(Task[Array]):
    name = "initial"

    data: InitialData

    def compute(self, context: Context) -> Array:
        return data_of(self.data, context.reads)

    def to_stored(self, result: Array) -> Stored:
        return {"grid": self.data.grid.spec}, {"u": result}

    @classmethod
    def from_stored(cls, facts: dict[str, Any], arrays: dict[str, Array]) -> Array:
        return arrays["u"]
