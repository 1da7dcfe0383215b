# The tasks of lownls/studies/tasks/. A rule names its files, and the plan has all else.

initial_job = lownls.planned("initial")
reference_job = lownls.planned("reference")
curve_job = lownls.planned("curve")


rule initial:
    """Initial data on the grid."""
    input:
        initial_job.inputs,
    output:
        "{folder}.lownls/cases/{case}/initial.{key}.npz",
    log:
        "{folder}.lownls/logs/{case}/initial.{key}.log",
    params:
        label=initial_job.label,
    priority: 2
    resources:
        mem_mb=initial_job.mem_mb,
        runtime=initial_job.minutes,
    message:
        "{params.label}"
    run:
        initial_job.run(wildcards, threads, log)


rule reference:
    """A reference solution and its measured error."""
    input:
        reference_job.inputs,
    output:
        "{folder}.lownls/cases/{case}/reference-{scheme}.{key}.npz",
    log:
        "{folder}.lownls/logs/{case}/reference-{scheme}.{key}.log",
    params:
        label=reference_job.label,
    priority: 1
    threads: reference_job.threads
    resources:
        mem_mb=reference_job.mem_mb,
        runtime=reference_job.minutes,
    message:
        "{params.label}"
    run:
        reference_job.run(wildcards, threads, log)


rule curve:
    """The error of one scheme at every step size."""
    input:
        curve_job.inputs,
    output:
        "{folder}.lownls/cases/{case}/curve-{scheme}.{key}.npz",
    log:
        "{folder}.lownls/logs/{case}/curve-{scheme}.{key}.log",
    params:
        label=curve_job.label,
    threads: curve_job.threads
    resources:
        mem_mb=curve_job.mem_mb,
        runtime=curve_job.minutes,
    message:
        "{params.label}"
    run:
        curve_job.run(wildcards, threads, log)
