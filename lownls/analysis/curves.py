"""The stored curves that tables, claims and figures are made from.

Planning a run needs these classes, so this module must not import pandas. `table_files.py` reads
the files that they name.
"""

from dataclasses import dataclass

from lownls.base.outputs import Output
from lownls.config.kinds import Average, Kind
from lownls.config.specs import Labels


@dataclass(frozen=True)
class Curve:
    """The results of one scheme on one case."""

    labels: Labels
    scheme: str
    output: Output
    place: int = 0  # among the curves in that file, which may hold other seeds and measurements


@dataclass(frozen=True)
class StudyCurves:
    """All curves of one study."""

    name: str
    kind: type[Kind]
    fit_below: float
    curves: list[Curve]
    average: Average = "median"
