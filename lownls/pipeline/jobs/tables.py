"""The jobs that gather the curves of the studies into tables."""

from dataclasses import dataclass

from lownls.analysis.curves import StudyCurves
from lownls.config.kinds import Convergence
from lownls.config.specs import ExpectedError, Legend
from lownls.pipeline.job import Assignment


@dataclass(frozen=True)
class ErrorsParameters:
    studies: list[StudyCurves]  # all that have an order
    legends: dict[str, Legend]  # by study
    announcement: list[str]  # of a changed run, whose studies may have names that no longer fit


def tabulate_errors(parameters: ErrorsParameters, assignment: Assignment) -> list[bytes]:
    """Return errors.csv, and the orders and the rates as CSV and as LaTeX."""
    import pandas as pd

    from lownls.analysis.latex import comment, latex_orders, latex_rates
    from lownls.analysis.orders import ORDER_COLUMNS, fit_orders
    from lownls.analysis.rates import RATE_COLUMNS, with_rates
    from lownls.analysis.table_files import as_csv, study_table

    def joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
        return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)

    errors, orders, rates = [], [], []
    legends: dict[str, Legend] = {}
    for study in parameters.studies:
        table = study_table(study, assignment.folder)
        if issubclass(study.kind, Convergence):
            errors.append(table)
        orders.append(fit_orders(table, study.fit_below))
        rates.append(with_rates(table))
        legends |= dict.fromkeys(table["study"].unique(), parameters.legends[study.name])
    all_orders, all_rates = joined(orders, ORDER_COLUMNS), joined(rates, RATE_COLUMNS)
    warning = comment(parameters.announcement)
    return [
        as_csv(joined(errors, Convergence.columns())),
        as_csv(all_orders),
        (warning + latex_orders(all_orders)).encode(),
        as_csv(all_rates),
        (warning + latex_rates(all_rates, legends)).encode(),
    ]


@dataclass(frozen=True)
class TableParameters:
    studies: list[StudyCurves]  # all of one kind


def tabulate(parameters: TableParameters, assignment: Assignment) -> list[bytes]:
    """Return the rows of all the studies as one CSV file."""
    import pandas as pd

    from lownls.analysis.table_files import as_csv, study_table

    return [as_csv(pd.concat(study_table(s, assignment.folder) for s in parameters.studies))]


@dataclass(frozen=True)
class PublishedParameters:
    studies: list[tuple[StudyCurves, list[ExpectedError]]]


def tabulate_published(parameters: PublishedParameters, assignment: Assignment) -> list[bytes]:
    """Return published.csv, which sets our errors beside those that the studies expect."""
    import pandas as pd

    from lownls.analysis.table_files import as_csv, study_table
    from lownls.analysis.tables import PUBLISHED_COLUMNS, beside_expected

    tables = (
        beside_expected(study_table(study, assignment.folder), expected)
        for study, expected in parameters.studies
    )
    return [as_csv(pd.concat(tables)[PUBLISHED_COLUMNS])]
