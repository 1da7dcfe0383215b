"""Locks between processes that no kill can leave behind."""

import fcntl
import hashlib
import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Wait for the lock on `path`, and hold it until the block or the process ends."""
    with path.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _started(pid: int) -> float | None:
    """Return when a living process started, which tells it from a later one with its number."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
            return float(process.create_time() - psutil.boot_time())
    return None


@contextmanager
def _by_claim(path: Path) -> Iterator[None]:
    """Lock without flock: write a claim file, and go on only if no live process has another."""
    host = socket.gethostname()
    place = hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:8]  # a copy has another
    mine = path.with_name(f"{path.name}.{place}.{host}.{os.getpid()}")
    mine.write_text(json.dumps([host, os.getpid(), _started(os.getpid())]))
    try:
        for other in set(path.parent.glob(f"{path.name}.{place}.*")) - {mine}:
            try:
                there, pid, started = json.loads(other.read_bytes())
            except (FileNotFoundError, ValueError):
                continue  # gone, or still being written by one who will then find ours
            if there != host:
                raise BlockingIOError(f"it runs on {there}; if it has ended, delete {other}")
            if (now := _started(pid)) is not None and abs(now - started) < 2:
                raise BlockingIOError(f"it is process {pid}")
            other.unlink(missing_ok=True)
        yield
    finally:
        mine.unlink(missing_ok=True)


@contextmanager
def claimed(path: Path) -> Iterator[os.stat_result]:
    """Lock `path` at once, or raise BlockingIOError. Yield the `os.stat` of the locked file.

    This also works on a file system that has no flock.
    """
    with path.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            has_flock = True
        except BlockingIOError:
            raise BlockingIOError("wait for it") from None
        except OSError:  # file systems refuse in many ways, such as errno 524 on a Cray
            has_flock = False
        locked = os.fstat(file.fileno())
        if has_flock:
            yield locked
            return
    with _by_claim(path):
        yield locked


@contextmanager
def claimed_without_trace(path: Path) -> Iterator[None]:
    """Lock `path` as `claimed` does, and delete the file at the end."""
    while True:
        with claimed(path) as locked:
            try:
                is_current = os.path.samestat(locked, path.stat())
            except FileNotFoundError:
                is_current = False
            if not is_current:  # its last holder deleted it just after we had opened it
                continue
            try:
                yield
            finally:
                path.unlink(missing_ok=True)
            return
