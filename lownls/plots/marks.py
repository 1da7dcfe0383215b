"""Checks where a picture may be written: lownls replaces only pictures that it drew itself."""

from collections.abc import Sequence
from pathlib import Path

from lownls.base.errors import InputError

GIF_COMMENT = b"drawn by lownls"
_MARKS = {".png": b"tEXtSoftware\0lownls", ".pdf": b"/Creator (lownls)", ".gif": GIF_COMMENT}
STILL, STILL_OR_MOVING = (".png", ".pdf"), (".png", ".pdf", ".gif")


def check_picture(path: Path, suffixes: Sequence[str], name: str) -> None:
    """Refuse a wrong suffix or a user's own file. `name` is what the message calls the path."""
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"{name} must be a file that ends in {choices}, not {path}")
    if path.exists() and not (path.is_file() and _MARKS[suffix] in path.read_bytes()):
        raise InputError(f"{path} was not drawn by lownls; move it or use another name")
