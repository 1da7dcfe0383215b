"""Runs one scheme at every step size. If that takes a finer reference, it is stored too."""

from lownls.pipeline.jobs.job import Job
from lownls.pipeline.jobs.problems import load_reference, problem_of, runner_of, with_reference
from lownls.studies.measurements import measure_curve
from lownls.studies.own_scheme import resolve_scheme


def run(job: Job) -> list[bytes]:
    given = load_reference(job.inputs["reference"])
    rows, used = measure_curve(
        runner_of(job),
        problem_of(job),
        resolve_scheme(job.params["scheme"], job.reads),
        job.params["steps"],
        job.params["settings"],
        given,
        load_reference(job.inputs["anchor"]),
    )
    return [with_reference("curve", None if used is given else used, rows=rows)]
