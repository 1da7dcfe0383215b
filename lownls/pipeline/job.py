"""A job is one node of the workflow's graph. The plan makes it, and a worker runs it as it is."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lownls.base.outputs import Output
from lownls.base.paths import CHECKPOINTS

if TYPE_CHECKING:
    from lownls.config.user_code import Reads
    from lownls.studies.keys import ParameterContents

# How the last line of a log starts if the job did not finish.
FAILED, REFUSED = "failed: ", "refused: "

# What a job returns: the content of its outputs in their order, or else by path. In the second
# form it may add further files, which its rule cannot list because they vary from run to run.
Files = list[bytes] | dict[str, bytes]


@dataclass(frozen=True)
class Resources:
    """The threads, memory and time that a job asks Snakemake for."""

    threads: int = 1
    mem_mb: int = 500
    minutes: int = 10


@dataclass(frozen=True)
class Job:
    """One call of a function of `lownls.pipeline.jobs`. Paths start from the output folder."""

    rule: str
    name: str  # tells it from the other jobs of its rule, whose wildcards spell it
    label: str  # for people
    key: str  # a hash of the parameters, the code, and the keys of the inputs
    function: Callable[[Any, "Assignment"], Files]
    parameters: Any  # a dataclass
    contents: "ParameterContents"  # of the parameters
    inputs: list[Output]
    outputs: list[str]
    resources: Resources

    @property
    def output(self) -> Output:
        return Output(self.rule, self.key, self.outputs)

    @property
    def input_paths(self) -> list[str]:
        return list(dict.fromkeys(path for earlier in self.inputs for path in earlier.paths))

    @property
    def code_folder(self) -> Path | None:
        """Return the folder of the first of the user's Python files that the job runs."""
        return self.contents.user_code[0].parent if self.contents.user_code else None


@dataclass
class Assignment:
    """A job with what a worker needs to run it, such as the output folder and the threads."""

    job: Job
    folder: Path  # the output folder
    threads: int
    log: Path
    reads: "Reads | None" = None  # what the user's code reads, once the job runs

    @property
    def checkpoints(self) -> Path:
        return self.folder / CHECKPOINTS / self.job.key

    def path_of(self, earlier: Output) -> Path:
        """Return the first file of an earlier job."""
        return self.folder / earlier.paths[0]
