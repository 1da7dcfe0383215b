"""The roles of columns: as `columns` gives them, or by their place in a table without a header."""

from functools import partial

import numpy as np

from lownls.base.errors import InputError, suggestion
from lownls.io.contents import Answers, Contents, Variable
from lownls.io.names import AXES
from lownls.io.period import is_even, numbers_the_rows
from lownls.io.questions import Question, Reading
from lownls.io.roles import FORMS, Roles, find_roles
from lownls.space.grid import Array

_ROLES = (*dict.fromkeys(role for form in FORMS for role in form), *AXES, "skip")


def usual_columns(first: Array | None) -> list[str]:
    """What the first columns of a table without a header often are, given the `first`."""
    on_a_line = ["skip,x,re,im", "x,re,im", "x,u", "re,im"]
    if is_even(first):  # in 2D and 3D each x comes several times
        return on_a_line
    return [*on_a_line, "x,y,re,im", "x,y,u", "x,y,z,re,im", "x,y,z,u"]


def columns_of(matrix: Array) -> Array:
    """As a table, a matrix has its longer vectors for columns."""
    return matrix if len(matrix) < matrix.shape[1] else matrix.T


def _split_into_columns(contents: Contents, name: str) -> None:
    """A matrix becomes a table."""
    for number, column in enumerate(columns_of(contents.arrays.pop(name).values), 1):
        contents.columns.append(f"column {number} of {name}")
        contents.add(contents.columns[-1], column)


def _join_columns(contents: Contents) -> None:
    """A table becomes a matrix."""
    columns = [contents.arrays.pop(name).values for name in contents.columns if name != "index"]
    shape = (len(columns[0]), len(columns))
    contents.arrays["the table"] = Variable(shape, partial(np.stack, columns, axis=1))
    contents.columns, contents.has_names = [], True


def _is_matrix(contents: Contents, answers: Answers) -> bool:
    """Whether a table without a header is a field in 2D, or has its quantities in rows."""
    if contents.has_names or set(contents.columns) - set(contents.arrays):
        return False
    if "=" in (answers.columns or "") or answers.variable:
        return False
    rows = contents.arrays[contents.columns[0]].size
    if answers.columns:
        return answers.columns.count(",") + 1 == rows < len(contents.columns)
    return len(answers.axes or "") == 2 or rows <= 3 < len(contents.columns)


def _matrix_meant(contents: Contents, answers: Answers) -> str | None:
    """The matrix whose columns `columns` describes, by their order or their numbers."""
    words = [entry.partition("=")[2].strip() for entry in (answers.columns or "").split(",")]
    if contents.columns or not answers.columns or not all(w.isdecimal() or not w for w in words):
        return None
    among = [contents.find(answers.variable)] if answers.variable else list(contents.arrays)
    matrices = [n for n, array in contents.arrays.items() if n in among and len(array.shape) == 2]
    if len(matrices) > 1:
        raise Question(
            f"columns may describe {' or '.join(matrices)}",
            [Reading({"variable": contents.word_for(name)}) for name in matrices],
        )
    return matrices[0] if matrices else None


def _as_given(contents: Contents, columns: str) -> dict[str, str]:
    """name → role, for `columns` such as x,re,im or x=t,u=psi."""
    entries = [entry.strip() for entry in columns.split(",")]
    if all("=" in entry for entry in entries):
        split = [entry.partition("=") for entry in entries]
        pairs = [(contents.find(word.strip()), role.strip().lower()) for role, _, word in split]
    elif len(entries) == len(contents.columns):
        roles = ["skip" if entry in ("-", "_") else entry.lower() for entry in entries]
        pairs = list(zip(contents.columns, roles, strict=True))
    else:
        raise InputError(
            f"columns names {len(entries)} columns, and it has {len(contents.columns)}; write "
            "skip for one to leave out, or pick by name, as in x=t,u=psi"
        )
    roles = [role for _, role in pairs]
    for role in roles:
        if role not in _ROLES:
            raise InputError(f"columns: {role!r} is unknown; {suggestion(role, _ROLES)}")
        if role != "skip" and roles.count(role) > 1:
            raise InputError(f"columns names {role} twice; name it once")
    given = dict(pairs)
    if len(given) < len(pairs):
        raise InputError("columns gives one array two roles; give it one")
    return given


def _by_position(contents: Contents, has_length: bool) -> dict[str, str]:
    """name → role for a table without a header: u, re im, x re im, or x and a complex u."""
    columns = [name for name in contents.columns if name != "index"]

    def assigned(roles: str) -> dict[str, str]:
        return dict(zip(columns, roles.split(","), strict=False))

    def reading(roles: str) -> Reading:
        if roles.count(",") + 1 == len(contents.columns):
            return Reading({"columns": roles})
        return Roles(contents).reading(assigned(roles))

    as_field = Reading({"axes": "xy"}, "if they are a field in 2D")
    if len(columns) > 3 or set(columns) - set(contents.arrays):
        leading = contents.arrays.get(columns[0])  # None if it is text
        usual = usual_columns(leading.real_values if leading else None)
        usual = [roles for roles in usual if roles.count(",") < len(columns)]
        as_frames = [
            Reading({"axes": "xt"}, "if each column is a time"),
            Reading({"axes": "tx"}, "if each row is"),
        ]
        raise Question(
            f"it has {len(columns)} columns and no header",
            [*map(reading, usual), as_field, *as_frames],
        )
    if len(columns) == 1:
        return assigned("u")
    first, second = (contents.arrays[name].values for name in columns[:2])
    first, steps = first.real, np.diff(first.real)
    if len(columns) == 2 and not np.iscomplexobj(second):
        if (steps > 0).all() or (steps < 0).all() or (len(first) > 8 and is_even(first[:8])):
            raise Question(
                "the first of two columns is monotone, so it may be x or the real part",
                map(reading, ("x,u", "re,im")),
            )
        return assigned("re,im")
    u = "u" if len(columns) == 2 else "re,im"
    if len(columns) == 3 and not is_even(first):
        raise Question("the first column is uneven", map(reading, ("x,re,im", "x,y,u")))
    if not numbers_the_rows(first):
        return assigned(f"x,{u}")
    if not has_length:
        raise Question(
            "the first column may be x or number the rows", map(reading, (f"x,{u}", f"skip,{u}"))
        )
    return assigned(f"skip,{u}")


def assign_roles(contents: Contents, answers: Answers, has_length: bool) -> Roles:
    """`contents` is recast if the answers make a table a matrix, or a matrix a table."""
    variable = answers.variable
    if _is_matrix(contents, answers):
        _join_columns(contents)
    if matrix := _matrix_meant(contents, answers):
        _split_into_columns(contents, matrix)
        variable = None  # it has named the matrix
    given = {}
    if answers.columns:
        given = _as_given(contents, answers.columns)
    elif not contents.has_names and not variable:
        given = _by_position(contents, has_length)
    return find_roles(contents, given, variable)
