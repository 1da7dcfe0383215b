"""Fills the placeholders of titles and captions, and makes titles from the values that run."""

import difflib
import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from lownls.config.changes import Change, in_words
from lownls.config.comparison import variant_values, without_folder
from lownls.config.study_schema import Study, SweepSection

# Braces after ^, _, } or a command belong to LaTeX, as in $L^{p}$ and $\frac{p}{2}$.
_PLACEHOLDER = re.compile(r"(?:\\[A-Za-z]+|[\^_}])\{|\{([A-Za-z][\w.]*)\}")
_POWERS: dict[Any, str] = {1: "cubic", 2: "quintic"}
_NONLINEARITIES = {"square": "u²", "abs-square": "|u|²"}
_SYMBOLS = {
    "initial.theta": "ϑ",
    "equation.mu": "μ",
    "equation.potential": "V",
    "equation.source": "S",
    "t_end": "T",
    "points": "N",
    "tau": "τ",
}
# The keys whose values are told by a placeholder that is no key with a value itself.
_TOLD_BY = {
    "equation": ("equation.kind", "equation.p"),
    "initial": ("initial.kind", "initial.theta", "initial.formula", "initial.path", "initial.file"),
}
# A panel shows these keys on its axes and in its legend, or hardly depends on them.
_NEVER_IN_A_TITLE = (
    *("kind", "schemes", "tau", "grids", "norm", "reference", "observables"),
    *("samples", "fit_below", "average", "error_over_time"),
)
_LONGEST_LINE = 46  # characters over a panel
_MOST_DIFFERENCES = 3  # by which a title tells its study from others


def _text(key: str, value: Any) -> str:
    """Return a value as a title shows it. An exponent such as 3/2 is written as a fraction."""
    if key in ("initial.theta", "equation.p") and isinstance(value, float):
        fraction = Fraction(value).limit_denominator(4)
        if float(fraction) == value and abs(value) < 100:
            return str(fraction)
    return in_words(without_folder(key, value))


def symbol(key: str) -> str:
    """Return what titles, legends and axes call a key, such as "ϑ"."""
    name = re.sub(r"\.(formula|path|file|index)$", "", SweepSection.dotted(key))
    return _SYMBOLS.get(name, re.sub(r"^(equation|initial)\.(?!kind|equation)", "", name))


def label(key: str, value: Any) -> str:
    """Return a key and its value as titles and legends show them, such as "ϑ = 3/2"."""
    key = SweepSection.dotted(key)
    if key == "seed" and isinstance(value, list):
        return f"{len(value)} seeds"
    return f"{symbol(key)} = {_text(key, value)}"


def _field(key: str, values: Mapping[str, Any]) -> str:
    """Return the formula, the file or the kind of initial data, a potential or a source."""
    parts = (f"{key}.{part}" for part in ("formula", "path", "file", "kind"))
    return next((_text(part, values[part]) for part in parts if values.get(part)), "none")


def _placeholders(study: Study) -> dict[str, str]:
    """Return what each placeholder stands for in one variant of a study."""
    values = variant_values(study)
    kind, p, theta = study.equation.kind, values["equation.p"], values.get("initial.theta")
    texts = {key: _text(key, value) for key, value in values.items()}
    texts |= {key: _field(key, values) for key in ("equation.potential", "equation.source")}
    return texts | {
        "equation": _POWERS.get(p) or (label("p", p) if p else _NONLINEARITIES.get(kind, kind)),
        "initial": _field("initial", values) if theta is None else label("theta", theta),
        "reference": study.reference.exact or study.reference.scheme,
    }


def _in_a_row(texts: Iterable[str]) -> str:
    *first, last = dict.fromkeys(texts)
    return f"{', '.join(first)} and {last}" if first else last


def filled(text: str, variants: Sequence[Study], has_math: bool = False) -> str:
    """Return a text with each `{key}` replaced by the values that these variants have.

    Braces around anything but a key stay as they are.
    """
    each = list(map(_placeholders, variants)) if "{" in text else []

    def value(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        key = SweepSection.dotted(found[1])
        if texts := [keys[key] for keys in each if key in keys]:
            return _in_a_row(texts).replace("$", r"\$" if has_math else "$")
        if key in ("initial.theta", "seed", "noise"):
            return "none"
        known = [*SweepSection.model_fields, *each[0]]
        if close := difflib.get_close_matches(found[1], known, 1, 0.7):
            warnings.warn(
                f"{{{found[1]}}} in {text!r} is no key of the study, and stays as it is; did you "
                f"mean {{{close[0]}}}?",
                stacklevel=1,
            )
        return found[0]

    return _PLACEHOLDER.sub(value, text)


def _told(text: str) -> set[str]:
    """Return the keys whose values the placeholders of a text show."""
    names = {SweepSection.dotted(name) for name in _PLACEHOLDER.findall(text) if name}
    return names | {key for name in names for key in _TOLD_BY.get(name, ())}


def _is_told(key: str, told: Collection[str]) -> bool:
    return key in told or re.sub(r"\.(formula|path|file|index|kind|scheme)$", "", key) in told


def is_outdated(text: str, changes: Sequence[Change] | None) -> bool:
    """Return whether a text may have become false, because no placeholder shows a changed key."""
    return changes is None or not all(_is_told(change.key, _told(text)) for change in changes)


def in_lines(parts: Sequence[str]) -> str:
    """Return the parts of a title, joined by commas into lines that fit over a panel."""
    lines = [parts[0]]
    for part in parts[1:]:
        if len(lines[-1].rpartition("\n")[2]) + len(part) < _LONGEST_LINE:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return ",\n".join(lines)


def with_swept(title: str, template: str, swept: Mapping[str, Any], has_math: bool) -> str:
    """Return the title of a panel with the swept values that its template does not tell."""
    told = _told(template)
    parts = [
        label(key, value)
        for key, value in swept.items()
        # No placeholder tells all of a mapping, whose text has colons.
        if ":" in str(value) or not _is_told(SweepSection.dotted(key), told)
    ]
    parts = [part.replace("$", r"\$") if has_math else part for part in parts]
    return in_lines([title, *parts] if title else parts or [""])


def _is_for_a_title(key: str, study: Study) -> bool:
    if key in ("noise", "normalise"):
        return bool(getattr(study, key) != "auto")
    is_told = _is_told(key, _told("{equation} {initial}"))
    return not is_told and key.partition(".")[0] not in _NEVER_IN_A_TITLE


def from_values(
    variants: Sequence[Study], changed: Collection[str], others: Sequence[Study], of_data: bool
) -> str:
    """Return a title such as "cubic, ϑ = 2, μ = -2" for the variants of a changed study.

    It names the changed keys, and those that tell the study from `others` in the same figure. A
    title `of_data` is that of a panel which shows only the initial data.
    """
    each, study = list(map(variant_values, variants)), variants[0]
    shared = {k: v for k, v in each[0].items() if all(keys.get(k) == v for keys in each)}
    usual = ("equation.mu", "t_end", "equation.dispersion")  # which are 1 unless a title says more
    keys = [key for key in usual if key in shared and (key in changed or shared[key] != 1)]
    keys += [key for key in shared if key in changed]
    keys += [key for key in shared if re.match(r"equation\.(g|f|potential|source)\b", key)]
    theirs = list(map(variant_values, others))
    alike = [
        values
        for values in theirs
        if all(values.get(k) == shared.get(k) for k in (*keys, *_told("{equation} {initial}")))
    ]
    differing = [key for key in shared if any(other.get(key) != shared[key] for other in alike)]
    keys += [key for key in differing if _is_for_a_title(key, study)][:_MOST_DIFFERENCES]
    keys = [
        key
        for key in dict.fromkeys(keys)
        if shared[key] is not None
        and _is_for_a_title(key, study)
        and not (key.endswith(".kind") and shared[key] in ("formula", "file", "function"))
        and not (of_data and (key == "t_end" or key.startswith("equation.")))
    ]
    texts = list(map(_placeholders, variants))
    names = ["initial"] if of_data else ["equation", "initial"]
    parts = [texts[0][name] for name in names if len({words[name] for words in texts}) == 1]
    return in_lines([*parts, *(label(key, shared[key]) for key in keys)] or [study.initial.kind])


def against(study: Study) -> str:
    """Return in words what the errors of a study are measured against."""
    if study.reference.exact:
        return f"against {study.reference.exact}"
    special = {"self": "each scheme against itself", "auto": "against the cheapest reference"}
    return special.get(study.reference.scheme, f"against {study.reference.scheme}")
