"""Where things are: in an output folder, and among the files that ship with lownls."""

from pathlib import Path

WORK = ".lownls"
CASES, LOGS, RECEIPTS, CHECKPOINTS = (
    f"{WORK}/{name}" for name in ("cases", "logs", "receipts", "checkpoints")
)
SUPERSEDED = f"{WORK}/superseded"  # files of earlier runs that the last one did not make
WITHDRAWN = f"{SUPERSEDED}/report"  # the last report and manifest, once they no longer hold
PUBLISHED = ("figures", "results")
FIELDS, INPUTS = "results/fields", "results/inputs"
RECIPE, REQUIREMENTS = f"{INPUTS}/study.yaml", f"{INPUTS}/requirements.txt"
OMITTED = ".omitted"  # ends the name of a checksum that stands in for an input too large to copy
MANIFEST, REPORT = "results/manifest.json", "results/report.html"
EARLIER = "results/earlier"  # the tables of runs that one for some figures has followed
MANIFEST_VERSION = 4  # of the manifest and of the files that it lists; releases to 0.3 wrote 1
EXTRAS = ("audit", "compare", "field")  # targets with their own configuration and output folder


def shipped(name: str) -> Path:
    """Return a file of the workflow: inside the package when installed, beside it in a clone."""
    package = Path(__file__).parents[1]
    return (package / "shipped" if (package / "shipped").is_dir() else package.parent) / name
