"""Processes that do job after job, since starting one takes longer than most jobs."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lownls.pipeline.job import FAILED, Assignment, Job
from lownls.pipeline.jobs.figure import draw_figure

# Each failed job is logged here with its label and its cause, which a full disk keeps out of files.
FAILURES = logging.Logger(__name__)
FAILURES.addHandler(logging.NullHandler())

# A worker must run the copy of lownls that the keys were made from. Snakemake imports the one
# beside the Snakefile, which need not be the installed one.
_START = (
    "import sys; sys.path.insert(0, sys.argv.pop()); import lownls; del sys.path[0]; "
    "from lownls.pipeline.worker import main; main()"
)


class JobError(Exception):
    """A job did not finish. The message is the last line of its log."""


def _kind(job: Job) -> str:
    """Return the kind of worker for a job. Drawing and computing need different libraries."""
    return "drawing" if job.function is draw_figure else "computing"


class Workers:
    """A pool of worker processes. Each job takes an idle one, or starts a new one.

    Snakemake decides how many jobs run at once.
    """

    def __init__(self) -> None:
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle: dict[str, list[subprocess.Popen[bytes]]] = {"computing": [], "drawing": []}
        self._lock = threading.Lock()

    def _start(self, kind: str) -> subprocess.Popen[bytes]:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, kind, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )
        self._all.append(worker)
        return worker

    def warm_up(self, jobs: Iterable[Job]) -> None:
        """Have the libraries that these jobs need loaded by the time that they run."""
        for kind in set(map(_kind, jobs)):
            self._idle[kind].append(self._start(kind))

    def run(self, assignment: Assignment) -> None:
        """Have a worker do the job, and raise JobError if it fails."""
        kind = _kind(assignment.job)
        idle = self._idle[kind]
        with self._lock:
            idle[:] = [worker for worker in idle if worker.poll() is None]
            worker = idle.pop() if idle else self._start(kind)
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(assignment, worker.stdin)
            worker.stdin.flush()
            failure = pickle.load(worker.stdout)
            idle.append(worker)
        except (OSError, EOFError):
            status = worker.wait()
            failure = f"{FAILED}its process ended with status {status}"
            if status < 0:
                failure = f"{FAILED}its process was killed by {signal.Signals(-status).name}"
            if status == -signal.SIGKILL:
                failure += ", perhaps for lack of memory"
            with suppress(OSError), assignment.log.open("a", encoding="utf-8") as log:
                print(failure, file=log)
        if failure:
            FAILURES.error(failure, extra={"failed_label": assignment.job.label})
            raise JobError(f"{assignment.job.label}: {failure}")

    def kill(self) -> None:
        """End all workers. This takes no lock, so that a signal handler may call it."""
        for worker in self._all:
            worker.kill()

    def close(self) -> None:
        self.kill()
        while self._all:
            with suppress(OSError), self._all.pop():
                pass  # leaving the block closes the pipes and waits
