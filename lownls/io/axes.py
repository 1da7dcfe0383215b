"""Decides what each axis of u is, and takes one time out of many.

We list the layouts that agree with the file and with the answers. If they all come to the same
field, that is read; if not, we ask.
"""

from dataclasses import replace

from lownls.base.errors import InputError
from lownls.io.columns import columns_of, usual_columns
from lownls.io.contents import Answers
from lownls.io.coordinates import Axis, one_of
from lownls.io.layouts import Layouts
from lownls.io.period import is_even
from lownls.io.questions import Question, Reading
from lownls.io.roles import Roles
from lownls.space.grid import Array


def _in_one_dimension(found: list[Axis], roles: Roles) -> Axis:
    """x, or else t, y or z: with one axis, it is that of space whatever it is called."""
    named = [axis for axis in found if axis.label not in ("", "k") and axis.name]
    # The user's word counts most, then the dimension that u has, then the name.
    rivals = [axis for axis in named if roles.given.get(axis.name) == "x"]
    rivals = rivals or [axis for axis in named if axis.is_attached] or named
    rivals = (
        [axis for axis in rivals if axis.label == "x"]
        or [axis for axis in rivals if is_even(axis.points)]
        or rivals
    )
    return one_of(rivals, roles) if rivals else Axis("x")


def _relabelled(layouts: Layouts, labels: dict[str, str], meaning: str) -> Reading:
    """The answer that gives the file's t or z other `labels`, old → new."""
    roles = {layouts.known[old].name: new for old, new in labels.items()}
    layout = layouts.answers.axes or ""
    if "z" not in layout:
        return layouts.roles.reading(roles, meaning)
    # `axes` has been given in the file's own letters, so it changes with them.
    return layouts.roles.reading(roles, meaning, axes=layout.translate(str.maketrans(labels)))


def _settle_evolution(layouts: Layouts, has_z_and_t: bool) -> None:
    """u evolves in t; but in optics it evolves in z, and t is the axis that it disperses along.

    Asks if that is open. In `layouts.known`, a z that u evolves in becomes its t.
    """
    known, roles, given_axes = layouts.known, layouts.roles, layouts.answers.axes or ""
    if "t" in roles.given.values():
        return
    t, z, free = known.get("t"), known.get("z"), layouts.free_label()
    if has_z_and_t and t and t.name and z and z.name:
        in_z = _relabelled(
            layouts, {"t": free, "z": "t"}, f"if it evolves in {z.name}, as in a fibre"
        )
        in_t = _relabelled(layouts, {"z": free, "t": "t"}, f"if it evolves in {t.name}")
        raise Question(f"u may evolve in {z.name} or in {t.name}", [in_z, in_t])
    if z and (z.name in roles.given or "z" in given_axes):  # the user has made it one of space
        return
    lone, described = t or z, layouts.described()
    if lone and lone.name and not given_axes and not described & {"x", "y"}:
        as_time = roles.reading({lone.name: "t"}, f"if it evolves in {lone.name}")
        as_space = roles.reading(
            {lone.name: free}, f"if it is a function of {lone.name} at each time"
        )
        raise Question(
            f"u may evolve in {lone.name}, or in the axis that has no coordinate",
            [as_time, as_space],
        )
    if z and not t and "y" not in described:  # a beam u(x, z)
        known["t"] = replace(known.pop("z"), label="t")


def _slices(axis: Axis, count: int) -> list[Reading]:
    times = f"{count} values of {axis.name}" if axis.name else f"{count} frames"
    return [
        Reading({"slice": 1}, f"for the first of {times}"),
        Reading({"slice": -1}, "for the last"),
    ]


def _as_columns(layouts: Layouts) -> list[Reading]:
    """The ways to read a matrix with two or three rows or columns as a table."""
    shape, answers = layouts.shape, layouts.answers
    is_narrow = len(shape) == 2 and min(shape) <= 3 < max(shape)
    if not is_narrow or len(layouts.known) == 2 or answers.axes or answers.slice or answers.columns:
        return []
    matrix = layouts.roles.first_part.values
    if matrix.ndim != 2:  # u has come from a table already
        return []
    first = columns_of(matrix)[0].real
    usual = [roles for roles in usual_columns(first) if roles.count(",") + 1 == min(shape)]
    if "x" in layouts.known:
        usual = [roles for roles in usual if "x" not in roles]
    return [Reading({"columns": roles}, "for a table") for roles in usual]


def _ask_layout(layouts: Layouts, choices: list[str]) -> Question:
    readings = _as_columns(layouts)
    with_time = [layout for layout in choices if "t" in layout]
    for layout in choices:
        if with_time == [layout]:
            place = layout.index("t")
            readings += _slices(layouts.axes(layout)[place], layouts.shape[place])
        else:
            readings.append(Reading({"axes": layout}, f"for u[{', '.join(layout)}]"))
    t, roles, answers = layouts.known.get("t"), layouts.roles, layouts.answers
    if t and t.name and not (t.name in roles.given or answers.slice or answers.axes):
        as_space = {t.name: layouts.free_label()}
        readings.append(roles.reading(as_space, f"if {t.name} is an axis of space"))
    if choices == with_time and len(choices) == 1:
        return Question("u is given at several times", readings)
    return Question(f"the shape {layouts.shape} does not show what each axis is", readings)


def _remark_on_order(layouts: Layouts, layout: str) -> None:
    """Say which axis of a square was taken for x, if another program may have transposed it."""
    contents = layouts.roles.contents
    sizes = [n for label, n in zip(layout, layouts.shape, strict=True) if label != "t"]
    if contents.shows_axis_order or len(set(sizes)) == len(sizes):
        return
    letters = [label for label in layout if label != "t"]
    reverse = "".join(label if label == "t" else letters.pop() for label in layout)
    contents.remarks.append(
        f"axis {layout.index('x') + 1} is taken for x; Julia and Fortran store the axes in "
        f"reverse, so for their files say `axes: {reverse}`"
    )


def _choose_layout(layouts: Layouts, is_one_field: bool) -> str:
    answers = layouts.answers
    choices = layouts.possible()
    if answers.slice is not None:
        choices = [layout for layout in choices if "t" in layout]
        if not choices:
            raise Question(
                "u has no axis of time to slice",
                [
                    layouts.roles.reading({axis.name: "t"}, f"if it evolves in {axis.name}")
                    for axis in layouts.known.values()
                    if axis.name and axis.label != "x"
                ],
            )
    elif (is_one_field or layouts.is_all_space()) and not _as_columns(layouts):
        choices = [layout for layout in choices if "t" not in layout] or choices
    distinct = layouts.distinct(choices)
    layout = distinct[0]
    if len(distinct) > 1 or ("t" in layout and answers.slice is None):
        raise _ask_layout(layouts, distinct)
    if len(choices) > 1:
        _remark_on_order(layouts, layout)
    return layout


def find_axes(
    shape: tuple[int, ...], found: list[Axis], roles: Roles, answers: Answers, is_one_field: bool
) -> list[Axis]:
    """An axis for each of `shape`, from the coordinates that were `found`.

    `is_one_field` says that the caller knows all axes to be of space.
    """
    if answers.axes:
        letters = set(answers.axes) & set("xyzt")
        if len(answers.axes) != len(shape) or len(letters) != len(shape):
            raise InputError(f"axes needs one of x, y, z and t for each axis of u, {shape}")
    if len(shape) > 4:
        raise InputError(f"u must have 1 to 3 axes, and one more for time, not the shape {shape}")
    if len(shape) == 1:
        if answers.slice is not None:
            raise InputError(
                "u has one axis, so there is nothing to slice; pick a column with variable"
            )
        return [replace(_in_one_dimension(found, roles), label="x")]
    if answers.axes:  # it counts for more than the bare name of a dimension
        found = [axis for axis in found if axis.name]
    known = {}
    for label in "xyzt":
        if rivals := [axis for axis in found if axis.label == label]:
            known[label] = one_of(rivals, roles)
    layouts = Layouts(shape, known, any(not axis.label for axis in found), roles, answers)
    # A coordinate that no layout has room for belongs to another array.
    possible = replace(layouts, answers=Answers()).possible()
    layouts.known = {label: axis for label, axis in known.items() if label in "".join(possible)}
    _settle_evolution(layouts, any("z" in layout and "t" in layout for layout in possible))
    return layouts.axes(_choose_layout(layouts, is_one_field))


def at_one_time(u: Array, axes: list[Axis], choice: int) -> tuple[Array, list[Axis], str]:
    """u and its axes without the axis of time, and a remark on which time is left."""
    place = [axis.label for axis in axes].index("t")
    count, time = u.shape[place], axes[place]
    if not 0 < abs(choice) <= count:
        raise InputError(f"slice counts from 1 to {count}, or back from -1; it is {choice}")
    index = choice - 1 if choice > 0 else count + choice
    remark = f"slice {index + 1} of {count}"
    if time.points is not None:
        remark += f", {time.name} = {time.points[index]:.8g}"
    return u.take(index, place), axes[:place] + axes[place + 1 :], remark
