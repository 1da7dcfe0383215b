# What a run publishes. lownls/pipeline/plan.py has the inputs and parameters of each job.

fields_job = lownls.planned("fields")
errors_job = lownls.planned("errors")
table_job = lownls.planned("table")
published_job = lownls.planned("published")
claims_job = lownls.planned("claims")
figure_job = lownls.planned("figure")
export_job = lownls.planned("export")
report_job = lownls.planned("report")


rule fields:
    """The initial data and the reference solutions of one case."""
    input:
        fields_job.inputs,
    output:
        "{folder}results/fields/{name}.npz",
    log:
        "{folder}.lownls/logs/{name}/fields.log",
    params:
        label=fields_job.label,
    resources:
        mem_mb=fields_job.mem_mb,
        runtime=fields_job.minutes,
    message:
        "{params.label}"
    run:
        fields_job.run(wildcards, threads, log)


rule errors:
    """All errors against the step; and orders and rates, against the grid too."""
    input:
        errors_job.inputs,
    output:
        "{folder}results/errors.csv",
        report(
            "{folder}results/orders.csv",
            caption="../report/orders.rst",
            category="Tables",
        ),
        "{folder}results/orders.tex",
        "{folder}results/rates.csv",
        "{folder}results/rates.tex",
    log:
        "{folder}.lownls/logs/errors.log",
    params:
        label=errors_job.label,
    resources:
        mem_mb=errors_job.mem_mb,
        runtime=errors_job.minutes,
    message:
        "{params.label}"
    run:
        errors_job.run(wildcards, threads, log)


rule table:
    """The rows of the studies of one other kind."""
    input:
        table_job.inputs,
    output:
        "{folder}results/{kind}.csv",
    log:
        "{folder}.lownls/logs/{kind}.log",
    params:
        label=table_job.label,
    resources:
        mem_mb=table_job.mem_mb,
        runtime=table_job.minutes,
    message:
        "{params.label}"
    run:
        table_job.run(wildcards, threads, log)


rule published:
    """Our errors beside those that the studies expect."""
    input:
        published_job.inputs,
    output:
        "{folder}results/published.csv",
    log:
        "{folder}.lownls/logs/published.log",
    params:
        label=published_job.label,
    resources:
        mem_mb=published_job.mem_mb,
        runtime=published_job.minutes,
    message:
        "{params.label}"
    run:
        published_job.run(wildcards, threads, log)


rule claims:
    """The verdicts."""
    input:
        claims_job.inputs,
    output:
        report(
            "{folder}results/claims.csv",
            caption="../report/claims.rst",
            category="Tables",
        ),
        "{folder}results/checks.csv",
        "{folder}results/readings.csv",
    log:
        "{folder}.lownls/logs/claims.log",
    params:
        label=claims_job.label,
    resources:
        mem_mb=claims_job.mem_mb,
        runtime=claims_job.minutes,
    message:
        "{params.label}"
    run:
        claims_job.run(wildcards, threads, log)


rule figure:
    """One figure, from its own curves alone."""
    input:
        figure_job.inputs,
    output:
        "{folder}figures/{name}.pdf",
        report(
            "{folder}figures/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
        ),
    log:
        "{folder}.lownls/logs/figure-{name}.log",
    params:
        label=figure_job.label,
        caption=figure_job.caption,
    priority: 1
    resources:
        mem_mb=figure_job.mem_mb,
        runtime=figure_job.minutes,
    message:
        "{params.label}"
    run:
        figure_job.run(wildcards, threads, log)


rule export:
    """The same figure in another format."""
    input:
        export_job.inputs,
    output:
        "{folder}figures/{name}.{format}",
    log:
        "{folder}.lownls/logs/export-{name}.{format}.log",
    params:
        label=export_job.label,
    resources:
        mem_mb=export_job.mem_mb,
        runtime=export_job.minutes,
    message:
        "{params.label}"
    run:
        export_job.run(wildcards, threads, log)


rule report:
    """The page that shows all of it, and the checksums."""
    input:
        report_job.inputs,
    output:
        "{folder}results/report.html",
        "{folder}results/manifest.json",
    log:
        "{folder}.lownls/logs/report.log",
    params:
        label=report_job.label,
    resources:
        mem_mb=report_job.mem_mb,
        runtime=report_job.minutes,
    message:
        "{params.label}"
    run:
        report_job.run(wildcards, threads, log)
