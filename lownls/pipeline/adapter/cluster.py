"""Stands between Snakemake and a cluster's executor, for three things that neither does.

It keeps the time limit of a job within the profile's, shows why a job could not be submitted or a
group of jobs failed, and stops submitting before it cancels.
"""

import logging
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil
from humanfriendly import InvalidTimespan, parse_timespan
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from lownls.base.errors import InputError

_SUBMITTERS = ("run_job", "run_array_jobs")  # Slurm's plugin calls these from a pool of threads
_CLUSTER_KEYS = ("cluster", "clusters", "slurm_cluster")  # the resources that become --clusters
_PATIENCE_SECONDS = 10  # for a submission that is under way
_SCANCEL_SECONDS = 30


def _members(job: Any) -> list[Any]:
    return list(job.jobs) if job.is_group() else [job]


def minutes_of(duration: object) -> int:
    """Return a duration that is spelt as Snakemake's `runtime` is, in whole minutes."""
    text = str(duration).strip("'\" ")
    try:
        return max(1, int(text) if text.isdecimal() else round(parse_timespan(text)) // 60)
    except InvalidTimespan:
        raise InputError(
            f"max_runtime is {text!r}; give minutes, or a duration such as 90m, 12h or 2d"
        ) from None


def _limit_time(job: Any) -> None:
    """Limit the job's time to `max_runtime`. Snakemake adds up the times of a group's members."""
    limits = [member.resources.get("max_runtime") for member in _members(job)]
    asked = job.resources.get("runtime")
    if not (asked and any(limits)):
        return
    minutes = min(asked, *map(minutes_of, filter(None, limits)))
    if job.is_group():
        job._resources["runtime"] = minutes
    else:
        job.resources.runtime = minutes


class Cluster:
    """Wraps some methods of an executor, for the rest of the run."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        self._is_stopping = False
        self._submitting: set[int] = set()  # the threads that are at it
        self._clusters: set[str | None] = set()  # that were submitted to; None for the local one
        for name in _SUBMITTERS:
            if hasattr(executor, name):
                setattr(executor, name, self._guarded(getattr(executor, name)))
        executor.print_job_error = self._with_reason(executor.print_job_error)

    def _guarded(self, submit: Callable[[Any], None]) -> Callable[[Any], None]:
        def guarded(jobs: Any) -> None:
            # Entered first and checked then, so that `cancel` either sees us or we see it.
            self._submitting.add(threading.get_ident())
            each = jobs if isinstance(jobs, list) else [jobs]
            try:
                if self._is_stopping:
                    return
                for job in each:
                    _limit_time(job)
                    names = filter(None, map(job.resources.get, _CLUSTER_KEYS))
                    self._clusters.add(next(names, None))
                submit(jobs)
            except Exception as error:  # a pool of threads would swallow it, and the run would hang
                # For a group of jobs, Slurm's plugin fails again while it reports the first error.
                cause = error.__context__ if isinstance(error, AttributeError) else None
                for job in each:
                    self._executor.report_job_error(SubmittedJobInfo(job), msg=str(cause or error))
            finally:
                self._submitting.discard(threading.get_ident())

        return guarded

    def _with_reason(self, print_error: Callable[..., None]) -> Callable[..., None]:
        def with_reason(submitted: Any, msg: str | None = None, **details: Any) -> None:
            if self._is_stopping:
                return
            if msg:
                # Snakemake drops the message of a group. `launch.py` looks for this record.
                failed = [job.jobid for job in _members(submitted.job)]
                reason = msg.partition("sbatch call:")[0].strip()
                logging.getLogger("snakemake.logging").error(reason, extra={"failed_jobs": failed})
            print_error(submitted, msg, **details)

        return with_reason

    def cancel(self) -> None:
        """Cancel all jobs. This takes no lock, so that a signal handler may call it."""
        self._is_stopping = True
        # A request that is cut off may still reach the cluster, after the jobs were cancelled.
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._submitting - {threading.get_ident()} and time.monotonic() < deadline:
            time.sleep(0.02)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        if "slurm" in type(self._executor).__module__:
            self._scancel()
        else:
            self._executor.cancel_jobs(list(self._executor.active_jobs))

    def _scancel(self) -> None:
        """Cancel by name, since the executor's list of jobs is empty while it polls them."""
        for cluster in list(self._clusters):
            command = ["scancel", f"--name={self._executor.run_uuid}"]
            if cluster:
                command.append(f"--clusters={cluster}")
            with suppress(subprocess.TimeoutExpired):
                subprocess.run(command, check=False, timeout=_SCANCEL_SECONDS)
