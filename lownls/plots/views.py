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
MODULUS_COLOURS, PHASE_COLOURS = "viridis", "twilight"
_PHASE_TICKS = ([-np.pi, 0, np.pi], [r"$-\pi$", "0", r"$\pi$"])


@dataclass(frozen=True)
class View:
    """`show(index)` sets the `artists` to that frame."""

    artists: Sequence[Artist]
    show: Callable[[int], None]


def _phase(u: Array) -> Array:
    is_faint = np.abs(u) <= _FAINT * np.abs(u).max()
    return np.ma.masked_array(np.angle(u), is_faint)


def _meshes(axes: Sequence[Axes], x: Array, y: Array, u: Array, peak: float) -> list[QuadMesh]:
    """|u| on the first of two Axes, and the phase on the second."""
    scales = [(np.abs(u), MODULUS_COLOURS, 0, peak), (_phase(u), PHASE_COLOURS, -np.pi, np.pi)]
    meshes = []
    for ax, (values, colours, low, high) in zip(axes, scales, strict=True):
        ax.grid(False)
        meshes.append(
            ax.pcolormesh(
                x, y, values, cmap=colours, vmin=low, vmax=high, shading="nearest", rasterized=True
            )
        )
    return meshes


def add_colour_bars(axes: Sequence[Axes]) -> None:
    """Beside two Axes that show |u| and the phase."""
    modulus, phase = (ax.figure.colorbar(ax.collections[0], ax=ax) for ax in axes)
    modulus.set_label("$|u|$")
    phase.set_label("phase")
    phase.set_ticks(_PHASE_TICKS[0], labels=_PHASE_TICKS[1])


def draw_over_time(axes: Sequence[Axes], frames: Frames) -> None:
    """|u| and the phase over x and t, in 1D."""
    # In the order of time, the latest visit first: a run may have turned back.
    times, places = np.unique(frames.times[::-1], return_index=True)
    rows = [frames.values[-1 - place] for place in places]
    _meshes(axes, *cells(frames.grid.x, times, rows), frames.peak)
    add_colour_bars(axes)
    for ax in axes:
        ax.set(xlabel="$x$", ylabel="time $t$", ylim=times[[0, -1]])


def draw_ends(ax: Axes, frames: Frames) -> None:
    """|u| at the first and the last time, in 1D."""
    for index, style in ((0, "dashed"), (-1, "solid")):
        modulus = np.abs(frames.values[index])
        ax.plot(frames.grid.x, modulus, linestyle=style, linewidth=1, label=frames.label(index))
    ax.set(xlabel="$x$", ylabel="$|u|$", ylim=(0, None), xmargin=0)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)


def profile(axes: Sequence[Axes], frames: Frames) -> View:
    """|u| and the phase over x, in 1D."""
    x = frames.grid.x
    (modulus,) = axes[0].plot([], [], linewidth=1)
    (phase,) = axes[1].plot([], [], ".", markersize=2)
    axes[0].set(xlabel="$x$", ylabel="$|u|$", xlim=x[[0, -1]], ylim=(0, 1.05 * frames.peak))
    axes[1].set(xlabel="$x$", ylabel="phase", xlim=x[[0, -1]], ylim=(-3.3, 3.3))
    axes[1].set_yticks(*_PHASE_TICKS)

    def show(index: int) -> None:
        modulus.set_data(x, np.abs(frames.values[index]))
        phase.set_data(x, _phase(frames.values[index]))

    return View([modulus, phase], show)


def plane(axes: Sequence[Axes], frames: Frames, cut: tuple[str, int] | None = None) -> View:
    """|u| and the phase in 2D; or in 3D, where the axis `cut[0]` has its point `cut[1]`."""
    positions = {name: x.ravel() for name, x in frames.grid.named.items()}
    if cut is not None:
        axes[0].set_title(f"${cut[0]}$ = {positions.pop(cut[0])[cut[1]]:.3g}")
    (across, x), (up, y) = positions.items()

    def reduced(index: int) -> tuple[Array, Array, Array]:
        u = frames.with_x_first(index)
        if cut is not None:
            u = u.take(cut[1], "xyz".index(cut[0]))
        return cells(x, y, list(u.T))

    modulus, phase = _meshes(axes, *reduced(0), frames.peak)
    is_a_strip = not 1 / 4 < np.ptp(x) / np.ptp(y) < 4
    for ax in axes:
        ax.set(xlabel=f"${across}$", ylabel=f"${up}$", aspect="auto" if is_a_strip else "equal")

    def show(index: int) -> None:
        u = reduced(index)[2]
        modulus.set_array(np.abs(u))
        phase.set_array(_phase(u))

    return View([modulus, phase], show)


def spectrum(ax: Axes, frames: Frames) -> View:
    """The grid suffices if this has fallen far enough before the shaded, highest quarter."""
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
    """The largest over all times, since a pulse may have been too narrow on the way."""
    worst = spectra(frames.values[0], frames.grid)
    for u in frames.values[1:]:
        for name, (_, sizes) in spectra(u, frames.grid).items():
            np.maximum(worst[name][1], sizes, out=worst[name][1])
    lines = [
        ax.plot(*curve, color="0.3", linestyle="dotted", linewidth=1)[0] for curve in worst.values()
    ]
    lines[0].set_label("largest at any time")
