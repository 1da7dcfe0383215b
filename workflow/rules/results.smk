# The rules that publish. lownls/pipeline/planning/ works out their inputs and parameters.

from lownls.pipeline.jobs.claims import judge_claims
from lownls.pipeline.jobs.fields import gather_fields
from lownls.pipeline.jobs.figure import draw_figure
from lownls.pipeline.jobs.recipe import write_recipe
from lownls.pipeline.jobs.report import write_report
from lownls.pipeline.jobs.tables import tabulate, tabulate_errors, tabulate_published

fields_job = pipeline.jobs_of("fields")
errors_job = pipeline.jobs_of("errors")
table_job = pipeline.jobs_of("table")
published_job = pipeline.jobs_of("published")
claims_job = pipeline.jobs_of("claims")
figure_job = pipeline.jobs_of("figure")
export_job = pipeline.jobs_of("export")
recipe_job = pipeline.jobs_of("recipe")
report_job = pipeline.jobs_of("report")


rule fields:
    """The initial data and the reference solutions of one case."""
    input:
        initial=fields_job.input("initial"),
        references=fields_job.input("reference"),
        curves=fields_job.input("curve"),
    output:
        "{folder}results/fields/{name}.npz",
    log:
        "{folder}.lownls/logs/{name}/fields.log",
    params:
        t_end=fields_job.param("t_end"),
        schemes=fields_job.param("schemes"),
        label=fields_job.label,
    resources:
        mem_mb=fields_job.mem_mb,
        runtime=fields_job.minutes,
    message:
        "{params.label}"
    run:
        fields_job.run(gather_fields, wildcards, input, params, threads, log)


rule errors:
    """All errors against the step; and orders and rates, against the grid too."""
    input:
        curves=errors_job.input("curve"),
    output:
        "{folder}results/{subfolder}errors.csv",
        report(
            "{folder}results/{subfolder}orders.csv",
            caption="../report/orders.rst",
            category="Tables",
        ),
        "{folder}results/{subfolder}orders.tex",
        "{folder}results/{subfolder}rates.csv",
        "{folder}results/{subfolder}rates.tex",
    log:
        "{folder}.lownls/logs/{subfolder}errors.log",
    params:
        studies=errors_job.param("studies"),
        legends=errors_job.param("legends"),
        announcement=errors_job.param("announcement"),
        label=errors_job.label,
    resources:
        mem_mb=errors_job.mem_mb,
        runtime=errors_job.minutes,
    message:
        "{params.label}"
    run:
        errors_job.run(tabulate_errors, wildcards, input, params, threads, log)


rule table:
    """The rows of the studies of one other kind."""
    input:
        curves=table_job.input("curve"),
    output:
        "{folder}results/{subfolder}{kind}.csv",
    log:
        "{folder}.lownls/logs/{subfolder}{kind}.log",
    params:
        studies=table_job.param("studies"),
        label=table_job.label,
    resources:
        mem_mb=table_job.mem_mb,
        runtime=table_job.minutes,
    message:
        "{params.label}"
    run:
        table_job.run(tabulate, wildcards, input, params, threads, log)


rule published:
    """Our errors beside those that the studies expect."""
    input:
        curves=published_job.input("curve"),
    output:
        "{folder}results/published.csv",
    log:
        "{folder}.lownls/logs/published.log",
    params:
        studies=published_job.param("studies"),
        label=published_job.label,
    resources:
        mem_mb=published_job.mem_mb,
        runtime=published_job.minutes,
    message:
        "{params.label}"
    run:
        published_job.run(tabulate_published, wildcards, input, params, threads, log)


rule claims:
    """The verdicts."""
    input:
        curves=claims_job.input("curve"),
        errors=claims_job.input("errors"),
    output:
        report(
            "{folder}results/claims.csv",
            caption="../report/claims.rst",
            category="Tables",
        ),
        "{folder}results/checks.csv",
        "{folder}results/readings.csv",
        "{folder}results/classes.csv",
    log:
        "{folder}.lownls/logs/claims.log",
    params:
        claims=claims_job.param("claims"),
        readings=claims_job.param("readings"),
        studies=claims_job.param("studies"),
        is_changed=claims_job.param("is_changed"),
        label=claims_job.label,
    resources:
        mem_mb=claims_job.mem_mb,
        runtime=claims_job.minutes,
    message:
        "{params.label}"
    run:
        claims_job.run(judge_claims, wildcards, input, params, threads, log)


rule figure:
    """One figure, from its own curves alone; or the matrix of the verdicts."""
    input:
        initial=figure_job.input("initial"),
        curves=figure_job.input("curve"),
        verdicts=figure_job.input("claims"),
    output:
        "{folder}figures/{subfolder}{name}.pdf",
        report(
            "{folder}figures/{subfolder}{name}.png",
            caption="../report/figure.rst",
            category="Figures",
        ),
    log:
        "{folder}.lownls/logs/{subfolder}figure-{name}.log",
    params:
        layout=figure_job.param("layout"),
        formats=figure_job.param("formats"),
        label=figure_job.label,
        caption=figure_job.caption,
    priority: 1
    resources:
        mem_mb=figure_job.mem_mb,
        runtime=figure_job.minutes,
    message:
        "{params.label}"
    run:
        figure_job.run(draw_figure, wildcards, input, params, threads, log)


rule export:
    """The same figure in another format."""
    input:
        initial=export_job.input("initial"),
        curves=export_job.input("curve"),
    output:
        "{folder}figures/{subfolder}{name}.{format}",
    log:
        "{folder}.lownls/logs/{subfolder}export-{name}.{format}.log",
    params:
        layout=export_job.param("layout"),
        formats=export_job.param("formats"),
        label=export_job.label,
    resources:
        mem_mb=export_job.mem_mb,
        runtime=export_job.minutes,
    message:
        "{params.label}"
    run:
        export_job.run(draw_figure, wildcards, input, params, threads, log)


rule recipe:
    """All that it takes to run the study again. The job adds the user's code and data."""
    input:
        errors=recipe_job.input("errors"),
        # Their receipts list the files that the user's code read.
        initial=recipe_job.input("initial"),
        references=recipe_job.input("reference"),
        curves=recipe_job.input("curve"),
    output:
        "{folder}results/inputs/study.yaml",
        "{folder}results/inputs/requirements.txt",
    log:
        "{folder}.lownls/logs/recipe.log",
    params:
        study=recipe_job.param("study"),
        files=recipe_job.param("files"),
        versions=recipe_job.param("versions"),
        most_bytes=recipe_job.param("most_bytes"),
        label=recipe_job.label,
    resources:
        mem_mb=recipe_job.mem_mb,
        runtime=recipe_job.minutes,
    message:
        "{params.label}"
    run:
        recipe_job.run(write_recipe, wildcards, input, params, threads, log)


rule report:
    """The page that shows all of it, and the checksums."""
    input:
        fields=report_job.input("fields"),
        errors=report_job.input("errors"),
        tables=report_job.input("table"),
        published=report_job.input("published"),
        claims=report_job.input("claims"),
        figures=report_job.input("figure"),
        exports=report_job.input("export"),
        recipe=report_job.input("recipe"),
    output:
        "{folder}results/report.html",
        "{folder}results/manifest.json",
    log:
        "{folder}.lownls/logs/report.log",
    params:
        configuration=report_job.param("configuration"),
        changes=report_job.param("changes"),
        unjudged=report_job.param("unjudged"),
        sources=report_job.param("sources"),
        read=report_job.param("read"),
        conventions=report_job.param("conventions"),
        recorded_classes=report_job.param("recorded_classes"),
        panels=report_job.param("panels"),
        label=report_job.label,
    resources:
        mem_mb=report_job.mem_mb,
        runtime=report_job.minutes,
    message:
        "{params.label}"
    run:
        report_job.run(write_report, wildcards, input, params, threads, log)
