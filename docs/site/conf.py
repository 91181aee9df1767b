"""The settings of Sphinx, which `scripts/docs` runs."""

import inspect
from typing import Any

from gnuradio import papr
from pygments.lexers.special import TextLexer

project = "gr-papr"
release = papr.__version__
copyright = "the gr-papr authors. GPL-3.0-or-later"
root_doc = "README"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = False
myst_heading_anchors = 3
smartquotes = False  # They would turn the "--" of a flag into a dash.

default_role = "literal"
napoleon_use_ivar = True
napoleon_attr_annotations = False
napoleon_custom_sections = ["Input", "Output", ("Message ports", "params_style")]
toc_object_entries_show_parents = "hide"
autodoc_inherit_docstrings = False  # Those of GNU Radio and of Python.
autodoc_typehints = "none"  # The docstrings say them in words, with the units.
autodoc_default_options = {
    "members": True,
    "inherited-members": "tuple",
    "special-members": "__init__",
}

_FOR_GNU_RADIO = ("work", "general_work", "handle_general_work", "forecast", "start", "stop")


def _is_left_out(app: Any, what: str, name: str, member: Any, *_: Any) -> bool | None:
    """Leave out what GNU Radio calls or documents, and fields: their class lists them."""
    if what != "class":
        return None
    is_ours = inspect.isfunction(member) and member.__module__.startswith(papr.__name__)
    return None if is_ours and name not in _FOR_GNU_RADIO else True


def setup(app: Any) -> None:
    for language in ("logrotate", "promql"):  # Pygments lacks the first, and PromQL's subqueries.
        app.add_lexer(language, TextLexer)
    app.connect("autodoc-skip-member", _is_left_out)
