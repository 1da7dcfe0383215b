"""Checks, before any work, that a command may write where it is asked to."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.locks import claimed_without_trace
from lownls.base.storage import writing
from lownls.plots.marks import STILL, check_picture


def check_folder(path: Path) -> None:
    """Refuse an output path whose folder cannot be written or created."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(
            f"cannot write {path}, as {folder} is no writable folder; use another path"
        )


def _remove_if_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


@contextmanager
def reserved(path: Path) -> Iterator[None]:
    """Refuse `path` to other commands until this ends, as one result would replace the other."""
    check_folder(path)
    # A hash, since the name itself may be as long as a name can be.
    lock = path.parent / f".lownls-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}.lock"
    with ExitStack() as stack:
        stack.callback(_remove_if_empty, [f for f in path.absolute().parents if not f.exists()])
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(claimed_without_trace(lock))
            except BlockingIOError as error:
                raise InputError(
                    f"another lownls command is about to write {path}; {error}, or use another name"
                ) from None
        yield


def check_plot(
    plot: Path | None,
    other: Path | None = None,
    suffixes: Sequence[str] = STILL,
    option: str = "--plot",
) -> None:
    """Refuse a picture that cannot be written. `other` is a file that the command uses too."""
    if plot is None:
        return
    check_folder(plot)
    if other and plot.resolve() == other.resolve():
        raise InputError(f"{option} must be a file of its own, not {plot}")
    check_picture(plot, suffixes, option)
