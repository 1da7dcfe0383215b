"""Ends a run at once on SIGINT or SIGTERM.

Snakemake waits for the running jobs, and its SIGTERM handler takes a lock that the thread it
interrupts may hold. Ours takes none and does not return: a run is safe against a kill at any
moment, so it ends the jobs and then dies by the signal.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def stopped_by_signals(end_jobs: Callable[[], None]) -> Iterator[None]:
    """Within the block, have a signal call `end_jobs` and then end the process."""

    def stop(number: int, frame: FrameType | None) -> None:
        try:
            for other in _SIGNALS:
                signal.signal(other, signal.SIG_IGN)
            end_jobs()
            os.write(2, b"\nlownls: stopped; the same command goes on from here\n")
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    before = {number: signal.signal(number, stop) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
