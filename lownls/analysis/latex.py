"""Orders and rates as LaTeX tables, which need no package."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

import pandas as pd

from lownls.analysis.rates import MOST_ROWS, PrintedRates, for_print, page_by_page, printed_length
from lownls.config.specs import Legend

_GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi"),
    *("omega", "Gamma", "Delta", "Theta", "Lambda", "Pi", "Sigma", "Phi", "Psi", "Omega"),
)
_SIGNS = {  # by their commands
    "ϑϕϵ∞∂∇": ("vartheta", "phi", "epsilon", "infty", "partial", "nabla"),
    "≤≥≈≠∈‖√": ("leq", "geq", "approx", "neq", "in", "Vert", "surd"),
}


def _greek_letter(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


# What LaTeX would act on, print as something else, or not know.
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "#$%&_{}"},
        **{character: f"${character}$" for character in "<>|"},
        **{character: f"{{{character}}}" for character in "[*"},  # options of the \\ before them
        **{_greek_letter(name): f"$\\{name}$" for name in _GREEK},
        **{power: f"$^{digit}$" for digit, power in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
        **{index: f"$_{digit}$" for digit, index in enumerate("₀₁₂₃₄₅₆₇₈₉")},
        **{
            sign: f"$\\{name}$"
            for signs, names in _SIGNS.items()
            for sign, name in zip(signs, names, strict=True)
        },
        "−": "$-$",
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "\n": " ",
    }
)
_HEADS = {"τ": r"$\tau$", "|μ|": r"$|\mu|$"}
_LONGEST_HEAD = 11  # characters; a longer label over a column of orders is wrapped
_LINE, _GAP = 75, 3  # the characters that a line of a page holds, and those between two columns
_UNCERTAIN = "*: the reference error is above 10% of the error, or the error is at round-off."


def escaped(text: str, has_math: bool = False) -> str:
    """Return text that LaTeX prints as it is. With `has_math`, text between two $ is kept."""
    parts = re.split(r"(?<!\\)\$", text)
    if not has_math or len(parts) % 2 == 0:  # Matplotlib too takes a single $ for text
        return text.translate(_ESCAPES)
    return "".join(
        f"${part}$" if i % 2 else part.replace(r"\$", "$").translate(_ESCAPES)
        for i, part in enumerate(parts)
    )


def comment(lines: Iterable[str]) -> str:
    """Return the lines as a LaTeX comment."""
    return "".join(f"% {part}\n" for line in lines for part in line.splitlines())


def typeset(cell: str) -> str:
    """Return a number such as 2.50e-01*, 1/16 or 64x64 as mathematics."""
    if cell == "--":
        return cell
    number = cell.removesuffix("*").replace("x", r"\times")
    number = re.sub(r"e([+-]\d+)", lambda power: rf"\times10^{{{int(power[1])}}}", number)
    # The mark takes no room, so that the digits of a column stay aligned.
    return f"${number}$" + (r"\rlap{$^{*}$}" if cell.endswith("*") else "")


def _tabular(heads: list[list[str]], body: list[list[str]], columns: int) -> str:
    def lines(rows: list[list[str]]) -> list[str]:
        return [" & ".join(row) + r" \\" for row in rows]

    begin = rf"\begin{{tabular}}{{l{'r' * (columns - 1)}}}"
    gap = r"\noalign{\smallskip}"  # or the exponents of the first row would touch the rule
    parts = [begin, r"\hline", *lines(heads), r"\hline", gap, *lines(body), r"\hline"]
    return "\n".join([*parts, r"\end{tabular}", ""])


def _order_cell(curves: pd.DataFrame) -> str:
    if curves["average_order"].isna().all():
        return "--"
    order = round(curves["average_order"].iloc[0], 2) + 0.0  # no -0.00
    marks = "*" if curves["uncertain"].any() else ""
    if curves["diverged"].any():
        marks += r"\dagger"
    if curves["grid_limited"].median() > 0 or curves["bend"].any():
        marks += r"\ddagger"
    return f"${order:.2f}$" + (rf"\rlap{{$^{{{marks}}}$}}" if marks else "")


def _order_head(scheme: str, legends: list[Legend]) -> tuple[str, int]:
    """Return the head of a scheme's column, and the width of that column in characters.

    The head is the scheme's label, or its name if the figures do not agree on one.
    """
    labels = {(each.labels[scheme], each.has_math) for each in legends if scheme in each.labels}
    label, has_math = labels.pop() if len(labels) == 1 else (scheme, False)
    text, length = escaped(label, has_math), printed_length(label, has_math)
    if length > _LONGEST_HEAD and " " in label:
        return rf"\parbox[b]{{5.5em}}{{\raggedleft\strut {text}\strut}}", _LONGEST_HEAD + _GAP
    return text, max(length, len("0.00")) + _GAP


def latex_orders(orders: pd.DataFrame, legends: Mapping[str, Legend]) -> str:
    """Return a table with a row for each case. `legends` has an entry for each of them.

    Schemes that do not fit on the page go into further tables.
    """
    used = [legends[study] for study in orders["study"].unique()]
    heads = {scheme: _order_head(scheme, used) for scheme in orders["scheme"].unique()}
    widths = {scheme: width for scheme, (_, width) in heads.items()}
    first = min(max((len(legend.name) for legend in used), default=0) + _GAP, _LINE // 2)
    tables = []
    for schemes in page_by_page(widths, _LINE - first):
        body = []
        for study, curves in orders[orders["scheme"].isin(schemes)].groupby("study", sort=False):
            cells = [_order_cell(curves[curves["scheme"] == scheme]) for scheme in schemes]
            body.append([escaped(legends[study].name), *cells])
        head = ["study", *(heads[scheme][0] for scheme in schemes)]
        tables.append(_tabular([head], body, len(head)))
    notes = [
        "Fitted orders. With several seeds: their median, or the order of the mean or rms error.",
        "*: a reference error above 10% of a fitted error. Dagger: a fitted run diverged.",
        "Double dagger: the order depends on the grid, or the curve is too bent to have one.",
    ]
    return comment(notes) + "\n".join(tables)


def _rates_tabular(table: PrintedRates, legend: Legend) -> str:
    columns = 1 + 2 * len(table.schemes)
    labels = [escaped(legend.labels[scheme], legend.has_math) for scheme in table.schemes]
    heads = [
        [rf"\multicolumn{{{columns}}}{{c}}{{{escaped(legend.name)}}}"],
        ["", *(rf"\multicolumn{{2}}{{c}}{{{label}}}" for label in labels)],
        [_HEADS.get(table.head, table.head), *["error", "rate"] * len(labels)],
    ]
    return _tabular(heads, [list(map(typeset, row)) for row in table.rows], columns)


def _file_name(stem: str, taken: Collection[str]) -> str:
    """Return a name that `\\input` accepts and that is free, even where letter case is ignored."""
    stem, used = re.sub(r"[^A-Za-z0-9=+-]+", "-", stem), {name.casefold() for name in taken}
    names = (f"{stem}.tex" if n == 1 else f"{stem}_{n}.tex" for n in itertools.count(1))
    return next(name for name in names if name.casefold() not in used)


def latex_rates(rates: pd.DataFrame, legends: Mapping[str, Legend]) -> tuple[str, dict[str, str]]:
    """Return all tables of errors and rates as one text, and each by itself under a file name.

    `legends` has an entry for each value of the column `study`.
    """
    notes = [
        "Errors, and the rate from the row above. A dash for an error: the run diverged.",
        _UNCERTAIN,
        f"Of a curve with more than {MOST_ROWS} runs some are shown; rates.csv has all.",
    ]
    whole = comment(notes)
    files: dict[str, str] = {}
    for table in for_print(rates, legends):
        tabular = _rates_tabular(table, legends[table.study])
        whole += f"\n{comment([table.study])}{tabular}"
        files[_file_name(f"rates-{table.study}", files)] = comment(notes) + tabular
    return whole, files
