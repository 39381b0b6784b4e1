"""Sphinx settings for the manual."""

import logging
import re

from sphinx_gallery.sorting import ExplicitOrder

import nx_cft

project = "nx-cft"
author = "the nx-cft developers"
copyright = "2026, the nx-cft developers"
release = nx_cft.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.doctest",
    "sphinx.ext.intersphinx",
    "sphinx.ext.viewcode",
    "matplotlib.sphinxext.plot_directive",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
default_role = "obj"

html_theme = "pydata_sphinx_theme"
html_title = "nx-cft"
html_show_sourcelink = False
html_sidebars = {"index": []}
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_theme_options = {"header_links_before_dropdown": 6}

autodoc_typehints = "none"
numpydoc_show_class_members = False
plot_formats = ["png"]
plot_html_show_formats = False
plot_html_show_source_link = False

intersphinx_timeout = 5
intersphinx_mapping = {
    "python": ("https://docs.python.org/3", None),
    "networkx": ("https://networkx.org/documentation/stable", None),
}

STORIES = [
    *("backbone", "first_preserver"),
    *("from_csv", "capacity", "modules", "pairs", "stretch", "two_faults"),
    *("regional_hazard", "worst_faults", "flow"),
    *("flooded_streets", "raise_streets", "count_delay"),
    *("minimum", "hard_instance", "cover", "spanner"),
]
READERS = "planning", "roads", "research"
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "auto_examples",
    "subsection_order": ExplicitOrder([f"../examples/{name}" for name in READERS]),
    "within_subsection_order": ExplicitOrder([f"plot_{name}.py" for name in STORIES]),
    "write_computation_times": False,
}
suppress_warnings = ["config.cache"]  # the order above cannot be pickled


def dollar_math(app, what, name, obj, options, lines):
    """Let docstrings write math between dollar signs, as NetworkX's do."""
    lines[:] = re.sub(r"\$([^$]+)\$", r":math:`\1`", "\n".join(lines)).split("\n")


def setup(app):
    app.connect("autodoc-process-docstring", dollar_math)
    # With no network, links to other manuals are left as plain text.
    logging.getLogger("sphinx.sphinx.ext.intersphinx").addFilter(
        lambda record: "failed to reach any of the inventories" not in str(record.msg)
    )
