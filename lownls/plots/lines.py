"""The colour, marker and dashes of each curve, and the legend that explains them.

A scheme has its own colour and marker. Where it has several curves in a panel, such as one for each
value of a swept key, these *variants* differ by their dashes. So both can be read in greyscale.
"""

import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from lownls.plots.options import FigureOptions, LineStyle

# Colour, marker and line. The first four follow the paper's captions. No colour here is near
# black or grey, which guide lines and marks are drawn in.
_BUILT_IN = {
    "lri": ("#d7191c", "x", "dashdot"),
    "lie": ("#1f4fd8", "o", "dotted"),
    "strang": ("#c81ec8", "*", "solid"),
    "exponential": ("#14892c", "D", "dashed"),
    "lri2": ("#e07b00", "s", "solid"),
    "lri-symmetric": ("#8c510a", "^", "dashed"),
    "lri-two-step": ("#009e9e", "v", "dashdot"),
    "lri-nonresonant": ("#8a8a00", "P", "dotted"),
    "lri-symplectic": ("#5e3c99", "1", "dotted"),
    "lri-gauge": ("#ef6f8e", "X", "dashed"),
    "splitting4": ("#0b7a99", "p", "solid"),
    "splitting4-optimised": ("#b8860b", "d", "dashdot"),
    "splitting6": ("#2eb872", "2", "solid"),
    "lri-lossless": ("#a0103c", "+", "solid"),
    "exponential-two-step": ("#66a61e", "<", "dashdot"),
    "lie-filtered": ("#3c3cb4", ">", "dashed"),
    "strang-filtered": ("#9e5fb5", ".", "dashed"),
    "lawson4": ("#4a9fe0", "h", "dashed"),
    "etd4": ("#7b3fbf", "H", "solid"),
    "lawson-midpoint": ("#b5533c", "3", "dashdot"),
    "lri-midpoint": ("#f0649b", "4", "solid"),
    "lri2-midpoint": ("#c9a800", "8", "dashed"),
    "lri-nonresonant-symmetric": ("#5f8f1f", "|", "solid"),
    "crank-nicolson": ("#00a5cf", "_", "dotted"),
    "relaxation": ("#a6611a", "$\\bowtie$", "dotted"),
    "lri-printed": ("#ff7f50", "$\\oplus$", "dotted"),
}
_UNMARKED = ("lri", "exponential")  # as in the paper, unless their curves need markers
_SPARE_COLOURS = (
    *("#e69f00", "#009e9e", "#7b3fbf", "#a6611a", "#3fa7e8"),
    *("#9a9a00", "#f0649b", "#3dbb6d", "#a51c4b"),
)
_SPARE_MARKERS = "s^vD<>oPXph+"
_DISTINCT = 0.4  # the distance in RGB from which two thin lines can be told apart
_VARIANT_COLOURS = ("#d7191c", "#1f4fd8", "#14892c", "#e07b00", "#7b3fbf", "#009e9e", "#a6611a")
_VARIANT_DASHES = (
    *((), (5, 2), (1, 1.6), (6, 1.6, 1, 1.6)),
    *((11, 3), (5, 1.5, 1, 1.5, 1, 1.5), (2.5, 4), (9, 1.5, 3, 1.5)),
)

# The labels of marks, which follow the curves in a legend.
UNCERTAIN = "reference error above 10%"
ROUND_OFF = "at round-off, not fitted"
DIVERGED = "diverged"
PUBLISHED = "published"


def _from(scheme: str, choices: Sequence[str]) -> list[str]:
    """Rotate `choices` by the name, so that a scheme mostly looks the same in all figures."""
    start = zlib.crc32(scheme.encode()) % len(choices)
    return [*choices[start:], *choices[:start]]


def _spare_colour(scheme: str, taken: Iterable[str]) -> str:
    others = list(map(to_rgb, taken))

    def clearance(colour: str) -> float:
        return min([_DISTINCT, *(math.dist(to_rgb(colour), other) for other in others)])

    return max(_from(scheme, _SPARE_COLOURS), key=clearance)


class LineStyles:
    """Gives each curve of one figure its style, and remembers them for the legend."""

    def __init__(self, options: FigureOptions, schemes: Iterable[str]) -> None:
        self.options = options
        self._chosen = {name: options.styles.get(name, LineStyle()) for name in sorted(schemes)}
        self._colours: dict[str, str] = {}
        self._markers: dict[str, str] = {}
        for name, chosen in self._chosen.items():
            colour, marker, _ = _BUILT_IN.get(name, ("", "", ""))
            self._colours[name], self._markers[name] = (
                chosen.colour or colour,
                chosen.marker or marker,
            )
        for name in self._chosen:
            if not self._colours[name]:
                self._colours[name] = _spare_colour(name, filter(None, self._colours.values()))
            if not self._markers[name]:
                spare = _from(name, _SPARE_MARKERS)
                self._markers[name] = min(spare, key=list(self._markers.values()).count)
        self._variants: dict[str, int] = {}
        self._curves: dict[str, tuple[str, str]] = {}  # the scheme and the variant of each label

    def label(self, scheme: str) -> str:
        return self.options.text(self._chosen[scheme].label or scheme)

    def of(self, scheme: str, variant: str = "", is_sparse: bool = False) -> dict[str, Any]:
        """Return the keyword arguments of `Axes.plot` for a curve.

        variant: the legend's text for this one of the scheme's curves, if it has several.
        is_sparse: whether the curve has so few points that each should be seen.
        """
        chosen, colour, marker = self._chosen[scheme], self._colours[scheme], self._markers[scheme]
        line: Any = chosen.line or _BUILT_IN.get(scheme, ("", "", "solid"))[2]
        if scheme in _UNMARKED and not (chosen.marker or variant or is_sparse or line == "none"):
            marker = "none"
        width = 1.3 if marker == "none" else 0.9 if line == "dotted" else 0.7
        label = self.label(scheme)
        if variant:
            label += f", {variant}"
            index = self._variants.setdefault(variant, len(self._variants))
            line, width = _dashes(index)
            if len(self._chosen) == 1:
                colour = chosen.colour or _VARIANT_COLOURS[index % len(_VARIANT_COLOURS)]
                marker = _SPARE_MARKERS[index % len(_SPARE_MARKERS)]
        self._curves[legend_label(label)] = scheme, variant
        return {
            "label": legend_label(label),
            "color": colour,
            "marker": marker,
            "linestyle": line,
            "linewidth": width,
            "markersize": (6.5 if marker == "*" else 4.2) * (0.7 if line == "none" else 1),
            "markerfacecolor": "none",
            "markeredgewidth": 0.45 if line == "none" else 0.7,
        }

    def legend_entries(self, axes: Sequence[Axes]) -> dict[str, Any]:
        """Return a line for each label in the panels, the curves before the marks.

        If that is shorter, the schemes and the variants are listed in place of their combinations.
        """
        entries: dict[str, Any] = {}
        for ax in axes:
            for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
        curves = {label: entries.pop(label) for label in self._curves if label in entries}
        has_only_variants = all(variant for _, variant in self._curves.values())
        if has_only_variants and len(curves) > len(self._chosen) + len(self._variants):
            curves = self._schemes_and_variants()
        return curves | entries

    def _schemes_and_variants(self) -> dict[str, Any]:
        entries = {}
        for scheme, variant in list(self._curves.values()):
            sample: dict[str, Any] = self.of(scheme, variant) | {"linestyle": "none"}
            entries[legend_label(self.label(scheme))] = Line2D([], [], **sample)
        for variant, index in self._variants.items():
            line, width = _dashes(index)
            entries[legend_label(variant)] = Line2D([], [], lw=width, ls=line, color="0.3")
        return entries


def _dashes(index: int) -> tuple[Any, float]:
    """Return the dashes and the width of a variant. The patterns repeat with thicker lines."""
    repeat, place = divmod(index, len(_VARIANT_DASHES))
    return (0, _VARIANT_DASHES[place]) if place else "solid", 0.9 + 0.7 * repeat


def legend_label(label: str) -> str:
    """Protect a label that starts with _, which Matplotlib would drop, until `add_legend`."""
    return f" {label}" if label.startswith("_") else label


def add_legend(parent: Axes | Figure, entries: dict[str, Any], **options: Any) -> Legend:
    """Add a legend, and remove the space that `legend_label` put before some labels."""
    legend = parent.legend(entries.values(), entries, **options)
    for text in legend.get_texts():
        text.set_text(text.get_text().removeprefix(" "))
    return legend
