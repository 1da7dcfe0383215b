"""Guards an output folder: one run at a time, and no file replaced that lownls did not write."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.locks import claimed
from lownls.base.paths import EARLIER, MANIFEST, PUBLISHED, WITHDRAWN, WORK
from lownls.base.storage import checksum
from lownls.pipeline import receipts
from lownls.pipeline.manifests import earlier_manifests, read_manifest


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, having cleared away the drafts that a kill left."""
    with ExitStack() as stack:
        try:
            (folder / WORK).mkdir(parents=True, exist_ok=True)
            stack.enter_context(claimed(folder / WORK / "lock"))
        except BlockingIOError as error:
            raise InputError(
                f"another lownls run is working in {folder}; {error}, or choose another folder"
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot write to {folder}: {error.strerror}; choose another folder"
            ) from None
        for place in (WORK, *PUBLISHED):
            for draft in list((folder / place).rglob(".*.lownls-draft")):
                draft.unlink()
        yield


def present_files(folder: Path) -> list[str]:
    """Return the names of all files under figures/ and results/, but for results/earlier."""
    paths = (path for place in PUBLISHED for path in (folder / place).rglob("*") if path.is_file())
    names = (path.relative_to(folder).as_posix() for path in paths)
    return sorted(name for name in names if not name.startswith(f"{EARLIER}/"))


class WrittenFiles:
    """The files that lownls has written into a folder, by its manifests and its receipts.

    `name in files` tells whether that file is there, and is as lownls wrote it. `outputs` are the
    files of the coming run.
    """

    def __init__(self, folder: Path, outputs: Collection[str] = ()) -> None:
        self._folder, self._outputs = folder, outputs
        self._manifest = read_manifest(folder / MANIFEST)

    @cached_property
    def checksums(self) -> dict[str, set[str]]:
        """Return by name the checksums that a file has had, apart from the last manifest's."""
        folder = self._folder
        manifests = [
            *earlier_manifests(folder),
            read_manifest(folder / WITHDRAWN / "manifest.json"),
        ]
        records = [manifest["files"] for manifest in manifests if manifest]
        records += [receipt.outputs for _, receipt in receipts.everything(folder)]
        found = defaultdict(set)
        for record in records:
            for name, digest in record.items():
                found[name].add(digest)
        return dict(found)

    def __contains__(self, name: str) -> bool:
        path, listed = self._folder / name, self._manifest["files"] if self._manifest else {}
        if name == MANIFEST:
            return self._manifest is not None
        if not path.is_file():
            return False
        if not (name in listed or name in self._outputs or name in self.checksums):
            return False  # a user's file, which may be large, is not even read
        digest = checksum(path)
        return (
            digest == listed.get(name)
            or digest in self.checksums.get(name, ())
            # A folder from lownls 0.1 has no receipts, but a mark for each checksum.
            or (name in self._outputs and (self._folder / WORK / "written" / digest).exists())
        )


def check_free(folder: Path, outputs: Collection[str]) -> None:
    """Refuse to run if an output would replace a file that is not ours, or no longer."""
    for place in sorted({folder / parent for name in outputs for parent in Path(name).parents}):
        if place.exists() and not place.is_dir():
            raise InputError(
                f"{place} is a file where a folder is needed; move it, or choose another "
                "output folder"
            )
    written = WrittenFiles(folder, outputs)
    for name in sorted(outputs):
        if name in written or not (folder / name).exists():
            continue
        # A run that is going may have replaced the file since the records were read.
        if name not in WrittenFiles(folder, outputs):
            raise InputError(
                f"{folder / name} was not written by lownls, or was edited since, and will not be "
                "overwritten; move or delete it, or choose another output folder"
            )
