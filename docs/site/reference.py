"""Writes the pages of the manual that repeat the code: api.md, options.md and keys.md.

`make reference` runs it, and a test fails if a page is out of date.
"""

import argparse
import inspect
import json
import pkgutil
import re
from pathlib import Path

import lownls
import lownls.notation
from lownls.cli.parser import parser

DOCS = Path(__file__).parents[1]
NOTE = "<!-- Made by `make reference` from {}. Edit that, and not this page. -->"
NOTATION = [n for n in lownls.notation.__all__ if n not in ("scheme", "Equation")]
API = {
    "Solving": ["solve", "Solution", "Grid", "ground_state", "ground_states.state.GroundState"],
    "Equations": [
        *("PowerNLS", "DensityNLS", "SquareNLS", "AbsSquareNLS", "Semilinear"),
        "notation.Equation",
    ],
    "Initial data": ["rough_data", "noise_data", "smooth_data", "read_data", "io.reader.FileData"],
    "Norms and invariants": ["sobolev_norm", "mass", "energy"],
    "Studies": ["run_study", "fit_orders", "average_over_seeds", "plot_study"],
    "Your own scheme": [
        *("scheme", "notation.declaration.Scheme"),
        *("check_scheme", "laboratory.check.Findings"),
    ],
    "The notation": [f"notation.{name}" for name in NOTATION],
    "Warnings and errors": ["AccuracyWarning", "DivergenceError", "ToleranceError"],
}
# The public methods and properties of each class. Its docstring lists its public attributes.
MEMBERS = {
    "Solution": "x y z is_real mass energy plot save load",
    "GroundState": "save",
    "Equation": "f changed monomials",
    "Scheme": "__call__ also",
    "Findings": "order_with",
    "Field": "conj real imag mean inner convolve autocorrelation mode_sum turned resolved",
    "StepEquation": "at potential source dispersion f force flow",
}


def named(name):
    """Return the object with this dotted name within lownls."""
    return pkgutil.resolve_name(f"lownls.{name}")


def members_of(name):
    return MEMBERS.get(name.rpartition(".")[2], "").split()


def summary(name):
    """Return the first paragraph of a docstring. That of the notation describes its constants."""
    if (last := name.rpartition(".")[2]).isupper():
        text = re.search(rf"(?m)^{last} :.*\n(.*)", lownls.notation.__doc__)[1]
    else:
        text = inspect.getdoc(named(name)).partition("\n\n")[0]
    return as_text(" ".join(text.split()))


def as_text(text):
    """Escape what Markdown would act on, outside of code."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"[*<$]", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def api():
    yield "# Python API"
    yield NOTE.format("the docstrings")
    yield (
        "The public interface is what `import lownls` and `lownls.notation` give. The classes with "
        "longer names are those of results, which you receive and need not import. In Python, "
        "`help(lownls.solve)` prints the whole description of a name. "
        "[First steps in Python](library.md) shows them at work."
    )
    for title, names in API.items():
        yield f"## {title}"
        items = []
        for name in names:
            items.append(f"- `lownls.{name}`: {summary(name)}")
            items += [f"  - `{each}`: {summary(f'{name}.{each}')}" for each in members_of(name)]
        yield "\n".join(items)


def sentence(text):
    return as_text(text if text.endswith(".") else f"{text}.")


def options():
    top = parser()
    yield "# Commands and their options"
    yield NOTE.format("the parser in lownls/cli")
    yield f"`lownls COMMAND --help` prints the same. {top.epilog} `--version` prints the version."
    [commands] = (a for a in top._actions if isinstance(a, argparse._SubParsersAction))
    earlier = {}
    for name, command in commands.choices.items():
        formatter = command._get_formatter()
        required = [a for a in command._actions if a.required]
        usage = " ".join(formatter._format_action_invocation(action) for action in required)
        yield f"## lownls {name}"
        yield f"```text\nlownls {name} {usage}".rstrip() + "\n```"
        yield as_text(" ".join(filter(None, (command.description, command.epilog))))
        plain, groups = [], []
        for group in command._action_groups:
            items = "\n".join(
                f"- `{formatter._format_action_invocation(action)}`: {sentence(action.help)}"
                for action in group._group_actions
                if action.dest != "help"
            )
            if group.title in ("positional arguments", "options"):
                plain.append(items)
            elif (first := earlier.setdefault(items, name)) == name:
                groups.append(f"Options for {as_text(group.title)}:\n\n{items}")
            else:
                link = f"[{first}](#lownls-{first})"
                groups.append(f"It takes the options of {link} for {as_text(group.title)}.")
        yield "\n".join(filter(None, plain))
        yield from groups


def keys():
    schema = json.loads((DOCS.parent / "config/examples/study.schema.json").read_bytes())
    yield "# The keys of a study file"
    yield NOTE.format("the models in lownls/config")
    yield "[Study files](configuration.md) explains how these keys work together."
    sections, places, earlier = [("The top of the file", schema)], {}, {}
    for title, section in sections:  # grows as the keys lead to further sections
        items, shared = [], []
        for key, entry in section["properties"].items():
            if "description" not in entry:
                continue
            item = f"- `{key}`: {as_text(entry['description'])}"
            words = [word for word in entry.get("examples", ()) if isinstance(word, str)]
            if key != "scheme" and any(word not in item for word in words):
                item += f" The choices are {', '.join(f'`{word}`' for word in words)}."
            if name := next(iter(re.findall(r"#/definitions/(\w+)", json.dumps(entry))), None):
                if name not in places:
                    places[name] = key
                    sections.append((key, schema["definitions"][name]))
                anchor = f"under-{places[name]}"
                item += f" See [its keys](#{anchor})."
            if (first := earlier.setdefault(item, title)) == title or first != "initial":
                items.append(item)
            else:
                shared.append(f"`{key}`")
        yield f"## {title}" if section is schema else f"## Under `{title}`"
        yield as_text(section["description"])
        if shared:
            yield f"These keys are as [under `initial`](#under-initial): {', '.join(shared)}."
        yield "\n".join(items)


def pages():
    """Return the text of each page by its path."""
    return {
        DOCS / f"{page.__name__}.md": "\n\n".join(filter(None, page())) + "\n"
        for page in (api, options, keys)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
