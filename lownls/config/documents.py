"""YAML read strictly: repeated keys are errors, and the schema alone decides what is a number."""

import re
import warnings
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml

from lownls.base.encodings import encoding_of
from lownls.base.errors import InputError
from lownls.equations import EQUATIONS, keys_of

_KEPT = ("tag:yaml.org,2002:merge", "tag:yaml.org,2002:null")
MOST_VALUES = 110_000  # room for the longest list of step sizes
_MOST_BYTES = 2**22


def _too_many(count: int, what: str) -> InputError:
    return InputError(
        f"{what} {count:,} values, and at most {MOST_VALUES:,} are allowed; use a range for step "
        "sizes, or split the study"
    )


def _count(node: yaml.Node, counts: dict[int, int | None]) -> int:
    """The values under a node once its aliases are written out, without writing them out."""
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
    """A tab counts as two spaces, which an editor may show otherwise."""
    tabbed = re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE)
    if not tabbed:
        return ""
    line = text.count("\n", 0, tabbed.start()) + 1
    return f"line {line} is indented with a tab; use spaces throughout"


class _Loader(yaml.SafeLoader):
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
    document = parse(text_of(path), path)
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no keys; a study file starts with `studies:`")
    return document


def without(mapping: Mapping[str, Any], keys: Container[str]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if key not in keys}


def merged(base: Any, changes: Any, key: str = "") -> Any:
    """`base` with `changes` laid over it. A range, or data of another kind, replace outright."""
    if short := {"reference": "scheme", "norm": "index", "equation": "kind"}.get(key):
        base, changes = ({short: v} if isinstance(v, str) else v for v in (base, changes))
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    old, new = (str(mapping.get("kind", "")).lower() for mapping in (base, changes))
    if key in ("initial", "potential", "source") and new not in ("", old):
        return changes
    equation = new.replace("_", "-")
    if key == "equation" and equation in EQUATIONS:  # the keys of other kinds have to go
        of_any_kind = {k for kind in EQUATIONS for k in keys_of(kind)}
        base = without(base, of_any_kind - set(keys_of(equation)))
    if key == "reference" and "scheme" in changes:  # or the formula would overrule it in silence
        base = without(base, ["exact"])
    if not key and {"length", "domain"} & changes.keys():  # one takes the place of the other
        base = without(base, ["length", "domain"])
    if key == "tau" and ({"start", "stop"} <= changes.keys() or "resonant" in {*base, *changes}):
        return changes
    return {**base, **{k: merged(base.get(k), value, k) for k, value in changes.items()}}


def assignments(pairs: Iterable[str], known: Iterable[str] = ()) -> dict[str, Any]:
    """`key=value` texts as nested keys. Dots descend, except inside one of the `known` names."""
    result: dict[str, Any] = {}
    seen = set()
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals and text):
            raise InputError(f"cannot read the setting {pair!r}; write key=value, as in seed=3")
        if key in seen:
            raise InputError(f"the key '{key}' is set twice; keep one of them")
        seen.add(key)
        for name in sorted(known, key=len, reverse=True):  # a NUL hides each dot within a name
            key = key.replace(f".{name}.", f".{name.replace('.', chr(0))}.")
        value = parse(text, f"the setting {pair!r}")
        for part in reversed(key.split(".")):
            value = {part.replace(chr(0), "."): value}
        result = merged(result, value)
    return result
