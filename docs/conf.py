"""The site. Its sources are the repository's own pages, so build it from the root:

sphinx-build -W -c docs . build/site
"""

import shutil
import sys
from pathlib import Path

import qmp_circuits

sys.path.append(str(Path(__file__).parent / "_extensions"))

project = html_title = "qmp-circuits"
release = qmp_circuits.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # puts MathJax in the site, which then needs no network
    "site_chart",
    "site_docstrings",
    "site_pages",
]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "notebooks/*"]
exclude_patterns = [".*", "build"]

nb_execution_mode = "off"
nb_code_prompt_show = "Show the {type}"
nb_code_prompt_hide = "Hide the {type}"
myst_enable_extensions = ["amsmath", "dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: "aer" is a string to type, so its quotes stay straight

default_role = "py:obj"  # `Sweep` in a docstring is a link
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # they name private aliases, and the docstrings give the shapes
python_use_unqualified_type_names = True
autosummary_generate = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_js_files = ["site.js"]
html_copy_source = False
html_show_copyright = False
html_sidebars = {"README": [], "docs/chart": []}
html_theme_options = {
    "navbar_align": "left",
    "header_links_before_dropdown": 6,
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
            "Glossary <docs/glossary>",
            "Cost chart <docs/chart>",
        ]
    elif name == "docs/architecture":
        entries = ["/CONTRIBUTING"]
    elif name == "notebooks/README":
        notebooks = [path.stem for path in Path(app.srcdir).glob("notebooks/*.ipynb")]
        entries = sorted(notebooks, key=lambda stem: int(stem.split("-")[0]))
    else:
        return
    source[0] += "\n".join(["", "```{toctree}", ":hidden:", "", *entries, "```", ""])


def reread_notebook_menu(app, env, added, changed, removed):
    """A new notebook changes the menu, though not the page that holds it."""
    return ["notebooks/README"] if added or removed else []


def add_index(app, error):
    """A web server looks for index.html."""
    if error is None and app.builder.name == "html":
        shutil.copyfile(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("env-get-outdated", reread_notebook_menu)
    app.connect("build-finished", add_index)
