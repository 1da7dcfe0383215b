"""Gathers the curves of one kind of study into a table."""

import pandas as pd

from lownls.analysis.table_files import as_csv, study_table
from lownls.pipeline.job import Assignment
from lownls.pipeline.parameters import TableParameters


def run(parameters: TableParameters, assignment: Assignment) -> list[bytes]:
    return [as_csv(pd.concat(study_table(s, assignment.folder) for s in parameters.studies))]
