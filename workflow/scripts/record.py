"""Condenses the paper's run in results/ into config/record, for `lownls verify --against paper`,
and copies its figures into figures/recorded."""

import json
import shutil
from pathlib import Path

from lownls.analysis.table_files import read_table
from lownls.pipeline.verification import TABLES

# Across the fitted range, with and without a short step.
TAUS = [j / 512 for j in (1, 3, 8, 21, 51)]

manifest = json.loads(Path("results/manifest.json").read_bytes())
if manifest["changes"] or manifest["configuration"]["figure"]:
    raise SystemExit("results/ has a changed run, or only some figures; run `make paper` first")

record = Path("config/record/results")
record.mkdir(parents=True, exist_ok=True)
for name in ("errors", "orders", "claims"):
    table = read_table(f"results/{name}.csv")[[*TABLES[name].keys, *TABLES[name].columns]]
    if name == "errors":
        table = table[table["tau"].isin(TAUS)]
    table.to_csv(record / f"{name}.csv", index=False, float_format="%.10g")
origin = {key: manifest[key] for key in ("version", "versions", "processor")}
(record.parent / "origin.json").write_text(json.dumps(origin, indent=2) + "\n")
for figure in Path("figures").glob("figure?.png"):
    shutil.copy(figure, "figures/recorded")
