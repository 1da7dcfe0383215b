"""Sphinx's settings for the site of the manual. `make docs` builds it from the repository's root.

The pages are plain Markdown that reads well in the repository. What only the site needs is added
here: the navigation, which follows docs/README.md; the API reference, which comes from the
docstrings; and mathematics as MathML, which a browser typesets without scripts or a network.
"""

import inspect
import posixpath
import re
import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

import lownls

ROOT = Path(__file__).parents[2]

project, release = "lownls", lownls.__version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "figures/README.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = myst_dmath_allow_digits = False  # so that other dollars stay text
myst_heading_anchors = 4
smartquotes = False  # or --option gets a dash
default_role = "code"
highlight_language = "none"
autodoc_typehints = "none"  # the docstrings give the types
autodoc_member_order = "bysource"
toc_object_entries_show_parents = "hide"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"lownls {release}"
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False
html_static_path = ["static"]
html_css_files = ["manual.css"]


def navigation():
    """Return a hidden table of contents for each part that docs/README.md lists."""
    text = "\n```{toctree}\n:hidden:\n\nContents <docs/README>\n```\n"
    for part in (ROOT / "docs/README.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {part.splitlines()[0]}\n\n"
        for title, page in re.findall(r"(?m)^- \[(.+?)\]\((\S+)\.md\)", part):
            text += f"{title} <{posixpath.normpath(f'docs/{page}')}>\n"
        text += "```\n"
    return text


def documented(name):
    """Return the directive that documents a dotted name from its docstring."""
    module, _, attribute = name.rpartition(".")
    value = getattr(__import__(module, fromlist=[attribute]), attribute)
    if inspect.isclass(value):
        is_exception = issubclass(value, BaseException)
        directive = (
            f"autoexception:: {name}" if is_exception else f"autoclass:: {name}\n   :members:"
        )
    else:
        directive = f"auto{'function' if inspect.isroutine(value) else 'data'}:: {name}"
    return f"```{{eval-rst}}\n.. {directive}\n```\n"


def extend_page(app, page, source):
    if page == root_doc:
        source[0] += navigation()
    elif page == "docs/api":  # Each item of its lists gives way to the whole docstring.
        source[0] = re.sub(r"(?m)^- `([\w.]+)`: .*", lambda item: documented(item[1]), source[0])


def keep_mathematics(app, what, name, value, options, lines):
    """Escape the characters of formulas such as |u|^2 that reStructuredText would act on."""
    is_code = False
    for number, line in enumerate(lines):
        is_code = line.lstrip().startswith(">>>") or (is_code and bool(line.strip()))
        if not is_code:
            parts = re.split(r"(`+[^`]*`+)", line)
            parts[::2] = [re.sub(r"[|]|(?<!^)\*|_(?!\w)", r"\\\g<0>", part) for part in parts[::2]]
            lines[number] = "".join(parts)


def mathml(display):
    def visit(translator, node):
        markup = convert(node.astext(), display=display)
        translator.body.append(
            f'<div class="math">{markup}</div>' if display == "block" else markup
        )
        raise nodes.SkipNode

    return visit, None


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir) / f"{root_doc}.html", Path(app.outdir) / "index.html")


def setup(app):
    app.add_html_math_renderer("mathml", mathml("inline"), mathml("block"))
    app.connect("source-read", extend_page)
    app.connect("autodoc-process-docstring", keep_mathematics, priority=100)
    app.connect("build-finished", add_index)
