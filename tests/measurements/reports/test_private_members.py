"""A report's private members are used only in `measurements/reports/`."""

import ast
import re

from gnuradio import papr

from support import ROOT

PRIVATE = {name for name in dir(papr.measure([1.0])) if re.match(r"_[a-z]", name)}


def uses(source):
    """Yield each that is read from another object than `self`, passed by name, or a string."""
    for node in ast.walk(ast.parse(source)):
        is_foreign = isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self"
        name = node.attr if is_foreign else getattr(node, "arg", getattr(node, "value", None))
        if isinstance(name, str) and name in PRIVATE:
            yield name


def test_no_other_module_uses_one():
    paths = [path for path in (ROOT / "python").rglob("*.py") if path.parent.name != "reports"]
    assert [(path.name, name) for path in paths for name in uses(path.read_text())] == []


def test_a_use_would_show():
    source = "a.b._distribution; f(_full_scale=1); {'_has_full_scale': 1}; self._distribution"
    assert sorted(uses(source)) == ["_distribution", "_full_scale", "_has_full_scale"]
