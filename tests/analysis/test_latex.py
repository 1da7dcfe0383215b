"""The tables in LaTeX."""

import shutil
import subprocess

import pandas as pd
import pytest

from lownls.analysis.latex import escaped, latex_orders, latex_rates, typeset
from lownls.analysis.orders import orders_of
from lownls.analysis.rates import with_rates
from lownls.config.specs import Legend
from lownls.schemes import SCHEMES

AWKWARD = r"50% of #1 & {x}_2^3 ~ \end{tabular} $ ϑ ≤ ∞ H¹ u₀ [1]"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def errors(studies, schemes):
    rows = [
        {"study": study, "scheme": scheme, "tau": tau, "error": tau**2, "witness_error": tau**2}
        for study in studies
        for scheme in schemes
        for tau in (0.5, 0.25)
    ]
    return pd.DataFrame(rows).assign(seed=0, reference_error=0.01, status="ok")


def test_a_table_has_the_name_the_labels_and_typeset_numbers():
    legends = {"my_study": Legend("my_study, μ = 2", {"a": "ϑ < 2"}, has_math=False)}
    whole, files = latex_rates(with_rates(errors(legends, "a")), legends)
    assert list(files) == ["rates-my-study.tex"]
    lines = [line for line in files["rates-my-study.tex"].splitlines() if line[0] != "%"]
    assert "\n".join(lines) in whole
    assert [line for line in lines if line.endswith(r"\\")] == [
        r"\multicolumn{3}{c}{my\_study, $\mu$ = 2} \\",
        r" & \multicolumn{2}{c}{$\vartheta$ $<$ 2} \\",
        r"$\tau$ & error & rate \\",
        r"$1/2$ & $2.50\times10^{-1}$ & -- \\",
        r"$1/4$ & $6.25\times10^{-2}$\rlap{$^{*}$} & $2.00$ \\",
    ]
    assert r"study & $\vartheta$ $<$ 2 \\" in latex_orders(
        orders_of(errors(legends, "a"), 1), legends
    )
    assert typeset("64x64") == r"$64\times64$"


def test_each_table_has_a_file_of_its_own():
    labels = dict(zip("abcd", "abcd", strict=True))
    legends = dict.fromkeys(["A p=1/2", "a p=1.2"], Legend("A", labels, has_math=False))
    whole, files = latex_rates(with_rates(errors(legends, labels)), legends)
    assert len({name.lower() for name in files}) == whole.count(r"\begin{tabular}") == 4
    assert all("/" not in name and text.count(r"\begin") == 1 for name, text in files.items())


def test_a_label_stays_text():
    assert escaped(r"$a_1$ \input{x}") == r"\$a\_1\$ \textbackslash{}input\{x\}"
    assert escaped(r"$a_1$ for 5\$", has_math=True) == r"$a_1$ for 5\$"
    assert escaped("a_1 for 5$", has_math=True) == r"a\_1 for 5\$"


def orders_of_all_schemes():
    legends = {"s": Legend("cubic, ϑ = 3/2", {name: name for name in SCHEMES}, has_math=False)}
    return latex_orders(orders_of(errors(legends, SCHEMES), 1), legends)


def test_many_orders_go_into_several_tables():
    text = orders_of_all_schemes()
    heads = [line[:-3].split(" & ")[1:] for line in text.splitlines() if line.startswith("study")]
    assert len(heads) > 1 and [name for head in heads for name in head] == list(SCHEMES)
    assert text.count("$2.00$") == len(SCHEMES)


@pytest.mark.parametrize("label", [r"$\mathrm{LRI}_{\mathrm{first}}$", "first-order exponential"])
def test_four_orders_share_a_table(label):
    legends = {"s": Legend("quintic-theta1.5", dict.fromkeys("abcd", label), has_math=True)}
    assert latex_orders(orders_of(errors(legends, "abcd"), 1), legends).count(r"\begin") == 1


def compiled(files, folder):
    """Return what pdflatex prints for an article that has these files."""
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    body = "\n\n".join(rf"\input{{{name}}}" for name in files)
    (folder / "paper.tex").write_text(
        rf"\documentclass{{article}}\parindent0pt\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=300)
    return run.stdout.decode(errors="replace")


@needs_latex
def test_many_orders_fit_the_page(tmp_path):
    printed = compiled({"orders.tex": orders_of_all_schemes()}, tmp_path)
    assert "Output written" in printed and "Overfull" not in printed


@needs_latex
def test_the_tables_compile_without_a_package(tmp_path):
    labels = {"a": AWKWARD, "b": r"$\mathrm{LRI}_2$ of mine"}
    legends = {"s_1 f=u^2&%#": Legend(AWKWARD, labels, has_math=True)}
    table = errors(legends, labels)
    whole, files = latex_rates(with_rates(table), legends)
    files |= {"rates.tex": whole, "orders.tex": latex_orders(orders_of(table, 1), legends)}
    assert "Output written" in compiled(files, tmp_path)
