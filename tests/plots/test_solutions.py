"""What the figure and the animation of a solution show."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image, ImageSequence

import lownls
from lownls import Grid
from lownls.plots import gif as gifs
from lownls.plots.frames import Frames, frames_of, spectra
from lownls.plots.solutions import still_figure, write_picture


def solution_figure(solution):
    return still_figure(frames_of(solution))


def solved(u0, grid, times=(0, 0.5, 1), t_end=1):
    """Without dispersion u only turns, as exp(-it)."""
    equation = lownls.PowerNLS(mu=0, dispersion=0, potential="1")
    return lownls.solve(equation, u0, "strang", t_end, 0.5, grid=grid, snapshots=times)


def meshes(figure):
    return [ax for ax in figure.axes if ax.collections and ax.get_xlabel()]


def shown(ax):
    return ax.collections[0].get_array()


def test_a_line_is_drawn_over_time_even_if_the_run_went_backwards():
    grid = Grid(16)
    modulus, phase = meshes(solution_figure(solved("2 + sin(x)", grid, [0, -0.5], t_end=-1)))
    assert np.allclose(shown(modulus), np.tile(2 + np.sin(grid.x), (3, 1)))
    assert np.allclose(shown(phase), [[1], [0.5], [0]])
    assert phase.get_ylim() == pytest.approx((-1, 0))


@pytest.mark.parametrize("axes", ["xy", "yx"])
def test_a_plane_is_drawn_at_each_time_with_x_across(axes):
    grid = Grid((8, 12)).placed(None, axes)
    panels = meshes(solution_figure(solved("2 + sin(x)", grid)))
    assert [ax.get_title() for ax in panels[::2]] == ["$t$ = 0", "$t$ = 0.5", "$t$ = 1"]
    assert np.allclose(shown(panels[0]), 2 + np.sin(grid.x.ravel()))
    assert [shown(ax).mean() for ax in panels[1::2]] == pytest.approx([0, -0.5, -1])


@pytest.mark.tolerates("grid")
def test_the_cuts_in_3d_go_through_the_peak():
    grid = Grid((8, 10, 12), (8, 10, 12))
    panels = meshes(solution_figure(solved("exp(-(x - 1)^2 - (y - 2)^2 - (z - 3)^2)", grid)))[::2]
    labels = [ax.get_xlabel() + ax.get_ylabel() + ax.get_title() for ax in panels]
    assert labels == ["$x$$y$$z$ = 3", "$x$$z$$y$ = 2", "$y$$z$$x$ = 1"]
    assert [shown(ax).shape for ax in panels] == [(10, 8), (12, 8), (12, 10)]
    assert [shown(ax).max() for ax in panels] == pytest.approx([1, 1, 1])


def test_the_spectrum_has_each_mode_at_its_place():
    grid = Grid((16, 8))
    x, y = grid.coordinates
    found = spectra(4 + 2 * np.exp(-6j * x) + np.exp(1j * y), grid)
    assert found["x"][0][6] == 0.75
    assert np.allclose(found["x"][1], [1, 0, 0, 0, 0, 0, 0.5, 0, 0])
    assert np.allclose(found["y"][1], [1, 0.25, 0, 0, 0])


def test_the_spectrum_also_shows_a_time_before_the_last():
    solution = solved("1", Grid(8))
    snapshots = solution.snapshots.copy()
    snapshots[1] += 0.1 * (-1) ** np.arange(8)
    figure = solution_figure(replace(solution, snapshots=snapshots))
    last, worst = next(ax for ax in figure.axes if ax.get_yscale() == "log").lines
    assert last.get_ydata()[-1] < 1e-15
    assert worst.get_ydata()[-1] == pytest.approx(0.1)


@pytest.mark.filterwarnings("error")
def test_plot_returns_a_pyplot_figure_even_of_zero():
    plt.switch_backend("agg")
    figure = solved("0", Grid(8), times=()).plot()
    assert figure is plt.gcf()
    figure.canvas.draw()
    plt.close(figure)


def test_an_animation_has_a_frame_for_each_time(tmp_path):
    solved("2 + sin(x)", Grid((8, 8)), times=[0, 0.5]).plot(tmp_path / "u.gif")
    with Image.open(tmp_path / "u.gif") as gif:
        frames = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    height, width, _ = frames[0].shape
    modulus = {tuple(frame[height // 2, width // 6]) for frame in frames}
    phase = {tuple(frame[height // 2, width // 2]) for frame in frames}
    assert (len(frames), len(modulus), len(phase)) == (3, 1, 3)
    with pytest.raises(ValueError, match="needs several times"):
        solved("1", Grid(8), times=()).plot(tmp_path / "u.gif")


@pytest.mark.parametrize("name", ["u.png", "u.pdf", "u.gif"])
def test_only_our_own_picture_is_replaced(tmp_path, name):
    solution = solved("1", Grid(8), times=() if name != "u.gif" else [0])
    solution.plot(tmp_path / name)
    solution.plot(tmp_path / name)
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(ValueError, match="not drawn by lownls"):
        solution.plot(tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"mine"


@pytest.mark.tolerates("grid")
def test_a_plot_has_few_cells_and_keeps_a_narrow_peak():
    u0 = np.zeros(2000)
    u0[701] = 3
    times = np.linspace(0, 1e-9, 1500)
    solution = lownls.solve(lownls.PowerNLS(), u0, "strang", 1e-9, 1e-9, snapshots=times)
    cells = solution_figure(solution).axes[0].collections[0].get_array()
    assert cells.shape == (512, 512)
    assert cells[:, 701 * 512 // 2000].tolist() == pytest.approx([3] * 512, rel=1e-3)


@pytest.mark.parametrize("shape", [(16,), (8, 8), (4, 6, 8)])
def test_a_real_solution_is_drawn_as_u(shape, tmp_path):
    grid = Grid(shape)
    u = np.broadcast_to(np.sin(grid.x) + 0j, shape)
    frames = Frames("real", grid, [u, -2 * u], [0, 1])
    figure = still_figure(frames)
    labels = {ax.get_ylabel() for ax in figure.axes}
    assert "$u$" in labels and not {"$|u|$", "phase"} & labels
    assert meshes(figure)[0].collections[0].get_clim() == (-2, 2)
    assert min(shown(ax).min() for ax in meshes(figure)) == pytest.approx(-2)
    write_picture(frames, tmp_path / "u.gif")
    with Image.open(tmp_path / "u.gif") as gif:
        assert gif.n_frames == 2


@pytest.mark.parametrize("factor", [1, 1j])
def test_the_rows_of_a_figure_over_time_do_not_overlap(factor):
    grid = Grid(16)
    u = factor * np.sin(grid.x) + 0j
    figure = still_figure(Frames("run", grid, [u, -2 * u], [0, 1]))
    figure.draw_without_rendering()
    spectrum = next(ax for ax in figure.axes if ax.get_yscale() == "log")
    assert meshes(figure)[0].get_tightbbox().y0 > spectrum.get_tightbbox().y1


def test_a_long_animation_keeps_some_of_its_times_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(gifs, "_MOST_FRAMES", 4)
    grid = Grid(8)
    frames = Frames("long", grid, [np.exp(1j * grid.x)] * 100, list(range(100)))
    with pytest.warns(UserWarning, match="4 of the 100 times"):
        write_picture(frames, tmp_path / "u.gif")
    with Image.open(tmp_path / "u.gif") as gif:
        assert gif.n_frames == 4
