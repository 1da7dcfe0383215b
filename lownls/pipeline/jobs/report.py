"""The job that writes the one-page report and the manifest."""

import hashlib
import json
import re
from typing import Any

from lownls.base.paths import MANIFEST_VERSION
from lownls.base.storage import checksum
from lownls.pipeline import provenance, receipts
from lownls.pipeline.job import Assignment
from lownls.report.contents import ReportParameters


def _json(document: Any) -> str:
    """Return indented JSON, with each list of numbers on one line."""
    text = json.dumps(document, indent=2, ensure_ascii=False)
    return re.sub(
        r"\[\n[\s\d.,e+-]+\]", lambda match: "[" + " ".join(match[0][1:-1].split()) + "]", text
    )


def write_report(parameters: ReportParameters, assignment: Assignment) -> list[bytes]:
    """Return report.html and manifest.json."""
    from lownls.report.page import page

    folder, job = assignment.folder, assignment.job
    files = {
        name: checksum(folder / name) for name in sorted(receipts.files_of(folder, job.inputs))
    }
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
        "layouts": parameters.layouts,
    }
    notes = {name: receipts.notes_of(folder, [made]) for name, made in parameters.figures.items()}
    html = page(parameters, manifest, _json(parameters.configuration), folder, notes).encode()
    files[job.outputs[0]] = hashlib.sha256(html).hexdigest()
    return [html, (_json(manifest) + "\n").encode()]
