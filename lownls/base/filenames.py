"""Tells the name of a file from a formula, where a user may give either."""

import os
import re
from pathlib import Path


def names_a_file(text: str) -> bool:
    """Return whether text is a path and no formula: it has a suffix, starts as one, or exists."""
    looks_like_a_path = re.search(r"\.[A-Za-z]\w*(:.+)?$|^[~/]|^\.\.?/", text.strip())
    return bool(looks_like_a_path) or os.path.isfile(text)


def python_file(text: str) -> tuple[Path, str | None] | None:
    """Return the parts of FILE.py or FILE.py:NAME, or None for any other text."""
    found = re.fullmatch(r"(.*\.py)(?::(\w+))?", text)
    return (Path(found[1]), found[2]) if found else None
