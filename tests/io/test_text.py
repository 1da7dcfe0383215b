"""Data files as people save them: the clean result, or a message that names the cause."""

import numpy as np
import pytest
from scipy.io import savemat

from lownls import Grid, read_data
from lownls.space.formula import integer, number
from lownls.space.sampling import formula_data

X = Grid(16, 10).x
U = np.round(np.cos(0.2 * np.pi * X + 0.3) + 0.05j * X + 1.5j * np.sin(0.4 * np.pi * X), 6)


def rows(form, x=X, u=U):
    return "".join(
        form.format(x=p, a=z.real, b=z.imag, n=n) + "\n"
        for n, (p, z) in enumerate(zip(x, u, strict=True))
    )


def read(tmp_path, content, **options):
    path = tmp_path / "u0.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_data(path, **options)


PLAIN = "x,re,im\n" + rows("{x},{a},{b}")
WITHOUT_X = {
    "comma": rows("{a},{b}"),
    "spaces": rows("  {a}   {b} "),
    "tabs and a header": "Re(u)\tIm(u)\n" + rows("{a}\t{b}"),
    "swapped": "imag,real\n" + rows("{b},{a}"),
    "i": rows("{a}{b:+}i"),
    "j": "u\n" + rows("{a}{b:+}j"),
    "parentheses": rows(" ({a}{b:+}j)"),
    "MATLAB's display": rows("{a} {b:+}i").replace(" +", " + ").replace(" -", " - "),
    "Fortran": rows("{a:.8E} {b:.8E}").replace("E", "D"),
    "Fortran pairs": rows(" ({a}, {b})"),
    "decimal commas": rows("{a};{b}").replace(".", ","),
    "decimal commas and spaces": rows("{a} {b}").replace(".", ","),
    "quoted decimal commas": rows('"{a}","{b}"').replace(".", ","),
    "complex with decimal commas": rows("{a}{b:+}i").replace(".", ","),
    "pandas": ",re,im\n" + rows("{n},{a},{b}"),
    "one row": rows("{a}{b:+}i").replace("\n", ","),
}
WITH_X = {
    "plain": PLAIN,
    "no header": rows("{x} {a} {b}"),
    "complex": rows("{x},{a}{b:+}i"),
    "a column of remarks": "x,remark,re,im,more\n" + rows('{x},"50% #{n}, or so",{a},{b},'),
    "remarks here and there": PLAIN.replace("im", "im,note").replace("\n0.0,", ",peak\n0.0,"),
    "dates": "date;x;re;im\n" + rows("2020-01-02;{x};{a};{b}"),
    "units between spaces": "X [mm]  Re(u)  Im(u)\n" + rows("{x} {a} {b}"),
    "u at a time": 'Xvec,"u(x, 0)"\n' + rows("{x},{a}{b:+}j"),
    "t": PLAIN.replace("x", "t"),
    "z and more": "Z,real,imag,|u|^2,run\n" + rows("{x},{a},{b},{a},7"),
    "titles and blanks": "Run 3, t = 0\n\n% note\n" + PLAIN.replace("\n", " # ok\n,,\n\n"),
    "a header in a comment": "# im re x\n" + rows("{b} {a} {x}"),
    "byte-order mark and CRLF": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "code page": ("Größe\n" + PLAIN).encode("cp1252"),
    "true minus signs": PLAIN.replace("-", "\N{MINUS SIGN}"),
    "falling x": rows("{x}|{a}|{b}", X[::-1], U[::-1]),
    "repeated endpoint": PLAIN + rows("{x},{a},{b}", [X[0] + 10], U[:1]),
}


@pytest.mark.parametrize("name", [*WITHOUT_X, *WITH_X])
def test_text_forms(name, tmp_path):
    data = read(tmp_path, (WITHOUT_X | WITH_X)[name])
    assert abs(data.u - U).max() < 1e-15
    assert data.grid.length == (10 if name in WITH_X else 2 * np.pi)
    assert ("left out" in data.description) == (name == "repeated endpoint")


@pytest.mark.parametrize(
    "text", [rows("{a}"), "x;u\n" + rows("{x};{a}"), "u\n" + rows("{a}").replace(".", ",")]
)
def test_real_data(text, tmp_path):
    assert (read(tmp_path, text).u == U.real).all()


def test_rounded_x_gives_the_exact_period(tmp_path):
    x = np.linspace(0, 2 * np.pi, 257)
    data = read(tmp_path, rows("{x:.4f},{a},{b}", x, np.exp(1j * x)))
    assert data.grid == Grid(256).placed([0], "x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{x},{a}"), "may be x or the real part"),
        ("1,5\n2,5\n1,25\n", "decimal comma or separate two columns"),
        (rows("{x},{a},{b}", X + 0.1 * (X > 0)), "x is uneven"),
        (rows("{a}") + f"{U[0].real}\n", "repeat the periodic endpoint"),
        (PLAIN + "5.625,nan,0\n", "line 18, column re: 'nan' is not"),
        (PLAIN + "5.625,#N/A,0\n", "line 18, column re: '#N/A' is not"),
        (PLAIN + "5.625,1.0\n", "line 18 has 2 values"),
        ("0.1,oops\n" + rows("{a},{b}"), "line 1"),
        ("about 0.0,1.0,0.0\n" + rows("{x},{a},{b}"), "line 1"),
        ("about 0.0\t1.0\t0.0\n" + rows("{x}\t{a}\t{b}"), "line 1"),
        ("x re im\n0.0 mm 1.0 0.0\n" + rows("{x} {a} {b}"), "line 2"),
        (PLAIN + "5.625,(0.5),0\n", "line 18"),
        (",0.5\n" + rows("{a},{b}"), "line 1"),
        ("0.5\n" + rows("{a},{b}"), "line"),
        ("NA\n" + rows("{a}"), "line 1"),
        ("0,1\n" + rows("{a:.3e},{b:.3e}"), "column numbers or data"),
        ("re,im\n1,2\n3\n4,5\n6,7\n", "line 3 has 1 values"),
        ("x,re,im\n-5,oops\n" + rows("{x},{a},{b}"), "line 2"),
        ("x,u\n0,2\n1\n2,5\n3,7\n", "line 3 has 1 values"),
        ("1,2\n3\n4,5\n6,7\n", "decimal comma or separate two columns"),
        ("x,u\n" + rows("{x},"), "the column u is empty"),
        ("x\n" + rows("{x}"), "no values of u"),
        ("x,re,im\n" + rows("{x},{a},"), "the column im is empty"),
        ("x,u,v\n" + rows("{x},{a},{b} mm"), "u is not clear"),
        ("t,re,im\n" + rows("{x},{a},{b}", X**3), "t is uneven"),
        (rows("{a},{b},{a},{b}"), "4 columns"),
        ("", "no row of numbers"),
        (b"\x93NUMPY\x01", "damaged"),
        (b"MATLAB 7.3 MAT-file", "damaged"),
    ],
)
def test_unclear_files_are_refused(text, message, tmp_path):
    with pytest.raises(ValueError, match=rf"u0\.txt.*{message}"):
        read(tmp_path, text)


def test_endpoint_and_length_options(tmp_path):
    text = rows("{a}") + f"{U[0].real}\n"
    assert [read(tmp_path, text, endpoint=choice).u.size for choice in ("keep", "drop")] == [17, 16]
    with pytest.raises(ValueError, match="period 10, but length is 7"):
        read(tmp_path, PLAIN, length=7)


def test_binary_files(tmp_path):
    np.save(tmp_path / "a.npy", U)
    np.savez(tmp_path / "b.npz", x=X, psi=U)
    savemat(tmp_path / "c.mat", {"x": X[:, None], "u0": U[:, None], "mu": 1})
    for name, length in (("a.npy", 2 * np.pi), ("b.npz", 10), ("c.mat", 10)):
        data = read_data(tmp_path / name)
        assert (data.u == U).all()
        assert data.grid == Grid(16, length)
    savemat(tmp_path / "d.mat", {"a": np.outer(U, U[:8]), "b": U})
    assert (read_data(tmp_path / "d.mat", "a").u == np.outer(U, U[:8])).all()
    with pytest.raises(ValueError, match="holds a, b, and u is not clear"):
        read_data(tmp_path / "d.mat")


def test_pickles_and_huge_files_are_refused(tmp_path, monkeypatch):
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    with pytest.raises(ValueError, match="Python objects"):
        read_data(tmp_path / "objects.npy")
    np.savez_compressed(tmp_path / "zeros.npz", u=np.zeros(10**6))
    monkeypatch.setenv("LOWNLS_MAX_FILE_MB", "1")
    with pytest.raises(ValueError, match=r"7\.63 MB.*LOWNLS_MAX_FILE_MB"):
        read_data(tmp_path / "zeros.npz")


def test_numbers_and_formulas():
    assert [number(t) for t in ("1e-3", "1/512", "2^-10", "2*PI", "-2^2", "1D-3")] == [
        1e-3,
        1 / 512,
        2**-10,
        2 * np.pi,
        -4,
        1e-3,
    ]
    assert integer("2^10") == 1024
    x, y = (grid := Grid((4, 6), 3)).coordinates
    assert formula_data("2i*sech(x)*exp(i*y/L) + (x > 0)", grid) == pytest.approx(
        2j / np.cosh(x) * np.exp(1j * y / 3) + (x > 0)
    )


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "[x]",
        "(lambda: 1)()",
        "9^9^9",
        "1/(x-x)",
        "2x",
        "y",
        "'a'",
        "(" * 999,
    ],
)
def test_formulas_are_only_arithmetic(text):
    with pytest.raises(ValueError, match=r"cannot read|NaN or infinite"):
        formula_data(text, Grid(8))
