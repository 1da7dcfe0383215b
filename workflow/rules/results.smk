# These outputs have fixed names. A task file is rewritten when its content changes, and that
# is what reruns them.


rule aggregate:
    """All errors, and the orders fitted to them."""
    input:
        lownls.get("{folder}errors", "inputs"),
        task=lownls.task_file("{folder}errors"),
    output:
        "{folder}results/errors.csv",
        report(
            "{folder}results/orders.csv",
            caption="../report/orders.rst",
            category="Tables",
        ),
        "{folder}results/orders.tex",
    log:
        ".lownls/logs/{folder}errors.log",
    params:
        label=lownls.get("{folder}errors", "label"),
    threads: lownls.get("{folder}errors", "threads")
    resources:
        mem_mb=lownls.get("{folder}errors", "mem_mb"),
        runtime=lownls.get("{folder}errors", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB


rule other_table:
    """The rows of the work, drift or spectrum studies."""
    input:
        lownls.get("{folder}{kind}", "inputs"),
        task=lownls.task_file("{folder}{kind}"),
    output:
        "{folder}results/{kind,work|drift|spectrum}.csv",
    log:
        ".lownls/logs/{folder}{kind}.log",
    params:
        label=lownls.get("{folder}{kind}", "label"),
    threads: lownls.get("{folder}{kind}", "threads")
    resources:
        mem_mb=lownls.get("{folder}{kind}", "mem_mb"),
        runtime=lownls.get("{folder}{kind}", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB


rule claims:
    """The verdicts."""
    input:
        lownls.get("{folder}claims", "inputs"),
        task=lownls.task_file("{folder}claims"),
    output:
        report(
            "{folder}results/claims.csv",
            caption="../report/claims.rst",
            category="Tables",
        ),
        "{folder}results/checks.csv",
        "{folder}results/readings.csv",
    log:
        ".lownls/logs/{folder}claims.log",
    params:
        label=lownls.get("{folder}claims", "label"),
    threads: lownls.get("{folder}claims", "threads")
    resources:
        mem_mb=lownls.get("{folder}claims", "mem_mb"),
        runtime=lownls.get("{folder}claims", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB


rule figure:
    """One figure, from its own sweeps alone."""
    input:
        lownls.get("{folder}figure-{name}", "inputs"),
        task=lownls.task_file("{folder}figure-{name}"),
    output:
        "{folder}figures/{name}.pdf",
        report(
            "{folder}figures/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
        ),
    log:
        ".lownls/logs/{folder}figure-{name}.log",
    params:
        label=lownls.get("{folder}figure-{name}", "label"),
        caption=lownls.caption("{folder}figure-{name}"),
    threads: lownls.get("{folder}figure-{name}", "threads")
    resources:
        mem_mb=lownls.get("{folder}figure-{name}", "mem_mb"),
        runtime=lownls.get("{folder}figure-{name}", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB


rule report:
    """The page that shows all of it, and the checksums."""
    input:
        lownls.get("{folder}report", "inputs"),
        task=lownls.task_file("{folder}report"),
    output:
        "{folder}results/manifest.json",
        "{folder}results/report.html",
    log:
        ".lownls/logs/{folder}report.log",
    params:
        label=lownls.get("{folder}report", "label"),
    threads: lownls.get("{folder}report", "threads")
    resources:
        mem_mb=lownls.get("{folder}report", "mem_mb"),
        runtime=lownls.get("{folder}report", "minutes"),
    message:
        "{params.label}"
    shell:
        JOB
