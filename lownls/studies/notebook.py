"""A study as one library call: the tasks of the workflow, run on threads and kept in memory."""

import warnings
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import Any

import pandas as pd

from lownls.analysis.tables import divergence_warnings, gather, with_published
from lownls.base.cores import usable_cores
from lownls.base.errors import whole
from lownls.config.cases import cases_of
from lownls.config.expected import expected_of
from lownls.config.loading import validated
from lownls.config.study_schema import Study
from lownls.studies.tasks.graph import Graph
from lownls.studies.tasks.task import Context, Task


def _depth(task: Task[Any]) -> int:
    return 1 + max(map(_depth, task.inputs), default=0)


def _results(tasks: Iterable[Task[Any]], cores: int) -> dict[str, Any]:
    """By the key of each task."""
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
    """Run the study that `keys` describe, as in a study file, and return its table.

    Here `equation` may also be an equation object, `initial` an array, and a scheme a
    function `step(u, tau, grid, equation)`. Nothing is written to disk.
    """
    cores = usable_cores() if cores is None else whole("cores", cores, 1)
    study = validated(Study, keys)
    cases = cases_of(name, study)
    expected = expected_of(name, study, cases, legend={})
    graph = Graph()
    curves = [(case.labels, task) for case in cases for task in graph.add(case)]
    results = _results(graph.tasks.values(), cores)
    table = gather(
        study.kind_class,
        [(labels, task.scheme.name, results[task.key].rows) for labels, task in curves],
    )
    for warning in divergence_warnings(table):
        warnings.warn(warning, stacklevel=2)
    return with_published(table, expected.errors) if expected else table
