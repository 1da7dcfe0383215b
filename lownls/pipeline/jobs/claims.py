"""The job that judges the claims."""

from dataclasses import dataclass

from lownls.analysis.curves import StudyCurves
from lownls.analysis.readings import Reading
from lownls.base.outputs import Output
from lownls.config.specs import ClaimSpec
from lownls.pipeline.job import Assignment


@dataclass(frozen=True)
class ClaimsParameters:
    """The claims to judge, their readings, and the curves that they need."""

    claims: list[ClaimSpec]
    readings: list[Reading]
    studies: list[StudyCurves]
    is_changed: bool  # whether settings have changed the experiment
    # The table of errors. It is not read; waiting for it saves a second worker with pandas.
    after: Output


def judge_claims(parameters: ClaimsParameters, assignment: Assignment) -> dict[str, bytes]:
    """Return claims.csv, checks.csv, readings.csv, classes.csv, and the readings' own tables."""
    from lownls.analysis.table_files import as_csv
    from lownls.analysis.verdicts import verdict_tables

    tables = verdict_tables(
        parameters.claims, parameters.readings, parameters.studies, assignment.folder
    )
    experiment = "changed" if parameters.is_changed else "as written"
    return {
        f"results/{name}.csv": as_csv(table.assign(experiment=experiment))
        for name, table in tables.items()
    }
