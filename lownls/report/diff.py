"""What differs between two finished runs: their keys, orders, verdicts and figures."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import jinja2

from lownls.analysis.readings import IF_CHANGED
from lownls.config.comparison import differences
from lownls.config.loading import with_paths
from lownls.plots.drawing import panels_in
from lownls.plots.lines import LineStyles
from lownls.plots.style import journal_style, rendered, warn_of_missing_glyphs
from lownls.plots.two_runs import figure_of_two_runs, paired
from lownls.report.finished_run import FinishedRun, file_name

_MOST_NAMES = 6  # that a line lists
_MOST_ROWS = 20  # of orders in the terminal
_NOT_JUDGED = "not judged"


class Row(NamedTuple):
    """One order or verdict in both runs, as text."""

    name: str
    old: str
    new: str
    remark: str = ""


class _Order(NamedTuple):
    study: str
    case: str
    scheme: str
    against: str
    text: str


@dataclass(frozen=True)
class Difference:
    """The differences between two runs in their keys, orders and verdicts."""

    old: FinishedRun
    new: FinishedRun
    changes: list[str]  # of the keys, the user's files and the release
    unmatched: list[str]  # what only one of the runs has
    orders: list[Row]
    verdicts: list[Row]


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _changes(old: FinishedRun, new: FinishedRun) -> Iterator[str]:
    """Yield a line for each key, user's file or version of lownls that differs between two runs."""
    # A file is known by its name and its content, since a recipe has it in another folder.
    keys = (with_paths(run.configuration, file_name) for run in (old, new))
    yield from (change.with_studies for change in differences(*keys))
    before, after = old.user_files(), new.user_files()
    edited = {key[1] for key in before.keys() & after if before[key] != after[key]}
    yield from (f"the content of {name}" for name in sorted(edited))
    first, second = (run.manifest["versions"]["lownls"] for run in (old, new))
    if first != second:
        yield f"the version of lownls from {first} to {second}"


def _unmatched(old: FinishedRun, new: FinishedRun) -> Iterator[str]:
    def names_in(run: FinishedRun) -> dict[str, Collection[str]]:
        studies = run.configuration["studies"]
        return {"studies": studies, "figures": run.layouts, "claims": _verdicts_in(run)}

    before, after = names_in(old), names_in(new)
    for side, ours, theirs in (("old", before, after), ("new", after, before)):
        for part in ours:
            if names := [name for name in ours[part] if name not in theirs[part]]:
                yield f"These {part} are only in the {side} run: {_listed(names)}."


def _orders_in(run: FinishedRun, studies: set[str]) -> Iterator[_Order]:
    """Yield the order of each curve, over all its seeds."""
    for (case, scheme), rows in run.table("orders").groupby(["study", "scheme"], sort=False):
        if (study := run.study_of(case)) in studies:
            order = rows.get("average_order", rows["order"]).median()
            mark = "*" if (rows["uncertain"] + rows["diverged"]).any() else ""
            against = rows["against"].iloc[0] if "against" in rows else "tau"
            yield _Order(
                study, case, scheme, against, "none" if math.isnan(order) else f"{order:.2f}{mark}"
            )


def _orders(old: FinishedRun, new: FinishedRun) -> Iterator[Row]:
    studies = {*old.configuration["studies"]} & {*new.configuration["studies"]}
    for before, after in paired(
        list(_orders_in(old, studies)),
        list(_orders_in(new, studies)),
        lambda order: (order.study, order.scheme, order.against),
        lambda order: order.case,
    ):
        either = after or before
        assert either is not None
        remark = f"old: {before.case}" if before and before.case != either.case else ""
        texts = (order.text if order else "not run" for order in (before, after))
        yield Row(f"{either.scheme} on {either.case}", next(texts), next(texts), remark)


def _verdicts_in(run: FinishedRun) -> dict[str, str]:
    """Return each verdict in the run's own words. A changed experiment reproduces nothing."""
    table = run.table("claims")
    verdicts = dict(zip(table["claim"], table["verdict"], strict=True))
    if run.manifest.get("changes"):
        verdicts = {claim: IF_CHANGED.get(verdict, verdict) for claim, verdict in verdicts.items()}
    return verdicts | {entry["claim"]: _NOT_JUDGED for entry in run.manifest.get("unjudged", ())}


def _verdicts(old: FinishedRun, new: FinishedRun) -> Iterator[Row]:
    before, after = _verdicts_in(old), _verdicts_in(new)
    alike = {word: verdict for verdict, word in IF_CHANGED.items()}
    for claim in (claim for claim in before if claim in after):
        first, second = (alike.get(side[claim], side[claim]) for side in (before, after))
        is_changed = first != second and _NOT_JUDGED not in (first, second)
        yield Row(claim, before[claim], after[claim], "changed" if is_changed else "")


def compare(old: FinishedRun, new: FinishedRun) -> Difference:
    """Return all that differs between two runs, but for their figures."""
    changes, unmatched = list(_changes(old, new)), list(_unmatched(old, new))
    return Difference(old, new, changes, unmatched, [*_orders(old, new)], [*_verdicts(old, new)])


def _table(title: str, rows: Sequence[Row]) -> Iterator[str]:
    rows = [Row(title, "old", "new"), *(row._replace(name=f"    {row.name}") for row in rows)]
    widths = [max(len(row[column]) for row in rows) for column in range(4)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def in_lines(difference: Difference) -> Iterator[str]:
    """Yield the lines for the terminal, which list only what differs."""
    changes, orders, verdicts = difference.changes, difference.orders, difference.verdicts
    yield "What changed:" if changes else "No key of the studies that both runs have differs."
    yield from (f"    {change}" for change in changes)
    yield from difference.unmatched
    if orders:
        moved = [row for row in orders if row.old.rstrip("*") != row.new.rstrip("*")]
        yield f"\n{len(moved)} of {len(orders)} orders differ in their first two decimals."
        yield from _table("Order", moved[:_MOST_ROWS]) if moved else ()
        if len(moved) > _MOST_ROWS:
            yield f"    and {len(moved) - _MOST_ROWS} more, which the report of --out lists"
        if any("*" in row.old + row.new for row in moved[:_MOST_ROWS]):
            yield "* Some runs diverged, or some errors are less than ten times the reference's."
    if judged := [row for row in verdicts if _NOT_JUDGED not in (row.old, row.new)]:
        changed = [row._replace(remark="") for row in judged if row.remark]
        yield f"\n{len(changed)} of {len(judged)} verdicts differ."
        yield from _table("Claim", changed) if changed else ()
    if others := [row.name for row in verdicts if row not in judged]:
        yield f"\nNot judged in one run or in both: {_listed(others)}."


def figure_files(old: FinishedRun, new: FinishedRun, name: str) -> dict[str, bytes] | None:
    """Return the PDF and the PNG of a figure of both runs, or None if one lacks its numbers."""
    before, after = old.layouts[name], new.layouts[name]
    old_results, new_results = old.results_for(before), new.results_for(after)
    if old_results is None or new_results is None:
        return None
    # Limits and axis labels were chosen for one of the runs, and may not fit the other.
    options = replace(
        after.options,
        styles={**before.options.styles, **after.options.styles},
        has_math=before.options.has_math and after.options.has_math,
        size=None,
        xlim=None,
        ylim=None,
        xlabel=None,
        ylabel=None,
    )
    styles = LineStyles(options, options.styles)
    with journal_style(options.font_size):
        panels = panels_in(before, old_results, styles), panels_in(after, new_results, styles)
        figure = figure_of_two_runs(*panels, styles)
        warn_of_missing_glyphs(figure)
        return {f"figures/{name}.{form}": rendered(figure, form) for form in ("pdf", "png")}


def page(difference: Difference, drawn: Sequence[str], undrawn: Sequence[str]) -> str:
    """Return the HTML page, which shows the figures named in `drawn`."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    template = environment.get_template("diff.html.jinja")
    return template.render(**vars(difference), drawn=drawn, undrawn=undrawn)
