"""From a study file and command-line settings to a checked configuration."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from lownls.base.errors import InputError, suggestion
from lownls.base.filenames import names_a_file
from lownls.config import documents
from lownls.config.documents import merged, without
from lownls.config.figure_schema import FigureSection
from lownls.config.schema import VERSION, Config, Outline
from lownls.config.specs import find_name
from lownls.config.study_schema import InitialSection, Study
from lownls.config.values import unknown_key
from lownls.config.variations import varied, varied_studies

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: Any, where: str = "") -> Model:
    """`data` as a `model`, or one message about the first thing wrong with it."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
        path = ".".join(
            str(part)
            for part in (where, *error["loc"])
            if isinstance(part, str) and part not in ("", "[key]")
        )
        message = error["msg"].removeprefix("Value error, ")
        if error["type"] == "missing":
            message = "this key is missing; add it"
        elif error["type"] == "literal_error":
            choices = re.findall(r"'(.*?)'", error["ctx"]["expected"])
            message = f"{error['input']!r} is unknown; {suggestion(error['input'], choices)}"
        elif error["type"] != "value_error":
            message = f"{message.replace('Input', 'the value')}; it is {error['input']!r}"
        raise InputError(f"{path}: {message}" if path else message) from None


def _anchored(data: Any, folder: Path, key: str = "") -> Any:
    """`data` with the paths of data and scheme files made absolute."""
    if isinstance(data, dict):
        return {k: _anchored(value, folder, k) for k, value in data.items()}
    if isinstance(data, list):
        return [_anchored(value, folder, key) for value in data]
    if isinstance(data, str) and (
        key in ("path", "file", "expected")
        or (key == "schemes" and data.endswith(".py"))
        or (key in ("initial", "potential", "source", "f") and names_a_file(data))
    ):
        return str(folder / Path(data).expanduser())
    return data


def _document(path: Path, known: dict[Path, Any]) -> dict[str, Any]:
    """`known` has the files that were read, and None for those that are being read."""
    if path.resolve() not in known:
        known[path.resolve()] = None
        known[path.resolve()] = _with_included(documents.read(path), path, known)
    if known[path.resolve()] is None:
        raise InputError(f"{path} includes itself")
    return dict(known[path.resolve()])


def _with_included(content: Any, path: Path, known: dict[Path, Any]) -> dict[str, Any]:
    document = _anchored(content, path.absolute().parent)
    if str(version := document.get("version", VERSION)).isdecimal() and int(version) > VERSION:
        raise InputError(f"{path} has format version {version}; upgrade lownls to read it")
    included = document.pop("include", [])
    base: dict[str, Any] = {}
    for name in included if isinstance(included, list) else [included]:
        base = merged(base, _document(path.parent / str(name), known))
    return dict(merged(base, document))


def _split(document: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys of the file itself, and the study keys that stand beside them."""
    own = {key: value for key, value in document.items() if key in Config.model_fields}
    shared = {key: value for key, value in document.items() if key not in own}
    for key in shared:
        if key not in Study.model_fields:
            raise unknown_key(key, [*Config.model_fields, *Study.model_fields, "include", "outdir"])
    return own, shared


def _changed(study: Any, changes: Any) -> Any:
    """A setting holds for the whole study, so it also ends a sweep over the same key."""
    if (
        isinstance(study, dict)
        and isinstance(study.get("sweep"), dict)
        and isinstance(changes, dict)
    ):
        keys = set(changes)
        for section in ("equation", "initial"):
            if isinstance(changes.get(section), dict):
                keys |= changes[section].keys()
        study = {**study, "sweep": without(study["sweep"], keys)}
    return merged(study, changes)


def _kind_of_data(study: Any) -> str | None:
    """Return the kind of initial data that the unchecked keys of a study name."""
    initial = InitialSection.expand(study.get("initial") if isinstance(study, dict) else None)
    return str(initial.get("kind")).strip().lower() if isinstance(initial, dict) else None


def _with_defaults(study: Any, defaults: dict[str, Any]) -> Any:
    if _kind_of_data(study) == "file":
        defaults = without(defaults, ["points", "length", "domain"])
    if isinstance(study, dict) and "grids" in study:
        defaults = without(defaults, ["points", "tau"])
    return merged(defaults, study)


def _need(name: str, among: Mapping[str, Any], where: str) -> None:
    if name not in among:
        raise InputError(f"{where}: '{name}' is not defined; {suggestion(name, among)}")


@dataclass(frozen=True)
class _Unchecked:
    """The keys of one study, with all defaults and settings laid over each other."""

    keys: Any
    where: str  # for messages
    variation: str | None = None
    schemes: list[str] | None = None  # the only ones to run, if it runs just for some claims

    def checked(self) -> Study:
        study = validated(Study, self.keys, self.where)
        if self.schemes is not None:
            wanted = {find_name(scheme, study.scheme_names) for scheme in self.schemes}
            study.schemes = [scheme for scheme in study.schemes if scheme.name in wanted]
        return study


class StudyFile:
    """The content of a study file with settings laid over it. Each study is checked on demand.

    Its top-level study keys are defaults, and the settings override all.
    """

    def __init__(self, document: Mapping[str, Any], settings: Mapping[str, Any]) -> None:
        own, defaults = _split(document)
        for_file, for_all = _split(settings)
        self.addressed: list[str] = []  # the studies that a setting names
        asking = set()  # the studies that have keep_mean among their own keys
        if isinstance(own.get("studies"), dict) and isinstance(for_file.get("studies", {}), dict):
            for_one = for_file.pop("studies", {})
            for name in for_one:
                _need(name, own["studies"], "studies")
            self.addressed = list(for_one)
            studies = {}
            for name, keys in own["studies"].items():
                study = _changed(_with_defaults(keys, defaults), for_all)
                studies[name] = _changed(study, for_one.get(name, {}))
                if any(isinstance(k, dict) and "keep_mean" in k for k in (keys, for_one.get(name))):
                    asking.add(name)
            own["studies"] = studies
        self.outline = validated(Outline, merged(own, for_file))
        self._studies = {
            name: _Unchecked(keys, f"studies.{name}") for name, keys in self.outline.studies.items()
        }
        self._check_claims()
        for new in varied_studies(self.outline):
            keys = reduce(_changed, new.changes, self.outline.studies[new.study])
            where = f"variations.{new.variation}.set"
            self._studies[new.name] = _Unchecked(keys, where, new.variation, new.schemes)
        self._confine_keep_mean(asking)
        self.figures = self._all_figures()

    @property
    def names(self) -> list[str]:
        """Of all studies, the varied ones too."""
        return list(self._studies)

    def study(self, name: str) -> Study:
        return self._studies[name].checked()

    def study_completed_by(self, name: str, other: "StudyFile") -> Study:
        """The study, with the keys that it needs and lacks taken from the same study of `other`."""
        needed = [key for key, field in Study.model_fields.items() if field.is_required()]
        own, theirs = self._studies[name], other._studies[name]
        given = own.keys if isinstance(own.keys, dict) else {}
        return replace(own, keys={key: theirs.keys[key] for key in needed} | given).checked()

    def variation_of(self, name: str) -> str | None:
        return self._studies[name].variation

    def chosen_figures(self) -> dict[str, FigureSection]:
        """Those that the key `figure` names, where 2 stands for figure2; or else all."""
        if self.outline.figure is None:
            return self.figures
        names = set()
        for typed in self.outline.figure:
            name = find_name(typed, self.figures) or find_name(f"figure{typed}", self.figures)
            if name is None:
                choices = ", ".join(map(self.short_name, self.figures)) or "none"
                raise InputError(f"there is no figure '{typed}'; the figures are: {choices}")
            names.add(name)
        return {name: figure for name, figure in self.figures.items() if name in names}

    def short_name(self, figure: str) -> str:
        """As it is typed after --figure."""
        number = figure.removeprefix("figure")
        return number if number.isdecimal() and number not in self.figures else figure

    def chosen_studies(self) -> list[str]:
        if self.outline.figure is None:
            return self.names
        shown = {name for figure in self.chosen_figures().values() for name in figure.all_studies}
        if idle := [name for name in self.addressed if not self._is_behind(name, shown)]:
            raise InputError(
                f"studies.{idle[0]} is set, but no chosen figure shows that study; choose its "
                "figure too, or leave the setting out"
            )
        return [name for name in self.names if name in shown]

    def config(self, studies: dict[str, Study]) -> Config:
        """The chosen figures, with these studies. It still has all the claims."""
        figures = self.chosen_figures()
        keys = {**dict(self.outline), "studies": studies, "figures": figures}
        if self.outline.figure:
            keys |= {"figure": list(figures), "variations": {}}
        return Config.model_construct(**keys)

    def _confine_keep_mean(self, asking: set[str]) -> None:
        """Let a `keep_mean` that is set for many studies pass over those without rough data.

        It stays, and is refused later, in a study that asks for it, or if no data are rough.
        """
        others = {n: s for n, s in self._studies.items() if _kind_of_data(s.keys) != "rough"}
        if len(others) < len(self._studies):
            for name, study in others.items():
                if name not in asking and isinstance(study.keys, dict):
                    self._studies[name] = replace(study, keys=without(study.keys, ["keep_mean"]))

    def _is_behind(self, study: str, shown: set[str]) -> bool:
        return study in shown or any(varied(study, v) in shown for v in self.outline.variations)

    def _check_claims(self) -> None:
        for name, claim in self.outline.claims.items():
            if claim.test in ("smaller", "less-regular") and not claim.than:
                raise InputError(f"claims.{name}: the test {claim.test} needs the key 'than'")
            for study, _ in claim.curves:
                _need(study, self.outline.studies, f"claims.{name}")

    def _all_figures(self) -> dict[str, FigureSection]:
        figures = self.outline.figures
        if figures is None:
            figures = {name: FigureSection(studies=[name]) for name in self._studies}
        if len({name.casefold() for name in figures}) < len(figures):
            raise InputError(
                "two names differ only in letter case, and their figures would collide; rename one"
            )
        for name, figure in figures.items():
            for study in figure.all_studies:
                _need(study, self._studies, f"figures.{name}")
        return figures


def read_source(
    source: Path | Mapping[str, Any], settings: Sequence[str], start: Path
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A study file or its content, and `key=value` settings, both as nested keys.

    Paths in a file start from its folder, and all other paths from `start`.
    """
    if isinstance(source, Path):
        document = _document(source, {})
    else:
        document = _with_included(source, start / "config", {})
    document.pop("outdir", None)
    names = list(document["studies"]) if isinstance(document.get("studies"), dict) else []
    try:
        nested = _anchored(documents.assignments(settings, names), start)
        _split(nested)
    except InputError as error:
        raise InputError(f"on the command line: {error}") from None
    return document, nested


@contextmanager
def naming(source: Path | Mapping[str, Any], settings: Sequence[str]) -> Iterator[None]:
    """Puts the file and the settings before the message of an error."""
    try:
        yield
    except InputError as error:
        where = str(source) if isinstance(source, Path) else "config"
        if settings:
            where += f" with {' '.join(settings)}"
        text = documents.text_of(source) if isinstance(source, Path) else ""
        has_spaces_too = re.search(r"(?m)^\t* +\t*[^\s#]", text)
        if has_spaces_too and (hint := documents.tab_hint(text)):
            raise InputError(f"{where}: {error} ({hint})") from None
        raise InputError(f"{where}: {error}") from None
