"""Legends that list each label once, and leave none out."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

# The labels of what is no scheme.
DOUBTFUL, DIVERGED, PUBLISHED = "reference error above 10%", "diverged", "published"


def legend_label(label: str) -> str:
    """Matplotlib drops a label that starts with _, so that gets a space until `add_legend`."""
    return f" {label}" if label.startswith("_") else label


def legend_entries(axes: Sequence[Axes]) -> dict[str, Any]:
    """The line of each label, the schemes before the marks."""
    entries: dict[str, Any] = {}
    for ax in axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    marks = (DOUBTFUL, DIVERGED, PUBLISHED)
    return dict(sorted(entries.items(), key=lambda entry: entry[0] in marks))


def add_legend(parent: Axes | Figure, entries: dict[str, Any], **options: Any) -> Legend:
    legend = parent.legend(entries.values(), entries, **options)
    for text in legend.get_texts():
        text.set_text(text.get_text().removeprefix(" "))
    return legend
