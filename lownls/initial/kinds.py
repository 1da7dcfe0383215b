"""The initial data that a study describes."""

import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from lownls.base.storage import checksum
from lownls.initial import builtin
from lownls.io.contents import Answers
from lownls.io.files import FileData, read_data
from lownls.space.grid import Array, Grid, grid_values
from lownls.space.noise import random_function
from lownls.space.resampling import resampled
from lownls.space.sampling import formula_data, values_on
from lownls.stepping.validation import at_walls

Loader = Callable[[Mapping[str, Any]], Any]  # gives the function in a user's file
RANDOM = ("rough", "noise")
OF_ONE_GRID = ("file", "array", "ground-state")
FILE_KEYS = ("path", *vars(Answers()))


@lru_cache(maxsize=2)
def _read_once(content: str | None, **options: Any) -> FileData:
    return read_data(**options)


def file_data(spec: Mapping[str, Any]) -> FileData:
    """The file of a study, which each of its cases asks for. `spec` has its box too."""
    options = {key: spec[key] for key in (*FILE_KEYS, "length", "boundary")}
    options = {key: tuple(v) if isinstance(v, list) else v for key, v in options.items()}
    path = Path(spec["path"])
    return _read_once(checksum(path) if path.is_file() else None, **options)


def _shape(spec: Mapping[str, Any], grid: Grid, load: Loader) -> Array:
    keep_mean = spec.get("keep_mean", False)
    match spec["kind"]:
        case "noise" | "rough" if spec["noise"] == "nested":
            return random_function(grid, spec.get("theta", 0), spec["seed"], keep_mean=keep_mean)
        case "noise" | "rough" if spec["noise"] == "matlab":
            return builtin.matlab_data(grid, spec.get("theta", 0), spec["seed"])
        case "noise":
            return builtin.noise(grid, spec["seed"], spec["noise"])
        case "rough":
            return builtin.smoothed(
                builtin.noise(grid, spec["seed"], spec["noise"]), grid, spec["theta"], keep_mean
            )
        case "smooth":
            return builtin.smooth_data(grid)
        case "soliton":
            return builtin.soliton(grid, spec["mu"], spec["a"])
        case "plane-wave":
            return builtin.plane_wave(grid, spec["amplitude"], spec["mode"])
        case "step":
            return builtin.step(grid, spec["amplitude"], spec["width"])
        case "formula":
            return formula_data(spec["formula"], grid)
        case "function":
            return values_on(load(spec), grid, "initial")
        case "array":
            return grid_values(spec["values"], grid, "initial")[0]
    return file_data(spec).u


def _unscaled(spec: Mapping[str, Any], grid: Grid, load: Loader) -> Array:
    u = at_walls(_shape(spec, grid, load), grid)
    return builtin.without_mean(u) if spec.get("zero_mean") else u


def _size(spec: Mapping[str, Any], u: Array, grid: Grid) -> float:
    if spec.get("noise") == "nested" and spec["normalise"] in ("l2", "mean"):
        # They come scaled on one fixed grid, so that studies on different grids share them.
        return math.sqrt(grid.volume) if spec["normalise"] == "l2" else 1.0
    return builtin.size_of(u, grid, spec["normalise"])


def _as_drawn(spec: Mapping[str, Any], load: Loader) -> tuple[Array, Grid]:
    """The normalised data on the grid that they are made on, which may be finer than their own."""
    home = Grid.from_spec(spec.get("cut_from") or spec["grid"])
    u = _unscaled(spec, home, load)
    return u / _size(spec, u, home), home


def initial_data(spec: Mapping[str, Any], load: Loader) -> tuple[Array, Grid]:
    """The values and grid for a complete description, as `studies.cases` makes it."""
    grid = Grid.from_spec(spec["grid"])
    return resampled(*_as_drawn(spec, load), grid), grid


def on_any_grid(spec: Mapping[str, Any], load: Loader) -> Callable[[Grid], Array] | None:
    """The same function, with the scale that it has on its own grid.

    None for values that belong to one grid, and are the sum of their modes on any other.
    """
    if spec.get("cut_from"):
        drawn = cache(lambda: _as_drawn(spec, load))
        return lambda grid: resampled(*drawn(), grid)
    if spec["kind"] in OF_ONE_GRID or spec.get("noise", "nested") != "nested":
        return None
    home = Grid.from_spec(spec["grid"])
    size = cache(lambda: _size(spec, _unscaled(spec, home, load), home))
    return lambda grid: _unscaled(spec, grid, load) / size()
