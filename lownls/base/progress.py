"""Shows progress: a bar on a terminal, and a plain line now and then in a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from tqdm import tqdm

from lownls.base import limits


class Show(Protocol):
    """A function that displays how much of the work is done."""

    def __call__(self, done: int, total: int, detail: str = "") -> None: ...


def say(line: str) -> None:
    """Print to standard error, above the bar if there is one."""
    tqdm.write(line, file=sys.stderr)


@contextmanager
def _bar(unit: str) -> Iterator[Show]:
    with tqdm(unit=unit, unit_scale=unit == "step", delay=1, leave=False, miniters=0) as bar:

        def show(done: int, total: int, detail: str = "") -> None:
            bar.total = total
            bar.set_postfix_str(detail, refresh=False)
            bar.update(done - bar.n)

        yield show


@contextmanager
def _lines(unit: str) -> Iterator[Show]:
    """Yield a `Show` for a log, which prints the latest state at regular intervals."""
    interval = min(max(limits.setting("LOWNLS_PROGRESS_SECONDS", 30.0), 0.01), 1e9)
    line, ended = "", threading.Event()

    def show(done: int, total: int, detail: str = "") -> None:
        nonlocal line
        count = f"lownls: {done:,} of {total:,} {unit}s done"
        line = f"{count}; {detail}" if detail else count

    def repeat() -> None:
        while not ended.wait(interval):
            if line:
                print(line, file=sys.stderr, flush=True)

    writer = threading.Thread(target=repeat, daemon=True)
    writer.start()
    try:
        yield show
    finally:
        ended.set()
        writer.join()


@contextmanager
def progress(unit: str) -> Iterator[Show]:
    """Yield a function `show(done, total, detail)`, which is cheap to call often."""
    display = _bar if sys.stderr.isatty() else _lines
    with display(unit) as show:
        yield show
