"""The conventions of a run in words: its grids, seeds, norms, steps, fits and references."""

import math
from collections.abc import Callable, Mapping, Sequence

from lownls.config.cases import Case
from lownls.space.norms import Norm

_MOST_SETTINGS, _MOST_NAMES = 3, 2  # that are spelt out for one convention, and for one setting
_NOISE = {
    "grid": "drawn at the grid points",
    "fourier": "drawn as Fourier coefficients",
    "nested": "drawn as one function for all grids",
    "matlab": "drawn as in MATLAB",
}
_NORMALISATIONS = {
    "l2": "normalised in L²",
    "mean": "scaled so that the mean of |u|² is 1",
    "sum": "scaled so that the sum of |u|² is 1",
    "max": "scaled so that the maximum of |u| is 1",
    "none": "not normalised",
}
_WEIGHTS = {  # of the squared modes, for the index r and for q = 2r
    "linear": "(1 + |k|){q}",
    "bessel": "(1 + k²){r}",
    "max": "max(1, |k|){q}",
    "sum": "1 + |k|{q}",
    "homogeneous": "|k|{q}",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LAST_STEPS = {
    "shorten": "with a shorter last step where τ does not divide T",
    "equalise": "each rounded so that it divides T",
    "skip": "only those that divide T",
}

# Each function takes the cases that differ only in their seed, and returns "" if it does not apply.
Describer = Callable[[Sequence[Case]], str]


def _length(length: float) -> str:
    multiple = round(length / math.pi)
    if multiple and math.isclose(multiple * math.pi, length):
        return f"{multiple}π" if multiple > 1 else "π"
    return f"{length:.6g}"


def _grid(cases: Sequence[Case]) -> str:
    grid = cases[0].problem_spec.grid
    shapes = cases[0].study.grids or [list(grid.shape)]
    points = ", ".join(" × ".join(map(str, shape)) for shape in shapes)
    boundaries = (name if name == "periodic" else name.title() for name in grid.boundaries)
    return (
        f"{points} points on a domain of length {' × '.join(map(_length, grid.lengths))}, with "
        f"{' and '.join(dict.fromkeys(boundaries))} boundaries"
    )


def _noise(cases: Sequence[Case]) -> str:
    if not cases[0].study.initial.is_random:
        return ""
    seeds, data = sorted({case.labels.seed for case in cases}), cases[0].problem_spec.initial
    if len(seeds) == 1:
        which = f"seed {seeds[0]}"
    elif seeds[-1] - seeds[0] == len(seeds) - 1:
        which = f"seeds {seeds[0]} to {seeds[-1]}"
    else:
        which = f"{len(seeds)} seeds"
    noise = getattr(data.profile, "rough", data.profile).noise  # type: ignore[union-attr]
    return f"{which}, {_NOISE[noise]} and {_NORMALISATIONS[data.normalise]}"


def _smoothing(cases: Sequence[Case]) -> str:
    study = cases[0].study
    if study.initial.kind != "rough":
        return ""
    exponent = "ϑ + d/2, in d dimensions" if study.true_regularity else "ϑ"
    return f"noise whose mode k is divided by |k| to the power {exponent}"


def _mean(cases: Sequence[Case]) -> str:
    study = cases[0].study
    if study.initial.kind != "rough" or study.initial.background:
        return ""
    is_kept = study.keep_mean or (study.noise == "matlab" and not study.zero_mean)
    return "kept" if is_kept else "removed"


def _exponent(value: float) -> str:
    return f"{value:.0f}".translate(_SUPERSCRIPTS) if value.is_integer() else f"^{value:g}"


def _norm(cases: Sequence[Case]) -> str:
    if "error" not in cases[0].kind.measured:
        return ""
    norm = Norm.of(cases[0].study.norm)
    if norm.index is None:
        return "the maximum norm"
    name = "L²"
    if norm.index:
        r, q = _exponent(norm.index), _exponent(2 * norm.index)
        name = f"H{r}, in which |û(k)|² has the weight {_WEIGHTS[norm.weight].format(r=r, q=q)}"
    return name if norm.scale == "integral" else f"{name}, as a mean over the domain"


def _end_time(cases: Sequence[Case]) -> str:
    text = f"T = {cases[0].problem_spec.t_end:.6g}"
    is_largest = cases[0].study.error_over_time == "max"
    return f"{text}, and each error is the largest up to T" if is_largest else text


def _products(cases: Sequence[Case]) -> str:
    return "dealiased" if cases[0].study.dealias else "taken at the grid points"


def _steps(cases: Sequence[Case]) -> str:
    taus = cases[0].kind.taus
    if not taus or cases[0].kind.is_over_grids:
        return ""
    sizes = f"τ = {taus[0]:.3g}"
    if len(taus) > 1:
        sizes = f"{len(taus)} sizes from τ = {taus[0]:.3g} to {taus[-1]:.3g}"
    return f"{sizes}, {_LAST_STEPS[cases[0].study.last_step]}"


def _order(cases: Sequence[Case]) -> str:
    kind, below = cases[0].kind, cases[0].study.fit_below
    if kind.abscissa is None:
        return ""
    slope = "the least-squares slope of log error against"
    if kind.abscissa != "tau":
        return f"{slope} the log of {'the grid spacing' if kind.is_over_grids else '|μ|'}"
    inside = sum(tau <= below * (1 + 1e-12) for tau in kind.taus)
    window = f"the fit window τ ≤ {below:g}" if 2 <= inside < len(kind.taus) else "all steps"
    return f"{slope} log τ, over {window}"


def _reference(cases: Sequence[Case]) -> str:
    reference = cases[0].reference
    if not cases[0].kind.has_reference:
        return ""
    if reference.exact:
        return f"the exact solution {reference.exact}"
    names = {"self": "the same scheme", "auto": "a scheme that lownls chooses,"}
    name = names.get(reference.scheme, reference.scheme)
    return f"{name} with shorter steps" + (" on a finer grid" if reference.points else "")


_CONVENTIONS: dict[str, Describer] = {
    "Grid": _grid,
    "Products": _products,
    "Random data": _noise,
    "Rough data": _smoothing,
    "Mean of rough data": _mean,
    "End time": _end_time,
    "Steps": _steps,
    "Norm of errors": _norm,
    "Reference solution": _reference,
    "Order": _order,
}


def _in_words(settings: Mapping[str, list[str]], everywhere: int) -> str:
    """Return the commonest settings, each with the studies that have it unless all do."""
    parts = []
    for text, names in sorted(settings.items(), key=lambda item: -len(item[1]))[:_MOST_SETTINGS]:
        where = ", ".join(names) if len(names) <= _MOST_NAMES else f"{len(names)} studies"
        parts.append(text if len(settings) == 1 or everywhere == 1 else f"{text} ({where})")
    if len(settings) > _MOST_SETTINGS:
        parts.append(f"and {len(settings) - _MOST_SETTINGS} more")
    return "; ".join(parts)


def conventions_of(studies: Mapping[str, Sequence[Case]]) -> list[tuple[str, str]]:
    """Return the name and the description of each convention that applies to these studies."""
    variants: dict[tuple[str, int], list[Case]] = {}
    for name, cases in studies.items():
        for case in cases:
            variants.setdefault((name, id(case.study)), []).append(case)
    conventions = []
    for term, describe in _CONVENTIONS.items():
        settings: dict[str, list[str]] = {}
        for (name, _), cases in variants.items():
            if (text := describe(cases)) and name not in settings.setdefault(text, []):
                settings[text].append(name)
        if settings:
            conventions.append((term, _in_words(settings, len(studies))))
    return conventions
