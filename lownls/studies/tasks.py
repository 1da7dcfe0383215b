"""The units of work of a study: initial data, references and curves.

The workflow and `run_study` run these same tasks. One task covers a batch of seeds, and all the
ways in which their runs are measured. Its result is a list that goes through the seeds, and for
each seed through the measurements.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from lownls.base.errors import AccuracyWarning
from lownls.base.outputs import Dependency
from lownls.config.kinds import Kind, Observables
from lownls.config.problems import data_of, discretisation_of, problem_of
from lownls.config.specs import BuiltInScheme, ProblemSpec, ReferenceSpec, SchemeSpec
from lownls.config.user_code import Reads
from lownls.config.user_observables import load_observables
from lownls.config.user_scheme import declared_order, load_scheme
from lownls.error_control.step_error import EstimatedSolution
from lownls.initial.data import InitialData
from lownls.space.grid import Array
from lownls.space.norms import Norm
from lownls.stepping.problem import Problem
from lownls.stepping.runner import Progress, Runner
from lownls.stepping.steppers import UserStep
from lownls.studies.keys import ParameterContents, contents_of
from lownls.studies.measurements import measure
from lownls.studies.references import Reference, find_reference
from lownls.studies.runs import SchemeRuns, SharingRunner

Result = TypeVar("Result")
StoredResult = tuple[dict[str, Any], dict[str, Array]]  # metadata that JSON can hold, and arrays
Solutions = list[EstimatedSolution | None]


@dataclass(frozen=True)
class Context:
    """How a task is run. Nothing here may change its result."""

    result_of: Callable[["Task[Any]"], Any]  # of a task that it depends on
    reads: Reads | None = None  # notes what the user's code reads
    threads: int = 1
    checkpoints: Path | None = None
    progress: Progress | None = None

    def runner(self, measurements: int) -> Runner:
        """Return a runner for runs that are each measured in so many ways."""
        runner = SharingRunner if measurements > 1 else Runner
        return runner(self.threads, self.checkpoints, self.progress)


class Task(Dependency, Generic[Result]):
    """A dataclass whose fields are all that its result depends on, earlier tasks included."""

    name: ClassVar[str]  # of its rule in the workflow

    @cached_property
    def contents(self) -> ParameterContents:
        """The hash of the fields, and the tasks and the files that they name."""
        return contents_of(self)

    @property
    def key(self) -> str:
        return self.contents.digest

    @property
    def inputs(self) -> list["Task[Any]"]:
        """The tasks whose results it needs."""
        return self.contents.dependencies

    def compute(self, context: Context) -> Result:
        """Compute the result. `context.result_of` gives those of the tasks in `inputs`."""
        raise NotImplementedError

    def to_stored(self, result: Result) -> StoredResult:
        """Return a result in the form that the workflow writes to a file."""
        raise NotImplementedError

    @classmethod
    def from_stored(cls, metadata: dict[str, Any], arrays: dict[str, Array]) -> Result:
        """Return the result that `to_stored` was given."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class InitialTask(Task[Array]):
    """Makes the initial data of a batch of seeds, with one leading row for each."""

    name = "initial"

    data: list[InitialData]

    def compute(self, context: Context) -> Array:
        return np.array([data_of(data, context.reads) for data in self.data])

    def to_stored(self, result: Array) -> StoredResult:
        return {"grid": self.data[0].grid.spec}, {"u": result}

    @classmethod
    def from_stored(cls, metadata: dict[str, Any], arrays: dict[str, Array]) -> Array:
        return arrays["u"]

    def problems(self, spec: ProblemSpec, runner: Runner, context: Context) -> Iterator[Problem]:
        """Yield the problem of each seed. They share one discretisation, and so their steppers."""
        discretisation = discretisation_of(spec, context.reads)
        for data, u0 in zip(self.data, context.result_of(self), strict=True):
            if isinstance(runner, SharingRunner):
                runner.forget()
            yield problem_of(replace(spec, initial=data), u0, context.reads, discretisation)


def _in_norm(problem: Problem, norm: Norm) -> Problem:
    return problem if norm == problem.norm else replace(problem, norm=norm)


def _stored_solutions(solutions: Solutions) -> StoredResult:
    """Return solutions with their arrays stacked."""
    present = [solution for solution in solutions if solution]
    arrays = {name: np.array([getattr(s, name) for s in present]) for name in ("u", "witness")}
    names = [
        field.name for field in fields(EstimatedSolution) if field.name not in (*arrays, "trials")
    ]
    metadata = [solution and {n: getattr(solution, n) for n in names} for solution in solutions]
    return {"solutions": metadata}, arrays


@dataclass(frozen=True, eq=False)
class ReferenceTask(Task[Solutions]):
    """Finds the reference of each seed in each norm. One that diverges is None."""

    name = "reference"

    problem_spec: ProblemSpec  # of the first seed
    norms: list[Norm]
    scheme: SchemeSpec
    settings: ReferenceSpec
    finest_taus: list[float]  # the finest steps of the curves
    initial: InitialTask
    trusted: "ReferenceTask | None"  # to compare with, for a scheme that cannot estimate its error

    def compute(self, context: Context) -> Solutions:
        runner, scheme = context.runner(len(self.norms)), load_scheme(self.scheme, context.reads)
        trusted, found = context.result_of(self.trusted) if self.trusted else None, Solutions()
        for problem in self.initial.problems(self.problem_spec, runner, context):
            for norm in self.norms:
                base, normed = trusted[len(found)] if trusted else None, _in_norm(problem, norm)
                found += [
                    find_reference(runner, normed, scheme, self.settings, self.finest_taus, base)
                ]
        return found

    def place(self, seed: int, norm: Norm) -> int:
        """Return the index in the result for this seed of the batch and this norm."""
        return seed * len(self.norms) + self.norms.index(norm)

    def to_stored(self, result: Solutions) -> StoredResult:
        return _stored_solutions(result)

    @classmethod
    def from_stored(cls, metadata: dict[str, Any], arrays: dict[str, Array]) -> Solutions:
        pairs = zip(arrays["u"], arrays["witness"], strict=True)
        solutions = Solutions()
        for known in metadata["solutions"]:
            if known:
                u, witness = next(pairs)
                known = EstimatedSolution(u=u, witness=witness, **known)
            solutions.append(known)
        return solutions


@dataclass(frozen=True)
class Measurement:
    """One way to measure the runs of a case."""

    kind: Kind
    norm: Norm


@dataclass(frozen=True)
class CurveResult:
    """The rows of one scheme, for each seed and each measurement."""

    columns: dict[str, Array]  # of all rows, one curve after the other
    lengths: list[int]  # the number of rows of each curve
    order: int | None  # that the scheme declares
    refined: Solutions  # the reference of each curve, if that needed a finer one
    # What the check of each finest run found. It stands with the first measurement of that run.
    warnings: list[AccuracyWarning | None]


@dataclass(frozen=True, eq=False)
class CurveTask(Task[CurveResult]):
    """Runs one scheme at every step size, and measures the runs."""

    name = "curve"

    problem_spec: ProblemSpec  # of the first seed
    scheme: SchemeSpec
    measurements: list[Measurement]
    settings: ReferenceSpec  # in case a reference has to be refined
    initial: InitialTask
    reference: ReferenceTask | None  # None for a kind that has none
    trusted: ReferenceTask | None  # that of the reference

    def compute(self, context: Context) -> CurveResult:
        runner = context.runner(len(self.measurements))
        scheme = load_scheme(self.scheme, context.reads)
        reference_of = self._references(scheme, context)
        observables = [
            load_observables(kind.observables, context.reads) if type(kind) is Observables else {}
            for kind in (measurement.kind for measurement in self.measurements)
        ]
        columns: dict[str, list[Array]] = {}
        lengths, refined, found = [], Solutions(), []
        for seed, problem in enumerate(self.initial.problems(self.problem_spec, runner, context)):
            runs = SchemeRuns(runner, scheme)
            for each, loaded in zip(self.measurements, observables, strict=True):
                reference, normed = reference_of(seed, each.norm), _in_norm(problem, each.norm)
                rows, used = measure(runs, normed, each.kind, reference, loaded)
                for name in rows[0]:
                    columns.setdefault(name, []).append(np.array([row[name] for row in rows]))
                lengths.append(len(rows))
                refined.append(None if used is reference.solution else used)
            found += [runs.warning, *[None] * (len(self.measurements) - 1)]
        joined = {name: np.concatenate(parts) for name, parts in columns.items()}
        return CurveResult(joined, lengths, declared_order(scheme), refined, found)

    def _references(
        self, loaded: str | UserStep, context: Context
    ) -> Callable[[int, Norm], Reference]:
        """Return a function that gives the reference of a seed in a norm.

        `loaded` is the scheme of this curve, which may be that of the reference too.
        """
        if (task := self.reference) is None:
            return lambda *_: Reference(self.settings, None, None, None)
        solutions = context.result_of(task)
        trusted = context.result_of(self.trusted) if self.trusted else [None] * len(solutions)
        scheme = None
        if not isinstance(task.scheme, BuiltInScheme):
            is_same = task.scheme == self.scheme
            scheme = loaded if is_same else load_scheme(task.scheme, context.reads)

        def reference_of(seed: int, norm: Norm) -> Reference:
            place = task.place(seed, norm)
            return Reference(self.settings, solutions[place], trusted[place], scheme)

        return reference_of

    def to_stored(self, result: CurveResult) -> StoredResult:
        metadata, arrays = _stored_solutions(result.refined)
        metadata |= {
            "columns": list(result.columns),
            "lengths": result.lengths,
            "order": result.order,
        }
        metadata["warnings"] = [found and [str(found), found.kind] for found in result.warnings]
        return metadata, arrays | result.columns

    @classmethod
    def from_stored(cls, metadata: dict[str, Any], arrays: dict[str, Array]) -> CurveResult:
        columns = {name: arrays[name] for name in metadata["columns"]}
        refined = ReferenceTask.from_stored(metadata, arrays)
        warnings = [found and AccuracyWarning(*found) for found in metadata["warnings"]]
        return CurveResult(columns, metadata["lengths"], metadata["order"], refined, warnings)
