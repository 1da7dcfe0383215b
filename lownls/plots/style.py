"""The fonts and settings of all figures, and their files, which do not change from run to run."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib import cbook, font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from lownls.base.errors import AccuracyWarning

FONT_SIZE = 9.5

_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "axes.linewidth": 0.6,
    "grid.color": "0.92",
    "grid.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "lownls",  # or the ids in an SVG are random
    "figure.dpi": 200,
}
# No dates, so that the same figure has the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"Creator": "lownls", "CreationDate": None},
    "png": {"Software": "lownls"},
    "svg": {"Creator": "lownls", "Date": None},
}


@contextmanager
def journal_style(font_size: float | None = None) -> Iterator[None]:
    """Use our fonts and settings within the block, whatever the user's matplotlibrc says."""
    size = font_size or FONT_SIZE
    fonts = {"font.size": size, "axes.titlesize": size + 0.5, "legend.fontsize": size - 0.5}
    with matplotlib.style.context(["default", _SETTINGS, fonts]):
        yield


def missing_glyphs(figure: Figure) -> list[str]:
    """Return the characters in a figure that none of its fonts has."""
    missing = []
    for text in figure.findobj(Text):
        unusual = [character for character in text.get_text() if not character.isascii()]
        families = text.get_fontfamily() if unusual else []
        if cbook.is_math_text(text.get_text()):
            families = families[:1]  # text with mathematics in it falls back on no other font
        paths = [
            font_manager.findfont(font_manager.FontProperties(family=[name])) for name in families
        ]
        for character in unusual:
            if not any(
                font_manager.get_font(path).get_char_index(ord(character)) for path in paths
            ):
                missing.append(character)
    return list(dict.fromkeys(missing))


def warn_of_missing_glyphs(figure: Figure) -> None:
    """Warn if a figure has characters that none of its fonts can draw."""
    if missing := missing_glyphs(figure):
        message = (
            f"the fonts have no {' '.join(missing)}, so boxes are drawn instead; change the title "
            "or the label"
        )
        warnings.warn(AccuracyWarning(message, "input", characters=missing), stacklevel=1)


def rendered(figure: Figure, extension: str, dpi: float | None = None) -> bytes:
    """Return the content of a figure's file, in the format of this extension."""
    file = io.BytesIO()
    if layout := figure.get_layout_engine():
        # Once for all formats, and without the extra drawing that `savefig` would do for it.
        FigureCanvasAgg(figure)
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(file, format=extension, dpi=dpi or "figure", metadata=_METADATA.get(extension))
    if extension == "eps":  # which takes no metadata for its date
        return re.sub(rb"%%CreationDate: .*\n", b"", file.getvalue(), count=1)
    return file.getvalue()
