"""What a figure needs to know besides its numbers.

These are plain values. The plan makes them without importing Matplotlib, and the manifest stores
them, so that `lownls diff` can draw the figure again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from lownls.config.kinds import Average
from lownls.space.norms import Norm

Limits = Sequence[float | None]


@dataclass(frozen=True)
class LineStyle:
    """The user's choices for the curves of one scheme. None leaves a choice to lownls."""

    label: str | None = None
    colour: str | None = None
    marker: str | None = None
    line: str | None = None


@dataclass(frozen=True)
class ExtraLine:
    """A line of the user's own, such as a proved order."""

    points: Sequence[Sequence[float]]
    label: str | None = None


@dataclass(frozen=True)
class FigureOptions:
    """The options of a whole figure. `config/figure_schema.py` describes each of them."""

    styles: Mapping[str, LineStyle] = field(default_factory=dict)  # by scheme
    has_math: bool = False  # whether $...$ in the user's text is mathematics
    dotted_guides: bool = False
    size: Sequence[float] | None = None
    font_size: float | None = None
    dpi: float | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    xscale: str | None = None
    yscale: str | None = None
    share_x: bool = False
    share_y: bool = False
    against: str = "h"
    lines: Sequence[ExtraLine] = ()

    def text(self, text: str) -> str:
        """Return a user's text in the form that Matplotlib needs."""
        return text if self.has_math else plain(text)


@dataclass(frozen=True)
class PanelInfo:
    """Describes the cases that share a panel, or a group of panels such as the two of a drift."""

    kind: str  # that of the study, or "initial", "regularity" or "ratio"
    title: str = ""
    study: str = ""
    # For each case its name in the column `study`, and what the legend adds to tell it apart.
    cases: Mapping[str, str] = field(default_factory=dict)
    error: str = "error"  # the name of what is measured
    norm: str = ""  # such as " in $H^{1}$"
    # The axis label of each observable that is a norm, in place of its name.
    observables: Mapping[str, str] = field(default_factory=dict)
    average: Average = "median"  # over seeds
    slopes: Sequence[float] | None = ()  # of the guides; None stands for the schemes' orders
    fit_below: float = 0.1
    # For each case of a regularity panel, the derivatives that its data have beyond the norm.
    derivatives: Mapping[str, float] = field(default_factory=dict)
    proved: str | None = None  # which of the paper's theorems to draw: "power" or "quadratic"
    beside: "PanelInfo | None" = None
    along: str | None = None  # the swept key that a ratio is drawn against
    along_label: str = ""  # its symbol, such as "ϑ"
    titles: Sequence[str] = ()  # one for each panel of a group; by default all have `title`
    fields_file: str | None = None  # where the output folder has the data of an "initial" panel


@dataclass(frozen=True)
class MatrixColumn:
    """One reading in the matrix of verdicts."""

    reading: str
    title: str
    convention: str


@dataclass(frozen=True)
class Layout:
    """The panels and the options of a figure: everything but its numbers."""

    panels: Sequence[PanelInfo]
    options: FigureOptions

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """Rebuild a layout from the result of `dataclasses.asdict`."""

        def panel(keys: Mapping[str, Any]) -> PanelInfo:
            return PanelInfo(**{**keys, "beside": keys["beside"] and panel(keys["beside"])})

        options = dict(stored["options"])
        options["styles"] = {name: LineStyle(**keys) for name, keys in options["styles"].items()}
        options["lines"] = [ExtraLine(**keys) for keys in options["lines"]]
        return cls(list(map(panel, stored["panels"])), FigureOptions(**options))


def space_of(norm: Norm) -> str:
    """Return the symbol of a norm's space, as Matplotlib's mathematics."""
    if (index := norm.index) is None:
        return r"$L^\infty$"
    if index == 0:
        return "$L^2$"
    return rf"$\dot{{H}}^{{{index:g}}}$" if norm.weight == "homogeneous" else f"$H^{{{index:g}}}$"


def norm_label(norm: Norm, is_cut: bool = False) -> str:
    """Return the end of an axis label, which says how errors are measured."""
    return f" in {space_of(norm)}" + (" on the run's modes" if is_cut else "")


def plain(text: str) -> str:
    """Return text that Matplotlib shows as it is, and not as mathematics."""
    return text.replace("$", r"\$")
