"""Sets our errors beside those that a study expects."""

import pandas as pd

from lownls.analysis.table_files import as_csv, study_table
from lownls.analysis.tables import PUBLISHED_COLUMNS, beside_expected
from lownls.pipeline.job import Assignment
from lownls.pipeline.parameters import PublishedParameters


def run(parameters: PublishedParameters, assignment: Assignment) -> list[bytes]:
    tables = (
        beside_expected(study_table(study, assignment.folder), expected)
        for study, expected in parameters.studies
    )
    return [as_csv(pd.concat(tables)[PUBLISHED_COLUMNS])]
