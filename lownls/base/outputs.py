"""References to the result of an earlier job, which a later job takes as parameters."""

from dataclasses import dataclass


class Dependency:
    """A parameter that stands for the result of another computation, which `key` identifies."""

    @property
    def key(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class Output(Dependency):
    """The files of a job of the workflow. Their paths start from the output folder."""

    rule: str
    job_key: str
    paths: list[str]

    @property
    def key(self) -> str:
        return self.job_key
