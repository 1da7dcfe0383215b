"""Recognises the names that people give to their columns, arrays and numbers."""

import re
from functools import lru_cache
from typing import NamedTuple

AXES = ("x", "y", "z", "t", "k")  # the quantities of coordinates

_LONGEST = 200  # characters of a name that are matched, as some patterns take quadratic time
_U = r"(u|psi|ψ|phi|q|a|e)0?"
# Tried in order on the words of a name.
_QUANTITIES = {
    "index": r"|index|idx|row|no|nr|i|j|n|unnamed 0",
    "intensity": r"(.* )?(abs ?2|abs sq|intensity|intensität|density|dens|power|rho|ρ)( .*)?"
    rf"|prob.*|(abs ?)?{_U} ?(2 2|sq|squared|²)|abs ?{_U} ?2",
    "re": rf"(.* )?(re|real|realteil)( .*)?|(re|real){_U}|{_U}(re|real)|(u|psi)0? ?r",
    "im": rf"(.* )?(im|imag|imaginary|imaginärteil)( .*)?|(im|imag){_U}|{_U}(im|imag)|(u|psi)0? ?i",
    "phase": r"(.* )?(phase|arg|angle)( .*)?",
    "amplitude": rf"(.* )?(abs|amp|ampl|amplitude|mod|modulus|mag|magnitude)( .*)?|abs{_U}",
    **{
        axis: rf"({axis}{{1,2}}(s|v|j|n|vec|grid|mesh|axis|arr|vals|values|coords?)?{more})( .*)?"
        for axis, more in (
            ("x", "|x1|pos|position|xi|ξ|grid|mesh|space|coord|coordinate"),
            ("y", "|x2"),
            ("z", "|x3"),
            ("t", "|time|times|tspan|tau|τ|zeit"),
        )
    },
    "k": r"(kk?|kx|kvec|wavenumbers?|omega|ω)( .*)?",
    "u": r"(u|psi|ψ|value|values) ?0?( .*)?",
}
_SPECTRAL = r"(?<!\w)(f|ft)(?!\w).*\b(u|psi)|\w(0| )?hat\b|\bhat|fft|fourier|coef|spec|modes|û|ˆ"
_DOMAIN = r"(box|domain|grid|time|total)"
_LENGTH = r"(l|len|length|period|width|window|win|span)"
# What a number may say of an axis. The axis' letter may come before the word or after it.
_MEASURES = {
    "count": r"n|num|n ?(points|pts)|points",
    "spacing": rf"d|delta|h|({_DOMAIN} ?)?(spacing|resolution)|(?<=[xy]) ?step",
    "period": rf"({_DOMAIN} ?)?{_LENGTH}|{_LENGTH} ?{_DOMAIN}|(box|domain) ?(size)?",
    "extent": r"max|min|left|right|lims?|limits|bounds|range|extent|interval|d ?(k|w|omega)|kmax"
    rf"|half ?{_LENGTH}|(?<=[xy]) ?(start|end|stop)",
}
_FRAME_COUNT = r"(n|num) ?(frames|times|snapshots|snaps|saves?)|frames"


def _words(name: str) -> str:
    """Return the words of a name in lower case, without the struct or group that it lies in."""
    last = re.split(r"[./](?=[^\W\d]\w*$)", name[-_LONGEST:])[-1]
    return " ".join(re.findall(r"[^\W_]+", last.lower()))


@lru_cache(maxsize=2**16)
def quantity_of(name: str) -> str:
    """Return what an array of this name holds: one of the keys of `_QUANTITIES`, or "other"."""
    name = name[-_LONGEST:]
    if re.search(r"\|.*\|\s*(\^|\*\*)?\s*[2²]|\)\s*\.?(\^|\*\*)\s*2|(\^|\*\*)2$", name):
        return "intensity"
    if name.startswith("|"):
        return "amplitude"
    words = _words(name)
    return next(
        (quantity for quantity, pattern in _QUANTITIES.items() if re.fullmatch(pattern, words)),
        "other",
    )


def is_plain_u(name: str) -> bool:
    return _words(name) in ("u", "u0")


def is_xi(name: str) -> bool:
    return _words(name) in ("xi", "ξ")


def is_potential(name: str) -> bool:
    return bool(re.fullmatch(r"(v|pot|potential) ?(0|x|ext|trap)?( .*)?", _words(name)))


def is_spectral(name: str) -> bool:
    """Return whether a name suggests Fourier coefficients."""
    words = _words(name)
    return bool(re.search(_SPECTRAL, words) or re.fullmatch(rf"{_U} ?(k|f|ft|h)|ck?|c k", words))


def are_parts(first: str, second: str) -> bool:
    """Return whether two names differ only by an r in the first for an i, as wR and wI do."""
    pairs = zip(first.lower(), second.lower(), strict=False)
    return len(first) == len(second) and [(a, b) for a, b in pairs if a != b] == [("r", "i")]


class Measure(NamedTuple):
    """What a single number says about an axis."""

    kind: str  # one of the keys of `_MEASURES`
    axis: str  # x, y, z or t; empty if the name does not say


def measure_of(name: str) -> Measure | None:
    """Return what a number of this name may say of the grid, as nx, dx, L and xmax do."""
    words = _words(re.sub(r"\s*[\[(][^\])]*[\])]$", "", name[-_LONGEST:]))  # without a unit
    if re.fullmatch(_FRAME_COUNT, words):
        return Measure("count", "t")
    if name.rpartition(".")[2] == "T":  # in optics, the window
        return Measure("period", "t")
    for kind, pattern in _MEASURES.items():
        found = re.fullmatch(rf"(?P<before>[xyzt] ?)?(?:{pattern}) ?(?P<after>[xyzt])?", words)
        if found and words not in ("d", "delta"):  # alone, these are parameters of an equation
            return Measure(kind, (found["before"] or found["after"] or "").strip())
    return None


def axis_of_dimension(name: str) -> str:
    """Return the axis of a dimension that is named after its coordinate (x) or count (nx)."""
    measure = measure_of(name)
    return measure.axis if measure and measure.kind == "count" else quantity_of(name)


def unit_of_angle(name: str) -> str | None:
    """Return "degrees" or "phase" for an angle whose name shows its unit, and else None."""
    if re.search("deg|grad|°", name.lower()):
        return "degrees"
    return "phase" if "rad" in name.lower() else None
