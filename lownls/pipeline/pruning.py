"""Clears a folder's `.lownls/` of all that its present results do not rest on."""

from contextlib import suppress
from pathlib import Path

from lownls.base.paths import CASES, LOGS, WORK
from lownls.config.user_code import state_of
from lownls.pipeline import ownership, receipts


def _needed(folder: Path) -> set[Path]:
    """Return the receipts, intermediate results and logs behind the present published files."""
    everything, needed = list(receipts.everything(folder)), set()
    makers = {name: pair for pair in everything for name in pair[1].outputs}
    waiting = [
        (path, receipt)
        for path, receipt in everything
        if all(
            not name.startswith(WORK) and state_of(name, folder) == state
            for name, state in receipt.outputs.items()
        )
    ]
    while waiting:
        path, receipt = waiting.pop()
        needed.add(path)
        for name in receipt.inputs:
            if name.startswith(CASES) and name in makers and folder / name not in needed:
                needed |= {
                    folder / name,
                    (folder / name.replace(CASES, LOGS, 1)).with_suffix(".log"),
                }
                waiting.append(makers[name])
    return needed


def prune(folder: Path) -> tuple[int, int]:
    """Delete what is not needed, and return the number of those files and their bytes."""
    with ownership.locked(folder):
        needed, sizes = _needed(folder), []
        for path in sorted((folder / WORK).rglob("*"), reverse=True):
            is_lock = path.parent.name == WORK and path.name.startswith("lock")
            if path.is_dir() and not path.is_symlink():
                with suppress(OSError):
                    path.rmdir()
            elif path not in needed and not is_lock:
                sizes.append(path.lstat().st_size)
                path.unlink()
    return len(sizes), sum(sizes)
