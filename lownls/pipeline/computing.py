"""The jobs that compute: one for each task of the studies.

Each result has its key in its name, so going back to earlier parameters is free.
"""

from pathlib import Path
from typing import Any

from lownls.config.cases import Case
from lownls.config.specs import BuiltInScheme, SchemeSpec
from lownls.error_control.tuning import SELF_CHECKING
from lownls.pipeline import fingerprints, receipts
from lownls.pipeline.job import Job, Output
from lownls.pipeline.paths import CASES
from lownls.pipeline.resources import resources_of
from lownls.schemes import MODULES
from lownls.studies.keys import digest
from lownls.studies.tasks.curve import CurveTask
from lownls.studies.tasks.graph import Graph
from lownls.studies.tasks.reference import ReferenceTask
from lownls.studies.tasks.task import Task


def _scheme_of(task: Task[Any]) -> SchemeSpec | None:
    return task.scheme if isinstance(task, ReferenceTask | CurveTask) else None


def _scheme_code(scheme: SchemeSpec) -> list[str]:
    if not isinstance(scheme, BuiltInScheme):
        names = list(MODULES)  # any of ours may be its starter
    elif scheme.name == "auto":
        names = list(SELF_CHECKING)
    else:
        names = [*SELF_CHECKING, scheme.name]  # references use those
    return [fingerprints.of_module(MODULES[name]) for name in names]


def _code(task: Task[Any]) -> list[str]:
    """Hashes of our code that a task runs. The user's is in its contents and its receipt."""
    code = [*fingerprints.of_job("compute", "numpy"), fingerprints.of_module(type(task).__module__)]
    if scheme := _scheme_of(task):
        code += [*fingerprints.of_libraries("numba", "rocket-fft"), *_scheme_code(scheme)]
    return code


class Computing:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._graph = Graph()
        self.jobs: dict[str, Job] = {}  # by the key of the task; each after its inputs

    def add(self, case: Case, place: str) -> list[CurveTask]:
        """The curves of a case. Files that no earlier case shares go into the folder `place`."""
        curves = self._graph.add(case)
        for curve in curves:
            self._add_job(curve, case, place)
        return curves

    def output_of(self, task: Task[Any]) -> Output:
        return self.jobs[task.key].output

    def _add_job(self, task: Task[Any], case: Case, place: str) -> None:
        if task.key in self.jobs:
            return
        for earlier in task.inputs:
            self._add_job(earlier, case, place)
        inputs = [self.output_of(earlier) for earlier in task.inputs]
        key = digest(task.key, [earlier.key for earlier in inputs], _code(task))
        what = stem = task.name
        if scheme := _scheme_of(task):
            what, stem = f"{what} {scheme.name}", f"{stem}-{scheme.name.replace(' ', '_')}"
        receipt = receipts.read(self._folder, key)  # an earlier run may have had another `place`
        self.jobs[task.key] = Job(
            rule=task.name,
            name=key,
            label=f"{what} of {case.name}",
            key=key,
            module="compute",
            parameters=task,
            contents=task.contents,
            inputs=inputs,
            outputs=list(receipt.outputs) if receipt else [f"{CASES}/{place}/{stem}.{key}.npz"],
            resources=resources_of(task, case),
        )
