"""Time the problems of `time_to_an_answer` with another version of lownls, in its own process.

The environment variable LOWNLS_BASELINE names a Python interpreter that has that version.
"""

import os
import runpy
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

Timer = Callable[[str, float], float]  # takes a problem's name and a tolerance, gives CPU seconds


@contextmanager
def baseline_timer() -> Iterator[Timer | None]:
    """Yield a function that times one solve by the other version, or None if none is named."""
    if not (python := os.environ.get("LOWNLS_BASELINE")):
        yield None
        return
    command = [python, "-I", __file__]  # isolated, so that it cannot import this version
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:

        def seconds(name: str, tolerance: float) -> float:
            assert process.stdin and process.stdout
            print(tolerance, name, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def _serve() -> None:
    warnings.simplefilter("ignore")
    tasks = runpy.run_path(str(Path(__file__).with_name("problems.py")))["TASKS"]
    for line in sys.stdin:
        tolerance, name = line.strip().split(maxsplit=1)
        task, start = next(task for task in tasks if task.name == name), time.process_time()
        task.solve(None, tolerance=float(tolerance))
        print(time.process_time() - start, flush=True)


if __name__ == "__main__":
    _serve()
