"""A study as one library call: the tasks of the workflow, run on threads and kept in memory."""

import warnings
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import Any

import pandas as pd

from lownls.analysis.orders import order_warnings, orders_of
from lownls.analysis.tables import (
    divergence_warnings,
    gather,
    run_warnings,
    split_rows,
    with_published,
)
from lownls.base.cores import usable_cores
from lownls.base.errors import instance, whole
from lownls.config.cases import cases_of
from lownls.config.expected import expected_of
from lownls.config.sweeps import study_of
from lownls.studies.graph import Graph
from lownls.studies.tasks import Context, CurveResult, Task


def _depth(task: Task[Any]) -> int:
    return 1 + max(map(_depth, task.inputs), default=0)


def _results(tasks: Iterable[Task[Any]], cores: int) -> dict[str, Any]:
    """Compute the tasks, and return the result of each by its key."""
    futures: dict[str, Future[Any]] = {}
    stopped = Event()

    def heed_stop(taken: int, total: int) -> None:
        if stopped.is_set():
            raise KeyboardInterrupt

    context = Context(lambda task: futures[task.key].result(), progress=heed_stop)
    pool = ThreadPoolExecutor(cores)
    try:
        # In this order a task seldom has to wait, and never for one that has not started.
        for task in sorted(tasks, key=_depth):
            futures[task.key] = pool.submit(task.compute, context)
        return {key: future.result() for key, future in futures.items()}
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


def run_study(name: str = "study", *, cores: int | None = None, **keys: Any) -> pd.DataFrame:
    """Run one study and return its table. Nothing is written to disk.

    Parameters
    ----------
    name : str, optional
        The name in the column `study`. Swept values follow it there, as in "study norm=1".
    cores : int, optional
        The number of threads. The default is all usable cores. It changes no number.
    **keys
        The keys of a study, as in a study file. `initial`, `points`, `schemes` and `tau` are
        usually needed. Here `equation` may also be an equation object, `initial` an array, a
        scheme a function `step(u, tau, grid, equation)`, and an observable a function
        `f(u, grid, t)`.

    Returns
    -------
    pandas.DataFrame
        The table that the workflow writes for this kind of study, such as `errors.csv` or
        `observables.csv`. It has the rows of every seed. `fit_orders`, `average_over_seeds` and
        `plot_study` take it further.

    Raises
    ------
    ValueError
        If a key is unknown or has a bad value, or if the request is past a limit.

    Warns
    -----
    AccuracyWarning
        If a run diverges, if the finest run of a curve is doubtful, or if an order would mislead.

    Examples
    --------
    >>> import lownls
    >>> wave = {"initial": "1 / (2 + cos(x))", "points": 32, "schemes": "strang"}
    >>> errors = lownls.run_study(**wave, tau=[0.01, 0.02])
    >>> print(round(errors["error"][1] / errors["error"][0]))
    4

    >>> table = lownls.run_study(
    ...     **wave, tau=0.01, kind="observables", observables={"H1": {"norm": 1}}, samples=2
    ... )
    >>> table[["t", "name", "value"]].round(1)
         t name  value
    0  0.0   H1    1.9
    1  0.5   H1    2.0
    2  1.0   H1    2.0
    """
    instance("name", name, str, '"mine"')
    cores = usable_cores() if cores is None else whole("cores", cores, 1)
    study = study_of(keys)
    cases = cases_of(name, study)
    expected = expected_of(name, study, cases, legend={})
    graph = Graph()
    placements = graph.add(cases)
    results = _results(graph.tasks.values(), cores)
    rows = {
        key: split_rows(result.columns, result.lengths)
        for key, result in results.items()
        if isinstance(result, CurveResult)
    }
    curves, checks = [], []
    for placed in placements:
        for task in placed.curves:
            names = placed.case.labels, task.scheme.name
            curves.append((*names, rows[task.key][placed.place]))
            checks.append((*names, results[task.key].warnings[placed.place]))
    table = gather(study.kind_class, curves)
    found = [*divergence_warnings(table), *run_warnings(checks)]
    if study.kind_class.abscissa:
        found += order_warnings(orders_of(table, study.fit_below, study.average))
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    table = with_published(table, expected.errors) if expected else table
    table.attrs["average"] = study.average
    return table
