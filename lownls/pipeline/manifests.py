"""Reads the manifests of an output folder: that of its last run, and those of earlier runs."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError
from lownls.base.paths import EARLIER, MANIFEST_VERSION

Manifest = dict[str, Any]


def read_manifest(path: Path) -> Manifest | None:
    """Return the manifest at `path`, or None if there is none of ours."""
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


def earlier_manifests(folder: Path) -> Iterator[Manifest]:
    """Yield the manifests of the finished runs whose tables are kept in results/earlier."""
    yield from filter(None, map(read_manifest, sorted(folder.glob(f"{EARLIER}/*/manifest.json"))))
