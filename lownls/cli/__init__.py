"""The `lownls` command."""

import gc
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from lownls.base.errors import DivergenceError, InputError, ToleranceError

_STOPPED = 130  # the exit status after Ctrl-C


@contextmanager
def _ending_at_once_on_ctrl_c() -> Iterator[None]:
    """Exit directly on Ctrl-C, since an import may swallow a KeyboardInterrupt or disguise it."""

    def stop(*_: object) -> None:
        os.write(2, b"lownls: stopped before anything was done\n")
        os._exit(_STOPPED)

    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _run(argv: Sequence[str] | None) -> int:
    with _ending_at_once_on_ctrl_c():
        from lownls.cli.parser import parser

        words = sys.argv[1:] if argv is None else argv
        command = [word for word in words if not word.startswith("-")][:1]
        arguments = parser(command).parse_args(words)
    status = int(arguments.run(arguments))
    sys.stdout.flush()  # so that a failure to write it is reported as any other
    return status


def _failed(message: str, status: int) -> int:
    print(f"lownls: {message}", file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return 0 for success, 1 for a failed run or check, or 2 for bad input."""
    with warnings.catch_warnings():
        note = cache(lambda text: print(f"lownls: note: {text}", file=sys.stderr))  # each once
        warnings.showwarning = lambda message, *_, **__: note(str(message))
        try:
            return _run(argv)
        except InputError as error:
            return _failed(str(error), 2)
        except (DivergenceError, ToleranceError, OSError) as error:
            return _failed(str(error), 1)
        # A command may give these two errors a message that says which results are kept.
        except MemoryError as error:
            return _failed(f"out of memory; {error}" if str(error) else "out of memory", 1)
        except KeyboardInterrupt as error:
            return _failed(f"stopped; {error}" if str(error) else "stopped", _STOPPED)


def program() -> int:
    """Run `main` as a process of its own, which may change the settings of the interpreter."""
    # With the usual thresholds, a short run spends a fifth of its time collecting garbage.
    gc.set_threshold(100_000, 50, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name in a file may not fit the locale
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main()
    finally:
        gc.freeze()  # or all of it is collected once more on the way out
    try:
        sys.stdout.flush()
    except OSError:  # `main` has reported it, and Python would do so again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status
