"""The dashboard, as a real window on a virtual screen.

Qt cannot be ended and started again in one process, so those tests are in `*_checks.py`.
"""

import sys

import pytest
from gnuradio import papr

from support import ROOT, commands


@pytest.mark.parametrize("part", ["window", "spectrum"])
def test_in_a_window(display, part):
    checks = ROOT / f"tests/dashboard/{part}_checks.py"
    assert " passed" in commands.checked(
        sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", checks
    )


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
        {"update_time": 0},
        {"symbol_length": -1},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(bad))} must"):
        papr.dashboard_c(**bad)
