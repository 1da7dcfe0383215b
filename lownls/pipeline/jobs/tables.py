"""The jobs that gather the curves of the studies into tables."""

import warnings
from dataclasses import dataclass
from pathlib import PurePosixPath

from lownls.analysis.curves import StudyCurves
from lownls.config.kinds import Convergence
from lownls.config.specs import ExpectedError, Legend
from lownls.pipeline.job import Assignment


@dataclass(frozen=True)
class ErrorsParameters:
    """The curves that go into errors.csv, and what the LaTeX tables say of them."""

    studies: list[StudyCurves]  # all that have an order
    legends: dict[str, Legend]  # by case
    announcement: list[str]  # of a changed run, whose studies may have names that no longer fit


def tabulate_errors(parameters: ErrorsParameters, assignment: Assignment) -> dict[str, bytes]:
    """Return errors.csv, and the orders and the rates as CSV and as LaTeX."""
    from lownls.analysis.latex import comment, latex_orders, latex_rates
    from lownls.analysis.orders import ORDER_COLUMNS, order_warnings, orders_of
    from lownls.analysis.rates import RATE_COLUMNS, with_rates
    from lownls.analysis.table_files import as_csv, study_table, study_warnings
    from lownls.analysis.tables import joined

    errors, orders, rates, legends = [], [], [], parameters.legends
    for study in parameters.studies:
        table = study_table(study, assignment.folder)
        if issubclass(study.kind, Convergence):
            errors.append(table.drop(columns="seconds", errors="ignore"))
        orders.append(orders_of(table, study.fit_below, study.average))
        rates.append(with_rates(table, study.average))
        found = study_warnings(study, table, assignment.folder)
        for warning in (*found, *order_warnings(orders[-1])):
            warnings.warn(warning, stacklevel=1)
    all_orders, all_rates = joined(orders, ORDER_COLUMNS), joined(rates, RATE_COLUMNS)
    rates_tex, single_tables = latex_rates(all_rates, legends)
    latex = {"orders.tex": latex_orders(all_orders, legends), "rates.tex": rates_tex}
    latex |= {f"tables/{name}": text for name, text in single_tables.items()}
    files = {
        "errors.csv": as_csv(joined(errors, Convergence.columns())),
        "orders.csv": as_csv(all_orders),
        "rates.csv": as_csv(all_rates),
        **{name: (comment(parameters.announcement) + tex).encode() for name, tex in latex.items()},
    }
    folder = PurePosixPath(assignment.job.outputs[0]).parent  # results/, or a reading's within it
    return {f"{folder}/{name}": content for name, content in files.items()}


@dataclass(frozen=True)
class TableParameters:
    """The curves that go into one further table."""

    studies: list[StudyCurves]  # all of one kind, or all that have several seeds
    is_averaged: bool = False


def tabulate(parameters: TableParameters, assignment: Assignment) -> list[bytes]:
    """Return the rows of all the studies as one CSV file, or their averages over the seeds."""
    from lownls.analysis.ensembles import average_over_seeds
    from lownls.analysis.table_files import as_csv, study_table, study_warnings
    from lownls.analysis.tables import joined

    tables = []
    for study in parameters.studies:
        table = study_table(study, assignment.folder)
        tables.append(average_over_seeds(table) if parameters.is_averaged else table)
        if not (parameters.is_averaged or study.kind.abscissa):  # the table of errors has the rest
            for warning in study_warnings(study, table, assignment.folder):
                warnings.warn(warning, stacklevel=1)
    return [as_csv(joined(tables))]


@dataclass(frozen=True)
class PublishedParameters:
    """The curves of each study that has expected errors, with those errors."""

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
