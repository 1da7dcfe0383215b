"""Reads the tables and the figures' layouts from the output folder of any release."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

from lownls.analysis.table_files import read_table
from lownls.base.errors import InputError
from lownls.base.paths import FIELDS, INPUTS, OMITTED
from lownls.base.storage import checksum, load_arrays
from lownls.config.loading import paths_in
from lownls.config.variations import varied
from lownls.plots.drawing import Results
from lownls.plots.options import FigureOptions, Layout, LineStyle, PanelInfo, norm_label
from lownls.schemes import SCHEMES
from lownls.space.grid import Grid
from lownls.space.norms import Norm


def file_name(path: PurePath) -> str:
    """Return the name of a user's file, without the mark that a manifest may have added."""
    return re.sub(r"( \([0-9a-f]{8}\))$", "", path.name)


class FinishedRun:
    """The results that a manifest lists. Nothing is computed, and no input file is needed."""

    def __init__(self, folder: Path, manifest: Mapping[str, Any]) -> None:
        self.folder, self.manifest = folder, manifest
        self.configuration: Mapping[str, Any] = manifest["configuration"]
        self._tables: dict[str, pd.DataFrame] = {}

    def _checked(self, name: str) -> Path:
        path = self.folder / name
        if not path.is_file() or checksum(path) != self.manifest["files"].get(name):
            raise InputError(
                f"{path} is missing or has changed since its run; see `lownls verify`, or run again"
            )
        return path

    def table(self, name: str) -> pd.DataFrame:
        """Return a table of results/, such as "orders", with the rows of its subfolders."""
        if name not in self._tables:
            parts = [read_table(self._checked(f"results/{name}.csv"))]
            for variation in self.configuration.get("variations", ()):
                if (path := f"results/{variation}/{name}.csv") in self.manifest["files"]:
                    rows = read_table(self._checked(path))  # under the names of the plain studies
                    cases = {case: self.study_of(case) for case in rows["study"].unique()}
                    names = {c: c.replace(s, varied(s, variation), 1) for c, s in cases.items()}
                    parts.append(rows.assign(study=rows["study"].map(names)))
            self._tables[name] = pd.concat(parts, ignore_index=True)
        return self._tables[name]

    def user_files(self) -> dict[tuple[str, str], list[str]]:
        """Return the checksums of the user's files, by study and file name.

        The study is "" for a file that no study names, such as a module that their code imports.
        """
        named, found = self.manifest["sources"], defaultdict(list)
        for study, keys in self.configuration["studies"].items():
            for path in paths_in(keys):
                found[study, file_name(path)].append(named.get(str(path)))
        for name, digest in self.manifest["files"].items():
            if name.startswith(f"{INPUTS}/files/") and digest not in named.values():
                found["", PurePath(name).name.removesuffix(OMITTED)].append(digest)
        return dict(found)

    def study_of(self, case: str) -> str:
        """Return the study of a value in the column `study`, which may end with swept values."""
        names = (
            name for name in self.configuration["studies"] if f"{case} ".startswith(f"{name} ")
        )
        return max(names, key=len, default=case)

    def rows_of(self, study: str) -> pd.DataFrame:
        """Return the rows of all cases of a study."""
        kind = self.configuration["studies"][study]["kind"]
        table = self.table("errors" if kind == "convergence" else kind)
        return table[
            table["study"].isin([c for c in table["study"].unique() if self.study_of(c) == study])
        ]

    def results_for(self, layout: Layout) -> Results | None:
        """Return the numbers that a figure shows, or None if the folder does not hold them."""
        tables, initial, orders = {}, {}, {}
        for info in layout.panels:
            if info.kind == "initial":
                if not info.fields_file:
                    return None
                metadata, arrays = load_arrays(self._checked(info.fields_file), "fields")
                initial[info.study] = arrays["u0"], Grid.from_spec(metadata["grid"])
                continue
            for shown in filter(None, (info, info.beside)):
                tables[shown.study] = self.rows_of(shown.study)
            if info.kind == "convergence":
                known = [SCHEMES[s].order for s in set(tables[info.study]["scheme"]) & {*SCHEMES}]
                orders[info.study] = sorted(set(filter(None, known)))
        return Results(tables, initial, orders)

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        """The layout of each figure."""
        if "layouts" in self.manifest:
            return {name: Layout.from_stored(x) for name, x in self.manifest["layouts"].items()}
        figures = self.configuration["figures"]
        return {name: _layout_before_version_4(self, figure) for name, figure in figures.items()}


def _old_fields_file(run: FinishedRun, case: str) -> str | None:
    """Return the file in which releases 0.2 and 0.3 kept the data of a case's first seed.

    Names that clashed were numbered, and the manifest does not say which case got which number.
    """
    rows, files = run.rows_of(run.study_of(case)), run.manifest["files"]
    seeds = rows.loc[rows["study"] == case, "seed"].unique()
    name = f"{case} seed={seeds[0]}" if len(seeds) > 1 else case
    stem = f"{FIELDS}/{name.replace(' ', '_')}"
    has_clashed = f"{stem}~2.npz".casefold() in map(str.casefold, files)
    return f"{stem}.npz" if f"{stem}.npz" in files and not has_clashed else None


def _old_panels(run: FinishedRun, kind: str, name: str, title: str | None) -> Iterator[PanelInfo]:
    """Yield the panels that releases up to 0.3 drew for a study: one for each case."""
    study = run.configuration["studies"][name]
    rows = run.rows_of(name).drop_duplicates("study").set_index("study")
    title, first = title or study["title"] or name, rows.index[0]
    if kind == "initial":
        file = _old_fields_file(run, first)
        yield PanelInfo(kind, title, name, {first: ""}, slopes=[], fields_file=file)
        return
    norm = Norm.of(study["norm"])
    info = PanelInfo(
        kind=study["kind"] if kind == "curves" else kind,
        title=title,
        study=name,
        norm=norm_label(norm, study["reference"].get("cut", False)),
        slopes=study["slopes"],
        fit_below=study["fit_below"],
    )
    swept = {case: case.removeprefix(name).strip() for case in rows.index}
    if kind == "regularity":
        lost = 0 if study["true_regularity"] else rows["points"].str.count("x").add(1) / 2
        legends = {case: re.sub(r"theta=\S+", "", text).strip() for case, text in swept.items()}
        yield replace(info, cases=legends, derivatives=dict(rows["theta"] - lost - norm.index))
        return
    for case, text in swept.items():
        yield replace(info, cases={case: ""}, title=", ".join(filter(None, (info.title, text))))


def _layout_before_version_4(run: FinishedRun, figure: Mapping[str, Any]) -> Layout:
    """Rebuild a layout from the configuration, for a manifest that stores none."""
    panels: list[PanelInfo] = []
    styles, configuration = {}, run.configuration
    for place, name in enumerate(figure["studies"]):
        title = figure["titles"][place] if place < len(figure["titles"]) else None
        panels += _old_panels(run, figure["kind"], name, title)
        for scheme in (entry["name"] for entry in configuration["studies"][name]["schemes"]):
            layers = (part["styles"].get(scheme, {}) for part in (configuration, figure))
            keys = {key: value for layer in layers for key, value in layer.items() if value}
            styles[scheme] = LineStyle(**keys)
    has_math = configuration.get("math") if figure.get("math") is None else figure["math"]
    keys = {f.name: figure[f.name] for f in fields(FigureOptions) if f.name in figure}
    return Layout(panels, replace(FigureOptions(**keys), styles=styles, has_math=bool(has_math)))
