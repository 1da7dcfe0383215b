"""Copies the paper's study file into config/record, where every run is held against it.

Run it after a change of wording in config/config.yaml or config/claims.yaml. A change of values
needs a new record of the results too: `make record`.
"""

import json
from pathlib import Path

from lownls.config.loading import RECORD, read_versions
from lownls.config.merging import without

ROOT = Path(__file__).parents[2]
_NOT_COMPARED = ("title", "introduction", "remarks", "styles", "record")


def text():
    versions, _ = read_versions(ROOT / "config/config.yaml", (), ROOT)
    document = without(versions[-1].document, _NOT_COMPARED)
    document["claims"] = {
        name: without(claim, ("section", "explanation"))
        for name, claim in document["claims"].items()
    }
    document["variations"] = {
        name: {"set": variation["set"]} for name, variation in document["variations"].items()
    }
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    (ROOT / RECORD).write_text(text(), encoding="utf-8")
