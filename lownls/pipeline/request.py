"""What a run is asked to do, whether by the `lownls` command, by Snakemake's or by a module."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, unquote

from lownls.base.errors import InputError
from lownls.base.paths import INPUTS, OMITTED, RECIPE, shipped
from lownls.base.storage import checksum
from lownls.config import documents
from lownls.config.experiment import prepare
from lownls.config.loading import Setting, paper_settings
from lownls.config.stored import study_of_manifest
from lownls.pipeline.manifests import read_manifest
from lownls.pipeline.planning import make_plan
from lownls.pipeline.planning.plan import Plan

_KEY = "lownls_request="


def _study_in(source: Path) -> Path | Mapping[str, Any]:
    """Return the study of a manifest; any other file is a study file itself."""
    manifest = read_manifest(source) if source.suffix == ".json" else None
    if manifest is None:
        return source
    recipe = source.parent / RECIPE.removeprefix("results/")
    return recipe if recipe.is_file() else study_of_manifest(manifest)


def _check_recipe(source: Path, folder: Path) -> None:
    """Refuse a run's recipe if it would be overwritten, or if a file that it omits is not there."""
    if source.resolve().is_relative_to((folder / INPUTS).resolve()):
        raise InputError(f"{source} would be overwritten by this run; choose another output folder")
    for mark in sorted(source.parent.glob(f"files/**/*{OMITTED}")):
        file, digest = mark.with_suffix(""), mark.read_text(encoding="utf-8").partition(" ")[0]
        if not file.is_file():
            raise InputError(
                f"{file} was too large to be copied; put the original there, whose SHA-256 "
                f"checksum is {digest}"
            )
        if checksum(file) != digest:
            raise InputError(
                f"{file} is not the file that the recorded run read; put the original there, or "
                f"delete {mark.name} to run with this one"
            )


@dataclass(frozen=True)
class Request:
    """A study, the settings that change it, and where its results go."""

    start: Path  # of relative paths, save those in a study file
    source: Path | Mapping[str, Any] | None = None  # a study file or its content; else the paper
    settings: tuple[Setting, ...] = ()
    outdir: str = "."
    from_command: bool = False  # which has checked the studies, and prints the outcome itself
    project: Path | None = None  # the Snakefile's folder, whose config/ comes before ours

    def plan(self, target: str, folder: Path, try_out: bool = True) -> Plan:
        """Return the plan of one of `EXTRAS`, or of the study itself if `target` is empty."""
        source = self.source
        if target or source is None:
            name = f"config/{target or 'config'}.yaml"
            source = shipped(name)
            if self.project and (self.project / name).is_file():
                source = self.project / name
        if isinstance(source, Path):
            source = _study_in(source)
        if isinstance(source, Path):
            _check_recipe(source, folder)
        experiment = prepare(source, self.settings, self.start, try_out and not self.from_command)
        home = source.absolute().parent if isinstance(source, Path) else self.start
        return make_plan(experiment, folder, home)

    def as_argument(self) -> str:
        """Return it as a value of `--config`, percent-encoded for a cluster's shells."""
        source = str(self.source.absolute()) if isinstance(self.source, Path) else None
        return _KEY + quote(json.dumps([str(self.start), source, self.settings]), safe="")

    @classmethod
    def of_module(cls, config: Mapping[str, Any]) -> Self:
        """Return the request of a module, whose `config` is a study or settings for the paper."""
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
        is_manifest = source is not None and _study_in(source) != source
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
        if source and not is_manifest and (keys := paper_settings(source)) is not None:
            return cls(Path.cwd(), None, (keys, *settings), str(outdir or "."))
        return cls(Path.cwd(), source, settings, str(outdir or "."))
