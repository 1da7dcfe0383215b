"""What a run is asked to do, whether by the `lownls` command, by Snakemake's or by a module."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, unquote

from lownls.base.errors import InputError
from lownls.base.paths import shipped
from lownls.config import documents
from lownls.config.experiment import prepare
from lownls.config.loading import Setting, paper_settings
from lownls.pipeline.planning import make_plan
from lownls.pipeline.planning.plan import Plan

_KEY = "lownls_request="


@dataclass(frozen=True)
class Request:
    start: Path  # of relative paths, save those in a study file
    source: Path | Mapping[str, Any] | None = None  # a study file or its content; else the paper
    settings: tuple[Setting, ...] = ()
    outdir: str = "."
    from_command: bool = False  # which has checked the studies, and prints the outcome itself

    def plan(self, target: str, folder: Path, try_out: bool = True) -> Plan:
        """The plan of one of `EXTRAS`, or of the study itself if `target` is empty."""
        source = self.source
        if target or source is None:
            source = shipped(f"config/{target or 'config'}.yaml")
        experiment = prepare(source, self.settings, self.start, try_out and not self.from_command)
        home = source.absolute().parent if isinstance(source, Path) else self.start
        return make_plan(experiment, folder, home)

    def as_argument(self) -> str:
        """For `--config`. Snakemake passes it to a cluster's shells, so it is percent-encoded."""
        source = str(self.source.absolute()) if isinstance(self.source, Path) else None
        return _KEY + quote(json.dumps([str(self.start), source, self.settings]), safe="")

    @classmethod
    def of_module(cls, config: Mapping[str, Any]) -> Self:
        """A module's `config` is a study file's content, or else settings for the paper."""
        keys = json.loads(json.dumps(dict(config), default=str))
        outdir = str(keys.pop("outdir", "."))
        if "studies" in keys or "include" in keys:
            return cls(Path.cwd(), keys, outdir=outdir)
        return cls(Path.cwd(), settings=(keys,), outdir=outdir)

    @classmethod
    def of_command_line(
        cls, typed: Sequence[str], files: Sequence[Path], parsed: Mapping[str, Any]
    ) -> Self:
        """Return the request in the text of --config and in the files of --configfile.

        Snakemake's own reading drops a repeated key, and takes 2026_12_21 for a number.
        """
        if len(typed) == 1 and typed[0].startswith(_KEY):
            start, source, settings = json.loads(unquote(typed[0].removeprefix(_KEY)))
            return cls(Path(start), source and Path(source), tuple(settings), from_command=True)
        if len(files) > 1:
            raise InputError("give one --configfile; it can name others under `include:`")
        source = files[0] if files else None
        outdirs = [text.removeprefix("outdir=") for text in typed if text.startswith("outdir=")]
        if len(outdirs) > 1:
            raise InputError("the key 'outdir' is set twice; keep one of them")
        outdir = None
        if outdirs:
            outdir = outdirs[0]
        elif source:
            outdir = documents.read(source).get("outdir")
        given = parsed.get("outdir")
        if isinstance(given, str) and outdir == repr(given):  # Snakemake's API quotes it
            outdir = given
        settings = tuple(text for text in typed if not text.startswith("outdir="))
        if source and (keys := paper_settings(source)) is not None:
            return cls(Path.cwd(), None, (keys, *settings), str(outdir or "."))
        return cls(Path.cwd(), source, settings, str(outdir or "."))
