"""The summary that a finished run prints. It fits one screen, and the report has the rest."""

import json
import math
import re
from pathlib import Path

from lownls.analysis.readings import DEPENDENT, NEVER, ROBUST
from lownls.base.paths import MANIFEST, REPORT
from lownls.report.outcome import VERDICTS, FittedOrder, Outcome, counted, measured, needed

SCREEN_ROWS, SCREEN_COLUMNS = 24, 80
MOST_NOTES = 6
# The columns of orders.csv that count flagged points, each with its name and its meaning.
_FLAGS = {
    "uncertain": (
        "uncertain",
        "fitted errors that are less than 10 times their reference's own error",
    ),
    "diverged": ("diverged", "runs that blew up, which the fit leaves out"),
    "at_round_off": ("at round-off", "errors so small that the fit leaves them out"),
}

Paragraph = list[str]
Versions = list[Paragraph]  # of one paragraph, from the fullest to the shortest


def _published(outcome: Outcome) -> Versions:
    count = counted(len(outcome.rows("published")), "published error")
    return [outcome.agreement(), [f"{count} stand beside ours in the report and in published.csv"]]


def _failures(outcome: Outcome) -> Versions:
    """Return the paragraph on claims that fail or are inconclusive, from full to brief."""
    full, brief = [], []
    for verdict in VERDICTS[:-1]:
        word, names = outcome.word(verdict).capitalize(), outcome.verdicts.having(verdict)
        brief += [f"{word}:"] if names else []
        for name in names:
            claim = outcome.config["claims"][name]
            figure = outcome.figure_title(claim["figure"])
            full.append(f"{word} ({figure}): {claim['says']}")
            checks = outcome.verdicts.claims[name].decisive
            full += [f"    {measured(check)}; needed {needed(check)}" for check in checks]
            others = [
                f"{reading.title}: {outcome.word(reading.claims[name].name)}"
                for reading in outcome.readings
                if name in reading.claims
            ]
            full += [f"    {other}" for other in others]
            width = max(map(len, names))
            brief.append(f"    {figure}  {name:{width}}  {'; '.join(others)}".rstrip())
    return [full, brief, []]


def _tallies(outcome: Outcome) -> Versions:
    """Return the paragraph that counts the verdicts of the run and of each reading."""
    lines = []
    if claims := outcome.verdicts.claims:
        where = ", tried on this changed experiment" if outcome.is_changed else ""
        lines.append(f"{counted(len(claims), 'claim')}{where}: {outcome.tally(outcome.verdicts)}")
    for reading in outcome.readings:
        if reading.claims:
            lost = len(outcome.lost_under(reading)) or "none"
            lines.append(f"{reading.title}: {outcome.tally(reading)}; {lost} lost")
            first_sentence = re.split(r"(?<=\.)\s", reading.description)[0]
            lines += [f"    {first_sentence}"] if first_sentence else []
    if classes := [row["class"] for row in outcome.rows("classes")]:
        counts = [f"{classes.count(c)} {outcome.word(c)}" for c in (ROBUST, DEPENDENT, NEVER)]
        lines.append(f"over all readings: {', '.join(counts)}")
    if unjudged := outcome.manifest["unjudged"]:
        count = counted(len(unjudged), "claim")
        lines.append(f"{count} cannot be judged on this run; the report says why")
    return [lines]


def _value(order: FittedOrder) -> str:
    return "none" if math.isnan(order.value) else f"{order.value:.2f}"


def _flags(order: FittedOrder) -> str:
    flags = [f"{order.total(key)} {name}" for key, (name, _) in _FLAGS.items() if order.total(key)]
    flags += filter(None, [order.caveat])
    return f" ({', '.join(flags)})" if flags else ""


def _order_line(order: FittedOrder, outcome: Outcome) -> str:
    line = f"order {_value(order):>5}  {order.scheme} on {order.study}"
    studies = outcome.config["studies"]
    study = max((name for name in studies if order.study.startswith(name)), key=len)
    if order.spread:
        line += f", {order.spread}"
    elif len(order.rows) == 1 and studies[study]["initial"]["kind"] in ("rough", "noise"):
        line += f", seed {order.rows[0]['seed']}"
    return line + (f"; {order.window}" if order.window else "") + _flags(order)


def _orders(outcome: Outcome) -> Versions:
    """Return the orders: one to a line, one case to a line, or only their number."""
    orders, cases = outcome.orders, dict[str, list[str]]()
    for order in orders:
        cases.setdefault(order.study, []).append(f"{order.scheme} {_value(order)}{_flags(order)}")
    legend = [
        f"{name}: {meaning}"
        for key, (name, meaning) in _FLAGS.items()
        if any(order.total(key) for order in orders)
    ]
    return [
        [_order_line(order, outcome) for order in orders] + legend,
        [f"orders on {case}: {', '.join(parts)}" for case, parts in cases.items()] + legend,
        [f"{len(orders)} fitted orders are in the report and in orders.csv"],
    ]


def _height(paragraph: Paragraph) -> int:
    """Return the rows that a paragraph takes on the screen, with the empty one before it."""
    return sum(math.ceil(len(line) / SCREEN_COLUMNS) for line in paragraph) + bool(paragraph)


def _fitted(parts: list[Versions], rows: int) -> list[Paragraph]:
    """Return a version of each paragraph, such that together they fit into `rows` if they can.

    Each in turn gets its fullest version that leaves room for the shortest ones of those after it.
    """
    chosen: list[Paragraph] = []
    for i, versions in enumerate(parts):
        others = [*chosen, *(min(later, key=_height) for later in parts[i + 1 :])]
        room = rows - sum(map(_height, others))
        chosen.append(next((v for v in versions if _height(v) <= room), min(versions, key=_height)))
    return chosen


def notes(folder: Path) -> list[str]:
    """Return the warnings of a finished run for standard error, or the first few of many.

    Those on diverged runs come first.
    """
    found = json.loads((folder / MANIFEST).read_bytes())["notes"]
    found = [re.sub(r"^table of [^:]*: ", "", note) for note in found]  # they name their case
    found.sort(key=lambda note: "diverged" not in note)
    if len(found) > MOST_NOTES:
        found[MOST_NOTES - 1 :] = [f"the report has {len(found) - MOST_NOTES + 1} more notes"]
    return [f"lownls: note: {note}" for note in found]


def summary(folder: Path) -> str:
    """Return the summary of the finished run in a folder."""
    outcome = Outcome(folder, json.loads((folder / MANIFEST).read_bytes()))
    places = {"Figures": "figures", "Tables": "results", "Report": REPORT}
    paths = [f"{what + ':':<9}{folder / place}" for what, place in places.items()]
    parts = [_published(outcome), _failures(outcome), _tallies(outcome), _orders(outcome)]
    # The paths count as one row each, so that what is said does not depend on the folder's name.
    paragraphs = [*_fitted(parts, SCREEN_ROWS - len(paths) - 1), paths]
    return "\n" + "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
