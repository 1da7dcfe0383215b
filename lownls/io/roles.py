"""Decides which columns or arrays of a file make up u."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lownls.base.errors import InputError
from lownls.io import names
from lownls.io.contents import Contents, Variable
from lownls.io.names import AXES
from lownls.io.period import is_even
from lownls.io.questions import Question, Reading
from lownls.space.grid import Array

Parts = dict[str, str]  # role → name

# The ways to give u. If a file has several of the complete ones, the first is taken.
_COMPLETE_FORMS = (
    ("u",),
    ("re", "im"),
    ("amplitude", "phase"),
    ("intensity", "phase"),
    ("amplitude", "degrees"),
    ("intensity", "degrees"),
)
FORMS = (*_COMPLETE_FORMS, ("re",), ("amplitude",), ("intensity",))
_MOST_NAMES = 12  # in a question


@dataclass
class Roles:
    """What the arrays of a file stand for."""

    contents: Contents
    given: dict[str, str] = field(default_factory=dict)  # by the user: name → role, or "skip"
    parts: Parts = field(default_factory=dict)  # of u
    used: set[str] = field(default_factory=set)  # the times and wavenumbers that have been read

    @property
    def first_part(self) -> Variable:
        """u, or a part of it, which has the same shape."""
        return self.contents.arrays[next(iter(self.parts.values()))]

    def of(self, name: str) -> str:
        """The role of an array: as given, else by its name, unless another was given that axis."""
        if name in self.given:
            return self.given[name]
        role = names.role_of(name)
        return "other" if role in AXES and role in self.given.values() else role

    def reading(self, more: dict[str, str], meaning: str = "", **answers: Any) -> Reading:
        """The answer that gives `more` roles, name → role, and keeps those given so far."""
        pairs = (self.given | more).items()
        columns = ",".join(f"{role}={self.contents.word_for(name)}" for name, role in pairs)
        return Reading({"columns": columns, **answers}, meaning)


def combined(contents: Contents, parts: Parts) -> Array:
    """u, from the parts that one of `FORMS` names."""
    arrays = {role: contents.arrays[name].values for role, name in parts.items()}
    if "u" in arrays:
        return arrays["u"]
    if len({array.shape for array in arrays.values()}) > 1:
        raise InputError(f"{' and '.join(parts.values())} differ in shape")
    dimensions = [contents.arrays[name].dimensions for name in parts.values()]
    if dimensions[0] != dimensions[-1] and sorted(dimensions[0]) == sorted(dimensions[-1]):
        raise InputError(
            f"{' and '.join(parts.values())} have their axes in different orders; store them alike"
        )
    for role, array in arrays.items():
        if np.iscomplexobj(array) and array.imag.any():
            raise InputError(f"{parts[role]} is taken for the {role}, but holds complex numbers")
        arrays[role] = array.real
    if "re" in arrays:
        u = arrays["re"].astype(np.result_type(*arrays.values(), np.complex64))
        u.imag = arrays.get("im", 0)
        return u
    if "intensity" in arrays:
        if (arrays["intensity"] < 0).any():
            raise InputError(f"the intensity {parts['intensity']} is negative in places")
        arrays["amplitude"] = np.sqrt(arrays["intensity"])
    if "degrees" in arrays:
        arrays["phase"] = np.deg2rad(arrays["degrees"])
    if "phase" in arrays:
        return np.asarray(arrays["amplitude"] * np.exp(1j * arrays["phase"]))
    return arrays["amplitude"]


def is_even_vector(contents: Contents, name: str) -> bool:
    variable = contents.arrays[name]
    return len(variable.shape) == 1 and is_even(variable.real_values)


def _is_complex(contents: Contents, name: str) -> bool:
    return np.iscomplexobj(contents.arrays[name].values)


def _candidates(roles: Roles) -> list[str]:
    """The arrays that may be u or a part of it: all but the coordinates."""
    contents = roles.contents
    free = [name for name in contents.arrays if name not in roles.given]

    def is_coordinate(name: str) -> bool:
        role = roles.of(name)
        if role in AXES:  # but a complex z is u
            return role == "x" or contents.arrays[name].real_values is not None
        return role in ("other", "index") and is_even_vector(contents, name)

    if found := [name for name in free if not is_coordinate(name)]:
        return found
    # In a table of x and y, y is u.
    free = [name for name in free if roles.of(name) not in ("x", "k", "index")]
    return [n for n in free if roles.of(n) == "other" or not is_even_vector(contents, n)]


def _units_of_angle(contents: Contents, name: str) -> list[str]:
    """The roles that an angle may have."""
    if unit := names.unit_of_angle(name):
        return [unit]
    angles = contents.arrays[name].real_values
    if angles is not None and 2 * np.pi * 1.001 < np.abs(angles).max() <= 360:
        return ["phase", "degrees"]
    return ["phase"]


def _named_ways(roles: Roles, candidates: list[str]) -> list[Parts]:
    """The ways to make u that the names of the arrays suggest most."""
    holders: dict[str, list[str]] = {role: [] for form in FORMS for role in form}
    for name in sorted(candidates):
        role = roles.of(name)
        for each in _units_of_angle(roles.contents, name) if role == "phase" else [role]:
            holders.get(each, []).append(name)
    # Of several called like u, u and u0 come first, and spectra last.
    plain = list(filter(names.is_plain_u, holders["u"]))
    values = list(itertools.filterfalse(names.is_spectral, holders["u"]))
    holders["u"] = plain or values or holders["u"]
    if holders["amplitude"]:
        holders["intensity"] = []

    def ways_of(form: tuple[str, ...]) -> list[Parts]:
        lists = [holders[role] for role in form]
        if len(set(map(len, lists))) == 1:  # a_re goes with a_im, and b_re with b_im
            return [dict(zip(form, chosen, strict=True)) for chosen in zip(*lists, strict=True)]
        return [dict(zip(form, chosen, strict=True)) for chosen in itertools.product(*lists)]

    whole, cartesian, *polar = map(ways_of, _COMPLETE_FORMS)
    if values:  # beside u itself, the parts of its spectrum are no rivals
        cartesian = [way for way in cartesian if not names.is_spectral(way["re"])]
    if len(whole) == len(cartesian) == 1 and _agree(roles.contents, whole[0], cartesian[0]):
        return whole
    if whole or cartesian:
        return whole + cartesian
    return list(itertools.chain(*polar))


def _agree(contents: Contents, one: Parts, other: Parts) -> bool:
    u, v = combined(contents, one), combined(contents, other)
    return u.shape == v.shape and bool(np.abs(u - v).max() <= 1e-6 * np.abs(u).max())


def _may_be_half(roles: Roles, name: str, candidates: list[str]) -> bool:
    """Whether `name` is real, and another array may be the imaginary part that goes with it."""
    contents = roles.contents
    others = [
        contents.arrays[other]
        for other in candidates
        if other != name
        and roles.of(other) not in ("amplitude", "intensity")
        and contents.arrays[other].size == contents.arrays[name].size
    ]
    if not others or _is_complex(contents, name):
        return False
    # A column with a bad cell has no values, and is not to be passed over for that.
    return bool(contents.columns) or any(other.real_values is not None for other in others)


def _alone(name: str) -> Parts:
    """The parts of a u that is made of one array."""
    role = names.role_of(name)
    return {role if role in ("amplitude", "intensity") else "u": name}


def _which(roles: Roles, ways: list[Parts], candidates: list[str]) -> Question:
    """Offers what the names suggest, then each array alone, then each pair as re and im."""
    contents = roles.contents
    listed = ", ".join([*contents.arrays, *contents.skipped][:_MOST_NAMES])
    if len(contents.arrays) + len(contents.skipped) > _MOST_NAMES:
        listed += ", …"
    candidates = candidates[:_MOST_NAMES]
    unnamed = [name for name in candidates if roles.of(name) in ("u", "other")]
    pairs = [
        {"re": first, "im": second}
        for first, second in itertools.permutations(candidates, 2)
        if roles.of(first) in ("u", "re", "other")
        and roles.of(second) in ("im", "other")
        and contents.arrays[first].shape == contents.arrays[second].shape
    ]
    ways = ways + [way for way in pairs if names.are_parts(way["re"], way["im"])]
    if not unnamed and not ways:
        unnamed = candidates
    ways += [_alone(name) for name in unnamed]
    ways += [way for way in pairs if not names.are_parts(way["im"], way["re"])]
    readings = []
    for way in ways:
        if len(way) == 1 and not contents.sheet:  # in a workbook, `variable` names the sheet
            (name,) = way.values()
            readings.append(Reading({"variable": contents.word_for(name)}))
        else:
            readings.append(roles.reading({name: role for role, name in way.items()}))
    return Question(f"it holds {listed}, and u is not clear from that", readings)


def _by_name(roles: Roles) -> Parts:
    """The parts of u, if there is one array or the names leave one way to make it."""
    contents = roles.contents
    candidates = _candidates(roles)
    if not candidates:
        skipped = [f"{name} ({kind})" for name, kind in contents.skipped.items() if kind]
        rest = ", ".join([*contents.arrays, *contents.numbers, *skipped])
        raise InputError(f"it holds no values of u, only {rest}" if rest else "it holds nothing")
    ways = _named_ways(roles, candidates)
    is_u_skipped = any(names.role_of(name) == "u" for name in contents.skipped)
    if len(candidates) == 1 and roles.of(candidates[0]) not in ("im", "phase") and not is_u_skipped:
        return _alone(candidates[0])
    if len(ways) == 1 and not ("u" in ways[0] and _may_be_half(roles, ways[0]["u"], candidates)):
        return ways[0]
    raise _which(roles, ways, candidates)


def find_roles(contents: Contents, given: dict[str, str], variable: str | None) -> Roles:
    """u is `variable`, or has its parts among the `given` roles, or is told by its name."""
    roles = Roles(contents, given)
    roles.parts = {role: name for name, role in given.items() if role not in (*AXES, "skip")}
    if variable and roles.parts:
        raise InputError("variable and columns both say what u is; give one of them")
    if variable:
        roles.parts = _alone(contents.find(variable))
    elif not roles.parts:
        roles.parts = _by_name(roles)
    elif set(roles.parts) not in map(set, FORMS):
        raise InputError("columns must name u, re and im, or amplitude or intensity with phase")
    for name in [*roles.parts.values(), *given]:
        if name in contents.skipped and given.get(name) != "skip":
            raise InputError(f"{name} cannot be used ({contents.skipped[name]}); name an array")
    return roles


def potential_among(contents: Contents) -> str | None:
    """The array that is V. The rules for u would pick the initial data from the same file.

    None if there is only one field, or its real and imaginary part: those rules will find it.
    """
    fields = [name for name in contents.arrays if names.role_of(name) not in (*AXES, "index")]
    named = list(filter(names.is_potential, fields))
    if len(fields) < 2 or not contents.has_names:
        return None
    if sorted(map(names.role_of, fields)) == ["im", "re"]:
        return None
    if len(named) == 1:
        return named[0]
    raise Question(
        f"it holds {', '.join(fields[:_MOST_NAMES])}, and the potential is not clear from that",
        [Reading({"variable": contents.word_for(name)}) for name in named or fields],
    )
