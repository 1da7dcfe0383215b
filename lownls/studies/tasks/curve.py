"""The task that runs one scheme at every step size."""

import warnings
from dataclasses import dataclass
from typing import Any

from lownls.config.kinds import Kind
from lownls.config.specs import BuiltInScheme, ProblemSpec, ReferenceSpec, SchemeSpec
from lownls.config.user_scheme import declared_order, load_scheme
from lownls.error_control.step_error import EstimatedSolution
from lownls.space.grid import Array
from lownls.stepping.steppers import UserStep
from lownls.studies.measurements import measure
from lownls.studies.observables import load_observables
from lownls.studies.problems import problem_of
from lownls.studies.references import Reference
from lownls.studies.runs import Row, SchemeRuns
from lownls.studies.tasks.initial import InitialTask
from lownls.studies.tasks.reference import ReferenceTask, stored_reference
from lownls.studies.tasks.task import Context, Stored, Task


@dataclass(frozen=True)
class CurveResult:
    rows: list[Row]
    order: int | None  # that the scheme declares
    refined: EstimatedSolution | None  # the reference, if the curve needed a finer one


@dataclass(frozen=True, eq=False)
class CurveTask(Task[CurveResult]):
    name = "curve"

    problem: ProblemSpec
    scheme: SchemeSpec
    kind: Kind
    settings: ReferenceSpec  # in case the reference has to be refined
    initial: InitialTask
    reference: ReferenceTask | None  # None for a kind that has none
    anchor: ReferenceTask | None  # that of the reference

    def compute(self, context: Context) -> CurveResult:
        problem = problem_of(self.problem, context.result_of(self.initial), context.reads)
        scheme = load_scheme(self.scheme, context.reads)
        given = context.result_of(self.reference) if self.reference else None
        anchor = context.result_of(self.anchor) if self.anchor else None
        yardstick = Reference(self.settings, given, anchor, self._own_scheme(scheme, context))
        runs = SchemeRuns(context.runner(), scheme)
        observables = load_observables(getattr(self.kind, "observables", []), context.reads)
        rows, used = measure(runs, problem, self.kind, yardstick, observables)
        if runs.warning:
            warnings.warn(runs.warning, stacklevel=1)
        return CurveResult(rows, declared_order(scheme), None if used is given else used)

    def _own_scheme(self, loaded: str | UserStep, context: Context) -> str | UserStep | None:
        """That of the reference, if it is the user's. `loaded` is the scheme of this curve."""
        if self.reference is None or isinstance(self.reference.scheme, BuiltInScheme):
            return None
        if self.reference.scheme == self.scheme:
            return loaded
        return load_scheme(self.reference.scheme, context.reads)

    def to_stored(self, result: CurveResult) -> Stored:
        facts, arrays = stored_reference(result.refined)
        return facts | {"rows": result.rows, "order": result.order}, arrays

    @classmethod
    def from_stored(cls, facts: dict[str, Any], arrays: dict[str, Array]) -> CurveResult:
        return CurveResult(facts["rows"], facts["order"], ReferenceTask.from_stored(facts, arrays))
