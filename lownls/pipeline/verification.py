"""Checks a folder against its manifest, and its numbers against another run's."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from lownls.base.errors import InputError
from lownls.base.paths import EARLIER, MANIFEST, WORK
from lownls.base.storage import checksum
from lownls.config.changes import Change
from lownls.config.kinds import CURVE, KINDS, Convergence, Kind, Tolerance
from lownls.pipeline.earlier import is_kept
from lownls.pipeline.manifests import Manifest, read_manifest
from lownls.pipeline.ownership import WrittenFiles, present_files


@dataclass(frozen=True)
class Comparison:
    """The columns by which the rows of a table are matched, and those that are compared."""

    keys: list[str]  # the columns that name a row
    columns: Mapping[str, Tolerance | None]  # that are compared; None for text


def _of_kind(kind: type[Kind]) -> Comparison:
    return Comparison([*CURVE, *kind.row_key], {**kind.compared, "status": None})


# docs/reproduction.md has the runs that the tolerances come from.
TABLES = {
    "errors": _of_kind(Convergence),  # it has the rows of the kind `work` too
    "orders": Comparison(CURVE, {"order": (0, 1e-3)}),
    "claims": Comparison(["claim"], {"verdict": None}),
    "readings": Comparison(["claim", "reading"], {"verdict": None}),
    **{name: _of_kind(kind) for name, kind in KINDS.items() if not issubclass(kind, Convergence)},
}
_MOST_LINES = 10
_RESULTS = (".pdf", ".png", ".svg", ".eps", ".csv", ".tex", ".npz")


def _recorded(folder: Path, manifest: Manifest) -> dict[str, Collection[str]]:
    """Return the checksums that each file of lownls in the folder may have, by name."""
    recorded: dict[str, Collection[str]] = {name: [d] for name, d in manifest["files"].items()}
    of_any_run = WrittenFiles(folder).checksums
    for name in present_files(folder):
        if name in of_any_run and name != MANIFEST:
            recorded.setdefault(name, of_any_run[name])
    for run in sorted(folder.glob(f"{EARLIER}/*/")):
        place, kept = run.relative_to(folder).as_posix(), read_manifest(run / "manifest.json")
        if kept is None:
            recorded[f"{place}/manifest.json"] = []
            continue
        for name in filter(is_kept, kept["files"]):
            recorded[place + name.removeprefix("results")] = [kept["files"][name]]
    return recorded


def changed_files(folder: Path) -> tuple[int, list[str]]:
    """Return how many files were checked, and a line for each that is not as lownls wrote it.

    These are the files of the last run, and all that earlier runs for other figures have left.
    """
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; name the output folder of a run")
    if (manifest := read_manifest(folder / MANIFEST)) is None:
        is_unfinished = (folder / WORK).is_dir() and not (folder / MANIFEST).exists()
        line = f"{'damaged' if (folder / MANIFEST).exists() else 'missing'}: {MANIFEST}"
        return 0, [line + ("; the last run did not finish" if is_unfinished else "")]
    recorded, findings = _recorded(folder, manifest), []
    for name, checksums in recorded.items():
        if not (folder / name).is_file():
            findings.append(f"missing: {name}")
        elif checksum(folder / name) not in checksums:
            findings.append(f"changed: {name}")
    return len(recorded), findings


def unknown_files(folder: Path) -> list[str]:
    """Return the figures and tables that no run has a record of, and that cannot be checked."""
    manifest = read_manifest(folder / MANIFEST)
    if manifest is None:
        return []
    recorded = _recorded(folder, manifest)
    places = {PurePosixPath(name).parent for name in recorded}
    return [
        name
        for name in present_files(folder)
        if name not in recorded and name.endswith(_RESULTS) and PurePosixPath(name).parent in places
    ]


def changes_of(run: Path) -> list[Change]:
    """Return what the settings of a run changed, which is why it may differ from another."""
    manifest = read_manifest(run / MANIFEST) or {}
    return [Change(**entry) for entry in manifest.get("changes", ())]


def _tables_of(run: Path) -> set[str]:
    """Return the tables of a run, such as "errors" and "mean-kept/errors".

    One that its manifest does not list is from an earlier run.
    """
    results = run / "results"
    if not (results / "errors.csv").is_file():
        raise InputError(f"{run} has no results/errors.csv; name the output folder of a run")
    manifest = read_manifest(run / MANIFEST)
    paths = (path for depth in ("*.csv", "*/*.csv") for path in results.glob(depth))
    present = {p.relative_to(results).with_suffix("").as_posix() for p in paths if p.stem in TABLES}
    return {name for name in present if not manifest or f"results/{name}.csv" in manifest["files"]}


def _part_of(run: Path) -> dict[str, list[str]] | None:
    """Return the values in the columns `study` and `claim`, if the run is of some figures."""
    manifest = read_manifest(run / MANIFEST)
    if not (manifest and manifest["configuration"].get("figure")):
        return None
    config = manifest["configuration"]
    return {"study": list(config["studies"]), "claim": list(config["claims"])}


def _unequal(name: str, folder: Path, other: Path, is_sample: bool) -> tuple[int, list[str]]:
    """Return how many rows of one table were compared between two runs, and what differs."""
    from lownls.analysis.table_files import read_table

    comparison = TABLES[PurePosixPath(name).name]
    keys, columns = comparison.keys, comparison.columns
    ours, theirs = (
        read_table(run / f"results/{name}.csv")[[*keys, *columns]] for run in (folder, other)
    )
    if part := _part_of(folder):
        unswept = theirs[keys[0]].str.replace(r" [\w.]+=.*$", "", regex=True)
        theirs = theirs[theirs[keys[0]].isin(part[keys[0]]) | unswept.isin(part[keys[0]])]
    how = "right" if is_sample else "outer"
    rows = ours.merge(theirs, how, keys, suffixes=("", "_other"), indicator=True)
    both, lines = rows[rows["_merge"] == "both"], []
    if len(both) < len(rows):
        lines.append(f"{len(rows) - len(both)} rows are in one run only")
    for column, tolerance in columns.items():
        a, b = both[column].to_numpy(), both[f"{column}_other"].to_numpy()
        if tolerance is None:
            same = a == b
        else:
            same = np.isclose(a.astype(float), b.astype(float), *tolerance, equal_nan=True)
        for key, x, y in zip(both[keys].to_numpy()[~same], a[~same], b[~same], strict=True):
            lines.append(f"{' '.join(map(str, key))}: {column} {x} against {y}")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more"]
    return len(both), lines


def differences(folder: Path, other: Path, is_sample: bool = False) -> tuple[int, list[str]]:
    """Return how many rows were compared, and what differs.

    If `other` is a sample, it may lack rows. A run of some figures is held to those alone.
    """
    ours, theirs = _tables_of(folder), _tables_of(other)
    compared, findings = 0, []
    for name in sorted(ours | theirs):
        lines: list[str] = []
        if name in ours & theirs:
            try:
                count, lines = _unequal(name, folder, other, is_sample)
                compared += count
            except (ValueError, KeyError) as error:
                lines = [f"cannot be compared: {error}"]
        elif "/" in name:
            continue  # a changed run leaves such a reading out, and an earlier release had none
        elif (name in theirs and not _part_of(folder)) or (name in ours and not is_sample):
            lines = ["only one run has it"]
        findings += [f"{name}.csv: {line}" for line in lines]
    if not compared and not findings:
        findings.append("the runs have no row in common")
    return compared, findings
