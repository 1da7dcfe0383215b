"""The keys of figures and styles. The docstring under each key is its description in the manual."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    model_validator,
)

from lownls.base.errors import InputError, suggestion
from lownls.config.values import (
    Listed,
    Name,
    Number,
    OneOrMore,
    Section,
    Word,
)

MARKERS = ("none", *".o*sDd^v<>x+XPph")
USUAL_FORMATS = ("pdf", "png")  # of every figure
EXTRA_FORMATS = ("svg", "eps", "jpg", "tiff")


class Style(Section):
    """How the curves of one scheme are drawn."""

    label: str | None = None
    """The scheme's label in legends and LaTeX tables. The default is its name."""
    colour: str | None = None
    """The colour, as Matplotlib names it. By default your scheme gets one that is not in the figure
    yet.
    """
    marker: str | None = None
    """The marker, as Matplotlib names it, or `none`."""
    line: Literal["solid", "dashed", "dotted", "dashdot", "none"] | None = None
    """The style of the line. `none` draws every point and no line."""

    @model_validator(mode="after")
    def _is_drawable(self) -> Self:
        if self.marker not in (None, *MARKERS):
            raise InputError(f"unknown marker {self.marker!r}; choose from {' '.join(MARKERS)}")
        if self.colour is not None:
            from matplotlib.colors import is_color_like

            if not is_color_like(self.colour):
                raise InputError(
                    f"unknown colour {self.colour!r}; use a name such as red, or '#d7191c' in "
                    "quotes"
                )
        return self


def _ascending(limits: list[float | None]) -> list[float | None]:
    low, high = limits
    if low is not None and high is not None and low >= high:
        raise InputError(f"{low:g} is not below {high:g}; give the lower limit first")
    return limits


_PAIR = Field(min_length=2, max_length=2)
Inches = Annotated[Number, Field(ge=1, le=40)]
Limits = Annotated[list[Number | None], _PAIR, AfterValidator(_ascending)]
Scale = Annotated[Literal["linear", "log"], Word]


def _file_format(name: str) -> str:
    if name not in (*USUAL_FORMATS, *EXTRA_FORMATS):
        raise InputError(f"{name!r} is unknown; {suggestion(name, EXTRA_FORMATS)}")
    return name


class LineSection(Section):
    """A line of your own in every panel of a figure, such as an order that you have proved."""

    points: Annotated[list[Annotated[list[Number], _PAIR]], Field(min_length=2, max_length=1000)]
    """The points that it joins, such as `[[0, 0], [2, 1], [3, 1]]`."""
    label: str | None = None
    """Its label in the legend. By default it has none."""


class FigureSection(Section):
    """A figure, with one panel for each case of its studies."""

    kind: Annotated[Literal["curves", "initial", "regularity", "ratio"], Word] = "curves"
    """What it shows: the studies' `curves` (the default), their `initial` data, the fitted order
    against the `regularity` of the data, or the `ratio` of two schemes' errors. The last two need
    a sweep, and the page on plotting explains them.
    """
    studies: OneOrMore[Name]
    """The studies of its panels, in order."""
    overlay: str | None = None
    """A swept key whose values share a panel, such as `initial.theta`. Each scheme keeps its colour
    and marker, and each value has its own dashes. By default each value has a panel.
    """
    title: str | None = None
    """The title of its section in the report."""
    titles: list[str] = []
    """One title for each panel, row by row, or one for each study, which its swept values then
    follow. The default is the titles of the studies.
    """
    caption: str = ""
    """The caption under the figure in the report."""
    beside: list[Name] = []
    """A second study for each panel, drawn in black. In a `regularity` figure it is a `response`
    study.
    """
    styles: dict[str, Style] = {}
    """The style of each scheme in this figure, laid over the styles of the file."""
    dotted_guides: bool = False
    """`true` draws all guide lines but the first dotted. The default is `false`."""
    size: Annotated[list[Inches], _PAIR] | None = None
    """The width and height in inches, legend included, such as `[3.4, 3]`."""
    font_size: Annotated[Number, Field(ge=4, le=40)] | None = None
    """The font size in points. The default is 9.5."""
    xlim: Limits | None = None
    """The ends of the horizontal axis in every panel, such as `[1e-3, 1]`. `null` leaves one end to
    lownls.
    """
    ylim: Limits | None = None
    """The ends of the vertical axis in every panel, such as `[1e-8, 1]`. `null` leaves one end to
    lownls.
    """
    xlabel: str | None = None
    """The label of the horizontal axis in every panel. The default names the quantity."""
    ylabel: str | None = None
    """The label of the vertical axis in every panel. By default it names what is measured."""
    xscale: Scale | None = None
    """`linear` or `log`, for the horizontal axis. The default depends on the kind of study."""
    yscale: Scale | None = None
    """`linear` or `log`, for the vertical axis. A drift is drawn with its sign on a linear axis,
    and as its largest size so far on a logarithmic one, which is the default.
    """
    share_x: bool = False
    """`true` gives the panels the same horizontal range. The default is `false`."""
    share_y: bool = False
    """`true` gives the panels the same vertical range, and labels it once in each row. The panels
    of different observables keep their own. The default is `false`.
    """
    against: Literal["h", "N"] = "h"
    """What the errors of a `space` study are drawn against: the spacing `h` (the default), or `N`,
    the number of points along the longest axis.
    """
    proved: bool = True
    """`false` removes the line "proved for lri" from a `regularity` figure. That line is drawn only
    where a theorem of the paper holds: for its equations, in the norm of H^r with r > d/2.
    """
    lines: Annotated[list[LineSection], Listed] = []
    """Lines of your own, drawn in black in every panel. Each joins its `points` and may have a
    `label`, as in `[{points: [[0, 0], [2, 1]], label: proved}]`.
    """
    dpi: Annotated[Number, Field(ge=30, le=2400)] | None = None
    """The resolution of PNG, JPEG and TIFF files, in dots per inch. The default is 200."""
    formats: Annotated[list[Annotated[str, Word, AfterValidator(_file_format)]], Listed] = []
    """Formats to write besides PDF and PNG: any of `svg`, `eps`, `jpg` and `tiff`. EPS has no
    transparency, so a band over seeds hides what is under it.
    """
    math: bool | None = None
    """Whether `$...$` in its titles and labels is mathematics. The default is the file's `math`."""

    @property
    def all_studies(self) -> list[str]:
        return list(dict.fromkeys([*self.studies, *self.beside]))
