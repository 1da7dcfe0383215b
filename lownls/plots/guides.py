"""Straight lines of a given slope, placed near the curves that they describe."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes

from lownls.analysis.tables import fit, fit_range

_CLEARANCE = 1.7  # factor between a guide and a curve
_LABEL_ROOM = 4.0


def _height(lines: Sequence[pd.DataFrame], slope: float, above: bool) -> float:
    """The c of a guide c τ^slope just above or below the curves that are about as steep."""
    heights = [line["error"] / line["tau"] ** slope for line in lines]
    orders = [fit(line["tau"].to_numpy(), line["error"].to_numpy())[0] for line in lines]
    distance = np.abs(np.array(orders) - slope)
    own = pd.concat(
        [h for h, d in zip(heights, distance, strict=True) if d <= distance.min() + 0.1]
    )
    if not above:
        return float(own.min() / _CLEARANCE)
    height = own.max() * _CLEARANCE
    for other in sorted(heights, key=lambda h: h.median()):
        if height / _LABEL_ROOM < other.median() < height * _LABEL_ROOM:
            height = max(height, other.max() * _CLEARANCE)
    return float(height)


def draw_guides(
    ax: Axes, lines: Sequence[pd.DataFrame], slopes: Sequence[float], dotted: bool, below: float
) -> None:
    lines = [fit_range(line[line["error"] > 0], below) for line in lines]
    lines = [line for line in lines if len(line) > 1]
    if not lines:
        return
    for i, slope in enumerate(slopes):
        tau = pd.concat(lines)["tau"].agg(["min", "max"]).to_numpy()
        above = i == 0 and len(slopes) > 1
        guide = _height(lines, slope, above) * tau**slope
        ax.plot(tau, guide, color="0.15", linewidth=0.8, linestyle=":" if dotted and i > 0 else "-")
        label_at = tau[0] * (tau[1] / tau[0]) ** (0.5 if above else 0.7)
        ax.annotate(
            "slope " + {0.25: "1/4", 0.5: "1/2"}.get(slope, f"{slope:g}"),
            (label_at, guide[0] * (label_at / tau[0]) ** slope),
            (0, 1 if above else -1),
            textcoords="offset points",
            fontsize=rcParams["font.size"] - 1,
            ha="right" if above else "left",
            va="bottom" if above else "top",
        )
