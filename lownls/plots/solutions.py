"""A solution as a figure or an animation: |u|, the phase and the spectrum."""

import os
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lownls.base.errors import InputError
from lownls.base.storage import write_bytes
from lownls.plots import views
from lownls.plots.frames import Frames
from lownls.plots.gif import animated
from lownls.plots.marks import STILL_OR_MOVING, check_picture
from lownls.plots.options import plain
from lownls.plots.style import journal_style, rendered
from lownls.plots.views import View
from lownls.solver.solution import Solution

_MOST_TIMES = 4  # side by side in 2D


def frames_of(solution: Solution) -> Frames:
    return Frames.of_a_run(
        solution.scheme, solution.grid, solution.u, solution.t, solution.snapshots, solution.times
    )


def _title(frames: Frames, index: int | None = None) -> str:
    title = plain(f"{frames.title} on {frames.grid.description}")
    if index is None or not frames.times:
        return title
    return f"{title}, {frames.label(index)}"


def _columns(figure: Figure, count: int) -> tuple[list[list[Axes]], Axes]:
    """Pairs of Axes for |u| above the phase, and one beside them for the spectrum."""
    figure.set_size_inches(2.5 * count + 3.6, 5)
    layout = figure.add_gridspec(2, count + 1, width_ratios=[1] * count + [1.2])
    pairs = [[figure.add_subplot(layout[row, i]) for row in (0, 1)] for i in range(count)]
    return pairs, figure.add_subplot(layout[:, -1])


def _one_time(figure: Figure, frames: Frames, index: int) -> list[View]:
    """The views of one frame, the spectrum last. In 3D the cuts go through that frame's peak."""
    if frames.grid.dimension == 3:
        pairs, last = _columns(figure, 3)
        u = frames.with_x_first(index)
        peak = dict(
            zip("xyz", map(int, np.unravel_index(np.abs(u).argmax(), u.shape)), strict=True)
        )
        cuts = [(name, peak[name]) for name in "zyx"]
        found = [views.plane(pair, frames, cut) for pair, cut in zip(pairs, cuts, strict=True)]
        views.add_colour_bars(pairs[-1])
    else:
        figure.set_size_inches(9.6, 3.1)
        *pair, last = figure.subplots(1, 3)
        if frames.grid.dimension == 2:
            found = [views.plane(pair, frames)]
            views.add_colour_bars(pair)
        else:
            found = [views.profile(pair, frames)]
    found.append(views.spectrum(last, frames))
    for view in found:
        view.show(index)
    return found


def _line_over_time(figure: Figure, frames: Frames) -> None:
    figure.set_size_inches(7.2, 5.6)
    figure.suptitle(_title(frames))
    above, (left, right) = figure.subplots(2, 2)
    views.draw_over_time(above, frames)
    views.draw_ends(left, frames)
    views.spectrum(right, frames).show(-1)


def _planes_over_time(figure: Figure, frames: Frames) -> None:
    figure.suptitle(_title(frames))
    count = min(len(frames.times), _MOST_TIMES)
    pairs, last = _columns(figure, count)
    indices = np.linspace(0, len(frames.times) - 1, count).round().astype(int)
    for pair, index in zip(pairs, indices, strict=True):
        views.plane(pair, frames).show(index)
        pair[0].set_title(frames.label(index))
    views.add_colour_bars(pairs[-1])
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
    return animated(figure, moving, len(frames.values))


def write_picture(frames: Frames, path: Path) -> None:
    """In the format that the suffix names."""
    extension = path.suffix[1:].lower()
    with journal_style():
        if extension == "gif":
            content = _animation(frames)
        else:
            content = rendered(still_figure(frames), extension)
    write_bytes(path, content)


def plot_solution(solution: Solution, path: str | os.PathLike[str] | None) -> Figure | None:
    """`Solution.plot`."""
    if path is None:
        import matplotlib.pyplot as plt

        return _draw(plt.figure(layout="constrained"), frames_of(solution))
    check_picture(Path(path), STILL_OR_MOVING, "the picture")
    write_picture(frames_of(solution), Path(path))
    return None
