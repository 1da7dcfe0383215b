"""Titles and captions made from the values that run.

Those in a study file are prose about the values in that file, and lownls cannot tell which of
their words a setting has made false. So a changed study loses them all.
"""

from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath

from lownls.base.filenames import python_file
from lownls.config.changes import Change, for_the_record, in_words, values_of
from lownls.config.field_schema import FieldSection
from lownls.config.figure_schema import FigureSection
from lownls.config.kinds import points_text
from lownls.config.schema import Config
from lownls.config.study_schema import EquationSection, Study

_POWERS: dict[float, str] = {1: "cubic", 2: "quintic"}
_NONLINEARITIES = {"square": "u²", "abs-square": "|u|²"}
_SYMBOLS = {"dispersion": "a", "potential": "V", "source": "S"}
_LONGEST_LINE = 46  # characters over a panel
# A panel shows these keys on its axes and in its legend, or hardly depends on them.
_NEVER_IN_A_TITLE = ("kind", "schemes", "tau", "grids", "norm", "samples", "fit_below")
_NAMED_ANYWAY = ("initial.theta", "equation.p", "equation.mu", "t_end")  # by title or by panel
_MOST_DIFFERENCES = 3  # that a title names


def _field(field: FieldSection) -> str:
    if file := field.path or field.file:
        return PurePath(file).name
    return field.formula or field.kind


def _nonlinearity(study: Study) -> str:
    kind, powers = study.equation.kind, study.sweep.p or study.equation.p or [1.0]
    if kind != "power" or len(powers) > 1:
        return _NONLINEARITIES.get(kind, kind)
    return _POWERS.get(powers[0]) or f"p = {in_words(powers)}"


def _data(study: Study) -> str:
    thetas = study.sweep.theta or study.initial.theta or []
    return f"ϑ = {in_words(thetas)}" if len(thetas) == 1 else _field(study.initial)


def _parameters(study: Study, changed: Collection[str]) -> list[str]:
    """Those that were changed or are not the usual ones. Each panel names its swept values."""
    parts = []
    for symbol, key, values in (
        ("μ", "mu", study.sweep.mu or study.equation.mu),
        ("T", "t_end", study.sweep.t_end or [study.t_end]),
    ):
        is_changed = any(name.rpartition(".")[2] == key for name in changed)
        if len(values) == 1 and (values != [1] or is_changed):
            parts.append(f"{symbol} = {in_words(values)}")
    for key, value in study.equation:
        if key not in ("kind", "mu", "p") and value != EquationSection.model_fields[key].default:
            text = _field(value) if isinstance(value, FieldSection) else in_words(value)
            if key == "f" and python_file(text):
                text = PurePath(text).name
            symbol = _SYMBOLS.get(key, key)
            if key == "dispersion" and isinstance(value, str):
                symbol = "ω"
            parts.append(f"{symbol} = {text}")
    return parts


def _seeds_and_points(study: Study, changed: Collection[str]) -> list[str]:
    """The seeds and the grid, where they were changed."""
    parts, seeds = [], study.sweep.seed or study.seed
    if "seed" in changed:
        parts.append(f"seed {seeds[0]}" if len(seeds) == 1 else f"{len(seeds)} seeds")
    grids = study.sweep.points or [study.points or []]
    if "points" in changed and len(grids) == 1 and grids[0]:
        parts.append(f"{points_text(grids[0])} points")
    return parts


def _in_lines(parts: Sequence[str]) -> str:
    lines = [parts[0]]
    for part in parts[1:]:
        if len(lines[-1]) + len(part) < _LONGEST_LINE:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return ",\n".join(lines)


def _changed_keys(study: str, changes: Sequence[Change]) -> set[str]:
    return {change.key for change in changes if study in change.studies}


def _parts(study: Study, changed: Collection[str], variation: str | None) -> list[str]:
    parts = [_nonlinearity(study), _data(study), *_parameters(study, changed)]
    parts += _seeds_and_points(study, changed)
    return [*parts, variation] if variation else parts


def _differences(study: Study, others: Sequence[Study]) -> list[str]:
    """The values of `study` that tell it from `others`."""
    theirs, parts = list(map(values_of, others)), []
    for key, value in values_of(study).items():
        if value is None or key in _NAMED_ANYWAY or key.partition(".")[0] in _NEVER_IN_A_TITLE:
            continue
        if all(other.get(key) == value for other in theirs):
            continue
        if key == "points":
            parts += _seeds_and_points(study, [key])
        else:
            parts.append(f"{key} = {in_words(for_the_record(key, value))}")
    return parts[:_MOST_DIFFERENCES]


def titles_of(
    config: Config, changes: Sequence[Change], variations: Mapping[str, str | None]
) -> dict[str, str]:
    """As in "cubic, ϑ = 2, μ = -2". `variations` has each changed study's variation, if any.

    Where two studies of a figure would get the same title, it names what they differ in.
    """
    parts = {
        name: _parts(config.studies[name], _changed_keys(name, changes), variation)
        for name, variation in variations.items()
    }
    titles = {}
    for name, own in parts.items():
        figures = [figure for figure in config.figures.values() if name in figure.all_studies]
        neighbours = {other for figure in figures for other in figure.all_studies}
        alike = [config.studies[other] for other in neighbours if parts.get(other) == own]
        titles[name] = _in_lines([*own, *_differences(config.studies[name], alike)])
    return titles


def data_title_of(name: str, study: Study, changes: Sequence[Change]) -> str:
    """For a figure of the initial data."""
    return _in_lines([_data(study), *_seeds_and_points(study, _changed_keys(name, changes))])


def _reference(study: Study) -> str:
    if study.reference.exact:
        return f"against {study.reference.exact}"
    special = {"self": "each scheme against itself", "auto": "against the cheapest reference"}
    return special.get(study.reference.scheme, f"against {study.reference.scheme}")


def caption_of(figure: FigureSection, config: Config, changes: Sequence[Change]) -> str:
    panels = []
    for i, name in enumerate(figure.studies):
        study = config.studies[name]
        title = figure.titles[i] if i < len(figure.titles) else study.title or name
        text = " ".join(title.split())
        if figure.kind != "initial" and study.kind_class.has_reference:
            text += f", {_reference(study)}"
        panels.append(text)
    own = [str(change) for change in changes if set(change.studies) & set(figure.all_studies)]
    shows = f"It shows: {'; '.join(panels)}."
    return f"A changed experiment, with {'; '.join(own)}. {shows}" if own else shows
