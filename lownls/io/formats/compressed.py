"""Unpacks gzip, bzip2, xz, and a zip of one file."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from lownls.base import limits
from lownls.base.errors import InputError
from lownls.base.storage import writing
from lownls.io.formats.workbook import is_workbook

_BLOCK_BYTES = 2**20


def _only_member(archive: zipfile.ZipFile) -> str | None:
    """Return the one file in a zip, or None for an .npz or a workbook, which stay as they are."""
    members = [
        name
        for name in archive.namelist()
        if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/")
    ]
    if is_workbook(archive) or any(name.endswith(".npy") for name in members):
        return None
    if len(members) != 1:
        raise InputError(
            f"it is an archive of {len(members)} files, and neither .npz nor .xlsx; unpack it, "
            "or save it as CSV"
        )
    return members[0]


def _packed_stream(path: Path, stack: ExitStack) -> Any:
    """Return the content of a compressed file as a stream, or None for any other file."""
    with path.open("rb") as file:
        start = file.read(10)
    if start.startswith(b"\x1f\x8b"):
        return stack.enter_context(gzip.open(path))
    if re.match(rb"BZh\d1AY&SY", start):
        return stack.enter_context(bz2.open(path))
    if start.startswith(b"\xfd7zXZ\0"):
        return stack.enter_context(lzma.open(path))
    if start.startswith(b"PK\3\4"):
        archive = stack.enter_context(zipfile.ZipFile(path))
        if member := _only_member(archive):
            return stack.enter_context(archive.open(member))
    return None


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Yield `path` itself, or a temporary file with its content if it is compressed."""
    with ExitStack() as stack:
        stream = _packed_stream(path, stack)
        if stream is None:
            yield path
            return
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "unpacked")
        with copy.open("wb") as file:
            # The size that an archive states may be false, so we count.
            while block := stream.read(_BLOCK_BYTES):
                limits.check_file("unpacked, its start alone", file.tell() + len(block))
                with writing(copy):
                    file.write(block)
                    file.flush()
        yield copy
