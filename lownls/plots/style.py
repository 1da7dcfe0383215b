"""How figures look, and how they become bytes that do not change from run to run."""

import io
import math
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib.style
from matplotlib import cbook, font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text

from lownls.plots.options import LineStyle, Look

FONT_SIZE = 9.5

# Colour, marker and line. The first four follow the paper's captions; all differ in grey too.
_KNOWN = {
    "lri": ("#d7191c", "none", "dashdot"),
    "lie": ("#1f4fd8", "o", "dotted"),
    "strang": ("#c81ec8", "*", "solid"),
    "exponential": ("#14892c", "none", "dashed"),
    "lri2": ("#e07b00", "s", "solid"),
    "lri-symmetric": ("#8c510a", "^", "dashed"),
    "lri-two-step": ("#009e9e", "v", "dashdot"),
    "lri-nonresonant": ("#8a8a00", "P", "dotted"),
    "lri-symplectic": ("#5e3c99", "D", "dotted"),
    "lri-gauge": ("#ef6f8e", "X", "dashed"),
    "splitting4": ("#222222", "p", "solid"),
    "splitting4-optimised": ("#777777", "d", "dashdot"),
    "splitting6": ("#00441b", "x", "solid"),
    "lri-lossless": ("#67001f", "+", "solid"),
    "exponential-two-step": ("#66a61e", "<", "dashdot"),
    "lie-filtered": ("#08306b", ">", "dashed"),
    "strang-filtered": ("#9e5fb5", ".", "dashed"),
    "lawson4": ("#4a9fe0", "h", "dashed"),
}
# For other schemes. None is near black, which guide lines are drawn in.
_SPARE_COLOURS = (
    *("#e69f00", "#009e9e", "#7b3fbf", "#a6611a", "#3fa7e8"),
    *("#9a9a00", "#f0649b", "#3dbb6d", "#a51c4b"),
)
_SPARE_MARKERS = "s^vD<>"
_DISTINCT = 0.4  # the distance in RGB from which two thin lines can be told apart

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


def _spare_colour(scheme: str, taken: list[str]) -> str:
    """The search starts from the name, so a scheme mostly keeps its colour across figures."""

    def clearance(colour: str) -> float:
        distances = [math.dist(to_rgb(colour), to_rgb(other)) for other in taken]
        return min([_DISTINCT, *distances])

    start = zlib.crc32(scheme.encode()) % len(_SPARE_COLOURS)
    return max(_SPARE_COLOURS[start:] + _SPARE_COLOURS[:start], key=clearance)


def with_colours(look: Look, schemes: Iterable[str]) -> Look:
    """`look`, with a colour of its own for each of a figure's schemes that has none yet."""
    styles = {scheme: look.styles.get(scheme, LineStyle()) for scheme in schemes}
    for scheme, style in styles.items():
        if style.colour is None and scheme in _KNOWN:
            styles[scheme] = replace(style, colour=_KNOWN[scheme][0])
    for scheme, style in styles.items():
        if style.colour is None:
            taken = [other.colour for other in styles.values() if other.colour]
            styles[scheme] = replace(style, colour=_spare_colour(scheme, taken))
    return replace(look, styles=styles)


def line_style(scheme: str, look: Look) -> dict[str, Any]:
    """Keyword arguments of `Axes.plot` for a scheme."""
    spare_marker = _SPARE_MARKERS[zlib.crc32(scheme.encode()) % len(_SPARE_MARKERS)]
    colour, marker, line = _KNOWN.get(scheme) or (_spare_colour(scheme, []), spare_marker, "solid")
    chosen = look.styles.get(scheme, LineStyle())
    colour, marker, line = chosen.colour or colour, chosen.marker or marker, chosen.line or line
    size = 6.5 if marker == "*" else 4.2
    if line == "none":
        size *= 0.7
    if marker == "none":
        width = 1.3
    elif line == "dotted":
        width = 0.9
    else:
        width = 0.7
    return {
        "color": colour,
        "marker": marker,
        "linestyle": line,
        "linewidth": width,
        "markersize": size,
        "markerfacecolor": "none",
        "markeredgewidth": 0.45 if line == "none" else 0.7,
    }


@contextmanager
def journal_style(font_size: float | None = None) -> Iterator[None]:
    size = font_size or FONT_SIZE
    fonts = {"font.size": size, "axes.titlesize": size + 0.5, "legend.fontsize": size - 0.5}
    with matplotlib.style.context(["default", _SETTINGS, fonts]):
        yield


def missing_glyphs(figure: Figure) -> list[str]:
    """The characters in a figure that none of its fonts has."""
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


def rendered(figure: Figure, extension: str) -> bytes:
    file = io.BytesIO()
    if layout := figure.get_layout_engine():
        # Once for all formats, and without the extra drawing that `savefig` would do for it.
        FigureCanvasAgg(figure)
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(file, format=extension, metadata=_METADATA.get(extension))
    if extension == "eps":  # which takes no metadata for its date
        return re.sub(rb"%%CreationDate: .*\n", b"", file.getvalue(), count=1)
    return file.getvalue()
