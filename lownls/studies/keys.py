"""Hashes the parameters of a task or a job, which gives its key in the cache."""

import hashlib
import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from lownls.base.outputs import Dependency
from lownls.base.storage import checksum
from lownls.config.specs import UserFunction


@dataclass(frozen=True)
class ParameterContents:
    """The hash of some parameters, and the jobs, files and classes that occur in them."""

    digest: str
    dependencies: list[Any]  # each `Dependency` once
    files: dict[Path, str]  # the user's data and code, with their checksums
    user_code: list[Path]
    classes: set[type]  # of the dataclasses


def digest(*metadata: object) -> str:
    """Return a short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(metadata, sort_keys=True).encode()).hexdigest()[:16]


def _fields_of(value: Any) -> list[Any]:
    return [type(value).__name__, {f.name: getattr(value, f.name) for f in fields(value)}]


def contents_of(parameters: Any) -> ParameterContents:
    """Return the hash of a dataclass, whose fields may hold others, and all that it names."""
    dependencies: dict[str, Dependency] = {}
    files: dict[Path, str] = {}
    user_code: list[Path] = []
    classes = {type(parameters)}

    def as_json(value: Any) -> Any:
        if isinstance(value, Dependency):
            dependencies[value.key] = value
            return value.key
        if isinstance(value, Path):
            # Data count by their content alone, so that moving a project recomputes nothing.
            files[value] = checksum(value)
            return files[value]
        if isinstance(value, UserFunction):
            # Code counts by its place too: the same text imports other helpers elsewhere.
            user_code.append(value.file)
            return [str(value.file.parent.resolve()), value.file.name, value.file, value.name]
        if isinstance(value, type):
            return value.__name__
        if callable(value) or isinstance(value, np.ndarray):
            return id(value)  # only `run_study` takes these, and it stores nothing
        classes.add(type(value))
        return _fields_of(value)

    # The order of a mapping counts, since it may be that of the rows or the panels.
    text = json.dumps(_fields_of(parameters), default=as_json)
    return ParameterContents(digest(text), list(dependencies.values()), files, user_code, classes)
