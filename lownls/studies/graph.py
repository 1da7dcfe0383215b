"""Builds the tasks that the cases of a study need. Cases with equal runs share a task."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

from lownls.config.cases import Case
from lownls.config.kinds import Kind
from lownls.config.specs import BuiltInScheme, ProblemSpec, ReferenceSpec, SchemeSpec
from lownls.schemes import SCHEMES
from lownls.space.norms import Norm
from lownls.studies.keys import contents_of
from lownls.studies.references import FINEST_TAUS, HEAD_START, base_scheme
from lownls.studies.tasks import CurveTask, InitialTask, Measurement, ReferenceTask, Task

SomeTask = TypeVar("SomeTask", bound=Task[Any])

_BATCHES = 8  # of an ensemble, to keep the cores busy; there are more if each would be too long
_BATCH_WORK = 2**33  # in points times steps; that takes about a minute
_FEWEST_POINTS, _FEWEST_STEPS = 256, 1024  # below these a seed gets no cheaper
_BELOW_RESONANCE = 4  # times as many steps as leave no mode resonant suffice on rough data
_ALL_RUNS = 2  # a reference's coarser runs and its witness take about as long as its finest


def reference_steps(case: Case) -> float:
    """Forecast the steps of all runs behind a reference. Few come near their budget."""
    settings, duration = case.reference, abs(case.problem_spec.t_end)
    if settings.is_fixed:
        return _ALL_RUNS * settings.budget
    finest_curve = duration / case.kind.taus[0] if case.kind.taus else 0
    likely = max(HEAD_START * finest_curve, _BELOW_RESONANCE * case.unresonant_steps)
    return _ALL_RUNS * min(likely, settings.budget)


def curve_steps(case: Case) -> float:
    """Forecast the steps of all runs behind one curve."""
    steps = sum(abs(case.problem_spec.t_end) / tau for tau in case.kind.taus)
    if case.kind.is_timed:
        steps *= 2
    return steps + (reference_steps(case) if case.kind.runs_like_a_reference else 0)


def _batch_size(case: Case, seeds: int) -> int:
    """Return how many seeds share a task. It is a power of two, so that more seeds reuse it."""
    steps = max(curve_steps(case), reference_steps(case) if case.kind.has_reference else 0)
    work = max(case.size, _FEWEST_POINTS) * max(steps, _FEWEST_STEPS)
    exponent = min(math.ceil(math.log2(seeds / _BATCHES)), int(math.log2(_BATCH_WORK / work)))
    return int(2 ** max(exponent, 0))


@dataclass(frozen=True)
class _Runs:
    """All that decides the runs of an ensemble, as opposed to how they are measured."""

    problem_spec: ProblemSpec
    seeds: list[int]
    kind: Kind
    reference: ReferenceSpec
    schemes: list[SchemeSpec]


def _measurement(case: Case) -> Measurement:
    return Measurement(
        case.kind, Norm.of(case.problem_spec.norm if case.kind.has_reference else 0.0)
    )


def _sharing_runs(cases: Sequence[Case]) -> Iterator[list[list[Case]]]:
    """Yield each group of ensembles that have the same runs. An ensemble is a list of seeds."""
    ensembles: dict[tuple[str, float], list[Case]] = {}
    for case in cases:
        ensembles.setdefault((case.labels.study, case.labels.mu), []).append(case)
    groups: dict[str, list[list[Case]]] = {}
    for ensemble in ensembles.values():
        first, seeds = ensemble[0], [case.labels.seed for case in ensemble]
        problem_spec, kind = replace(first.problem_spec, norm=0.0), replace(first.kind, samples=1)
        runs = _Runs(problem_spec, seeds, kind, first.reference, first.schemes)
        groups.setdefault(contents_of(runs).digest, []).append(ensemble)
    yield from groups.values()


def _asked_for(scheme: SchemeSpec, case: Case) -> SchemeSpec:
    """Return the scheme of the reference that the study wants for the curve of `scheme`."""
    name = case.reference.scheme
    if name == "self":
        return scheme
    if name == "auto" or name in SCHEMES:
        return BuiltInScheme(name)
    return next(given for given in case.schemes if given.name == name)


@dataclass(frozen=True)
class ResultLocation:
    """The tasks that hold the results of one case, and its position within them."""

    case: Case
    curves: list[CurveTask]  # one for each scheme
    seed: int  # the position of its seed in the batch
    batch: list[Case]  # the cases of all seeds of that batch, with the first measurement

    @property
    def place(self) -> int:
        """Its position in the result of each curve task."""
        measurements = self.curves[0].measurements
        return self.seed * len(measurements) + measurements.index(_measurement(self.case))


class Graph:
    """The tasks of any number of studies. Equal tasks are one, whichever studies ask for them."""

    def __init__(self) -> None:
        self.tasks: dict[str, Task[Any]] = {}  # by key; each after its inputs

    def add(self, cases: Sequence[Case]) -> list[ResultLocation]:
        """Add all that the cases of one study need, and return where the results of each are."""
        placements = {}
        for group in _sharing_runs(cases):
            measurements = []
            # A run that is sampled at many times serves for its end too, so it comes first.
            for ensemble in sorted(group, key=lambda ensemble: -ensemble[0].kind.samples):
                if (measurement := _measurement(ensemble[0])) not in measurements:
                    measurements.append(measurement)
            size = _batch_size(group[0][0], len(group[0]))
            for start in range(0, len(group[0]), size):
                batch = group[0][start : start + size]
                curves = self._add_batch(batch, measurements)
                for ensemble in group:
                    for seed, case in enumerate(ensemble[start : start + size]):
                        placements[id(case)] = ResultLocation(case, curves, seed, batch)
        return [placements[id(case)] for case in cases]

    def _add_batch(self, batch: list[Case], measurements: list[Measurement]) -> list[CurveTask]:
        case, base = batch[0], None
        initial = self._shared(InitialTask([each.problem_spec.initial for each in batch]))
        problem_spec = replace(case.problem_spec, norm=measurements[0].norm.spec)
        if case.kind.has_reference:
            norms = list(dict.fromkeys(measurement.norm for measurement in measurements))
            settings = replace(case.reference, scheme=base_scheme(case.reference))
            by, finest_taus = BuiltInScheme(settings.scheme), case.kind.taus[:FINEST_TAUS]
            base = self._shared(
                ReferenceTask(problem_spec, norms, by, settings, finest_taus, initial, None)
            )
        curves = []
        for scheme in case.schemes:
            reference = self._reference_for(scheme, case, base) if base else None
            inputs = initial, reference, reference.trusted if reference else None
            curves += [CurveTask(problem_spec, scheme, measurements, case.reference, *inputs)]
        return [self._shared(curve) for curve in curves]

    def _reference_for(self, scheme: SchemeSpec, case: Case, base: ReferenceTask) -> ReferenceTask:
        """Return the base reference, or one by the study's choice that is compared with it."""
        by = _asked_for(scheme, case)
        if by == base.scheme:
            return base
        return self._shared(replace(base, scheme=by, settings=case.reference, trusted=base))

    def _shared(self, task: SomeTask) -> SomeTask:
        return cast(SomeTask, self.tasks.setdefault(task.key, task))
