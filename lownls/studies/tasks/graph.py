"""Which tasks a case needs, and which of them needs which."""

from dataclasses import replace
from typing import Any, TypeVar, cast

from lownls.config.cases import Case
from lownls.config.specs import BuiltInScheme, SchemeSpec
from lownls.schemes import SCHEMES
from lownls.studies.references import PROBES, base_scheme
from lownls.studies.tasks.curve import CurveTask
from lownls.studies.tasks.initial import InitialTask
from lownls.studies.tasks.reference import ReferenceTask
from lownls.studies.tasks.task import Task

SomeTask = TypeVar("SomeTask", bound=Task[Any])


def _asked_for(scheme: SchemeSpec, case: Case) -> SchemeSpec:
    """The scheme of the reference that the study wants for the curve of `scheme`."""
    name = case.reference.scheme
    if name == "self":
        return scheme
    if name == "auto" or name in SCHEMES:
        return BuiltInScheme(name)
    return next(own for own in case.schemes if own.name == name)


class Graph:
    """The tasks of any number of cases. Equal tasks are one, whichever studies ask for them."""

    def __init__(self) -> None:
        self.tasks: dict[str, Task[Any]] = {}  # by key; each after its inputs

    def add(self, case: Case) -> list[CurveTask]:
        """Add all that a case needs, and return the curve of each of its schemes."""
        initial = self._shared(InitialTask(case.problem.initial))
        base = self._base_reference(case, initial) if case.kind.has_reference else None
        curves = []
        for scheme in case.schemes:
            reference = self._reference_for(scheme, case, base) if base else None
            anchor = reference.anchor if reference else None
            curve = CurveTask(
                case.problem, scheme, case.kind, case.reference, initial, reference, anchor
            )
            curves.append(self._shared(curve))
        return curves

    def _base_reference(self, case: Case, initial: InitialTask) -> ReferenceTask:
        """By a scheme that can judge its own error."""
        settings = replace(case.reference, scheme=base_scheme(case.reference))
        scheme, probes = BuiltInScheme(settings.scheme), case.kind.taus[:PROBES]
        return self._shared(ReferenceTask(case.problem, scheme, settings, probes, initial, None))

    def _reference_for(self, scheme: SchemeSpec, case: Case, base: ReferenceTask) -> ReferenceTask:
        """The base reference, or else one by the scheme that the study asks for, held to it."""
        by = _asked_for(scheme, case)
        if by == base.scheme:
            return base
        return self._shared(replace(base, scheme=by, settings=case.reference, anchor=base))

    def _shared(self, task: SomeTask) -> SomeTask:
        return cast(SomeTask, self.tasks.setdefault(task.key, task))
