"""The dashboard, as a real window on a virtual screen.

Qt cannot be ended and started again in one process, so those tests are in `*_checks.py`.
"""

import sys
from importlib.util import find_spec

import pytest
from gnuradio import papr

from support import ROOT, commands


@pytest.mark.parametrize("binding", ["PyQt5", "PyQt6"])
@pytest.mark.parametrize("part", ["window", "spectrum", "compact"])
def test_in_a_window(display, part, binding):
    if not find_spec(binding):
        pytest.skip(f"this system has no {binding}")
    checks = ROOT / f"tests/dashboard/{part}_checks.py"
    command = sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", checks
    assert " passed" in commands.checked(*command, env=commands.environment({"PAPR_QT": binding}))


def test_the_widget_needs_an_application():
    with pytest.raises(RuntimeError, match="needs a QApplication"):
        papr.dashboard_c().widget()


@pytest.mark.parametrize(
    "bad",
    [
        {"labels": []},
        {"labels": list("abcde")},
        {"labels": [1]},
        {"theme": "pink"},
        {"view": "small"},
        {"peak_hold": -1},
        {"peak_decay": -1},
        {"symbol_length": 64, "view": "compact"},
        {"update_time": 0},
        {"symbol_length": -1},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(bad))} must"):
        papr.dashboard_c(**bad)
