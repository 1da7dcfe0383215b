"""Orders and rates as LaTeX tables. They need no package."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import pandas as pd

from lownls.analysis.rates import MOST_ROWS, PrintedRates, for_print
from lownls.config.specs import Legend

_GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi"),
    *("omega", "Gamma", "Delta", "Theta", "Lambda", "Pi", "Sigma", "Phi", "Psi", "Omega"),
)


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
        "ϑ": r"$\vartheta$",
        "−": "$-$",
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "\n": " ",
    }
)
_HEADS = {"τ": r"$\tau$", "|μ|": r"$|\mu|$"}


def escaped(text: str, has_math: bool = False) -> str:
    """Text that LaTeX prints as it is; with `has_math`, all but what stands between two $."""
    parts = re.split(r"(?<!\\)\$", text)
    if not has_math or len(parts) % 2 == 0:  # Matplotlib too takes a single $ for text
        return text.translate(_ESCAPES)
    return "".join(
        f"${part}$" if i % 2 else part.replace(r"\$", "$").translate(_ESCAPES)
        for i, part in enumerate(parts)
    )


def comment(lines: Iterable[str]) -> str:
    return "".join(f"% {part}\n" for line in lines for part in line.splitlines())


def _tabular(heads: list[list[str]], body: list[list[str]], columns: int) -> list[str]:
    def lines(rows: list[list[str]]) -> list[str]:
        return [" & ".join(row) + r" \\" for row in rows]

    begin = rf"\begin{{tabular}}{{l{'r' * (columns - 1)}}}"
    return [begin, r"\hline", *lines(heads), r"\hline", *lines(body), r"\hline", r"\end{tabular}"]


def _order_cell(curves: pd.DataFrame) -> str:
    if curves["order"].isna().all():
        return "--"
    order = round(curves["order"].median(), 2) + 0.0  # no -0.00
    marks = "*" if curves["uncertain"].any() else ""
    if curves["diverged"].any():
        marks += r"\dagger"
    return f"${order:.2f}^{{{marks}}}$" if marks else f"${order:.2f}$"


def latex_orders(orders: pd.DataFrame) -> str:
    schemes, body = list(orders["scheme"].unique()), []
    for study, curves in orders.groupby("study", sort=False):
        cells = [_order_cell(curves[curves["scheme"] == scheme]) for scheme in schemes]
        body.append([escaped(str(study)), *cells])
    notes = [
        "% Fitted orders; the median where there are several seeds.",
        "% *: a reference error above 10% of a fitted error. Dagger: a fitted run diverged.",
    ]
    head = ["study", *map(escaped, schemes)]
    return "\n".join([*notes, *_tabular([head], body, len(head)), ""])


def _rates_tabular(table: PrintedRates, legend: Legend) -> list[str]:
    columns = 1 + 2 * len(table.schemes)
    labels = [escaped(legend.labels[scheme], legend.has_math) for scheme in table.schemes]
    heads = [
        [rf"\multicolumn{{{columns}}}{{c}}{{{escaped(table.study)}}}"],
        ["", *(rf"\multicolumn{{2}}{{c}}{{{label}}}" for label in labels)],
        [_HEADS.get(table.head, table.head), *["error", "rate"] * len(labels)],
    ]
    return _tabular(heads, table.rows, columns)


def latex_rates(rates: pd.DataFrame, legends: Mapping[str, Legend]) -> str:
    """`legends` has one for each value of the column `study`."""
    lines = [
        "% Errors, and the rate from the row above. *: a reference error above 10% of the error.",
        f"% Of a study with more than {MOST_ROWS} runs a curve, some are shown; rates.csv has all.",
    ]
    for table in for_print(rates, legends):
        lines += ["", f"% {table.study}", *_rates_tabular(table, legends[table.study])]
    return "\n".join([*lines, ""])
