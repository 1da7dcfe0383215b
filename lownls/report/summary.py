"""The lines that a finished run prints."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lownls.base.paths import MANIFEST
from lownls.config.field_schema import RANDOM
from lownls.report import outcome
from lownls.report.outcome import FittedOrder, read_rows

_MOST_ORDERS = 40
_DOUBTS = {
    "uncertain": "uncertain: fitted errors that are less than 10 times their reference's own error",
    "diverged": "diverged: runs without a finite result, which the fit leaves out",
}


def _needed(check: Mapping[str, str]) -> str:
    low, high = float(check["at_least"]), float(check["at_most"])
    if math.isinf(low):
        return f"below {high:.3g}"
    if math.isinf(high):
        return f"at least {low:.3g}"
    return f"{low:.3g} to {high:.3g}"


def _setbacks(folder: Path, claims: list[dict[str, str]], manifest: Mapping[str, Any]) -> list[str]:
    """The claims that fail or are inconclusive, each with the numbers that make it so."""
    config, checks, lines = manifest["configuration"], read_rows(folder / "results/checks.csv"), []
    for claim in claims:
        if claim["verdict"] == "reproduced":
            continue
        figure = config["figures"].get(claim["figure"], {}).get("title") or claim["figure"]
        word = outcome.verdict_word(claim["verdict"], bool(manifest["changes"]))
        lines.append(f"{word.capitalize()} ({figure}): {config['claims'][claim['claim']]['says']}")
        lines += [
            f"    {outcome.finding(check)}; needed {_needed(check)}"
            for check in checks
            if (check["claim"], check["verdict"]) == (claim["claim"], claim["verdict"])
        ]
    return lines


def _tally(claims: list[dict[str, str]], manifest: Mapping[str, Any]) -> list[str]:
    lines = [outcome.tally(claims, bool(manifest["changes"]))] if claims else []
    if unjudged := manifest["unjudged"]:
        count = outcome.counted(len(unjudged), "claim")
        lines.append(f"{count} cannot be judged on this run; the report says why")
    return lines


def _order_line(order: FittedOrder, studies: Mapping[str, Any]) -> str:
    value = " none" if math.isnan(order.median) else f"{order.median:5.2f}"
    line = f"order {value}  {order.scheme} on {order.study}"
    study = max((name for name in studies if order.study.startswith(name)), key=len)
    if order.spread:
        line += f", {order.spread}"
    elif len(order.rows) == 1 and studies[study]["initial"]["kind"] in RANDOM:
        line += f", seed {order.rows[0]['seed']}"
    if order.window:
        line += f"; {order.window}"
    if doubts := [f"{order.total(key)} {key}" for key in _DOUBTS if order.total(key)]:
        line += f" ({', '.join(doubts)})"
    return line


def _orders(folder: Path, studies: Mapping[str, Any]) -> list[str]:
    orders = outcome.fitted_orders(read_rows(folder / "results/orders.csv"))
    if len(orders) > _MOST_ORDERS:
        return [f"{len(orders)} fitted orders are in the report and in orders.csv"]
    lines = [_order_line(order, studies) for order in orders]
    return lines + [text for key, text in _DOUBTS.items() if any(o.total(key) for o in orders)]


def notes(folder: Path) -> list[str]:
    """The lines for standard error."""
    return [
        f"lownls: note: {note}" for note in json.loads((folder / MANIFEST).read_bytes())["notes"]
    ]


def summary(folder: Path) -> str:
    manifest = json.loads((folder / MANIFEST).read_bytes())
    claims, published = read_rows(folder / "results/claims.csv"), []
    if "results/published.csv" in manifest["files"]:
        published = read_rows(folder / "results/published.csv")
    places = {"Figures": "figures", "Tables": "results", "Report": "results/report.html"}
    paragraphs = [
        outcome.agreement(published),
        _setbacks(folder, claims, manifest),
        _tally(claims, manifest),
        _orders(folder, manifest["configuration"]["studies"]),
        [f"{what + ':':<9}{folder / place}" for what, place in places.items()],
    ]
    return "\n" + "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
