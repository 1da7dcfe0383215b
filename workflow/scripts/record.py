"""Condenses finished runs into config/record, and copies their figures for the manual.

`lownls verify --against paper` holds a run against the record of the paper, in both readings. The
report of the paper shows the recorded classes of the audit. Name the parts to renew, or none for
the paper in both readings:

    python workflow/scripts/record.py [printed] [mean-kept] [audit] [--run FOLDER]
"""

import argparse
import json
import shutil
from pathlib import Path

from lownls.analysis.table_files import read_table
from lownls.pipeline.verification import TABLES

# Across the fitted range, with and without a short step.
TAUS = [j / 512 for j in (1, 3, 8, 21, 51)]

RECORD = Path("config/record")
AUDIT_FIGURES = ("verdict-matrix", "background", "background-timed", "resonant-steps", "worst-case")


def manifest_of(run):
    manifest = json.loads((run / "results/manifest.json").read_bytes())
    if manifest["changes"] or manifest["configuration"]["figure"]:
        raise SystemExit(f"{run} has a changed run, or only some figures; run it as written first")
    return manifest


def write_origin(run, folder):
    manifest = manifest_of(run)
    origin = {key: manifest[key] for key in ("version", "versions", "processor")}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "origin.json").write_text(json.dumps(origin, indent=2) + "\n")


def record_reading(run, subfolder):
    write_origin(run, RECORD / "results" / subfolder if subfolder else RECORD)
    for name in ("errors", "orders", "claims"):
        table = read_table(run / "results" / subfolder / f"{name}.csv")
        table = table[[*TABLES[name].keys, *TABLES[name].columns]]
        if name == "errors":
            table = table[table["tau"].isin(TAUS)]
        path = RECORD / "results" / subfolder / f"{name}.csv"
        table.to_csv(path, index=False, float_format="%.10g")
    gallery = Path("figures/recorded", subfolder)
    gallery.mkdir(exist_ok=True)
    for figure in (run / "figures" / subfolder).glob("figure?.png"):
        shutil.copy(figure, gallery)


def record_audit(run):
    write_origin(run, RECORD / "audit")
    classes = read_table(run / "results/classes.csv").drop(columns="experiment")
    classes.to_csv(RECORD / "audit/classes.csv", index=False)
    for name in AUDIT_FIGURES:
        shutil.copy(run / f"figures/{name}.png", "docs/figures")


parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
parser.add_argument("parts", nargs="*", default=["printed", "mean-kept"])
parser.add_argument("--run", type=Path, default=Path(), help="the output folder of the runs")
arguments = parser.parse_args()
for part in arguments.parts:
    if part == "audit":
        record_audit(arguments.run / "audit")
    else:
        record_reading(arguments.run, "" if part == "printed" else part)
