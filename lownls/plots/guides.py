"""Straight lines of a given slope, placed near the curves that they describe."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lownls.studies.tables import fit, fit_range

_CLEARANCE = 1.5  # factor between a guide and a curve


def _height(lines: Sequence[pd.DataFrame], slope: float, above: bool) -> tuple[float, bool]:
    """The c of the guide c τ^slope that crosses no curve, and whether it runs above its own."""
    heights = [line["error"] / line["tau"] ** slope for line in lines]
    spans = [(h.min() / _CLEARANCE, h.max() * _CLEARANCE) for h in heights]
    orders = [fit(line["tau"].to_numpy(), line["error"].to_numpy())[0] for line in lines]
    low, high = spans[int(np.argmin(np.abs(np.array(orders) - slope)))]
    free = [
        (c, is_top)
        for span in spans
        for c, is_top in zip(span, (False, True), strict=True)
        if not any(a < c < b for a, b in spans)
    ]
    # The nearest free place. Guides on one side would cross, so the other side is a last resort.
    free = [place for place in free if place[1] or not above]
    return min(free, key=lambda f: max(f[0] / high, low / f[0]) * (1 if f[1] == above else 8))


def draw_guides(
    ax: Axes, lines: Sequence[pd.DataFrame], slopes: Sequence[float], dotted: bool
) -> None:
    lines = [fit_range(line[line["error"] > 0], 0.1) for line in lines]
    lines = [line for line in lines if len(line) > 1]
    for i, slope in enumerate(slopes if lines else ()):
        tau = pd.concat(lines)["tau"].agg(["min", "max"]).to_numpy()
        height, above = _height(lines, slope, above=i == 0 and len(slopes) > 1)
        guide = height * tau**slope
        ax.plot(tau, guide, color="0.15", linewidth=0.8, linestyle=":" if dotted and i else "-")
        ax.annotate(
            "slope " + {0.25: "1/4", 0.5: "1/2"}.get(slope, f"{slope:g}"),
            (np.sqrt(tau.prod()), np.sqrt(guide.prod())),
            (0, 1 if above else -1),
            textcoords="offset points",
            fontsize=8.5,
            ha="right" if above else "left",
            va="bottom" if above else "top",
        )
