# The rules that compute. Their parameters are the fields of a task of lownls/studies, whose method
# `compute` does the work.

from lownls.pipeline.jobs.compute import compute_task

initial_job = pipeline.jobs_of("initial")
reference_job = pipeline.jobs_of("reference")
curve_job = pipeline.jobs_of("curve")


rule initial:
    """Initial data on the grid."""
    output:
        "{folder}.lownls/cases/{case}/initial.{key}.npz",
    log:
        "{folder}.lownls/logs/{case}/initial.{key}.log",
    params:
        data=initial_job.param("data"),
        label=initial_job.label,
    priority: 2
    resources:
        mem_mb=initial_job.mem_mb,
        runtime=initial_job.minutes,
    message:
        "{params.label}"
    run:
        initial_job.run(compute_task, wildcards, input, params, threads, log)


rule reference:
    """A reference solution and its measured error."""
    input:
        initial=reference_job.input("initial"),
        trusted=reference_job.input("reference"),
    output:
        "{folder}.lownls/cases/{case}/reference-{scheme}.{key}.npz",
    log:
        "{folder}.lownls/logs/{case}/reference-{scheme}.{key}.log",
    params:
        problem_spec=reference_job.param("problem_spec"),
        norms=reference_job.param("norms"),
        scheme=reference_job.param("scheme"),
        settings=reference_job.param("settings"),
        finest_taus=reference_job.param("finest_taus"),
        label=reference_job.label,
    priority: 1
    threads: reference_job.threads
    resources:
        mem_mb=reference_job.mem_mb,
        runtime=reference_job.minutes,
    message:
        "{params.label}"
    run:
        reference_job.run(compute_task, wildcards, input, params, threads, log)


rule curve:
    """The error of one scheme at every step size."""
    input:
        initial=curve_job.input("initial"),
        references=curve_job.input("reference"),
    output:
        "{folder}.lownls/cases/{case}/curve-{scheme}.{key}.npz",
    log:
        "{folder}.lownls/logs/{case}/curve-{scheme}.{key}.log",
    params:
        problem_spec=curve_job.param("problem_spec"),
        scheme=curve_job.param("scheme"),
        measurements=curve_job.param("measurements"),
        settings=curve_job.param("settings"),
        label=curve_job.label,
    threads: curve_job.threads
    resources:
        mem_mb=curve_job.mem_mb,
        runtime=curve_job.minutes,
    message:
        "{params.label}"
    run:
        curve_job.run(compute_task, wildcards, input, params, threads, log)
