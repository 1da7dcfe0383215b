"""Decides which quantity each array or column of a file holds, and so which make up u.

A quantity is u, a part of it such as re or phase, or a coordinate. It comes from the option
`columns`, from the name of the array, or from its place in a table without a header.
"""

import itertools
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from lownls.base.errors import InputError, suggestion
from lownls.io import names
from lownls.io.contents import Contents, Variable
from lownls.io.names import AXES
from lownls.io.options import Ambiguity, Choice, ReadOptions
from lownls.io.spacing import is_even, numbers_the_rows
from lownls.space.grid import Array

Parts = dict[str, str]  # quantity → name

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
MOST_NAMES = 12  # that a message offers


@dataclass
class Quantities:
    """The quantity that each array of a file holds."""

    contents: Contents
    given: dict[str, str] = field(default_factory=dict)  # by the user: name → quantity, or "skip"
    parts: Parts = field(default_factory=dict)  # of u
    used: set[str] = field(default_factory=set)  # the times and wavenumbers that have been read

    @property
    def first_part(self) -> Variable:
        """The array that holds u or its first part, and so has the shape of u."""
        return self.contents.arrays[next(iter(self.parts.values()))]

    def of(self, name: str) -> str:
        """Return the quantity of an array: as given, or by its name unless that axis is taken."""
        if name in self.given:
            return self.given[name]
        quantity = names.quantity_of(name)
        return "other" if quantity in AXES and quantity in self.given.values() else quantity

    def choice(self, more: dict[str, str], meaning: str = "", **options: Any) -> Choice:
        """Return the choice that assigns `more` quantities by name, beside the given ones."""
        pairs = (self.given | more).items()
        columns = ",".join(f"{quantity}={self.contents.word_for(name)}" for name, quantity in pairs)
        return Choice({"columns": columns, **options}, meaning)


def combined(contents: Contents, parts: Parts) -> Array:
    """Return u from the parts that one of `FORMS` names."""
    arrays = {quantity: contents.arrays[name].values for quantity, name in parts.items()}
    if "u" in arrays:
        return arrays["u"]
    if len({array.shape for array in arrays.values()}) > 1:
        raise InputError(f"{' and '.join(parts.values())} differ in shape")
    dimensions = [contents.arrays[name].dimensions for name in parts.values()]
    if dimensions[0] != dimensions[-1] and sorted(dimensions[0]) == sorted(dimensions[-1]):
        raise InputError(
            f"{' and '.join(parts.values())} have their axes in different orders; store them alike"
        )
    for quantity, array in arrays.items():
        if np.iscomplexobj(array) and array.imag.any():
            raise InputError(
                f"{parts[quantity]} is taken for the {quantity}, but holds complex numbers"
            )
        arrays[quantity] = array.real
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
    return len(contents.arrays[name].shape) == 1 and is_even(contents.inspect(name))


def _is_complex(contents: Contents, name: str) -> bool:
    return np.iscomplexobj(contents.arrays[name].values)


def _candidates(quantities: Quantities) -> list[str]:
    """Return the arrays that may be u or a part of it: all but the coordinates."""
    contents = quantities.contents
    free = [name for name in contents.arrays if name not in quantities.given]

    def is_coordinate(name: str) -> bool:
        quantity = quantities.of(name)
        if quantity in AXES:  # but a complex z is u
            return quantity == "x" or contents.arrays[name].real_values is not None
        return quantity in ("other", "index") and is_even_vector(contents, name)

    if found := [name for name in free if not is_coordinate(name)]:
        return found
    # In a table of x and y, y is u.
    free = [name for name in free if quantities.of(name) not in ("x", "k", "index")]
    return [n for n in free if quantities.of(n) == "other" or not is_even_vector(contents, n)]


def _units_of_angle(contents: Contents, name: str) -> list[str]:
    """Return the quantities that an angle may be: a phase in radians, or degrees."""
    if unit := names.unit_of_angle(name):
        return [unit]
    angles = contents.arrays[name].real_values
    if angles is not None and 2 * np.pi * 1.001 < np.abs(angles).max() <= 360:
        return ["phase", "degrees"]
    return ["phase"]


def _named_ways(quantities: Quantities, candidates: list[str]) -> list[Parts]:
    """Return the ways to make u that the names of the arrays suggest most."""
    holders: dict[str, list[str]] = {quantity: [] for form in FORMS for quantity in form}
    for name in sorted(candidates):
        quantity = quantities.of(name)
        for each in (
            _units_of_angle(quantities.contents, name) if quantity == "phase" else [quantity]
        ):
            holders.get(each, []).append(name)
    # Of several called like u, u and u0 come first, and spectra last.
    plain = list(filter(names.is_plain_u, holders["u"]))
    values = list(itertools.filterfalse(names.is_spectral, holders["u"]))
    holders["u"] = plain or values or holders["u"]
    if holders["amplitude"]:
        holders["intensity"] = []

    def ways_of(form: tuple[str, ...]) -> list[Parts]:
        lists = [holders[quantity] for quantity in form]
        if len(set(map(len, lists))) == 1:  # a_re goes with a_im, and b_re with b_im
            return [dict(zip(form, chosen, strict=True)) for chosen in zip(*lists, strict=True)]
        pairs = itertools.islice(itertools.product(*lists), 2 * MOST_NAMES)
        return [dict(zip(form, chosen, strict=True)) for chosen in pairs]

    whole, cartesian, *polar = map(ways_of, _COMPLETE_FORMS)
    if values:  # beside u itself, the parts of its spectrum are no candidates
        cartesian = [way for way in cartesian if not names.is_spectral(way["re"])]
    if len(whole) == len(cartesian) == 1 and _agree(quantities.contents, whole[0], cartesian[0]):
        return whole
    if whole or cartesian:
        return whole + cartesian
    return list(itertools.chain(*polar))


def _agree(contents: Contents, one: Parts, other: Parts) -> bool:
    u, v = combined(contents, one), combined(contents, other)
    return u.shape == v.shape and bool(np.abs(u - v).max() <= 1e-6 * np.abs(u).max())


def _may_be_half(quantities: Quantities, name: str, candidates: list[str]) -> bool:
    """Return whether `name` is real, and another array may be its imaginary part."""
    contents = quantities.contents
    others = [
        contents.arrays[other]
        for other in candidates
        if other != name
        and quantities.of(other) not in ("amplitude", "intensity")
        and contents.arrays[other].size == contents.arrays[name].size
    ]
    if not others or _is_complex(contents, name):
        return False
    # A column with a bad cell has no values, and is not to be passed over for that.
    return bool(contents.columns) or any(other.real_values is not None for other in others)


def _alone(name: str) -> Parts:
    """Return the parts of a u that is made of one array."""
    quantity = names.quantity_of(name)
    return {quantity if quantity in ("amplitude", "intensity") else "u": name}


def _which(quantities: Quantities, ways: list[Parts], candidates: list[str]) -> Ambiguity:
    """Return the error that offers what the names suggest, each array alone, and each pair."""
    contents = quantities.contents
    listed = ", ".join([*contents.arrays, *contents.skipped][:MOST_NAMES])
    if len(contents.arrays) + len(contents.skipped) > MOST_NAMES:
        listed += ", …"
    # A field is larger than the time series that a program may have saved beside it.
    candidates = sorted(candidates, key=lambda name: -contents.arrays[name].size)[:MOST_NAMES]
    ways = ways[: 2 * MOST_NAMES]
    in_a_way = {name for way in ways for name in way.values()}
    unnamed = [
        name
        for name in candidates
        if quantities.of(name) in ("u", "other")
        or (quantities.of(name) in ("amplitude", "intensity") and name not in in_a_way)
    ]
    pairs = [
        {"re": first, "im": second}
        for first, second in itertools.permutations(candidates, 2)
        if quantities.of(first) in ("u", "re", "other")
        and quantities.of(second) in ("im", "other")
        and contents.arrays[first].shape == contents.arrays[second].shape
    ]
    ways = ways + [way for way in pairs if names.are_parts(way["re"], way["im"])]
    if not unnamed and not ways:
        unnamed = candidates
    ways += [_alone(name) for name in unnamed]
    ways += [way for way in pairs if not names.are_parts(way["im"], way["re"])]

    def choice(way: Parts) -> Choice:
        if len(way) == 1 and not contents.sheet:  # in a workbook, `variable` names the sheet
            (name,) = way.values()
            return Choice({"variable": contents.word_for(name)})
        return quantities.choice({name: quantity for quantity, name in way.items()})

    return Ambiguity(f"it holds {listed}, and u is not clear from that", map(choice, ways))


def _by_name(quantities: Quantities) -> Parts:
    """Return the parts of u, if there is one array or the names leave one way to make it."""
    contents = quantities.contents
    candidates = _candidates(quantities)
    if not candidates:
        skipped = [f"{name} ({kind})" for name, kind in contents.skipped.items() if kind]
        rest = ", ".join([*contents.arrays, *contents.numbers, *skipped])
        raise InputError(f"it holds no values of u, only {rest}" if rest else "it holds nothing")
    ways = _named_ways(quantities, candidates)
    is_u_skipped = any(names.quantity_of(name) == "u" for name in contents.skipped)
    if (
        len(candidates) == 1
        and quantities.of(candidates[0]) not in ("im", "phase")
        and not is_u_skipped
    ):
        return _alone(candidates[0])
    if len(ways) == 1 and not (
        "u" in ways[0] and _may_be_half(quantities, ways[0]["u"], candidates)
    ):
        return ways[0]
    raise _which(quantities, ways, candidates)


def find_quantities(contents: Contents, given: dict[str, str], variable: str | None) -> Quantities:
    """Find u: it is `variable`, or has its parts among the `given` ones, or is told by its name."""
    quantities = Quantities(contents, given)
    quantities.parts = {
        quantity: name for name, quantity in given.items() if quantity not in (*AXES, "skip")
    }
    if variable and quantities.parts:
        raise InputError("variable and columns both say what u is; give one of them")
    if variable:
        quantities.parts = _alone(contents.find(variable))
    elif not quantities.parts:
        quantities.parts = _by_name(quantities)
    elif set(quantities.parts) not in map(set, FORMS):
        raise InputError("columns must name u, re and im, or amplitude or intensity with phase")
    for name in [*quantities.parts.values(), *given]:
        if name in contents.skipped and given.get(name) != "skip":
            raise InputError(f"{name} cannot be used ({contents.skipped[name]}); name an array")
    return quantities


def potential_among(contents: Contents) -> str | None:
    """Return the array that is V. The rules for u would pick initial data from the same file.

    Return None if there is only one field, or its real and imaginary part: those rules will find
    it.
    """
    fields = [name for name in contents.arrays if names.quantity_of(name) not in (*AXES, "index")]
    named = list(filter(names.is_potential, fields))
    if len(fields) < 2 or not contents.has_names:
        return None
    if sorted(map(names.quantity_of, fields)) == ["im", "re"]:
        return None
    if len(named) == 1:
        return named[0]
    raise Ambiguity(
        f"it holds {', '.join(fields[:MOST_NAMES])}, and the potential is not clear from that",
        (Choice({"variable": contents.word_for(name)}) for name in named or fields),
    )


_QUANTITIES = (*dict.fromkeys(quantity for form in FORMS for quantity in form), *AXES, "skip")


def usual_columns(first: Array | None) -> list[str]:
    """Return what the columns of a table without a header often are, given the `first`."""
    on_a_line = ["skip,x,re,im", "x,re,im", "x,u", "re,im"]
    if is_even(first):  # in 2D and 3D each x comes several times
        return on_a_line
    return [*on_a_line, "x,y,re,im", "x,y,u", "x,y,z,re,im", "x,y,z,u"]


def columns_of(matrix: Array) -> Array:
    """Return the columns of a matrix as a table, which are its longer vectors."""
    return matrix if len(matrix) < matrix.shape[1] else matrix.T


def _split_into_columns(contents: Contents, name: str) -> None:
    """Turn a matrix into a table."""
    for number, column in enumerate(columns_of(contents.arrays.pop(name).values), 1):
        contents.columns.append(f"column {number} of {name}")
        contents.add(contents.columns[-1], column)


def _join_columns(contents: Contents) -> None:
    """Turn a table into a matrix."""
    columns = [contents.arrays.pop(name).values for name in contents.columns if name != "index"]
    shape = (len(columns[0]), len(columns))
    contents.arrays["the table"] = Variable(shape, partial(np.stack, columns, axis=1))
    contents.columns, contents.has_names = [], True


def _is_matrix(contents: Contents, options: ReadOptions) -> bool:
    """Return whether a table without a header is a field in 2D, or has its quantities in rows."""
    if contents.has_names or set(contents.columns) - set(contents.arrays):
        return False
    if "=" in (options.columns or "") or options.variable:
        return False
    rows = contents.arrays[contents.columns[0]].size
    if options.columns:
        return options.columns.count(",") + 1 == rows < len(contents.columns)
    return len(options.axes or "") == 2 or rows <= 3 < len(contents.columns)


def _matrix_meant(contents: Contents, options: ReadOptions) -> str | None:
    """Return the matrix whose columns the option `columns` describes by order or number."""
    words = [entry.partition("=")[2].strip() for entry in (options.columns or "").split(",")]
    if contents.columns or not options.columns or not all(w.isdecimal() or not w for w in words):
        return None
    among = [contents.find(options.variable)] if options.variable else list(contents.arrays)
    matrices = [n for n, array in contents.arrays.items() if n in among and len(array.shape) == 2]
    if len(matrices) > 1:
        raise Ambiguity(
            f"columns may describe {' or '.join(matrices)}",
            (Choice({"variable": contents.word_for(name)}) for name in matrices),
        )
    return matrices[0] if matrices else None


def _as_given(contents: Contents, columns: str) -> dict[str, str]:
    """Return the quantities by name, for `columns` such as x,re,im or x=t,u=psi."""
    entries = [entry.strip() for entry in columns.split(",")]
    if all("=" in entry for entry in entries):
        split = [entry.partition("=") for entry in entries]
        pairs = [
            (contents.find(word.strip()), quantity.strip().lower()) for quantity, _, word in split
        ]
    elif len(entries) == len(contents.columns):
        quantities = ["skip" if entry in ("-", "_") else entry.lower() for entry in entries]
        pairs = list(zip(contents.columns, quantities, strict=True))
    else:
        raise InputError(
            f"columns names {len(entries)} columns, and it has {len(contents.columns)}; write "
            "skip for one to leave out, or pick by name, as in x=t,u=psi"
        )
    quantities = [quantity for _, quantity in pairs]
    for quantity in dict.fromkeys(quantities):
        if quantity not in _QUANTITIES:
            raise InputError(
                f"columns: {quantity!r} is unknown; {suggestion(quantity, _QUANTITIES)}"
            )
        if quantity != "skip" and quantities.count(quantity) > 1:
            raise InputError(f"columns names {quantity} twice; name it once")
    given = dict(pairs)
    if len(given) < len(pairs):
        raise InputError("columns gives one array two meanings; give it one")
    return given


def _by_position(contents: Contents, has_length: bool) -> dict[str, str]:
    """Return the quantities of unnamed columns: u, re im, x re im, or x and a complex u."""
    columns = [name for name in contents.columns if name != "index"]

    def assigned(quantities: str) -> dict[str, str]:
        return dict(zip(columns, quantities.split(","), strict=False))

    def choice(quantities: str) -> Choice:
        if quantities.count(",") + 1 == len(contents.columns):
            return Choice({"columns": quantities})
        return Quantities(contents).choice(assigned(quantities))

    as_field = Choice({"axes": "xy"}, "if they are a field in 2D")
    if len(columns) > 3 or set(columns) - set(contents.arrays):
        leading = contents.arrays.get(columns[0])  # None if it is text
        usual = usual_columns(leading.real_values if leading else None)
        usual = [quantities for quantities in usual if quantities.count(",") < len(columns)]
        as_frames = [
            Choice({"axes": "xt"}, "if each column is a time"),
            Choice({"axes": "tx"}, "if each row is"),
        ]
        raise Ambiguity(
            f"it has {len(columns)} columns and no header",
            [*map(choice, usual), as_field, *as_frames],
        )
    if len(columns) == 1:
        return assigned("u")
    first, second = (contents.arrays[name].values for name in columns[:2])
    first, steps = first.real, np.diff(first.real)
    if len(columns) == 2 and not np.iscomplexobj(second):
        if (steps > 0).all() or (steps < 0).all() or (len(first) > 8 and is_even(first[:8])):
            raise Ambiguity(
                "the first of two columns is monotone, so it may be x or the real part",
                map(choice, ("x,u", "re,im")),
            )
        return assigned("re,im")
    u = "u" if len(columns) == 2 else "re,im"
    if len(columns) == 3 and not is_even(first):
        raise Ambiguity("the first column is uneven", map(choice, ("x,re,im", "x,y,u")))
    if not numbers_the_rows(first):
        return assigned(f"x,{u}")
    if not has_length:
        raise Ambiguity(
            "the first column may be x or number the rows", map(choice, (f"x,{u}", f"skip,{u}"))
        )
    return assigned(f"skip,{u}")


def assign_quantities(contents: Contents, options: ReadOptions, has_length: bool) -> Quantities:
    """Return the quantities. The options may turn a table in `contents` into a matrix, or back."""
    variable = options.variable
    if _is_matrix(contents, options):
        _join_columns(contents)
    if matrix := _matrix_meant(contents, options):
        _split_into_columns(contents, matrix)
        variable = None  # it has named the matrix
    given = {}
    if options.columns:
        given = _as_given(contents, options.columns)
    elif not contents.has_names and not variable:
        given = _by_position(contents, has_length)
    return find_quantities(contents, given, variable)
