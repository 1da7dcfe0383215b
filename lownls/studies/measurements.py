"""The rows that each kind of study measures along one curve."""

import math
from collections.abc import Iterator

from lownls.config.kinds import Drift, History, Kind, Observables, Response, Spectrum
from lownls.config.user_observables import Loaded
from lownls.error_control.response import Responses
from lownls.error_control.step_error import EstimatedSolution
from lownls.stepping.problem import Problem
from lownls.studies.errors import error_rows, history_rows, spectrum_rows
from lownls.studies.observables import drift_rows, observable_rows
from lownls.studies.references import Reference
from lownls.studies.runs import Row, SchemeRuns


def _response_rows(runs: SchemeRuns, problem: Problem, kind: Kind) -> Iterator[Row]:
    responses = Responses(problem, runs.runner.threads)
    for tau in kind.taus:
        for row in responses.of(runs.scheme, tau):
            yield row._asdict() | {"status": "diverged" if math.isnan(row.error) else "ok"}


def measure(
    runs: SchemeRuns, problem: Problem, kind: Kind, reference: Reference, observables: Loaded
) -> tuple[list[Row], EstimatedSolution | None]:
    """Return the rows of one scheme on one case, and the reference, which may have been refined."""
    match kind:
        case Drift():
            rows = drift_rows(runs, problem, kind)
        case Observables():
            rows = observable_rows(runs, problem, kind, observables)
        case Response():
            rows = _response_rows(runs, problem, kind)
        case Spectrum():
            rows = spectrum_rows(runs, problem, kind, reference)
        case History():
            rows = history_rows(runs, problem, kind, reference)
        case _:
            return error_rows(runs, problem, kind, reference)
    return list(rows), reference.solution
