"""Any field, in any form, reads back equal or raises a question that can be answered."""

import random
import re

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from lownls import Grid, read_data


def as_matlab_73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            array = np.atleast_2d(array).T
            if np.iscomplexobj(array):
                part = array.real.dtype
                array = np.ascontiguousarray(array).view([("real", part), ("imag", part)])
            file.create_dataset(name, data=array).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("note", data=[72, 105]).attrs["MATLAB_class"] = np.bytes_("char")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def as_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.create_group("run/fields").update(arrays)
        file["elsewhere"] = h5py.ExternalLink("absent.h5", "/u")


def as_octave(path, arrays):
    text = "# Created by Octave 8.4.0\n"
    text += "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n"
    text += "# name: <cell-element>\n# type: scalar\n3\n\n\n"
    text += f"# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: {len(arrays)}\n"
    for name, array in arrays.items():
        array, is_complex = np.atleast_2d(array), np.iscomplexobj(array)
        text += f"# name: {name}\n# type: {'float ' * (array.real.itemsize == 4)}"
        text += f"{'complex ' * is_complex}matrix\n"
        if array.ndim == 2:
            text += "# rows: {}\n# columns: {}\n".format(*array.shape)
        else:
            text += f"# ndims: 3\n {' '.join(map(str, array.shape))}\n"
        for row in (array if array.ndim == 2 else array.reshape(-1, 1, order="F")).tolist():
            text += "".join(f" ({z.real},{z.imag})" if is_complex else f" {z}" for z in row) + "\n"
    path.write_text(text)


def as_npz(path, arrays):
    with path.open("wb") as file:
        np.savez(file, **arrays, settings={"mu": 1})


CONTAINERS = [
    as_matlab_73,
    as_hdf5,
    as_octave,
    as_npz,
    lambda path, arrays: savemat(path, arrays, appendmat=False),
    lambda path, arrays: savemat(path, {"data": arrays}, appendmat=False, do_compression=True),
]


def as_text(path, columns, chance):
    separator = chance.choice([",", ";", "\t", " ", "|"])
    decimal = chance.choice(".,") if separator != "," else "."
    table = pd.DataFrame({name: array.ravel() for name, array in columns.items()})
    if separator != " " and chance.random() < 0.3:
        table["remarks"] = chance.choices(["fine", "see log", ""], k=len(table))
    table[chance.sample(list(table), len(table.columns))].to_csv(
        path,
        sep=separator,
        decimal=decimal,
        index=separator != " " and chance.random() < 0.3,
        float_format=chance.choice([None, "%.9e", "%.8g"]),
        encoding=chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        lineterminator=chance.choice(["\n", "\r\n"]),
    )


def any_file(seed, path):
    """Writes a file, and returns u[x, y, z], its periods, and the answers to any question."""
    chance = random.Random(seed)
    d = chance.choice([1, 1, 2, 2, 3])
    shape = [chance.choice([8, 8, 12, 15, 16]) for _ in range(d)]
    lengths = [chance.choice([2 * np.pi, 10, 10, 20, 0.5]) for _ in range(d)]
    repeats = chance.random() < 0.4
    lines = [
        L * (np.arange(n + repeats) / n - chance.choice([0, 0.5]))
        for n, L in zip(shape, lengths, strict=True)
    ]
    mesh = np.meshgrid(*lines, indexing="ij")
    phases = [2 * np.pi * x / L + chance.random() for x, L in zip(mesh, lengths, strict=True)]
    u = (2 + np.cos(sum((i + 1) * p for i, p in enumerate(phases)))) * np.exp(
        1j * np.sin(phases[0])
    )
    expected, answers = u[tuple(map(slice, shape))], {"endpoint": "drop" if repeats else "keep"}

    is_text = chance.random() < 0.5
    ways = [{"Re": u.real, "Im": u.imag}, {"amplitude": abs(u), "phase": np.angle(u)}]
    ways += [{"intensity": abs(u) ** 2, "phase_deg": np.angle(u, deg=True)}]
    arrays = chance.choice(ways + [{"u": u}, {"psi0": u}, {"field": u}] * (not is_text))
    names = chance.choice(["xyz", "XYZ", ["xvec", "yvec", "zvec"]])
    if d == 1:
        names = [chance.choice(["x", "t", "z", "X", "Xvec", "xi", "x [mm]" if is_text else "xx"])]
    coordinates = mesh if is_text or chance.random() < 0.5 else lines
    arrays |= dict(zip(names, coordinates, strict=False))
    if is_text:
        as_text(path, arrays, chance)
        return expected, lengths, answers
    answers["axes"] = "xyz"[:d]
    is_alike = d > 1 and np.array_equal(*lines[:2]) and coordinates is lines
    if d > 1 and not is_alike and chance.random() < 0.5:
        arrays = {name: a.swapaxes(0, 1) if a.ndim > 1 else a for name, a in arrays.items()}
        answers["axes"] = "yxz"[:d]
    if chance.random() < 0.3:
        arrays = {
            name: a.astype("c8" if a.dtype == complex else "f4") for name, a in arrays.items()
        }
    chance.choice(CONTAINERS)(path, arrays)
    return expected, lengths, answers


def outcome(seed, path):
    expected, lengths, answers = any_file(seed, path)
    given = {}
    while True:
        try:
            data = read_data(path, **given)
            break
        except ValueError as error:
            asked = set(re.findall(r"`(\w+): ", str(error))) & answers.keys() - given.keys()
            assert asked, f"seed {seed}: {error}"
            given |= {key: answers[key] for key in asked}
    order = [data.grid.axes.index(name) for name in data.grid.named]
    np.testing.assert_allclose(data.u.transpose(order), expected, atol=2e-6, err_msg=f"seed {seed}")
    assert [data.grid.lengths[i] for i in order] == pytest.approx(lengths, rel=1e-12), seed
    return "asked" if given else "read"


def test_any_field_reads_back_or_asks(tmp_path):
    outcomes = [outcome(seed, tmp_path / "no suffix") for seed in range(200)]
    assert outcomes.count("read") > 5 * outcomes.count("asked") > 0


X = np.arange(16) * 0.625 - 5
U = (2 + np.sin(0.2 * np.pi * X + 1)) * np.exp(0.4j * np.pi * X)
TIMES = np.linspace(0, 1, 16)
HISTORY = np.outer(U, np.exp(1j * TIMES))


def coefficients(modes):
    return np.exp(-0.2j * np.pi * np.outer(modes, Grid(16, 10).x)) @ U / 16


SPECTRAL = {"holds": "coefficients", "length": 10}


@pytest.mark.parametrize(
    ("arrays", "asked", "answers", "expected"),
    [
        ({"x": X, "density": abs(U) ** 2}, "holds", {"holds": "intensity"}, abs(U)),
        ({"x": X, "density": abs(U) ** 2}, "holds", {"holds": "values"}, abs(U) ** 2),
        ({"x": X, "abs_u": abs(U)}, "holds", {"holds": "values"}, abs(U)),
        ({"x": X, "u": U.real, "v": U.imag}, "columns", {"columns": "x=x,re=u,im=v"}, U),
        ({"x": X, "u": U.real, "v": U.imag}, "variable", {"variable": "u"}, U.real),
        ({"wavelength": X, "u": U}, "columns", {"columns": "x=wavelength,u=u"}, U),
        ({"t": X, "z": 2 * X, "u": U}, "columns", {"columns": ["x=t", "u=u"]}, U),
        ({"L": 10, "u": U}, "length", {"length": 10}, U),
        ({"a": np.stack([X, U.real, U.imag], 1)}, "columns", {"columns": "x,re,im"}, U),
        ({"x": X, "t": TIMES[:5], "uu": HISTORY[:, :5]}, "slice", {"slice": 1}, U),
        ({"x": X, "z": TIMES[:5], "u": HISTORY[:, :5].T}, "slice", {"slice": -1}, HISTORY[:, 4]),
        ({"x": X, "u": HISTORY[:, :5]}, "slice", {"slice": 2}, HISTORY[:, 1]),
        ({"x": X, "t": TIMES, "u": HISTORY.T}, "axes", {"axes": "tx", "slice": 1}, U),
        ({"u_hat": coefficients(range(-7, 9))}, "holds", {**SPECTRAL, "order": "ascending"}, U),
        ({"uhat": coefficients(range(-8, 8))}, "holds", {**SPECTRAL, "order": "shifted"}, U),
        ({"uk": coefficients(np.fft.fftfreq(16) * 16)}, "holds", {**SPECTRAL, "order": "fft"}, U),
        ({"x": X, "fft_u": np.fft.fft(U)}, "holds", {"holds": "fft", "order": "fft"}, U),
        (
            {"k": np.arange(-8, 8) * np.pi / 5, "a": np.fft.fftshift(np.fft.fft(U))},
            "holds",
            {"holds": "fft"},
            U,
        ),
        (
            {"x": X, "amp": abs(U), "phase": np.angle(U, deg=True)},
            "columns",
            {"columns": "x=x,amplitude=amp,degrees=phase"},
            U,
        ),
    ],
)
def test_questions_and_their_answers(arrays, asked, answers, expected, tmp_path):
    savemat(path := tmp_path / "u.mat", arrays)
    with pytest.raises(ValueError, match=rf"u\.mat: .*`{asked}: .*--{asked}"):
        read_data(path)
    data = read_data(path, **answers)
    assert abs(data.u - expected).max() < 1e-13
    assert data.grid.length == pytest.approx(10)


@pytest.mark.parametrize("values", [U.real, U.real.round(), np.stack([U.real, U.imag], 1), U])
def test_the_headers_that_pandas_gives(values, tmp_path):
    pd.DataFrame(values).to_csv(path := tmp_path / "u.csv", index=False)
    expected = U if values.ndim == 2 else values
    assert (read_data(path, header=True).u == expected).all()
    try:
        assert (read_data(path).u == expected).all()
    except ValueError as error:
        assert "`header: yes`" in str(error)


def test_a_first_value_of_zero_is_kept(tmp_path):
    np.savetxt(path := tmp_path / "u.csv", [0, 0.5, 1, 0.25], "%g")
    assert read_data(path).u.tolist() == [0, 0.5, 1, 0.25]


def test_all_that_is_not_used_is_named(tmp_path):
    as_npz(path := tmp_path / "u.npz", {"x": X, "u": U, "V": X**2, "mu": -2})
    assert read_data(path).description == (
        "u from u; 16 points of period 10 from x; unused: V, mu = -2, settings (Python objects)"
    )


def test_a_long_table(tmp_path, monkeypatch):
    x = np.arange(60_000) / 1000
    np.savetxt(path := tmp_path / "u.csv", np.c_[x, np.cos(x), np.sin(x)], delimiter=",")
    assert (read_data(path).u == np.cos(x) + 1j * np.sin(x)).all()
    lines = path.read_text().splitlines()
    for fault, message in (
        ("1,oops,2", "column 2: 'oops' is not"),
        ("1,2", "has 2 values"),
        ("1,2,3,4", "has 4"),
    ):
        path.write_text("\n".join([*lines[:50_000], fault, *lines[50_001:]]))
        with pytest.raises(ValueError, match=f"line 50001,? {message}"):
            read_data(path)
    path.write_text("x;u\n" + "".join(f"{n};{'0,5' if n > 50_000 else 1}\n" for n in range(60_000)))
    assert read_data(path).u[[0, -1]].tolist() == [1, 0.5]


@pytest.mark.parametrize("write", [np.savetxt, np.save, lambda path, u: as_hdf5(path, {"u": u})])
def test_a_file_past_the_memory_limit_is_not_even_read(write, tmp_path, monkeypatch):
    write(path := tmp_path / "u.npy", np.ones(200_000))
    monkeypatch.setenv("LOWNLS_MAX_MEMORY_GB", "0.01")
    monkeypatch.setattr("lownls.io.field.combined", None)
    with pytest.raises(ValueError, match="LOWNLS_MAX_MEMORY_GB"):
        read_data(path)
