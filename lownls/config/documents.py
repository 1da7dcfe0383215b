"""YAML read strictly: repeated keys are errors, and the schema alone decides what is a number."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml

from lownls.base.encodings import encoding_of
from lownls.base.errors import InputError

_KEPT = ("tag:yaml.org,2002:merge", "tag:yaml.org,2002:null")
MOST_VALUES = 110_000  # room for the longest list of step sizes
_MOST_BYTES = 2**22


def _too_many(count: int, what: str) -> InputError:
    return InputError(
        f"{what} {count:,} values, and at most {MOST_VALUES:,} are allowed; use a range for step "
        "sizes, or split the study"
    )


def _count(node: yaml.Node, counts: dict[int, int | None]) -> int:
    """Return the number of values under a node if its aliases were written out."""
    if isinstance(node, yaml.ScalarNode):
        return 1
    if id(node) not in counts:
        counts[id(node)] = None
        parts = (
            [part for _, part in node.value] if isinstance(node, yaml.MappingNode) else node.value
        )
        counts[id(node)] = 1 + sum(_count(part, counts) for part in parts)
    line = f"line {node.start_mark.line + 1}"
    if (count := counts[id(node)]) is None:
        raise InputError(f"{line}: an alias refers to the very entry that holds it; remove it")
    if count > MOST_VALUES:
        raise _too_many(count, f"{line}: with its aliases this entry expands to")
    return count


def tab_hint(text: str) -> str:
    """Return a hint at the first line that is indented with a tab, or nothing.

    A tab counts as two spaces, which an editor may show otherwise.
    """
    tabbed = re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE)
    if not tabbed:
        return ""
    line = text.count("\n", 0, tabbed.start()) + 1
    return f"line {line} is indented with a tab; use spaces throughout"


class _Loader(yaml.SafeLoader):
    """Reads every scalar but null as text, and refuses repeated keys and exploding aliases."""

    # YAML 1.1 would read 010 as 8, 1:30 as 90 and `no` as False, yet 1e-3 as a string.
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        start: [pair for pair in pairs if pair[0] in _KEPT]
        for start, pairs in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_document(self, node: yaml.Node) -> Any:
        _count(node, {})
        return super().construct_document(node)

    def compose_mapping_node(self, anchor: Any) -> Any:
        node = super().compose_mapping_node(anchor)
        seen: dict[str, int] = {}
        for key, _ in node.value:
            line = key.start_mark.line + 1
            if (name := str(key.value)) in seen:
                raise InputError(
                    f"line {line}: the key '{name}' repeats line {seen[name]}; keep one of them"
                )
            seen[name] = line
        return node


def parse(text: str, source: object) -> Any:
    """Return the content of YAML text. `source` names it in messages."""
    try:
        if (count := text.count(",") + len(re.findall(r"(?m)^\s*[^\s#]", text))) > MOST_VALUES:
            raise _too_many(count, "it has about")  # parsing those would take many seconds
        return yaml.load(text.replace("\N{NO-BREAK SPACE}", " ").replace("\t", "  "), _Loader)
    except InputError as error:
        raise InputError(f"{source}, {error}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        advice = tab_hint(text) or "check the indentation, brackets and quotes"
        raise InputError(f"{source}{line}: {error.problem}; {advice}") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{source} is not YAML text") from None


def text_of(path: Path) -> str:
    """Return the text of a file of limited size, in whatever encoding it has."""
    try:
        if (size := path.stat().st_size) > _MOST_BYTES:
            raise InputError(
                f"{path} has {size / 2**20:.3g} MB, and a study file at most {_MOST_BYTES >> 20}; "
                "use a range for step sizes, and a file of their own for data"
            )
        encoding, name = encoding_of(content := path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    if name:
        warnings.warn(f"{path.absolute()} is not UTF-8, and is read as {name}", stacklevel=1)
    return content.decode(encoding, errors="replace")


def read(path: Path) -> dict[str, Any]:
    """Return the keys of a study file, without those of the files that it includes."""
    document = parse(text_of(path), path)
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no keys; a study file starts with `studies:`")
    return document


class _Dumper(yaml.SafeDumper):
    """Writes numbers and words without quotes, as `_Loader` reads them."""

    yaml_implicit_resolvers = _Loader.yaml_implicit_resolvers  # so that 1/512 needs no quotes

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, bool | int | float):
            data = str(data).lower()
        if isinstance(data, str) and ("\t" in data or "\N{NO-BREAK SPACE}" in data):
            return self.represent_scalar("tag:yaml.org,2002:str", data, '"')
        return super().represent_data(data)


def as_yaml(document: Mapping[str, Any]) -> str:
    """Return the text of a study file that `parse` reads as these keys."""
    return yaml.dump(
        dict(document),
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
