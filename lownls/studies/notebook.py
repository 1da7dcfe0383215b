"""A study as one library call."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import pandas as pd

from lownls.base.cores import usable_cores
from lownls.base.errors import whole
from lownls.integrate.problem import Problem
from lownls.integrate.runner import Runner
from lownls.integrate.step_error import EstimatedSolution
from lownls.studies.cases import Case, Spec, cases_of, expected_of
from lownls.studies.loading import validated
from lownls.studies.measurements import Row, measure_curve
from lownls.studies.own_scheme import resolve_scheme
from lownls.studies.problems import problem_of
from lownls.studies.references import base_scheme, find_reference, reference_scheme
from lownls.studies.schema import Study
from lownls.studies.tables import gather, with_published


def run_study(name: str = "study", *, cores: int | None = None, **keys: Any) -> pd.DataFrame:
    """Run the study that `keys` describe, as in a study file, and return its table.

    Here `equation` may also be an equation object, `initial` an array, and a scheme a
    function `step(u, tau, grid, equation)`. Nothing is written to disk.
    """
    study = validated(Study, keys)
    cases = cases_of(name, study)
    expected, stopped = expected_of(name, study, cases)[0], Event()

    def heed_stop(taken: int, total: int) -> None:
        if stopped.is_set():
            raise KeyboardInterrupt

    def posed(case: Case) -> Problem:
        return problem_of(case.problem, case.initial)

    def base_of(case: Case) -> EstimatedSolution | None:
        if not study.has_reference:
            return None
        return find_reference(
            Runner(progress=heed_stop),
            posed(case),
            base_scheme(case.reference),
            case.reference,
            case.steps["tau"],
            None,
        )

    def curve_of(case: Case, base: EstimatedSolution | None, scheme: Spec) -> list[Row]:
        runner = Runner(progress=heed_stop)
        problem, settings, reference, anchor = posed(case), case.reference, base, None
        if study.has_reference and (own := reference_scheme(settings, scheme)):
            reference, anchor = (
                find_reference(
                    runner, problem, resolve_scheme(own), settings, case.steps["tau"], base
                ),
                base,
            )
        return measure_curve(
            runner, problem, resolve_scheme(scheme), case.steps, settings, reference, anchor
        )[0]

    pool = ThreadPoolExecutor(usable_cores() if cores is None else whole("cores", cores, 1))
    try:
        curves = [
            ({**case.labels, "scheme": scheme["name"]}, pool.submit(curve_of, case, base, scheme))
            for case, base in zip(cases, pool.map(base_of, cases), strict=True)
            for scheme in case.schemes
        ]
        table = gather(study.kind, [(labels, future.result()) for labels, future in curves])
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
    return with_published(table, expected) if expected else table
