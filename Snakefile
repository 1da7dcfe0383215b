"""Initial data -> references -> curves -> tables -> claims -> figures and report.

The configuration is a study file: config/config.yaml unless --configfile names another. lownls
unfolds it into a plan of jobs, in which each rule looks up its inputs and its parameters.

Dates decide nothing for these rules: a job runs again if its parameters, its code or the checksum
of one of its files has changed. Rules that you add behave as in any workflow.
docs/architecture.md has the details.
"""

from snakemake.utils import min_version

from lownls.config.figure_schema import EXTRA_FORMATS
from lownls.config.kinds import KINDS
from lownls.pipeline.rules import Pipeline

min_version("9.13.4")
pipeline = Pipeline(workflow, config)

if pipeline.workdir:

    workdir: pipeline.workdir


wildcard_constraints:
    folder=pipeline.folders,  # "", "audit/", "compare/" or "field/"
    subfolder="([^/]+/)?",  # "", or that of a variation with figures, as "mean-kept/"
    case="[^/]+",  # a study, with its swept values and its seed
    scheme="[^/]+",
    name="[^/]+",
    kind="|".join([*KINDS, "ensemble"]),
    format="|".join(EXTRA_FORMATS),
    key="[0-9a-f]{16}",  # a hash of the parameters, the inputs and the code


rule all:
    input:
        pipeline.everything(),


rule audit:
    input:
        pipeline.everything("audit"),


rule compare:
    input:
        pipeline.everything("compare"),


rule field:
    input:
        pipeline.everything("field"),


include: "workflow/rules/compute.smk"
include: "workflow/rules/results.smk"


if not pipeline.is_module:

    onstart:
        pipeline.start()

    onsuccess:
        pipeline.end(succeeded=True)

    onerror:
        pipeline.end(succeeded=False)
