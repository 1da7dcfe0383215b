"""Guards an output folder: one run at a time, and no file replaced that lownls did not write."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from lownls.base.errors import InputError
from lownls.base.locks import claimed
from lownls.base.paths import EARLIER, MANIFEST, MANIFEST_VERSION, PUBLISHED, WORK
from lownls.base.storage import checksum, write_bytes
from lownls.pipeline import receipts


@contextmanager
def taken(folder: Path) -> Iterator[None]:
    """Holds the folder's lock, having cleared away the drafts that a kill left."""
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
        for place in (f"{WORK}/**", *PUBLISHED):
            for draft in list(folder.glob(f"{place}/.*.lownls-draft")):
                draft.unlink()
        yield


def read_manifest(path: Path) -> dict[str, Any] | None:
    """None if there is no manifest of ours."""
    try:
        manifest = dict(json.loads(path.read_bytes()))
        if manifest["format"] != "lownls manifest":
            return None
        if manifest["version"] > MANIFEST_VERSION:
            raise InputError(f"{path} has format version {manifest['version']}; upgrade lownls")
        return manifest | {"files": dict(manifest["files"])}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _ours(folder: Path, names: Collection[str]) -> Callable[[str], bool]:
    """A test for whether a file is as lownls wrote it. `names` are the outputs of this run."""
    manifest = read_manifest(folder / MANIFEST)
    listed = manifest["files"] if manifest else {}

    @cache
    def written() -> set[tuple[str, str]]:
        records = [receipt.outputs for _, receipt in receipts.everything(folder)]
        for path in folder.glob(f"{EARLIER}/*/manifest.json"):
            if earlier := read_manifest(path):
                records.append(earlier["files"])
        return {pair for record in records for pair in record.items()}

    def is_ours(name: str) -> bool:
        if not (folder / name).is_file():
            return False
        if name == MANIFEST:
            return manifest is not None
        digest = checksum(folder / name)
        return (
            listed.get(name) == digest
            or (name, digest) in written()
            # A folder from lownls 0.1 has no receipts, but a mark for each checksum.
            or (name in names and (folder / WORK / "written" / digest).exists())
        )

    return is_ours


def check_free(folder: Path, outputs: Collection[str]) -> None:
    """Refuse to run if an output would replace a file that is not ours, or no longer."""
    for place in (folder, *(folder / name for name in PUBLISHED)):
        if place.exists() and not place.is_dir():
            raise InputError(
                f"{place} is a file where a folder is needed; move it, or choose another "
                "output folder"
            )
    is_ours = _ours(folder, outputs)
    for name in outputs:
        # A run that is going may replace the file while we look, so look twice.
        if not is_ours(name) and (folder / name).exists() and not _ours(folder, outputs)(name):
            raise InputError(
                f"{folder / name} was not written by lownls, or was edited since, and will not be "
                "overwritten; move or delete it, or choose another output folder"
            )


def _is_field_of(study: str, path: Path) -> bool:
    """For any values of a sweep, as in "mine_theta=2_seed=0.npz"."""
    name = re.escape(study.replace(" ", "_"))
    swept = "(_(theta|p|mu|points|t_end|seed)=[^_]+)*"
    return re.fullmatch(rf"{name}{swept}(~\d+)?", path.stem) is not None


def set_aside(
    folder: Path,
    outputs: Collection[str],
    figures: Collection[str] | None,
    studies: Collection[str],
) -> list[Path]:
    """Move what earlier runs made and this one will not, so that it cannot pass for current.

    A run for only some `figures` leaves the other figures, and the fields of other `studies`.
    """
    if figures is None:
        present = [path for part in PUBLISHED for path in (folder / part).glob("*")]
    else:
        present = [path for path in folder.glob("figures/*") if path.stem in figures]
        present += folder.glob("results/*")
        for path in folder.glob("results/fields/*"):
            if any(_is_field_of(study, path) for study in studies):
                present.append(path)
    names = {path.relative_to(folder).as_posix() for path in present}
    moved = []
    for name in filter(_ours(folder, outputs), sorted(names - set(outputs))):
        target = folder / WORK / "superseded" / checksum(folder / name)[:8] / Path(name).name
        target.parent.mkdir(parents=True, exist_ok=True)
        moved.append((folder / name).replace(target))
    return moved


def keep_earlier_tables(
    folder: Path, figures: Collection[str], studies: Collection[str]
) -> Path | None:
    """Copy the tables and the report that a run for these figures is about to replace.

    Returns the copy's folder; or None if they tell of nothing but these figures and studies.
    """
    manifest = read_manifest(folder / MANIFEST)
    if manifest is None:
        return None
    earlier = manifest["configuration"]
    if set(earlier["figures"]) <= set(figures) and set(earlier["studies"]) <= set(studies):
        return None
    chosen = earlier.get("figure")
    title = "+".join(chosen)[:80] if chosen else "all"
    files = manifest["files"] | {MANIFEST: checksum(folder / MANIFEST)}
    target = folder / EARLIER / f"{PurePosixPath(title).name}-{files[MANIFEST][:8]}"
    for name, digest in files.items():
        path = folder / name
        if path.parent == folder / "results" and path.is_file() and checksum(path) == digest:
            write_bytes(target / path.name, path.read_bytes())
    return target


def is_ours(folder: Path, path: Path) -> bool:
    """Return whether lownls wrote the file at `path`, which lies within the output folder."""
    return _ours(folder, ())(path.relative_to(folder).as_posix())
