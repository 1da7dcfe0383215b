"""Plans the jobs that compute, one for each task of the studies, and the files of the fields.

Each computed result has its key in its name, so going back to earlier parameters is free.
"""

import re
from typing import Any

from lownls.analysis.curves import Curve, StudyCurves
from lownls.base import limits
from lownls.base.outputs import Output
from lownls.base.paths import CASES, FIELDS
from lownls.config.cases import Case
from lownls.pipeline import receipts
from lownls.pipeline.job import Job
from lownls.pipeline.jobs.compute import compute_task
from lownls.pipeline.jobs.fields import FieldsParameters, gather_fields
from lownls.pipeline.planning.code import code_of, code_of_scheme, version_of
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.planning.resources import resources_of
from lownls.space.norms import Norm
from lownls.studies.graph import Graph, ResultLocation
from lownls.studies.keys import digest
from lownls.studies.tasks import CurveTask, ReferenceTask, Task


def _file_name(case: Case, taken: set[str]) -> str:
    """Return a file name that no other case has, even where letter case does not count."""
    plain = re.sub(r"[^\w.+=~-]", "_", case.name)  # a swept value may be a formula
    name = stem = plain.encode()[:200].decode(errors="ignore")
    number = 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem}~{number}"
    taken.add(name.casefold())
    return name


def _add_task(plan: Plan, task: Task[Any], batch: list[Case], place: str) -> Output:
    """Add the jobs of a task and of its inputs. New files go into the folder named `place`."""
    if task.key in plan.computing:
        return plan.computing[task.key].output
    inputs = [_add_task(plan, earlier, batch, place) for earlier in task.inputs]
    code = code_of(compute_task, task.contents, "numpy")
    what = stem = task.name
    if isinstance(task, ReferenceTask | CurveTask):
        code += [code_of_scheme(task.scheme), version_of("numba"), version_of("rocket-fft")]
        what, stem = f"{what} {task.scheme.name}", f"{stem}-{task.scheme.name.replace(' ', '_')}"
    key = digest(task.key, [earlier.key for earlier in inputs], code)
    receipt = receipts.read(plan.folder, key)  # an earlier run may have had another `place`
    others = f" and {len(batch) - 1} more" if len(batch) > 1 else ""
    job = plan.computing[task.key] = Job(
        rule=task.name,
        name=key,
        label=f"{what} of {batch[0].name}{others}",
        key=key,
        function=compute_task,
        parameters=task,
        contents=task.contents,
        inputs=inputs,
        outputs=list(receipt.outputs) if receipt else [f"{CASES}/{place}/{stem}.{key}.npz"],
        resources=resources_of(task, batch[0]),
    )
    return job.output


def _add_fields(plan: Plan, placed: ResultLocation, place: str) -> Output:
    """Add the job that publishes the initial data and the references of one case."""
    jobs, case, tasks = plan.computing, placed.case, placed.curves
    measured = [(task, task.reference) for task in tasks if task.reference]
    among_references = (
        measured[0][1].place(placed.seed, Norm.of(case.problem_spec.norm)) if measured else 0
    )
    parameters = FieldsParameters(
        t_end=case.problem_spec.t_end,
        initial=jobs[tasks[0].initial.key].output,
        schemes=[task.scheme.name for task, _ in measured],
        references=[jobs[reference.key].output for _, reference in measured],
        curves=[jobs[task.key].output for task, _ in measured],
        places=(placed.seed, among_references, placed.place),
    )
    label, outputs = f"fields of {case.name}", [f"{FIELDS}/{place}.npz"]
    memory = jobs[tasks[0].key].resources.mem_mb
    return plan.publish(
        "fields", place, label, gather_fields, parameters, outputs, ("numpy",), mem_mb=memory
    )


def add_studies(plan: Plan) -> None:
    """Add the initial data, references, curves and fields, and fill in `plan.studies`."""
    graph, taken = Graph(), set[str]()
    for name, study in plan.config.studies.items():
        cases, curves = plan.experiment.cases[name], []
        has_all_fields = len({c.labels.seed for c in cases}) <= limits.most_seeds_with_fields()
        for placed in graph.add(cases):
            case, place = placed.case, _file_name(placed.case, taken)
            for task in placed.curves:
                output = _add_task(plan, task, placed.batch, place)
                curves.append(Curve(case.labels, task.scheme.name, output, placed.place))
            plan.initial.setdefault(name, plan.computing[placed.curves[0].initial.key].output)
            is_kept = has_all_fields or case.labels.seed == cases[0].labels.seed
            if is_kept and name in plan.subfolders[""]:
                plan.fields.setdefault(name, _add_fields(plan, placed, place).paths[0])
        kind = study.kind_class
        plan.studies[name] = StudyCurves(name, kind, study.fit_below, curves, study.average)
