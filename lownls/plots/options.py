"""What a figure is told besides its numbers. Planning a run needs this, but not Matplotlib."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lownls.config.kinds import Kind

Limits = Sequence[float | None]


@dataclass(frozen=True)
class LineStyle:
    """None leaves the choice to lownls."""

    label: str | None = None
    colour: str | None = None
    marker: str | None = None
    line: str | None = None


@dataclass(frozen=True)
class Look:
    """Of a whole figure."""

    styles: Mapping[str, LineStyle] = field(default_factory=dict)  # by scheme
    dotted_guides: bool = False  # for all but the first
    has_math: bool = False  # whether $...$ in the user's text is mathematics
    size: Sequence[float] | None = None  # in inches
    font_size: float | None = None  # in points
    xlim: Limits | None = None
    ylim: Limits | None = None

    def text(self, text: str) -> str:
        """A user's text as Matplotlib has to get it."""
        return text if self.has_math else plain(text)


@dataclass(frozen=True)
class Subject:
    """What the panels of a study have to know of it."""

    name: str
    title: str
    kind: type[Kind]
    norm: float | str | None = None  # the Sobolev index, or "max"
    is_homogeneous: bool = False  # whether that norm leaves out the mean
    is_cut: bool = False  # whether errors leave out the modes beyond a run's own grid
    slopes: Sequence[float] | None = ()  # of the guides; None for the schemes' orders
    fit_below: float = 0.1
    lost_derivatives: float = 0.0  # by how much the data are rougher than their ϑ
    has_theorem: bool = True  # whether the paper proves an order of lri for its equation


def plain(text: str) -> str:
    """Text that Matplotlib will show as it is, not as mathematics."""
    return text.replace("$", r"\$")
