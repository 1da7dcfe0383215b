"""The panels of a solution's figure. Each is drawn once, and can then show another frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from lownls.plots.frames import Frames, cells, spectra
from lownls.space.grid import Array

_FAINT = 1e-3  # of the largest |u|; below it the phase is mostly noise, and is left blank
_ROUND_OFF = 1e-17  # the foot of a spectrum
_PHASE_TICKS = ([-np.pi, 0, np.pi], [r"$-\pi$", "0", r"$\pi$"])


@dataclass(frozen=True)
class View:
    """Some artists of a figure, and the function that makes them show the frame of an index."""

    artists: Sequence[Artist]
    show: Callable[[int], None]


@dataclass(frozen=True)
class Quantity:
    """A real function of u that gets a panel of its own."""

    label: str
    of: Callable[[Array], Array]
    colours: str
    limits: tuple[float, float]


def _phase(u: Array) -> Array:
    is_faint = np.abs(u) <= _FAINT * np.abs(u).max()
    return np.ma.masked_array(np.angle(u), is_faint)


_PHASE = Quantity("phase", _phase, "twilight", (-np.pi, np.pi))


def quantities(frames: Frames) -> list[Quantity]:
    """Return u itself if it is real, and otherwise its modulus and its phase."""
    if not frames.is_real:
        return [Quantity("$|u|$", np.abs, "viridis", (0, frames.peak)), _PHASE]
    if all(u.real.min() >= -_FAINT * frames.peak for u in frames.values):
        return [Quantity("$u$", np.real, "viridis", (0, frames.peak))]
    return [Quantity("$u$", np.real, "RdBu_r", (-frames.peak, frames.peak))]


def _meshes(axes: Sequence[Axes], x: Array, y: Array, u: Array, frames: Frames) -> list[QuadMesh]:
    """Draw each quantity as a colour map on one of the Axes."""
    meshes = []
    for ax, quantity in zip(axes, quantities(frames), strict=True):
        ax.grid(False)
        mesh = ax.pcolormesh(x, y, quantity.of(u), shading="nearest", rasterized=True)
        mesh.set(cmap=quantity.colours, clim=quantity.limits)
        meshes.append(mesh)
    return meshes


def add_colour_bars(axes: Sequence[Axes], frames: Frames) -> None:
    """Add a colour bar beside the map of each quantity."""
    for ax, quantity in zip(axes, quantities(frames), strict=True):
        bar = ax.figure.colorbar(ax.collections[0], ax=ax, label=quantity.label)
        if quantity is _PHASE:
            bar.set_ticks(_PHASE_TICKS[0], labels=_PHASE_TICKS[1])


def draw_over_time(axes: Sequence[Axes], frames: Frames) -> None:
    """Draw a solution in one dimension over x and t."""
    # In the order of time, the latest visit first: a run may have turned back.
    times, places = np.unique(frames.times[::-1], return_index=True)
    rows = [frames.values[-1 - place] for place in places]
    _meshes(axes, *cells(frames.grid.x, times, rows), frames)
    add_colour_bars(axes, frames)
    for ax in axes:
        ax.set(xlabel="$x$", ylabel="time $t$", ylim=times[[0, -1]])


def draw_ends(ax: Axes, frames: Frames) -> None:
    """Draw |u|, or a real u, at the first and the last time, in one dimension."""
    quantity = quantities(frames)[0]
    for index, style in ((0, "dashed"), (-1, "solid")):
        values = quantity.of(frames.values[index])
        ax.plot(frames.grid.x, values, linestyle=style, linewidth=1, label=frames.label(index))
    ax.set(xlabel="$x$", ylabel=quantity.label, xmargin=0)
    if not frames.is_real:
        ax.set_ylim(bottom=0)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)


def profile(axes: Sequence[Axes], frames: Frames) -> View:
    """Return the view of each quantity over x, in one dimension."""
    x, shown, lines = frames.grid.x, quantities(frames), []
    for ax, quantity in zip(axes, shown, strict=True):
        low, high = quantity.limits
        ax.set(xlabel="$x$", ylabel=quantity.label, xlim=x[[0, -1]], ylim=(1.05 * low, 1.05 * high))
        if quantity is _PHASE:
            ax.set_yticks(*_PHASE_TICKS)
        lines += ax.plot([], [], "." if quantity is _PHASE else "-", linewidth=1, markersize=2)

    def show(index: int) -> None:
        for line, quantity in zip(lines, shown, strict=True):
            line.set_data(x, quantity.of(frames.values[index]))

    return View(lines, show)


def plane(axes: Sequence[Axes], frames: Frames, cut: tuple[str, int] | None = None) -> View:
    """Return the view of a plane. In 3D, `cut` names an axis and the index of a point on it."""
    positions = {name: x.ravel() for name, x in frames.grid.named.items()}
    if cut is not None:
        axes[0].set_title(f"${cut[0]}$ = {positions.pop(cut[0])[cut[1]]:.3g}")
    (across, x), (up, y) = positions.items()

    def reduced(index: int) -> tuple[Array, Array, Array]:
        u = frames.with_x_first(index)
        if cut is not None:
            u = u.take(cut[1], "xyz".index(cut[0]))
        return cells(x, y, list(u.T))

    shown, meshes = quantities(frames), _meshes(axes, *reduced(0), frames)
    is_a_strip = not 1 / 4 < np.ptp(x) / np.ptp(y) < 4
    for ax in axes:
        ax.set(xlabel=f"${across}$", ylabel=f"${up}$", aspect="auto" if is_a_strip else "equal")

    def show(index: int) -> None:
        u = reduced(index)[2]
        for mesh, quantity in zip(meshes, shown, strict=True):
            mesh.set_array(quantity.of(u))

    return View(meshes, show)


def spectrum(ax: Axes, frames: Frames) -> View:
    """Return the view of the spectrum. On a good grid its shaded, highest quarter is small."""
    lines = {
        name: ax.plot([], [], linewidth=1, label=f"along ${name}$")[0]
        for name in "xyz"[: frames.grid.dimension]
    }
    ax.axvspan(0.75, 1, color="0.9", zorder=0)
    ax.set(xlabel="$|k|$ over the highest", ylabel=r"$|\hat u|$ over the largest", yscale="log")
    ax.set(xlim=(0, 1), ylim=(_ROUND_OFF, 3))

    def show(index: int) -> None:
        for name, (k, sizes) in spectra(frames.values[index], frames.grid).items():
            lines[name].set_data(k, np.maximum(sizes, _ROUND_OFF))

    return View(list(lines.values()), show)


def draw_worst_spectrum(ax: Axes, frames: Frames) -> None:
    """Draw the largest spectrum of all times, since a pulse may have been too narrow on the way."""
    worst = spectra(frames.values[0], frames.grid)
    for u in frames.values[1:]:
        for name, (_, sizes) in spectra(u, frames.grid).items():
            np.maximum(worst[name][1], sizes, out=worst[name][1])
    lines = [
        ax.plot(*curve, color="0.3", linestyle="dotted", linewidth=1)[0] for curve in worst.values()
    ]
    lines[0].set_label("largest at any time")
