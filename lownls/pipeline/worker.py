"""A worker: takes pickled jobs from standard input, and answers each with its failure, if any."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import IO

from lownls.base.errors import InputError
from lownls.pipeline.execution import execute
from lownls.pipeline.job import FAILED, REFUSED, Assignment

_LIBRARIES = {"computing": "lownls.engine.machine", "drawing": "lownls.plots.drawing"}


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[Assignment]) -> None:
    """Queue the jobs, and die with the workflow, whose lock then no longer guards the folder."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os.kill(os.getpid(), signal.SIGKILL)


def _logged(assignment: Assignment) -> str:
    """Do the job with its output in its log, and return the cause of a failure, if any."""
    started = time.monotonic()
    try:
        with assignment.log.open("w") as log:
            for stream in (sys.stdout, sys.stderr):
                os.dup2(log.fileno(), stream.fileno())
        print(assignment.job.label, flush=True)
        execute(assignment)
        print(f"done in {time.monotonic() - started:.2f} s", flush=True)
    except Exception as error:
        cause = " ".join(str(error).split())
        if isinstance(error, InputError):
            details, failure = "", REFUSED + cause
        else:
            kind = "" if isinstance(error, OSError) else f"{type(error).__name__}: "
            details, failure = traceback.format_exc(), FAILED + kind + cause
        with suppress(OSError):
            print(details + failure, flush=True)
        return failure
    return ""


def main() -> None:
    """Run the jobs that arrive on standard input, one after the other, until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:  # what a job reads or prints stays out of the pipes
        for descriptor in (0, 1):
            os.dup2(nothing.fileno(), descriptor)
    sys.stdout = open(1, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)  # noqa: SIM115
    jobs: queue.SimpleQueue[Assignment] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    gc.disable()  # importing makes much that lasts, and little garbage
    import_module(_LIBRARIES[sys.argv[1]])
    gc.freeze()
    gc.enable()
    while True:
        pickle.dump(_logged(jobs.get()), answers)
        answers.flush()
