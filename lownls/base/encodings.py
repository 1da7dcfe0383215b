"""Tells how text is encoded."""

import codecs


def encoding_of(start: bytes) -> tuple[str, str]:
    """Return the codec for text with these first bytes, and its name ("" for UTF-8)."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32", "UTF-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16", "UTF-16"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le", "UTF-16"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252", "Windows-1252"  # other old code pages have the same digits
    return "utf-8-sig", ""
