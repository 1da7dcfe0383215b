"""A job is one node of the workflow's graph. The plan makes it, and a worker runs it as it is."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lownls.config.user_code import Reads
from lownls.pipeline.paths import CHECKPOINTS
from lownls.studies.keys import Contents, Dependency

# How the last line of a log starts if the job did not finish.
FAILED, REFUSED = "failed: ", "refused: "


@dataclass(frozen=True)
class Output(Dependency):
    """The files of a job, as the parameters of a later job name them."""

    job_key: str
    paths: list[str]

    @property
    def key(self) -> str:
        return self.job_key


@dataclass(frozen=True)
class Resources:
    threads: int = 1
    mem_mb: int = 500
    minutes: int = 10


@dataclass(frozen=True)
class Job:
    """Paths start from the output folder."""

    rule: str
    name: str  # tells it from the other jobs of its rule, whose wildcards spell it
    label: str  # for people
    key: str  # a hash of the parameters, the code, and the keys of the inputs
    module: str  # of `lownls.pipeline.jobs`; its `run` gets the parameters
    parameters: Any
    contents: Contents  # of the parameters
    inputs: list[Output]
    outputs: list[str]
    resources: Resources

    @property
    def output(self) -> Output:
        return Output(self.key, self.outputs)

    @property
    def input_paths(self) -> list[str]:
        return list(dict.fromkeys(path for earlier in self.inputs for path in earlier.paths))

    @property
    def code_folder(self) -> Path | None:
        """That of the first of the user's files that it runs."""
        return self.contents.own_code[0].parent if self.contents.own_code else None


@dataclass
class Assignment:
    """A job as a worker gets it."""

    job: Job
    folder: Path
    threads: int
    log: Path
    reads: Reads | None = None  # of the user's code, once the job runs

    @property
    def checkpoints(self) -> Path:
        return self.folder / CHECKPOINTS / self.job.key

    def path_of(self, earlier: Output) -> Path:
        """Its first file."""
        return self.folder / earlier.paths[0]
