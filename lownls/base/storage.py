"""Atomic writes, and versioned `.npz` files that are equal byte for byte."""

import hashlib
import io
import json
import os
import uuid
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from lownls.base.errors import InputError

NPZ_VERSION = 3
HEADER = "lownls"


class WriteError(OSError):
    """A write that failed. The system's own error names no file, or only our draft of it."""

    def __str__(self) -> str:
        return f"cannot write {self.filename}: {self.strerror}"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Names `path` in any error of the system's."""
    try:
        yield
    except OSError as error:
        raise WriteError(error.errno, error.strerror or str(error), str(path)) from error


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears at `path` whole or not at all."""
    draft = path.with_name(f".{uuid.uuid4().hex}.lownls-draft")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("w+b") as file:  # HDF5 reads back what it writes
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as file:
        file.write(content)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def header_of(kind: str, facts: Mapping[str, Any]) -> str:
    return json.dumps({"format": kind, "version": NPZ_VERSION, **facts}, sort_keys=True)


def _write_arrays(
    file: IO[bytes], kind: str, facts: Mapping[str, Any], arrays: Mapping[str, Any]
) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in {HEADER: header_of(kind, facts), **arrays}.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(array), allow_pickle=False)


def save_arrays(path: Path, kind: str, facts: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Write an `.npz` whose entry `lownls` is JSON: the kind of file, its version and `facts`."""
    with atomic(path) as file:
        _write_arrays(file, kind, facts, arrays)


def packed(kind: str, facts: Mapping[str, Any], arrays: Mapping[str, Any]) -> bytes:
    """What `save_arrays` would write."""
    file = io.BytesIO()
    _write_arrays(file, kind, facts, arrays)
    return file.getvalue()


def stored_facts(path: Path, kind: str) -> dict[str, Any] | None:
    """The header of a file of this `kind` from `save_arrays`, or None for any other file."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(f"{HEADER}.npy") as entry:
            facts = dict(json.loads(str(np.lib.format.read_array(entry))))
    except (OSError, ValueError, TypeError, KeyError, zipfile.BadZipFile):
        return None
    if facts.get("format") != kind:
        return None
    if facts["version"] > NPZ_VERSION:
        raise InputError(f"{path} has format version {facts['version']}; upgrade lownls to read it")
    return facts


def load_arrays(path: Path, kind: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The facts and arrays that `save_arrays` wrote."""
    if (facts := stored_facts(path, kind)) is None:
        raise InputError(f"{path} is not a lownls {kind} file; move it away or name another file")
    with np.load(path) as archive:
        return facts, {name: archive[name] for name in archive.files if name != HEADER}
