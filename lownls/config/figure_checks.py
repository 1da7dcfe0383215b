"""Refuses a figure that could not be drawn, before its studies are computed."""

import math

from lownls.base.errors import InputError
from lownls.config.figure_schema import FigureSection
from lownls.config.kinds import Convergence, Response
from lownls.config.schema import Config

_MOST_PIXELS = 3e8  # Matplotlib needs over a gigabyte for as many


def _check_studies(figure: FigureSection, config: Config) -> None:
    if figure.kind == "regularity":
        for name in figure.studies:
            study = config.studies[name]
            is_rough = study.initial.kind == "rough"
            if not is_rough or study.kind_class is not Convergence or study.norm == "max":
                raise InputError(
                    "a regularity figure needs convergence studies of rough data in a Sobolev "
                    f"norm, and '{name}' is none"
                )
    if figure.kind in ("initial", "ratio") and figure.beside:
        raise InputError(f"a figure of the kind {figure.kind} takes no `beside`; leave it out")
    for name, other in zip(figure.studies, figure.beside, strict=False):
        wanted = Response if figure.kind == "regularity" else config.studies[name].kind_class
        if config.studies[other].kind_class is not wanted:
            raise InputError(f"'{other}' must be a {wanted.name} study")


def _check_keys_apply(figure: FigureSection, config: Config) -> None:
    """Refuse a key that this figure would ignore."""
    if figure.kind != "curves" and (figure.xscale or figure.yscale):
        raise InputError(
            f"a figure of the kind {figure.kind} chooses its axes; leave the scales out"
        )
    if figure.kind in ("initial", "ratio") and figure.overlay:
        raise InputError(f"a figure of the kind {figure.kind} takes no `overlay`; leave it out")
    if figure.against == "N" and not any(config.studies[s].kind == "space" for s in figure.studies):
        raise InputError("against: N is for a study of the kind space; leave it out")


def _check_resolution(figure: FigureSection) -> None:
    width, height = figure.size or (10, 3 * math.ceil(len(figure.studies) / 2))
    if figure.dpi and width * height * figure.dpi**2 > _MOST_PIXELS:
        raise InputError(f"dpi: {figure.dpi:g} makes the picture too large; use less, or the PDF")


def _check_limits(figure: FigureSection, config: Config) -> None:
    if figure.kind != "curves":
        return
    log_axes = "".join(config.studies[name].kind_class.log_axes for name in figure.studies)
    for axis, limits, scale in (
        ("x", figure.xlim, figure.xscale),
        ("y", figure.ylim, figure.yscale),
    ):
        is_logarithmic = scale == "log" if scale else axis in log_axes
        if is_logarithmic and any(limit is not None and limit <= 0 for limit in limits or ()):
            raise InputError(
                f"{axis}lim: the axis is logarithmic, so its limits must be above 0; null leaves "
                "one to lownls"
            )


def _check_mathematics(figure: FigureSection | None, studies: list[str], config: Config) -> None:
    """Refuse a title or a label whose $...$ Matplotlib cannot typeset."""
    texts = []
    if figure:
        labels = [figure.xlabel, figure.ylabel, *(line.label for line in figure.lines)]
        texts += [*figure.titles, *filter(None, labels)]
    for name in studies:
        study = config.studies[name]
        texts.append(study.title or "")
        texts += [config.style_of(scheme, figure).label or "" for scheme in study.scheme_names]
    for text in texts:
        if "$" not in text:
            continue
        from matplotlib.mathtext import MathTextParser

        try:
            for line in text.splitlines():
                MathTextParser("path").parse(line)
        except ValueError as error:
            # Its last line reads like "ParseException: Unknown symbol: \foo, found ...".
            reason = str(error).strip().splitlines()[-1].split(": ", 1)[-1].partition(", found")[0]
            raise InputError(
                f"Matplotlib cannot read the mathematics in '{text}': {reason}; "
                "mend it, write \\$ for a dollar sign, or set `math: false`"
            ) from None


def check_figures(config: Config) -> None:
    """Refuse any figure whose studies, keys, limits or mathematics cannot be drawn."""
    for name, figure in config.figures.items():
        try:
            _check_studies(figure, config)
            _check_keys_apply(figure, config)
            _check_resolution(figure)
            _check_limits(figure, config)
            if config.has_math(figure):
                _check_mathematics(figure, figure.all_studies, config)
        except InputError as error:
            raise InputError(f"figures.{name}: {error}") from None
    if config.math:  # the labels of a study without a figure still reach its table
        unshown = [name for name in config.studies if config.figure_of(name) is None]
        _check_mathematics(None, unshown, config)
