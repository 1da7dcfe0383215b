"""Writes the one-page report and the manifest."""

import hashlib
import json
import re
from typing import Any

from lownls.base.storage import checksum
from lownls.pipeline import provenance, receipts
from lownls.pipeline.job import Assignment
from lownls.pipeline.parameters import ReportParameters
from lownls.pipeline.paths import MANIFEST_VERSION
from lownls.report.page import page


def _json(document: Any) -> str:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(document, indent=2, ensure_ascii=False)
    return re.sub(
        r"\[\n[\s\d.,e+-]+\]", lambda match: "[" + " ".join(match[0][1:-1].split()) + "]", text
    )


def run(parameters: ReportParameters, assignment: Assignment) -> list[bytes]:
    folder, job = assignment.folder, assignment.job
    files = {name: checksum(folder / name) for name in sorted(job.input_paths)}
    manifest = {
        "format": "lownls manifest",
        "version": MANIFEST_VERSION,
        "changes": parameters.changes,
        "notes": receipts.notes_of(folder, parameters.results),
        "unjudged": parameters.unjudged,
        "versions": provenance.versions(),
        "processor": provenance.processor(),
        "sources": parameters.sources,
        "files": files,
        "configuration": parameters.configuration,
    }
    html = page(parameters, manifest, _json(parameters.configuration), folder).encode()
    files[job.outputs[0]] = hashlib.sha256(html).hexdigest()
    return [html, (_json(manifest) + "\n").encode()]
