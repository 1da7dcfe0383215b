"""The parameters of the jobs that publish results. Each `Output` among them is an input."""

from dataclasses import dataclass
from typing import Any

from lownls.config.kinds import Kind
from lownls.config.specs import ClaimSpec, ExpectedError, Labels, Legend
from lownls.pipeline.job import Output
from lownls.plots.options import Look, Subject


@dataclass(frozen=True)
class Curve:
    labels: Labels
    scheme: str
    output: Output


@dataclass(frozen=True)
class StudyCurves:
    name: str
    kind: type[Kind]
    fit_below: float
    curves: list[Curve]


@dataclass(frozen=True)
class FieldsParameters:
    t_end: float
    initial: Output
    schemes: list[str]  # those that have a reference
    references: list[Output]
    curves: list[Output]  # a curve may have refined its reference


@dataclass(frozen=True)
class TableParameters:
    kind: type[Kind]
    studies: list[StudyCurves]


@dataclass(frozen=True)
class ErrorsParameters:
    studies: list[StudyCurves]  # all that have an order
    legends: dict[str, Legend]  # by study
    announcement: list[str]  # of a changed run, whose studies may have names that no longer fit


@dataclass(frozen=True)
class PublishedParameters:
    studies: list[tuple[StudyCurves, list[ExpectedError]]]


@dataclass(frozen=True)
class Reading:
    """A claim that is judged again, on the studies of a variation."""

    variation: str
    claim: str
    studies: dict[str, str]  # for each that the claim names, the varied one


@dataclass(frozen=True)
class ClaimsParameters:
    claims: list[ClaimSpec]
    readings: list[Reading]
    studies: list[StudyCurves]
    is_changed: bool  # whether settings have changed the experiment
    # The table of errors. It is not read; waiting for it saves a second worker with pandas.
    after: Output


@dataclass(frozen=True)
class CurvesShown:
    subject: Subject
    study: StudyCurves
    expected: list[ExpectedError]
    beside: "CurvesShown | None" = None


@dataclass(frozen=True)
class RegularityShown:
    curves: CurvesShown  # with a response study beside it, if any


@dataclass(frozen=True)
class DataShown:
    title: str
    initial: Output


Shown = CurvesShown | RegularityShown | DataShown


@dataclass(frozen=True)
class FigureParameters:
    shown: list[Shown]
    look: Look
    formats: list[str]


@dataclass(frozen=True)
class ReportParameters:
    """Most of it goes into the manifest, so it is kept as JSON has it."""

    configuration: dict[str, Any]
    changes: list[dict[str, Any]]
    unjudged: list[dict[str, Any]]
    sources: dict[str, str]  # the checksums of the user's files
    read: list[str]  # how each data file was understood
    panels: dict[str, list[str]]  # for each study, its values in the column `study`
    figures: dict[str, Output]
    results: list[Output]  # every table, figure and field
