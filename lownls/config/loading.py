"""Reads a study file with the files that it includes, and applies the settings of a run.

The result is a list of versions of one document. The last is the one that runs. The others are
what its titles, captions and claims may have been written for: the record of the paper, the
included files, and the file before its settings.
"""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from lownls.base.errors import InputError, shown
from lownls.base.filenames import names_a_file, python_file
from lownls.base.paths import shipped
from lownls.config import documents
from lownls.config.comparison import flattened
from lownls.config.inheritance import without_findings, without_outdated_claims
from lownls.config.merging import merged, nested, overridden, without
from lownls.config.schema import VERSION, Config, Directives
from lownls.config.study_file import split, with_defaults
from lownls.config.study_schema import Study
from lownls.config.values import validated
from lownls.config.variations import require

RECORD = "config/record/study.json"  # the paper's study file, as it was when its run was recorded
_NAMED = ("studies", "figures", "claims", "variations", "styles")
_NEVER_PATHS = ("title", "titles", "caption", "says")

Source = Path | Mapping[str, Any]  # a study file, or its content
Setting = str | Mapping[str, Any]  # KEY=VALUE, or keys with their values


@dataclass(frozen=True)
class Version:
    """The keys of a study file at one stage of reading it."""

    document: dict[str, Any]
    awaits_settings: bool = False  # so its studies may lack keys that the settings give
    is_record: bool = False


def _is_path(keys: list[str], text: str) -> bool:
    """Return whether a text is a path, given the keys that lead to it."""
    return keys[-1] not in _NEVER_PATHS and (
        keys[-1] in ("path", "file", "expected")
        or (keys[-1] in ("initial", "potential", "source", "f") and names_a_file(text))
        or ((keys[-1] == "schemes" or "observables" in keys[-2:-1]) and bool(python_file(text)))
    )


def with_paths(data: Any, change: Callable[[Path], object], keys: str = "") -> Any:
    """Return the keys of a study file with `change(path)` in place of each path."""
    if isinstance(data, Mapping):
        return {k: with_paths(value, change, f"{keys}.{k}") for k, value in data.items()}
    if isinstance(data, list):
        return [with_paths(value, change, keys) for value in data]
    if isinstance(data, str) and _is_path(keys.split("."), data):
        file, function = python_file(data) or (Path(data), None)
        return f"{change(file)}:{function}" if function else str(change(file))
    return data


def paths_in(data: Any) -> list[Path]:
    """Return the files that the keys of a study file name, each once."""
    paths: list[Path] = []
    with_paths(data, paths.append)
    return list(dict.fromkeys(paths))


def _with_absolute_paths(data: Any, folder: Path) -> Any:
    return with_paths(data, lambda path: folder / path.expanduser())


def _names(document: Mapping[str, Any]) -> list[str]:
    parts = [document[part] for part in _NAMED if isinstance(document.get(part), dict)]
    return [str(name) for part in parts for name in part]


def _laid_over(base: dict[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return a document with the keys of another laid over it, as `include` does."""
    old, new = base.get("studies"), keys.get("studies")
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return dict(merged(Config, base, keys))
    studies = {name: overridden(old.get(name), study) for name, study in new.items()}
    return {**merged(Config, base, without(keys, ["studies"])), "studies": old | studies}


def _with_settings(document: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return a document in which nested settings hold, whatever its studies say."""
    for_file, for_all = split(settings)
    studies, for_one = document.get("studies"), for_file.get("studies", {})
    if not (isinstance(studies, dict) and isinstance(for_one, dict)):
        return dict(merged(Config, document, settings))
    require(for_one, studies, "studies")
    if "keep_mean" in for_all:  # as a default, it passes over the studies that have no use for it
        document = document | {"keep_mean": for_all.pop("keep_mean")}
        studies = {
            name: without(keys, ["keep_mean"]) if isinstance(keys, dict) else keys
            for name, keys in studies.items()
        }
    changed = {}
    for name, keys in studies.items():
        for changes in filter(None, (for_all, for_one.get(name))):
            keys = overridden(keys, changes, document.get("sweep"))
        changed[name] = keys
    return {**merged(Config, document, without(for_file, ["studies"])), "studies": changed}


def _warn_of_shadowed(keys: Mapping[str, Any], document: Mapping[str, Any], source: Source) -> None:
    """Warn of each top-level key among `keys` that is the default of no study."""
    studies = document.get("studies")
    if not (isinstance(studies, dict) and studies):
        return
    plain = list(studies.values())

    def is_shadowed(key: str, value: Any) -> bool:
        alone = nested(Study, {key: value})
        if any(with_defaults(study, alone) != study for study in plain):
            return False
        return any(overridden(study, alone) != study for study in plain)

    defaults = {
        key: keys[key] for key in without(keys, Config.model_fields) if key in Study.model_fields
    }
    if shadowed := [key for key, value in flattened(defaults) if is_shadowed(key, value)]:
        warnings.warn(
            f"{_name_of(source)}: the top-level {', '.join(shadowed)} has no effect, since it is "
            "only a default and no study takes it; to change it in every study, write "
            f"`set: {{{shadowed[0]}: ...}}`",
            stacklevel=1,
        )


def _check_not_meant_for_the_paper(document: Mapping[str, Any], source: Source) -> None:
    """Refuse a file that has mere fragments of the paper's studies, as if it were laid over it."""
    studies = document.get("studies")
    if not (isinstance(studies, dict) and studies) or "schemes" in document:
        return
    is_fragment = all(isinstance(keys, dict) and "schemes" not in keys for keys in studies.values())
    if is_fragment and studies.keys() <= _record().document["studies"].keys():
        raise InputError(
            f"{_name_of(source)}: with `studies` it is a file of its own, and its studies are "
            "incomplete; to change those of the paper, put `studies` under `set:`"
        )


def _name_of(source: Source) -> str:
    return str(source) if isinstance(source, Path) else "config"


def _record() -> Version:
    return Version(json.loads(shipped(RECORD).read_bytes()), is_record=True)


class _Reader:
    """Reads each file once, however often it is included."""

    def __init__(self, start: Path) -> None:
        self._start = start
        self._known: dict[Path, list[Version] | None] = {}  # None while a file is being read

    def _included(self, path: Path) -> list[Version]:
        if path.resolve() not in self._known:
            self._known[path.resolve()] = None
            self._known[path.resolve()] = self.versions(path, is_included=True)
        if (versions := self._known[path.resolve()]) is None:
            raise InputError(f"{path} includes itself")
        return versions

    def versions(self, source: Source, is_included: bool = False) -> list[Version]:
        """Return the versions of one file, oldest first."""
        folder = source.parent if isinstance(source, Path) else self._start
        content = documents.read(source) if isinstance(source, Path) else source
        keys = _with_absolute_paths(content, folder.absolute())
        if re.fullmatch(r"\d{1,9}", v := str(keys.get("version"))) and int(v) > VERSION:
            raise InputError(
                f"{_name_of(source)} has format version {v}; upgrade lownls to read it"
            )
        with naming(source, ()):
            given = {key: keys.pop(key) for key in Directives.model_fields if key in keys}
            directives = validated(Directives, given)

        included = [self._included(folder / name) for name in directives.include]
        base: dict[str, Any] = reduce(_laid_over, (v[-1].document for v in included), {})
        earlier = [_record()] if keys.get("record") == "paper" else []
        earlier += [Version(document) for document in directives.original]
        earlier += [version for versions in included for version in versions[:-1]]
        earlier += [Version(base)] if included else []
        earlier = [v for place, v in enumerate(earlier) if v not in earlier[:place]]

        written = _laid_over(without_findings(base) if directives.new_experiment else base, keys)
        if not is_included:
            _check_not_meant_for_the_paper(written, source)
            _warn_of_shadowed(keys, written, source)
        with naming(source, ()):
            settings = nested(Config, directives.set, _names(written))
            final = _with_settings(written, settings) if settings else written
        if directives.new_experiment:
            final = without_outdated_claims(final, base)
            redone = (_redone(version.document, keys, settings) for version in earlier)
            return [*map(Version, redone), Version(without(final, ["record"]))]
        return [*earlier, *([Version(written, True)] if settings else []), Version(final)]


def _redone(
    document: dict[str, Any], keys: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """Return an earlier version with the keys and settings of a `new_experiment` applied to it.

    They then do not count as changes when the versions are compared.
    """
    document = _laid_over(document, keys)
    try:
        return _with_settings(document, settings)
    except InputError:  # it lacks a study that the settings name
        return {}


def _keys_of(texts: Sequence[str]) -> dict[str, Any]:
    """Return the dotted keys and the values of `KEY=VALUE` texts."""
    keys: dict[str, Any] = {}
    for setting in texts:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(
                f"cannot read the setting {shown(setting)}; write key=value, as in seed=3"
            )
        if key in keys:
            raise InputError(f"the key '{key}' is set twice; keep one of them")
        keys[key] = documents.parse(text, f"the setting {shown(setting)}")
    return keys


def _nested_settings(keys: Mapping[str, Any], document: Mapping[str, Any], start: Path) -> Any:
    keys = without(keys, ["set"]) | validated(Directives, {"set": keys.get("set", {})}).set
    settings = _with_absolute_paths(nested(Config, keys, _names(document)), start)
    split(settings)  # which refuses unknown keys
    return settings


def read_versions(
    source: Source, settings: Sequence[Setting], start: Path
) -> tuple[list[Version], list[str]]:
    """Return the versions of a study file, oldest first, and the studies that the settings name.

    Paths in a file start from its folder, and all other paths from `start`. Settings that are
    given as texts are applied last.
    """
    versions = _Reader(start).versions(source)
    named: list[str] = []
    document = versions[-1].document
    with naming(source, settings):
        layers = [_nested_settings(s, document, start) for s in settings if not isinstance(s, str)]
    try:
        typed = _keys_of([setting for setting in settings if isinstance(setting, str)])
        layers.append(_nested_settings(typed, document, start))
    except InputError as error:
        raise InputError(f"on the command line: {error}") from None
    if any(keys.keys() - {"figure"} for keys in layers):
        versions[-1:] = [Version(document, awaits_settings=True), Version(document)]
    with naming(source, settings):
        for keys in filter(None, layers):
            document = _with_settings(document, keys)
            named += keys["studies"] if isinstance(keys.get("studies"), dict) else []
    return [*versions[:-1], Version(document)], named


def paper_settings(path: Path) -> dict[str, Any] | None:
    """Return the keys of a file that only changes the paper, or None if it has its own studies."""
    keys = documents.read(path)
    if keys.keys() & {"studies", "include"}:
        return None
    return dict(_with_absolute_paths(without(keys, ["outdir"]), path.absolute().parent))


@contextmanager
def naming(source: Source, settings: Sequence[Setting]) -> Iterator[None]:
    """Prefix any InputError within the block with the name of the file and the settings."""
    try:
        yield
    except InputError as error:
        where = _name_of(source)
        if texts := [s if isinstance(s, str) else ", ".join(map(str, s)) for s in settings]:
            where += f" with {' '.join(texts)}"
        text = documents.text_of(source) if isinstance(source, Path) else ""
        has_spaces_too = re.search(r"(?m)^\t* +\t*[^\s#]", text)
        if has_spaces_too and (hint := documents.tab_hint(text)):
            raise InputError(f"{where}: {error} ({hint})") from None
        raise InputError(f"{where}: {error}") from None
