# These outputs are named by a hash of all that they depend on, so the dates of their task
# files do not matter.


rule initial:
    """Initial data on the grid."""
    input:
        lownls.get("initial/{key}", "inputs"),
        task=ancient(lownls.task_file("initial/{key}")),
    output:
        ".lownls/initial/{key}.npz",
    log:
        ".lownls/logs/initial/{key}.log",
    params:
        label=lownls.get("initial/{key}", "label"),
    priority: 2
    threads: lownls.get("initial/{key}", "threads")
    resources:
        mem_mb=lownls.get("initial/{key}", "mem_mb"),
        runtime=lownls.get("initial/{key}", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB


rule reference:
    """A reference solution and its measured error."""
    input:
        lownls.get("reference/{key}", "inputs"),
        task=ancient(lownls.task_file("reference/{key}")),
    output:
        ".lownls/reference/{key}.npz",
    log:
        ".lownls/logs/reference/{key}.log",
    params:
        label=lownls.get("reference/{key}", "label"),
    priority: 1
    threads: lownls.get("reference/{key}", "threads")
    resources:
        mem_mb=lownls.get("reference/{key}", "mem_mb"),
        runtime=lownls.get("reference/{key}", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB


rule sweep:
    """One scheme at every step size."""
    input:
        lownls.get("sweep/{key}", "inputs"),
        task=ancient(lownls.task_file("sweep/{key}")),
    output:
        ".lownls/sweep/{key}.csv",
    log:
        ".lownls/logs/sweep/{key}.log",
    params:
        label=lownls.get("sweep/{key}", "label"),
    threads: lownls.get("sweep/{key}", "threads")
    resources:
        mem_mb=lownls.get("sweep/{key}", "mem_mb"),
        runtime=lownls.get("sweep/{key}", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB
