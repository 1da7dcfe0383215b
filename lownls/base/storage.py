"""Atomic writes, and versioned `.npz` files that are equal byte for byte."""

import hashlib
import io
import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from lownls.base.errors import InputError

NPZ_VERSION = 4
HEADER = "lownls"
_HEADER_FILE = f"{HEADER}.npy"
_FIRST_NAME = 30  # the byte of a zip file at which the name of its first member starts
# What zipfile raises for damaged bytes. A wrong flag reads as encryption or as a compression.
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, ValueError, RuntimeError)


class DamagedFileError(InputError):
    """A file that lownls wrote has been cut short or changed since."""


class WriteError(OSError):
    """A write has failed. The error of the system would name no file, or only our draft of it."""

    def __str__(self) -> str:
        return f"cannot write {self.filename}: {self.strerror}"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn any error of the system within the block into a WriteError that names `path`."""
    try:
        yield
    except OSError as error:
        raise WriteError(error.errno, error.strerror or str(error), str(path)) from error


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file that appears at `path` whole or not at all."""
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
    """Write a file atomically."""
    with atomic(path) as file:
        file.write(content)


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def header_of(kind: str, metadata: Mapping[str, Any]) -> str:
    """Return the JSON header of a stored file, with its kind and its format version."""
    return json.dumps({"format": kind, "version": NPZ_VERSION, **metadata}, sort_keys=True)


def _write_arrays(
    file: IO[bytes], kind: str, metadata: Mapping[str, Any], arrays: Mapping[str, Any]
) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in {HEADER: header_of(kind, metadata), **arrays}.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(array), allow_pickle=False)


def save_arrays(
    path: Path, kind: str, metadata: Mapping[str, Any], arrays: Mapping[str, Any]
) -> None:
    """Write an `.npz` whose entry `lownls` is JSON: its kind, its version and `metadata`."""
    with atomic(path) as file:
        _write_arrays(file, kind, metadata, arrays)


def packed(kind: str, metadata: Mapping[str, Any], arrays: Mapping[str, Any]) -> bytes:
    """Return the bytes that `save_arrays` would write."""
    file = io.BytesIO()
    _write_arrays(file, kind, metadata, arrays)
    return file.getvalue()


def _damaged(path: Path, kind: str) -> DamagedFileError:
    return DamagedFileError(f"{path} is damaged; restore it from a copy, or make the {kind} again")


def _read_member(archive: zipfile.ZipFile, name: str) -> Any:
    """Return the array in a member, once its checksum has been found to be right.

    NumPy alone would trust a damaged shape, and then never read as far as the checksum.
    """
    with archive.open(name) as entry:
        while entry.read(2**20):
            pass
        entry.seek(0)
        return np.lib.format.read_array(entry, allow_pickle=False)


def stored_metadata(path: Path, kind: str) -> dict[str, Any] | None:
    """Return the header of a file of this `kind` from `save_arrays`, or None for any other file."""
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError:
        return None
    is_listed = False
    try:
        with zipfile.ZipFile(path) as archive:
            is_listed = _HEADER_FILE in archive.namelist()
            header = _read_member(archive, _HEADER_FILE)
    except _DAMAGE:
        # The header is named twice: as the first member, and in the directory at the end.
        if is_listed or start[_FIRST_NAME:].startswith(_HEADER_FILE.encode()):
            raise _damaged(path, kind) from None
        return None
    try:
        metadata = dict(json.loads(str(header)))
    except (ValueError, TypeError):
        return None
    if metadata.get("format") != kind:
        return None
    if metadata["version"] > NPZ_VERSION:
        raise InputError(
            f"{path} has format version {metadata['version']}; upgrade lownls to read it"
        )
    return metadata


def load_arrays(path: Path, kind: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the metadata and arrays that `save_arrays` wrote, if all of them are intact."""
    if (metadata := stored_metadata(path, kind)) is None:
        raise InputError(f"{path} is not a lownls {kind} file; move it away or name another file")
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            # We write no comments. A damaged length makes one of the entries that follow it.
            if any(member.comment for member in members):
                raise zipfile.BadZipFile
            names = [member.filename for member in members if member.filename != _HEADER_FILE]
            return metadata, {
                name.removesuffix(".npy"): _read_member(archive, name) for name in names
            }
    except _DAMAGE:
        raise _damaged(path, kind) from None
