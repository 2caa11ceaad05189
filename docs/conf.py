"""The site. Its sources are the repository's own pages, so build it from the root:

sphinx-build -W -c docs . build/site
"""

import re
import shutil
from pathlib import Path

import qmp_circuits

project = html_title = "qmp-circuits"
release = qmp_circuits.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # puts MathJax in the site, which then needs no network
]

root_doc = "README"
include_patterns = ["README.md", "docs/**", "notebooks/*"]
exclude_patterns = [".*", "build"]

nb_execution_mode = "off"
myst_enable_extensions = ["amsmath", "dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: "aer" is a string to type, so its quotes stay straight

default_role = "py:obj"  # `Sweep` in a docstring is a link
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # they name private aliases, and the docstrings give the shapes
autosummary_generate = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_sidebars = {"README": []}
html_theme_options = {
    "navbar_align": "left",
    "secondary_sidebar_items": ["page-toc"],
    "show_toc_level": 2,
    "footer_start": [],
    "footer_end": [],
}


def add_contents(app, name, source):
    """Add the menus here, because plain Markdown would show them as stray code."""
    if name == "README":
        entries = [
            "Getting started <self>",
            "Notebooks <notebooks/README>",
            "Manual <docs/manual>",
            "Reference <docs/reference/index>",
        ]
    elif name == "notebooks/README":
        notebooks = [path.stem for path in Path(app.srcdir).glob("notebooks/*.ipynb")]
        entries = sorted(notebooks, key=lambda stem: int(stem.split("-")[0]))
    else:
        return
    source[0] += "\n".join(["", "```{toctree}", ":hidden:", "", *entries, "```", ""])


def reread_notebook_menu(app, env, added, changed, removed):
    """A new notebook changes the menu, though not the page that holds it."""
    return ["notebooks/README"] if added or removed else []


def escape_bars(app, what, name, value, options, lines):
    """In prose, reStructuredText would read |z| as a substitution."""
    paragraphs = "\n".join(lines).split("\n\n")
    for index, paragraph in enumerate(paragraphs):
        is_literal = index > 0 and paragraphs[index - 1].endswith("::")
        if not is_literal and ">>>" not in paragraph:
            paragraphs[index] = re.sub(r"(``.*?``)|\|", lambda bar: bar[1] or r"\|", paragraph)
    lines[:] = "\n\n".join(paragraphs).split("\n")


def add_index(app, error):
    """A web server looks for index.html."""
    if error is None and app.builder.name == "html":
        shutil.copyfile(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("env-get-outdated", reread_notebook_menu)
    app.connect("autodoc-process-docstring", escape_bars, priority=400)  # before Napoleon
    app.connect("build-finished", add_index)
