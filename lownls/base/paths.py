"""Where things are: in an output folder, and among the files that ship with lownls."""

from pathlib import Path

WORK = ".lownls"
CASES, LOGS, RECEIPTS, CHECKPOINTS = (
    f"{WORK}/{name}" for name in ("cases", "logs", "receipts", "checkpoints")
)
PUBLISHED = ("figures", "results", "results/fields")
MANIFEST, REPORT = "results/manifest.json", "results/report.html"
EARLIER = "results/earlier"  # the tables of runs that one for some figures has followed
MANIFEST_VERSION = 1  # of the manifest and of the tables that it lists
EXTRAS = ("audit", "compare", "field")  # targets with their own configuration and output folder


def shipped(name: str) -> Path:
    """A file of the workflow: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return (package / "shipped" if (package / "shipped").is_dir() else package.parent) / name
