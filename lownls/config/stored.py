"""Makes a study file of the configuration that a manifest stores."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

from lownls.base.paths import shipped
from lownls.config.loading import RECORD
from lownls.config.specs import find_name


def self_contained(configuration: Mapping[str, Any]) -> dict[str, Any]:
    """Return a configuration that names no scheme and no claim which it lacks.

    A run leaves out the claims that it cannot judge, and releases to 0.3 took any style.
    """
    keys: dict[str, Any] = json.loads(json.dumps(configuration))
    schemes = [scheme["name"] for study in keys["studies"].values() for scheme in study["schemes"]]
    for part in (keys, *keys["figures"].values()):
        part["styles"] = {n: style for n, style in part["styles"].items() if find_name(n, schemes)}
    for variation in keys.get("variations", {}).values():
        variation["claims"] = [c for c in variation["claims"] if c in ("all", *keys["claims"])]
        if not variation["claims"]:
            variation["convention"] = None
    return keys


def study_of_manifest(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """Return the study of a run that has no recipe. It reproduces no claim on changed values."""
    keys = dict(manifest["configuration"])
    paper = json.loads(shipped(RECORD).read_bytes())
    if all(keys[p] and keys[p].keys() <= paper[p].keys() for p in ("studies", "claims")):
        keys["record"] = "paper"
    elif manifest.get("changes") and keys["claims"]:
        warnings.warn(
            "the manifest is of a changed experiment, so its claims are left out; to have them "
            "judged, run the original study file with the same settings",
            stacklevel=1,
        )
        keys["claims"] = {}
    return self_contained(keys)
