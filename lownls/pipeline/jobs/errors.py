"""Writes all errors against the step; and orders and rates, against the grid and μ too."""

import pandas as pd

from lownls.analysis.latex import comment, latex_orders, latex_rates
from lownls.analysis.rates import RATE_COLUMNS, with_rates
from lownls.analysis.table_files import as_csv, study_table
from lownls.analysis.tables import ORDER_COLUMNS, fit_orders
from lownls.config.kinds import Convergence
from lownls.config.specs import Legend
from lownls.pipeline.job import Assignment
from lownls.pipeline.parameters import ErrorsParameters


def _joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)


def run(parameters: ErrorsParameters, assignment: Assignment) -> list[bytes]:
    errors, orders, rates = [], [], []
    legends: dict[str, Legend] = {}
    for study in parameters.studies:
        table = study_table(study, assignment.folder)
        if issubclass(study.kind, Convergence):
            errors.append(table)
        orders.append(fit_orders(table, study.fit_below))
        rates.append(with_rates(table))
        legends |= dict.fromkeys(table["study"].unique(), parameters.legends[study.name])
    all_orders, all_rates = _joined(orders, ORDER_COLUMNS), _joined(rates, RATE_COLUMNS)
    warning = comment(parameters.announcement)
    return [
        as_csv(_joined(errors, Convergence.columns())),
        as_csv(all_orders),
        (warning + latex_orders(all_orders)).encode(),
        as_csv(all_rates),
        (warning + latex_rates(all_rates, legends)).encode(),
    ]
