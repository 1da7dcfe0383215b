"""Deals with what earlier runs left in an output folder, so that none of it passes for current.

Nothing is deleted. Whenever the folder has a report, each figure of lownls in it belongs to the
tables in results/ or to those of a run in results/earlier.
"""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from lownls.base.paths import EARLIER, FIELDS, MANIFEST, REPORT, SUPERSEDED, WITHDRAWN
from lownls.base.storage import checksum, write_bytes, writing
from lownls.pipeline.manifests import earlier_manifests, read_manifest
from lownls.pipeline.ownership import WrittenFiles, present_files


def withdraw_report(folder: Path) -> None:
    """Move the report and the manifest away, before a file that they describe is changed."""
    if read_manifest(folder / MANIFEST) is None:
        return
    with writing(folder / WITHDRAWN):
        (folder / WITHDRAWN).mkdir(parents=True, exist_ok=True)
    for name in (REPORT, MANIFEST):
        with suppress(FileNotFoundError):  # another job may be doing the same
            (folder / name).replace(folder / WITHDRAWN / Path(name).name)


def set_aside(folder: Path, names: Iterable[str], outputs: Collection[str] = ()) -> dict[str, Path]:
    """Move those of these files that are ours into .lownls/superseded, and return where to."""
    written = WrittenFiles(folder, outputs)
    ours, moved = [name for name in names if name in written], {}
    if ours:
        withdraw_report(folder)
    for name in ours:
        target = folder / SUPERSEDED / checksum(folder / name)[:8] / Path(name).name
        with writing(target):
            target.parent.mkdir(parents=True, exist_ok=True)
        moved[name] = (folder / name).replace(target)
        for parent in PurePosixPath(name).parents[:-2]:  # those within figures/ or results/
            with suppress(OSError):
                (folder / parent).rmdir()
    return moved


def _study_of(field: str, studies: Iterable[str]) -> str | None:
    """Return the study of a file of fields, which is named as in "mine_theta=2_seed=0.npz"."""
    stem = PurePosixPath(field).stem
    fitting = (
        study
        for study in studies
        if re.fullmatch(re.escape(study.replace(" ", "_")) + r"(_[\w.]+=.*)?(~\d+)?", stem)
    )
    return max(fitting, key=len, default=None)


def _of_other_figures(folder: Path, figures: Collection[str], studies: Collection[str]) -> set[str]:
    """Return the other figures, and the fields of other studies, whose tables are kept."""
    present, found = set(present_files(folder)), set()
    for manifest in earlier_manifests(folder):
        for name in present & manifest["files"].keys():
            if name.startswith(f"{FIELDS}/"):
                is_other = _study_of(name, manifest["configuration"]["studies"]) not in studies
            else:
                is_other = name.startswith("figures/") and PurePosixPath(name).stem not in figures
            if is_other and checksum(folder / name) == manifest["files"][name]:
                found.add(name)
    return found


def leftovers(
    folder: Path,
    outputs: Collection[str],
    figures: Collection[str] | None,
    studies: Collection[str],
) -> list[str]:
    """Return the files that have no place in the folder after a run that makes `outputs`.

    A run for only some `figures` leaves what finished runs made for other figures and `studies`.
    """
    staying = _of_other_figures(folder, figures, studies) if figures else set()
    return [name for name in present_files(folder) if name not in outputs and name not in staying]


def keep_tables(folder: Path, figures: Collection[str], studies: Collection[str]) -> Path | None:
    """Copy the tables, the inputs and the report that a run for these figures is about to replace.

    Return the folder of the copy, or None if they tell of nothing but these figures and studies.
    """
    manifest = read_manifest(folder / MANIFEST)
    if manifest is None:
        return None
    earlier = manifest["configuration"]
    if set(earlier["figures"]) <= set(figures) and set(earlier["studies"]) <= set(studies):
        return None
    chosen = earlier.get("figure")
    title = "+".join(chosen)[:80] if chosen else "all"
    target = folder / EARLIER / f"{PurePosixPath(title).name}-{checksum(folder / MANIFEST)[:8]}"
    tables = [
        name
        for name in present_files(folder)
        if is_kept(name) and name in manifest["files"]
        if checksum(folder / name) == manifest["files"][name]
    ]
    for name in (*tables, MANIFEST):  # the manifest last, since it says that the copy is whole
        write_bytes(target / name.removeprefix("results/"), (folder / name).read_bytes())
    return target


def is_kept(name: str) -> bool:
    """Return whether a file of a run is among those that `keep_tables` copies."""
    return name.startswith("results/") and not name.startswith(f"{FIELDS}/")
