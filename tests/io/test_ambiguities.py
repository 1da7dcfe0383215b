"""Each answer that a question offers works, and settles nothing but what was asked."""

import gzip
import random
import re

import h5py
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.io import savemat

import lownls
from lownls import Grid, read_data
from lownls.initial.from_file import potential_from_file
from lownls.io.export import write_solution
from lownls.io.reader import on_domain

X = np.arange(16) * 0.625 - 5
Y = np.arange(12) * 2.0
T = np.linspace(0, 1, 5)
U = (2 + np.sin(0.2 * np.pi * X + 1)) * np.exp(0.4j * np.pi * X)
FIELD = np.outer(U, 2 + np.sin(np.pi * Y / 12 + 1))
SQUARE = np.outer(U, U**2)
FRAMES = np.outer(U, np.exp(1j * T))


def offers(error):
    """The answers in a message, as a user would copy them into a study file."""
    readings = str(error).partition("; say ")[2].split(", or ")
    found = [yaml.safe_load("\n".join(re.findall(r"`(\w+: .*?)`", text))) for text in readings]
    return [answers for answers in found if answers]


def outcomes(path, **given):
    """Follow every offer to its end, which must be a field. Yields the answers and the field."""
    try:
        yield given, read_data(path, **given)
    except ValueError as error:
        assert "; say " in str(error), f"{given} was offered: {error}"
        for answers in offers(error):
            assert given | answers != given
            yield from outcomes(path, **given | answers)


def saved(tmp_path, arrays):
    np.savez(path := tmp_path / "u.npz", **arrays)
    return path


# The arrays in a file; and for each full set of answers that it leads to, the field and its period.
CASES = {
    "a fibre": (
        {"t": X, "z": T, "A": FRAMES.T},
        {
            "columns: x=t,t=z; slice: 1": (U, 10),
            "columns: x=t,t=z; slice: -1": (FRAMES[:, -1], 10),
            "columns: x=z,t=t; slice: 1": (FRAMES[0], 1.25),
            "columns: x=z,t=t; slice: -1": (FRAMES[-1], 1.25),
        },
    ),
    "a fibre without z": (
        {"t": X, "A": FRAMES.T},
        {
            "columns: t=t; slice: 1": (FRAMES[0], 2 * np.pi),
            "columns: t=t; slice: -1": (FRAMES[-1], 2 * np.pi),
            "columns: x=t; slice: 1": (U, 10),
            "columns: x=t; slice: -1": (FRAMES[:, -1], 10),
        },
    ),
    "times": (
        {"x": X, "t": T, "u": FRAMES},
        {
            "slice: 1": (U, 10),
            "slice: -1": (FRAMES[:, -1], 10),
            "columns: y=t": (FRAMES, (10, 1.25)),
        },
    ),
    "z and t for one axis": (
        {"x": X, "z": 2 * T, "t": T**2, "u": FRAMES},
        {"axes: xz": (FRAMES, (10, 2.5)), "slice: 1": (U, 10), "slice: -1": (FRAMES[:, -1], 10)},
    ),
    "uneven times": (
        {"x": X, "t": T**2, "u": FRAMES},
        {"slice: 1": (U, 10), "slice: -1": (FRAMES[:, -1], 10)},
    ),
    "two parts": (
        {"x": X, "y": Y, "wI": FIELD.imag, "wR": FIELD.real},
        {
            "columns: re=wR,im=wI": (FIELD, (10, 24)),
            "variable: wI": (FIELD.imag, (10, 24)),
            "variable: wR": (FIELD.real, (10, 24)),
        },
    ),
    "a count and a spacing": (
        {"nx": 16, "dx": 0.625, "psi": FRAMES},
        {
            "slice: 1; length: 10.0": (U, 10),
            "slice: -1; length: 10.0": (FRAMES[:, -1], 10),
            "axes: xy; length: [10.0, 3.125]": (FRAMES, (10, 3.125)),
        },
    ),
    "a square with x": (
        {"x": X, "u": SQUARE},
        {
            "axes: xy": (SQUARE, 10),
            "axes: yx": (SQUARE, 10),
            "axes: xt; slice: 1": (SQUARE[:, 0], 10),
            "axes: xt; slice: -1": (SQUARE[:, -1], 10),
            "axes: tx; slice: 1": (SQUARE[0], 10),
            "axes: tx; slice: -1": (SQUARE[-1], 10),
        },
    ),
    "two periods": (
        {"Lx": 10, "Ly": 24, "u": FIELD},
        {"length: [10.0, 24.0]": (FIELD, (10, 24))},
    ),
    "an unknown coordinate": ({"s": X, "u": U}, {"columns: x=s": (U, 10)}),
    "two coordinates": (
        {"t": X, "z": 2 * X, "u": U},
        {"columns: x=t": (U, 10), "columns: x=z": (U, 20)},
    ),
    "an angle": (
        {"x": X, "amp": abs(U), "phase": np.angle(U, deg=True)},
        {
            "columns: amplitude=amp,degrees=phase": (U, 10),
            "columns: amplitude=amp,phase=phase": (abs(U) * np.exp(1j * np.angle(U, deg=True)), 10),
        },
    ),
    "a density": (
        {"x": X, "density": abs(U) ** 2},
        {"holds: intensity": (abs(U), 10), "holds: values": (abs(U) ** 2, 10)},
    ),
    "a matrix beside x": (
        {"x": X, "u": np.c_[U.real, U.imag]},
        {"columns: re,im": (U, 10), "slice: 1": (U.real, 10), "slice: -1": (U.imag, 10)},
    ),
    "one axis that may repeat": (
        {"u": np.vstack([FIELD, FIELD[:1]])},
        {
            "endpoint: drop,auto": (FIELD, 2 * np.pi),
            "endpoint: keep,auto": (np.vstack([FIELD, FIELD[:1]]), 2 * np.pi),
        },
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_offer_reads_the_field_that_it_describes(name, tmp_path):
    arrays, expected = CASES[name]
    found = {
        "; ".join(f"{key}: {value}" for key, value in answers.items()): data
        for answers, data in outcomes(saved(tmp_path, arrays))
    }
    assert found.keys() == expected.keys()
    for answers, (u, length) in expected.items():
        np.testing.assert_allclose(found[answers].u, u, rtol=1e-13, err_msg=answers)
        assert found[answers].grid.length == pytest.approx(length), answers


def any_ambiguous_file(seed):
    """Arrays that leave much open, and the periods that they could have been meant to have."""
    chance = random.Random(seed)
    u = chance.choice([U, U, FIELD, FIELD.T, FRAMES, SQUARE, FIELD[..., None] * (1 + T)])
    arrays = chance.choice(
        [
            {"u": u},
            {"a": u.real, "b": u.imag},
            {"u": u.real, "v": u.imag},
            {"u_hat": u},
            {"density": abs(u) ** 2},
            {"amp": abs(u), "phase": np.angle(u, deg=True)},
        ]
    )
    arrays |= chance.choice([{"x": X}, {"t": X}, {"z": X}, {"s": X}, {"dx": 0.625, "N": 16}])
    others = {"y": Y, "t": T, "z": T, "mu": 2, "dt": 0.1, "L": 10, "steps": 3 * T}
    return dict(chance.sample(list(others.items()), 2)) | arrays


def test_every_offer_works_and_none_falls_back_on_the_default_period(tmp_path):
    count = 0
    for seed in range(40):
        for answers, data in outcomes(saved(tmp_path, any_ambiguous_file(seed))):
            count += 1
            # The only coordinate may have been declared the time; then nothing is left unread.
            if 2 * np.pi in data.grid.lengths:
                assert re.search(r"slice \d+ of 16", data.description), (seed, answers)
    assert count > 100


@pytest.mark.parametrize(
    "table",
    [
        np.c_[X, U.real],
        np.c_[np.arange(16), U.real, U.imag],
        np.c_[X, U.real, U.imag, abs(U)],
        np.c_[np.repeat(X, 12), np.tile(Y, 16), FIELD.real.ravel()],
        np.c_[np.repeat(X, 12), np.tile(Y, 16), FIELD.real.ravel(), FIELD.imag.ravel()],
        np.array([X, U.real, U.imag]),
        FIELD.real,
    ],
)
def test_a_table_without_a_header_offers_the_field_that_it_holds(table, tmp_path):
    np.savetxt(path := tmp_path / "u.txt", table)
    with pytest.raises(ValueError, match="; say "):
        read_data(path)
    fields = [data.u for _, data in outcomes(path)]
    assert any(np.array_equal(u, v) for u in fields for v in (U, U.real, FIELD, FIELD.real))


def test_the_command_takes_the_offers_as_they_are_printed(cli, tmp_path):
    path = saved(tmp_path, CASES["a count and a spacing"][0])
    command = ["solve", "--initial", path, "--t-end", 0, "--tau", 1, "--out", tmp_path / "v.npz"]
    status, printed = cli(*command, "--axes", "xy")
    (length,) = re.findall(r"`length: (.*?)`", printed)
    assert (status, cli(*command, "--axes", "xy", "--length", length)[0]) == (2, 0)


def test_a_fault_is_named_in_place_of_a_question_without_an_answer(tmp_path):
    with pytest.raises(ValueError, match="x is uneven"):
        read_data(saved(tmp_path, {"x": X**3, "a": U, "b": U}))


@pytest.mark.parametrize(
    "hint",
    [
        {"L": 10},
        {"dt": 0.1},
        {"xmin": -5},
        {"box_size": 10},
        {"domain": [-5, 5]},
        {"x": "linspace(-5, 5)"},
        {"t": np.full(16, np.nan)},
        {"k": np.fft.fftfreq(16)},
        {"note": "the period is 10"},
        {"wavelength": X},
        {"L_box": 10},
        {"grid_spacing": 0.625},
        {"time_window": 10},
        {"half_width": 5},
        {"x_start": -5},
        {"xstep": 0.625},
        {"f": np.fft.fftfreq(16, 0.625)},
        {"s": np.linspace(-5, 5, 17)},
        {"index": X},
        {"settings": {"L": 10}},
    ],
    ids=lambda hint: next(iter(hint)),
)
@pytest.mark.parametrize("answers", [{}, {"variable": "u"}, {"columns": "u=u"}])
def test_the_default_period_is_not_used_beside_a_hint(hint, answers, tmp_path):
    path = saved(tmp_path, {"u": U, **hint})
    with pytest.raises(ValueError, match=r"may give the period.*`length` with"):
        read_data(path, holds="values", **answers)
    assert read_data(path, holds="values", length=7, **answers).grid.length == 7


@pytest.mark.parametrize(
    "form", ["# L = 8*pi\n{}", "period 40\n{}", "{}# dx: 0.1\n", "# 16 9.5\n{}"]
)
def test_a_hint_in_a_title_or_a_comment(form, tmp_path):
    rows = "".join(f"{z.real},{z.imag}\n" for z in U)
    (path := tmp_path / "u.csv").write_text(form.format("re,im\n" + rows))
    with pytest.raises(ValueError, match="may give the period") as question:
        read_data(path)
    assert not offers(question.value)


def test_without_a_hint_it_reads_as_a_bare_array(tmp_path):
    for u, more in ((U, {"mu": 1, "N": 16, "t": T}), (FRAMES, {"mu": 1}), (SQUARE, {"N": 16})):
        assert read_data(saved(tmp_path, {"u": u, **more})).grid == Grid(u.shape)


@pytest.mark.parametrize("name", ["t_end", "steps", "step", "h_bar", "max_error", "end", "time"])
def test_a_parameter_of_the_run_is_no_hint(name, tmp_path):
    assert read_data(saved(tmp_path, {"u": U, name: 3, "i": np.arange(16)})).grid == Grid(16)


@pytest.mark.parametrize("name", ["u", None])
def test_the_index_of_a_pandas_table_may_be_x(name, tmp_path):
    pd.Series(U, index=X, name=name).to_csv(path := tmp_path / "u.csv")
    ((_, data),) = outcomes(path)
    assert (data.grid.x.tolist(), data.u.tolist()) == (X.tolist(), U.tolist())
    pd.Series(U, name=name).to_csv(path)
    assert read_data(path).grid == Grid(16)


def workbook(tmp_path, sheets):
    with pd.ExcelWriter(path := tmp_path / "u.xlsx") as book:
        for title, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=title, index=False)
    return path


def test_another_sheet_of_numbers_may_give_the_period(tmp_path):
    path = workbook(tmp_path, {"field": {"re": U.real, "im": U.imag}, "settings": {"L": [10]}})
    with pytest.raises(ValueError, match="settings may give the period"):
        read_data(path, "field")


def test_only_counts_with_a_letter_say_which_axis_is_x(tmp_path):
    for counts, axes in (({"nx": 16, "ny": 12}, "yx"), ({"N": 16}, "xy")):
        assert read_data(saved(tmp_path, {"u": FIELD.T, **counts}), length=(1, 2)).grid.axes == axes


def test_a_coordinate_can_be_left_out(tmp_path):
    path = saved(tmp_path, {"x": X[:7], "u": U})
    with pytest.raises(ValueError, match="skip=x"):
        read_data(path)
    assert read_data(path, columns="skip=x", length=3).grid == Grid(16, 3)
    assert read_data(path, columns="u=u", length=3).grid == Grid(16, 3)
    with pytest.raises(ValueError, match="x may give the period"):
        read_data(path, columns="u=u")


@pytest.mark.parametrize("more", [{"x": X}, {"nx": 16}, {"dx": 1}, {"N": 16}, {"s": X}, {"nt": 5}])
def test_an_axis_that_nothing_accounts_for_may_be_frames(more, tmp_path):
    path = saved(tmp_path, {"u": FRAMES, **more})
    with pytest.raises(ValueError, match="does not show what each axis is"):
        read_data(path, length=10)
    assert (read_data(path, length=10, axes="xt", slice=-1).u == FRAMES[:, -1]).all()
    assert read_data(path, length=(10, 3)).u.shape == (16, 5)


@pytest.mark.parametrize("given", [{"slice": -1}, {"slice": -1, "axes": "zt"}])
def test_slice_does_not_say_whether_z_or_t_evolves(given, tmp_path):
    path = saved(tmp_path, CASES["a fibre"][0])
    fibre, other = (data.u for _, data in outcomes(path, **given))
    assert (fibre == FRAMES[:, -1]).all()
    assert (other == FRAMES[-1]).all()


def test_axes_do_not_drop_a_coordinate(tmp_path):
    fibre = saved(tmp_path, CASES["a fibre"][0])
    assert [data.grid.length for _, data in outcomes(fibre, axes="tx", slice=1)] == [10]
    square = saved(tmp_path, {"x": X, "t": 2 * X, "u": SQUARE})
    assert [data.grid.length for _, data in outcomes(square, axes="xy")] == [(10, 20)]


def test_a_square_in_hdf5_says_which_axis_is_x(tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update(x=X, y=X, u=SQUARE)
    assert re.search("axis 1 is taken for x.*`axes: yx`", read_data(path).description)
    turned = read_data(path, axes="yx")
    assert (turned.grid.axes, "Julia" in turned.description) == ("yx", False)
    with h5py.File(path, "r+") as file:
        for axis, name in zip(file["u"].dims, "yx", strict=True):
            file[name].make_scale()
            axis.attach_scale(file[name])
    assert read_data(path).description == turned.description


def test_frames_beside_a_meshgrid(tmp_path):
    mesh = dict(zip("XY", np.meshgrid(X, X), strict=True))
    data = read_data(saved(tmp_path, {**mesh, "u": SQUARE[..., None] * (1 + T)}), slice=1)
    assert (data.grid.axes, (data.u == SQUARE).all()) == ("yx", True)


@pytest.mark.parametrize("name", ["u.npz", "u.mat", "u.h5"])
@pytest.mark.parametrize("shape", [(9,), (9, 9)])
def test_the_boundaries_of_a_stored_solution_survive_an_answer(name, shape, tmp_path):
    grid = Grid(shape, boundary="neumann", domain=(0, 1 / 3))
    solution = lownls.solve(
        lownls.PowerNLS(),
        "2 + cos(3*pi*x)",
        "strang",
        1,
        0.25,
        grid=grid,
        snapshots=[0, 0.5, 1],
        check=False,
    )
    write_solution(solution, path := tmp_path / name)
    for answers in ({}, {"variable": "u"}, {"columns": "u=u"}):
        data = read_data(path, **answers)
        assert (data.grid, (data.u == solution.u).all()) == (grid, True)
    data = read_data(path, "snapshots", slice=2)
    assert (data.grid, (data.u == solution.snapshots[1]).all()) == (grid, True)


def test_edited_coordinates_count_for_more_than_our_header(tmp_path):
    solution = lownls.solve(lownls.PowerNLS(), U, "strang", 0.1, 0.1, length=10, check=False)
    solution.save(path := tmp_path / "ours.npz")
    edited = dict(np.load(path)) | {"x": 2 * solution.x}
    assert read_data(saved(tmp_path, edited), "u").grid == Grid(16, 20)


def test_the_length_that_is_asked_for_goes_with_a_domain(tmp_path):
    data = read_data(saved(tmp_path, {"u": U, "L": 10}), length=10)
    assert on_domain(data, (0, 10), 10) == Grid(16, domain=(0, 10))
    with pytest.raises(ValueError, match="length is not that of the domain"):
        on_domain(data, (0, 11), 10)


def test_a_potential_is_on_the_grid_of_u(tmp_path):
    grid = Grid((16, 12), domain=[(-5, 5), (0, 24)])
    savemat(path := tmp_path / "V.mat", {"x": X, "u": FIELD.T, "V": FIELD.real.T, "dt": 0.1})
    assert (potential_from_file(path, grid)[0].values == FIELD.real).all()
    savemat(path, {"a": FIELD.real, "b": FIELD.imag})
    with pytest.raises(ValueError, match=r"`variable: a`.*--potential FILE:NAME"):
        potential_from_file(path, grid)


def test_column_numbers_in_a_workbook_are_not_taken_for_a_point(tmp_path):
    path = workbook(tmp_path, {"u": np.c_[U.real.round(), U.imag]})
    sizes = {answers.get("header"): data.u.size for answers, data in outcomes(path)}
    assert sizes == {True: 16, False: 17}


@pytest.mark.parametrize(
    ("first", "row", "expected"),
    [("16", "{}", U.real), ("16 10.0", "{} {}", U), ("16 10.0", "({},{})", U)],
)
def test_a_first_line_may_count_the_rows(first, row, expected, tmp_path):
    lines = [first, *(row.format(z.real, z.imag) for z in U)]
    (path := tmp_path / "u.dat").write_text("\n".join(lines))
    with pytest.raises(ValueError, match=r"line 1 may count the rows.*`header: yes`"):
        read_data(path)
    assert (read_data(path, header=True, length=10).u == expected).all()


def test_a_column_can_be_picked_after_the_sheet(tmp_path):
    path = workbook(tmp_path, {"2024": {"x": X, "u": U.real, "v": U.imag}, "mu": {"mu": [1]}})
    found = {answers["columns"]: data.u for answers, data in outcomes(path)}
    assert found.keys() == {"u=u", "u=v", "re=u,im=v"}
    with pytest.raises(ValueError, match='`variable: "2024"` for that sheet'):
        read_data(path)
    assert (read_data(path, 2024, columns="u=u").u == found["u=u"]).all()
    np.testing.assert_allclose(found["u=u"], U.real, rtol=1e-14)


def test_numbered_datasets_are_offered_by_their_whole_names(tmp_path):
    with h5py.File(path := tmp_path / "u.h5", "w") as file:
        file.update({"x": X, "psi/01": U, "psi/10": 2 * U})
    found = {answers["variable"]: data.u[0] for answers, data in outcomes(path)}
    assert found == {"psi.01": U[0], "psi.10": 2 * U[0]}


def test_no_offer_names_a_coordinate_that_is_then_ignored(tmp_path):
    np.savetxt(path := tmp_path / "u.dat", np.c_[np.arange(1, 17), X, U.real, U.imag])
    found = {answers.get("columns", ""): data for answers, data in outcomes(path)}
    assert not any("y" in columns for columns in found)
    data = found["skip,x,re,im"]
    assert (data.grid.length, data.u.tolist()) == (10, U.tolist())
    np.save(path := tmp_path / "u.npy", np.c_[X, U.real, U.imag])
    assert not any("y" in answers.get("columns", "") for answers, _ in outcomes(path))
    # The user may still say so, as for a cut through a plane.
    np.save(path, np.c_[X, 2 * X, U.real])
    assert read_data(path, columns="x,y,u").grid.length == 10


def test_the_length_of_a_square_does_not_move_its_second_axis(tmp_path):
    path = saved(tmp_path, {"x": X, "u": SQUARE})
    for length in (None, 10, (10, 10)):
        grid = read_data(path, axes="xy", length=length).grid
        assert grid == Grid((16, 16), domain=(-5, 5))


def test_a_compressed_run_does_not_lose_its_clock_and_equation_in_silence(tmp_path):
    solution = lownls.solve(lownls.PowerNLS(), U, "strang", 0.1, 0.1, length=10, check=False)
    solution.save(path := tmp_path / "u.npz")
    path.write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(ValueError, match="unpack it to continue it"):
        read_data(path)
    assert (read_data(path, "u").u == solution.u).all()
