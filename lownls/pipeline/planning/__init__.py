"""Unfolds an experiment into all jobs of a run. Planning writes nothing.

The plan is the workflow's graph: a job's inputs are the outputs that its parameters name. The
rules of the Snakefile look their jobs up in it.
"""

from pathlib import Path

from lownls.config.experiment import Experiment
from lownls.pipeline.planning.figures import add_figures
from lownls.pipeline.planning.plan import Plan
from lownls.pipeline.planning.report import add_recipe, add_report
from lownls.pipeline.planning.tables import add_claims, add_errors, add_other_tables
from lownls.pipeline.planning.tasks import add_studies


def make_plan(experiment: Experiment, folder: Path, home: Path) -> Plan:
    """Return the plan for the output folder `folder`; `home` is the folder of the study file."""
    plan = Plan(experiment, folder)
    add_studies(plan)
    errors = {subfolder: add_errors(plan, subfolder) for subfolder in plan.subfolders}
    for subfolder in plan.subfolders:
        add_other_tables(plan, subfolder)
    verdicts = add_claims(plan, after=errors[""])
    figures = add_figures(plan, verdicts)
    add_recipe(plan, after=errors[""])
    add_report(plan, figures, home)
    return plan
