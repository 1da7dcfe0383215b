"""Finds one reference."""

from lownls.pipeline.jobs.job import Job
from lownls.pipeline.jobs.problems import load_reference, problem_of, runner_of, with_reference
from lownls.studies.own_scheme import resolve_scheme
from lownls.studies.references import find_reference


def run(job: Job) -> list[bytes]:
    found = find_reference(
        runner_of(job),
        problem_of(job),
        resolve_scheme(job.params["scheme"], job.reads),
        job.params["settings"],
        job.params["probes"],
        load_reference(job.inputs["anchor"]),
    )
    print(f"{found.scheme}, {found.steps} steps, error {found.error:.2e}" if found else "diverged")
    return [with_reference("reference", found)]
