"""Draws the panels of two runs on shared axes, for `lownls diff`.

The new run looks as in its own figure. The old one lies under it in wide, pale lines of the same
colours, so the two differ in print, and a curve that has not moved is still seen twice.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.plots.figures import Panel, compose
from lownls.plots.lines import LineStyles
from lownls.space.grid import Array

Item = TypeVar("Item")
_PALE = 0.3  # the opacity of the old run
_WIDE = 3.0  # the width of its lines, in points


def paired(
    old: Sequence[Item],
    new: Sequence[Item],
    group: Callable[[Item], Hashable],
    name: Callable[[Item], Hashable],
) -> list[tuple[Item | None, Item | None]]:
    """Pair the items of two runs that are in the same group: by name, and the rest in order.

    The pairs come in the order of `new`. An item without a partner is paired with None.
    """
    left = dict(enumerate(old))
    partners: dict[int, Item] = {}
    for key in (lambda item: (group(item), name(item)), group):
        waiting: dict[Hashable, list[int]] = {}
        for index, item in left.items():
            waiting.setdefault(key(item), []).append(index)
        for index, item in enumerate(new):
            if index not in partners and waiting.get(key(item)):
                partners[index] = left.pop(waiting[key(item)].pop(0))
    pairs = [(partners.get(index), item) for index, item in enumerate(new)]
    return [*pairs, *zip_longest(left.values(), ())]


def _both(old: str | None, new: str | None) -> str:
    """Return one text for both runs, which says which is which unless they agree."""
    if old == new:
        return old or ""
    sides = (("old", old), ("new", new))
    return "\n".join(f"{side}: {text}" for side, text in sides if text is not None)


def _draw_old(ax: Axes, panel: Panel) -> None:
    before = {*ax.lines, *ax.collections, *ax.texts}
    panel.draw(ax)
    for line in {*ax.lines} - before:
        line.set(alpha=_PALE, zorder=1.2, markerfacecolor=line.get_color(), markeredgewidth=1.8)
        if line.get_linestyle() != "None":
            line.set(linewidth=_WIDE, solid_capstyle="round")
    for artist in {*ax.collections, *ax.texts} - before:
        artist.set_alpha(_PALE * (artist.get_alpha() or 1))


def _on_shared_axes(old: Panel | None, new: Panel | None) -> Panel:
    """Return one panel that draws both runs. Either may lack its part."""

    def draw(ax: Axes) -> list[Array]:
        followed = new.draw(ax) if new else None
        labels, limits = (ax.get_xlabel(), ax.get_ylabel()), ax.get_ylim()
        if old:
            ax.set_autoscaley_on(True)
            _draw_old(ax, old)
        if old and new:
            ax.set_xlabel(_both(ax.get_xlabel(), labels[0]))
            ax.set_ylabel(_both(ax.get_ylabel(), labels[1]))
            ends = [*limits, *ax.get_ylim()]
            ax.set_ylim(min(ends), max(ends), auto=None)
        sample: dict[str, Any] = {"color": "0.3", "transform": ax.transAxes}
        ax.plot([], [], linewidth=_WIDE, alpha=_PALE, label="old run", **sample)
        ax.plot([], [], linewidth=0.9, label="new run", **sample)
        return followed or []

    either = new or old
    assert either is not None
    title = _both(old.title if old else None, new.title if new else None)
    return replace(either, draw=draw, title=title)


def figure_of_two_runs(old: Sequence[Panel], new: Sequence[Panel], styles: LineStyles) -> Figure:
    """Return a figure in which the panels of the same study and kind share their axes."""

    def group(panel: Panel) -> Hashable:
        return panel.info.study, panel.info.kind, panel.info.kind != "spectrum" and panel.part

    pairs = paired(old, new, group, lambda panel: (*panel.info.cases, panel.part))
    return compose([_on_shared_axes(*pair) for pair in pairs], styles)
