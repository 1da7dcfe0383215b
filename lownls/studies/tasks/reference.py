"""The task that finds one reference."""

from dataclasses import dataclass
from typing import Any

from lownls.config.specs import ProblemSpec, ReferenceSpec, SchemeSpec
from lownls.config.user_scheme import load_scheme
from lownls.error_control.step_error import EstimatedSolution
from lownls.space.grid import Array
from lownls.studies.problems import problem_of
from lownls.studies.references import find_reference
from lownls.studies.tasks.initial import InitialTask
from lownls.studies.tasks.task import Context, Stored, Task


def stored_reference(reference: EstimatedSolution | None) -> Stored:
    if reference is None:
        return {"reference": {}}, {}
    facts = dict(vars(reference))
    del facts["watch"]  # a reference has none
    arrays = {name: facts.pop(name) for name in ("u", "witness")}
    return {"reference": facts}, arrays


@dataclass(frozen=True, eq=False)
class ReferenceTask(Task[EstimatedSolution | None]):
    """Its result is None if the reference diverges."""

    name = "reference"

    problem: ProblemSpec
    scheme: SchemeSpec
    settings: ReferenceSpec
    probes: list[float]  # the finest steps of the curves
    initial: InitialTask
    anchor: "ReferenceTask | None"  # to judge a scheme that cannot judge itself

    def compute(self, context: Context) -> EstimatedSolution | None:
        return find_reference(
            context.runner(),
            problem_of(self.problem, context.result_of(self.initial), context.reads),
            load_scheme(self.scheme, context.reads),
            self.settings,
            self.probes,
            context.result_of(self.anchor) if self.anchor else None,
        )

    def to_stored(self, result: EstimatedSolution | None) -> Stored:
        return stored_reference(result)

    @classmethod
    def from_stored(
        cls, facts: dict[str, Any], arrays: dict[str, Array]
    ) -> EstimatedSolution | None:
        return EstimatedSolution(**(facts["reference"] | arrays)) if arrays else None
