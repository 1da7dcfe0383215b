"""A figure whose views move, as the bytes of a GIF."""

import io
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from lownls.plots.marks import GIF_COMMENT
from lownls.plots.views import View

_DPI = 100
_SECONDS = 5  # for the whole animation, as far as the limits for one frame allow
_FRAME_MILLISECONDS = (40, 500)  # the shortest and the longest
_MOST_FRAMES = 500  # Pillow holds all of them in memory, and these already play for 20 s


def _palette(colour_maps: Sequence[str]) -> Image.Image:
    """Return 256 colours for all frames. A palette for each frame would falsify the colour bars."""
    levels = np.linspace(0, 1, 216 // len(colour_maps))
    white = to_rgb("white")
    colours = np.vstack(
        [
            *(matplotlib.colormaps[name](levels)[:, :3] for name in colour_maps),
            np.linspace(to_rgb("black"), white, 22),
            *(np.linspace(to_rgb(line), white, 6, endpoint=False) for line in ("C0", "C1", "C2")),
        ]
    )
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * colours).round().astype(np.uint8).tobytes())
    return palette


def _images(
    figure: Figure, views: Sequence[View], indices: Sequence[int], palette: Image.Image
) -> Iterator[Image.Image]:
    """Yield the frames. The axes and their labels are drawn only once, as they take the longest."""
    figure.set_dpi(_DPI)
    canvas: Any = FigureCanvasAgg(figure)
    artists = [artist for view in views for artist in view.artists]
    for artist in artists:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for index in indices:
        for view in views:
            view.show(index)
        canvas.restore_region(background)
        for artist in artists:
            figure.draw_artist(artist)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        yield image.quantize(palette=palette, dither=Image.Dither.NONE)


def animated(
    figure: Figure, views: Sequence[View], count: int, colour_maps: Sequence[str]
) -> bytes:
    """Return a GIF in which the views show their frames from 0 to `count` - 1, over and over."""
    indices = np.linspace(0, count - 1, min(count, _MOST_FRAMES)).round().astype(int).tolist()
    if len(indices) < count:
        warnings.warn(
            f"the animation shows {len(indices)} of the {count} times, evenly chosen", stacklevel=1
        )
    duration = int(np.clip(1000 * _SECONDS / count, *_FRAME_MILLISECONDS))
    images, file = _images(figure, views, indices, _palette(colour_maps)), io.BytesIO()
    options = {"duration": duration, "loop": 0, "comment": GIF_COMMENT}
    next(images).save(file, "gif", save_all=True, append_images=images, **options)
    return file.getvalue()
