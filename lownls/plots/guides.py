"""Guide lines of a given slope, placed near the curves that they describe and clear of all.

In logarithmic coordinates a guide is y = slope·x + c. Over a stretch of x, each line in the panel
rules out one interval of c. A guide takes the free value of c that is nearest to its curves, and
is shortened if that brings it much nearer.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from lownls.space.grid import Array

GUIDE_COLOUR = "0.15"
_GAP = 6.0  # between a guide and a curve, in points
_SHORTENING = 60.0  # the distance in points that is as bad as losing a guide's whole length
_STRETCHES = ((0, 1), (0, 0.6), (0.2, 0.8), (0.4, 1), (0, 0.35), (0.325, 0.675), (0.65, 1))


class _Line(NamedTuple):
    """The decimal logarithms of a line's points, in the order of x."""

    x: Array
    y: Array

    @classmethod
    def through(cls, points: Array) -> "_Line":
        points = points[np.isfinite(points).all(axis=1) & (points > 0).all(axis=1)]
        return cls(*np.log10(points[np.argsort(points[:, 0])]).T)

    def intercepts(self, slope: float, start: float, end: float) -> tuple[float, float] | None:
        """Return the range of c of the guides that meet this line between `start` and `end`."""
        if not len(self.x) or self.x[0] > end or self.x[-1] < start:
            return None
        x = np.clip(self.x, start, end)
        c = np.interp(x, self.x, self.y) - slope * x
        return float(c.min()), float(c.max())


class _Place(NamedTuple):
    cost: float
    guide: _Line
    label_edge: _Line  # the far edge of the strip in which the label stands


class _Label(Annotation):
    """Text that runs along a guide, whatever the size and the limits of the panel become."""

    ends: Array

    def get_rotation(self) -> float:
        assert self.axes is not None
        (x0, y0), (x1, y1) = self.axes.transData.transform(self.ends)
        return math.degrees(math.atan2(y1 - y0, x1 - x0))


def _places(
    ax: Axes, slope: float, targets: Sequence[_Line], obstacles: Sequence[_Line]
) -> Iterator[_Place]:
    """Yield the places where a guide and its label touch none of the obstacles."""
    first, last = min(line.x[0] for line in targets), max(line.x[-1] for line in targets)
    bottom, top = np.log10(ax.get_ylim())
    width, height = (side * 72 / ax.figure.dpi for side in (ax.bbox.width, ax.bbox.height))
    point = (top - bottom) / height  # in decades of y
    across = point * math.hypot(1, slope * np.ptp(np.log10(ax.get_xlim())) / width / point)
    gap, label = _GAP * across, (rcParams["font.size"] + 1) * across
    for low, high in _STRETCHES:
        x = first + (last - first) * np.array([low, high])
        taken = [c for line in obstacles if (c := line.intercepts(slope, *x))]
        wanted = [c for line in targets if (c := line.intercepts(slope, *x))]
        candidates = [(c + gap, 1) for _, c in taken] + [(c - gap, -1) for c, _ in taken]
        for c, side in candidates if wanted else ():
            lower, upper = sorted((c - 0.99 * side * gap, c + side * (label + 2 * gap)))
            if any(a < upper and lower < b for a, b in taken):
                continue
            guide, edge = slope * x + c, slope * x + c + side * label
            distance = min(abs(c - (a + b) / 2) for a, b in wanted) / across
            outside = max(0, edge.max() - top, bottom - edge.min()) / point
            # A guide beyond the limits is lost if they are fixed, and otherwise widens them.
            outside *= 0.2 if ax.get_autoscaley_on() else 100
            cost = distance + outside + _SHORTENING * (1 - (high - low))
            yield _Place(cost, _Line(x, guide), _Line(x, edge))


def _about_as_steep(curves: Sequence[_Line], slope: float) -> list[_Line]:
    misses = [abs(np.polyfit(curve.x, curve.y, 1)[0] - slope) for curve in curves]
    return [curve for curve, miss in zip(curves, misses, strict=True) if miss <= min(misses) + 0.1]


def _draw(ax: Axes, place: _Place, slope: float, is_dotted: bool) -> None:
    """Draw one guide and its label at the place that was chosen."""
    ends = 10 ** np.column_stack(place.guide)
    ax.plot(*ends.T, color=GUIDE_COLOUR, linewidth=0.8, linestyle=":" if is_dotted else "-")
    is_above = place.label_edge.y[0] > place.guide.y[0]
    size = {0.25: "1/4", 0.5: "1/2"}.get(abs(slope), f"{abs(slope):g}")
    label = _Label(
        f"slope {'−' if slope < 0 else ''}{size}",
        tuple(np.sqrt(ends[0]) * np.sqrt(ends[1])),
        (0, 1 if is_above else -1.5),
        textcoords="offset points",
        fontsize=rcParams["font.size"] - 1,
        ha="center",
        va="bottom" if is_above else "top",
        rotation_mode="anchor",
        in_layout=False,
    )
    label.ends = ends
    ax.add_artist(label)
    ax.update_datalim([(10 ** place.guide.x.mean(), 10 ** place.label_edge.y.mean())])


def draw_guides(
    ax: Axes, curves: Sequence[Array], slopes: Sequence[float], dotted: bool = False
) -> None:
    """Draw a guide of each slope on a finished panel, if both of its axes are logarithmic.

    curves: the fitted points of each curve, as rows (x, y).
    dotted: whether all guides but the first are dotted.
    """
    fitted = [line for line in map(_Line.through, curves) if len(set(line.x)) > 1]
    if not fitted or {ax.get_xscale(), ax.get_yscale()} != {"log"}:
        return
    drawn = [line for line in ax.lines if line.get_transform() is ax.transData]
    obstacles = [_Line.through(np.asarray(line.get_xydata())) for line in drawn]
    for index, slope in enumerate(slopes):
        places = _places(ax, slope, _about_as_steep(fitted, slope), obstacles)
        best = min(places, key=lambda place: place.cost)
        _draw(ax, best, slope, dotted and index > 0)
        obstacles += [best.guide, best.label_edge]
    ax.autoscale_view()
