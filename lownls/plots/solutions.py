"""A solution as a figure or an animation: |u| and the phase, or a real u, and the spectrum."""

import os
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.base.errors import InputError, file_path
from lownls.base.storage import write_bytes
from lownls.plots import views
from lownls.plots.frames import Drawable, Frames, frames_of
from lownls.plots.gif import animated
from lownls.plots.marks import STILL_OR_MOVING, check_picture
from lownls.plots.options import plain
from lownls.plots.style import journal_style, rendered
from lownls.plots.views import View

_MOST_TIMES = 4  # side by side in 2D


def _title(frames: Frames, index: int | None = None) -> str:
    title = plain(f"{frames.title} on {frames.grid.description}")
    if index is None or not frames.times:
        return title
    return f"{title}, {frames.label(index)}"


def _columns(figure: Figure, frames: Frames, count: int) -> tuple[list[list[Axes]], Axes]:
    """Add columns with an Axes for each quantity, and one Axes beside them for the spectrum."""
    rows = len(views.quantities(frames))
    figure.set_size_inches(2.5 * count + 3.6, 0.6 + 2.2 * rows)
    layout = figure.add_gridspec(rows, count + 1, width_ratios=[1] * count + [1.2])
    columns = [[figure.add_subplot(layout[row, i]) for row in range(rows)] for i in range(count)]
    return columns, figure.add_subplot(layout[:, -1])


def _one_time(figure: Figure, frames: Frames, index: int) -> list[View]:
    """Draw one frame and return its views. In 3D the cuts go through that frame's peak."""
    if frames.grid.dimension == 3:
        columns, last = _columns(figure, frames, 3)
        u = frames.with_x_first(index)
        peak = dict(
            zip("xyz", map(int, np.unravel_index(np.abs(u).argmax(), u.shape)), strict=True)
        )
        cuts = [(name, peak[name]) for name in "zyx"]
        found = [
            views.plane(column, frames, cut) for column, cut in zip(columns, cuts, strict=True)
        ]
        views.add_colour_bars(columns[-1], frames)
    else:
        count = len(views.quantities(frames)) + 1
        figure.set_size_inches(3.2 * count, 3.1)
        *column, last = figure.subplots(1, count)
        if frames.grid.dimension == 2:
            found = [views.plane(column, frames)]
            views.add_colour_bars(column, frames)
        else:
            found = [views.profile(column, frames)]
    found.append(views.spectrum(last, frames))
    for view in found:
        view.show(index)
    return found


def _line_over_time(figure: Figure, frames: Frames) -> None:
    figure.set_size_inches(7.2, 5.6)
    figure.suptitle(_title(frames))
    layout = figure.add_gridspec(2, 2)  # the constrained layout keeps only one grid's Axes apart
    places = [layout[0, :]] if frames.is_real else [layout[0, 0], layout[0, 1]]
    *above, left, right = map(figure.add_subplot, [*places, layout[1, 0], layout[1, 1]])
    views.draw_over_time(above, frames)
    views.draw_ends(left, frames)
    views.spectrum(right, frames).show(-1)


def _planes_over_time(figure: Figure, frames: Frames) -> None:
    figure.suptitle(_title(frames))
    count = min(len(frames.times), _MOST_TIMES)
    columns, last = _columns(figure, frames, count)
    indices = np.linspace(0, len(frames.times) - 1, count).round().astype(int)
    for column, index in zip(columns, indices, strict=True):
        views.plane(column, frames).show(index)
        column[0].set_title(frames.label(index))
    views.add_colour_bars(columns[-1], frames)
    views.spectrum(last, frames).show(-1)


def _draw(figure: Figure, frames: Frames) -> Figure:
    has_several = len(set(frames.times)) > 1
    if has_several and frames.grid.dimension == 1:
        _line_over_time(figure, frames)
    elif has_several and frames.grid.dimension == 2:
        _planes_over_time(figure, frames)
    else:
        _one_time(figure, frames, -1)
        figure.suptitle(_title(frames, -1))
    spectrum = _spectrum_axes(figure)
    if has_several:
        views.draw_worst_spectrum(spectrum, frames)
        spectrum.set_title(f"spectrum at {frames.label(-1)}")
    if has_several or frames.grid.dimension > 1:
        spectrum.legend(loc="lower left")
    return figure


def _spectrum_axes(figure: Figure) -> Axes:
    return next(ax for ax in figure.axes if ax.get_yscale() == "log")


def still_figure(frames: Frames) -> Figure:
    """Return the picture of a solution as a figure that pyplot does not manage."""
    return _draw(Figure(layout="constrained"), frames)


def _animation(frames: Frames) -> bytes:
    if len(frames.values) < 2:
        raise InputError(
            "a .gif needs several times, and there is one; solve with snapshots, or draw a .png"
        )
    figure = Figure(layout="constrained")
    moving = _one_time(figure, frames, 0)
    if frames.grid.dimension > 1:
        _spectrum_axes(figure).legend(loc="lower left")
    title = figure.suptitle(_title(frames, 0))
    moving.append(View([title], lambda index: title.set_text(_title(frames, index))))
    colour_maps = [quantity.colours for quantity in views.quantities(frames)]
    return animated(figure, moving, len(frames.values), colour_maps)


def write_picture(frames: Frames, path: Path) -> None:
    """Write a figure or an animation, in the format that the suffix names."""
    extension = path.suffix[1:].lower()
    with journal_style():
        if extension == "gif":
            content = _animation(frames)
        else:
            content = rendered(still_figure(frames), extension)
    write_bytes(path, content)


def plot_solution(solution: Drawable, path: str | os.PathLike[str] | None) -> Figure | None:
    """Write the picture of a solution to `path`; without one, return it as a pyplot figure."""
    if path is None:
        import matplotlib.pyplot as plt

        return _draw(plt.figure(layout="constrained"), frames_of(solution))
    file = file_path("path", path)
    check_picture(file, STILL_OR_MOVING, "the picture")
    write_picture(frames_of(solution), file)
    return None
