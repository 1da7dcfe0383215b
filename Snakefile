"""Initial data -> references -> curves -> tables -> claims -> figures and report.

The configuration is a study file: config/config.yaml unless --configfile names another.
lownls unfolds it into a plan, which is the graph: the rules look up their jobs in it.

Dates decide nothing here: a job is forced if the checksums in its receipt no longer hold, and
otherwise its inputs are `ancient`. docs/architecture.md has the details.
"""

from snakemake.utils import min_version

from lownls.pipeline.binding import Pipeline
from lownls.config.kinds import KINDS
from lownls.config.figure_schema import EXTRA_FORMATS

min_version("9.13.4")
lownls = Pipeline(workflow, config)

if lownls.workdir:

    workdir: lownls.workdir


wildcard_constraints:
    folder=lownls.folders,  # "", "audit/", "compare/" or "field/"
    case="[^/]+",  # a study, with its swept values and its seed
    scheme="[^/]+",
    name="[^/]+",
    kind="|".join(KINDS),
    format="|".join(EXTRA_FORMATS),
    key="[0-9a-f]{16}",  # a hash of the parameters, the inputs and the code


rule all:
    input:
        lownls.everything(),


rule audit:
    input:
        lownls.everything("audit"),


rule compare:
    input:
        lownls.everything("compare"),


rule field:
    input:
        lownls.everything("field"),


include: "workflow/rules/compute.smk"
include: "workflow/rules/results.smk"


if not lownls.is_module:

    onstart:
        lownls.start()

    onsuccess:
        lownls.end(succeeded=True)

    onerror:
        lownls.end(succeeded=False)
