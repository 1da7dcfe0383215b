"""What all tasks have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from lownls.config.user_code import Reads
from lownls.space.grid import Array
from lownls.stepping.runner import Progress, Runner
from lownls.studies.keys import Contents, Dependency, contents_of

Result = TypeVar("Result")
Stored = tuple[dict[str, Any], dict[str, Array]]  # facts that JSON can hold, and arrays


@dataclass(frozen=True)
class Context:
    """How a task is run. Nothing here may change its result."""

    result_of: Callable[["Task[Any]"], Any]  # of a task that it depends on
    reads: Reads | None = None  # notes what the user's code reads
    threads: int = 1
    checkpoints: Path | None = None
    progress: Progress | None = None

    def runner(self) -> Runner:
        return Runner(self.threads, self.checkpoints, self.progress)


class Task(Dependency, Generic[Result]):
    """A dataclass whose fields are all that its result depends on, earlier tasks included."""

    name: ClassVar[str]  # of its rule in the workflow

    @cached_property
    def contents(self) -> Contents:
        return contents_of(self)

    @property
    def key(self) -> str:
        return self.contents.digest

    @property
    def inputs(self) -> list["Task[Any]"]:
        return self.contents.dependencies

    def compute(self, context: Context) -> Result:
        raise NotImplementedError

    def to_stored(self, result: Result) -> Stored:
        raise NotImplementedError

    @classmethod
    def from_stored(cls, facts: dict[str, Any], arrays: dict[str, Array]) -> Result:
        raise NotImplementedError
