"""Sphinx's settings for the site of the manual. `make docs` builds it from the repository's root.

The pages are plain Markdown that reads well in the repository. What only the site needs is added
here: the navigation, which follows docs/README.md; the API reference, which comes from the
docstrings; and mathematics as MathML, which a browser typesets without scripts or a network.
"""

import inspect
import pkgutil
import posixpath
import re
import shutil
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer

import lownls

ROOT = Path(__file__).parents[2]
FOLDER_PAGES = ("config/README.md", "figures/README.md")
TIGHT_SIGNS = r"<mo([^>]*>&#x0(007C|002F|2016);)"  # |, / and ‖, which browsers would set apart

project, release = "lownls", lownls.__version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md", *FOLDER_PAGES]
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
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
napoleon_use_param = False  # which would repeat a text that several parameters share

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


def documented(item):
    """Return the directive that gives an item of api.md and its members their docstrings."""
    name, *members = re.findall(r"(?m)^ *- `([\w.]+)`: ", item[0])
    value = pkgutil.resolve_name(name)
    if inspect.isroutine(value):
        directive = f"autofunction:: {name}"
    elif not inspect.isclass(value):
        directive = f"py:data:: {name}\n\n   {item[0].partition(': ')[2]}"
    elif issubclass(value, BaseException):
        directive = f"autoexception:: {name}"
    else:
        is_constructed = "\nParameters\n" in inspect.getdoc(value)
        directive = f"autoclass:: {name}{'' if is_constructed else '()'}"
        directive += "".join(f"\n\n   .. {_kind(value, m)}:: {m}" for m in members)
    return f"```{{eval-rst}}\n.. {directive}\n```\n"


def _kind(owner, member):
    is_method = inspect.isroutine(getattr(owner, member)) and callable(getattr(owner, member))
    return "automethod" if is_method else "autoproperty"


def extend_page(app, page, source):
    def unless_folder(link):  # the site has no pages for the folders of the repository
        return link[1] if ((ROOT / page).parent / link[2]).is_dir() else link[0]

    source[0] = re.sub(r"\[([^][]+)\]\(([\w./-]+)\)", unless_folder, source[0])
    if page == root_doc:
        source[0] += navigation()
    elif page == "docs/api":
        source[0] = re.sub(r"(?m)^- `[\w.]+`: .*(\n  - .*)*", documented, source[0])


def keep_mathematics(app, what, name, value, options, lines):
    """Escape the characters of formulas such as |u|^2 that reStructuredText would act on."""
    is_code = False
    for number, line in enumerate(lines):
        is_code = line.lstrip().startswith(">>>") or (is_code and bool(line.strip()))
        if not is_code:
            parts = re.split(r"(`+[^`]*`+)", line)
            parts[::2] = [re.sub(r"[|]|(?<!^)\*|_(?!\w)", r"\\\g<0>", part) for part in parts[::2]]
            lines[number] = "".join(parts)


def set_dashes(app, document):
    """Typeset the two hyphens that Sphinx puts between a parameter and its description."""
    for fields in document.findall(nodes.field_list):
        for text in [each for each in fields.findall(nodes.Text) if " -- " in each]:
            text.parent.replace(text, nodes.Text(text.replace(" -- ", " \N{EN DASH} ", 1)))


def mathml(display):
    def visit(translator, node):
        markup = convert(node.astext(), display=display)
        markup = re.sub(TIGHT_SIGNS, r'<mo lspace="0" rspace="0"\1', markup)
        translator.body.append(
            f'<div class="math">{markup}</div>' if display == "block" else markup
        )
        raise nodes.SkipNode

    return visit, None


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir) / f"{root_doc}.html", Path(app.outdir) / "index.html")


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", mathml("inline"), mathml("block"))
    app.connect("source-read", extend_page)
    app.connect("autodoc-process-docstring", keep_mathematics, priority=100)
    app.connect("doctree-read", set_dashes)
    app.connect("build-finished", add_index)
