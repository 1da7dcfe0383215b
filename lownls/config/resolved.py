"""Turns an experiment back into one study file, which needs no other and no settings."""

from collections.abc import Container, Mapping
from typing import Any

from lownls.config.history import Earlier, FileHistory
from lownls.config.merging import without
from lownls.config.schema import VERSION, Config
from lownls.config.study_file import StudyFile, UncheckedStudy, split
from lownls.config.sweeps import study_of
from lownls.config.values import listed


def _only(entries: Any, names: Container[str]) -> dict[str, Any]:
    return {name: keys for name, keys in (entries or {}).items() if name in names}


def _keys(study: UncheckedStudy) -> Any:
    """Return the keys of a study, without the schemes that a variation leaves out."""
    keys = dict(study.keys)
    if isinstance(sweep := keys.get("sweep"), Mapping):  # a setting ends a sweep with None
        keys["sweep"] = {key: values for key, values in sweep.items() if values is not None}
    if study.varied and study.varied.schemes is not None:
        pairs = zip(listed(keys["schemes"]), study_of(keys).scheme_names, strict=True)
        needed = study.checked().scheme_names
        keys["schemes"] = [given for given, name in pairs if name in needed]
    return without(keys, [] if keys.get("sweep") else ["sweep"])


def _original(version: Earlier, document: Mapping[str, Any], config: Config) -> dict[str, Any]:
    """Return what an earlier version had of the studies, figures and claims that are written."""
    studies = [name for name in document["studies"] if version.changes(name) is not None]
    return {
        "studies": {name: _keys(version.studies[name]) for name in studies},
        "figures": _only(version.figures, config.figures),
        "claims": _only(version.claims, document.get("claims", ())),
    }


def resolved(file: StudyFile, config: Config, history: FileHistory) -> dict[str, Any]:
    """Return plain data that load to the same experiment. Their paths are absolute.

    Each study has the keys that it took from defaults, included files and settings. Values stay
    as they were typed, and titles keep their placeholders.
    """
    document = {"version": VERSION, **split(file.document)[0]}
    document["studies"] = {
        name: _keys(file.studies[name])
        for name in config.studies
        if config.figure or not file.studies[name].varied
    }
    if "styles" in document:
        document["styles"] = _only(document["styles"], config.styles)
    if document.get("figures"):
        document["figures"] = {
            name: keys | {"styles": _only(keys["styles"], config.figures[name].styles)}
            if "styles" in keys
            else keys
            for name, keys in _only(document["figures"], config.figures).items()
        }
    if config.figure:
        claims = file.outline.claims.items()
        possible = [n for n, c in claims if all(study in config.studies for study, _ in c.curves)]
        wanted = [n for n, c in claims if n in config.claims or c.figure in config.figures]
        document = without(document, ["variations"]) | {"figure": list(config.figure)}
        document["claims"] = _only(document.get("claims"), set(possible) & set(wanted))
    if any(not version.version.is_record for version in history.consulted):
        others = [version for version in history.earlier if not version.version.is_record]
        document["original"] = [_original(version, document, config) for version in others]
    return document
