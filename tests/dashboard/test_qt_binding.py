"""The dashboard takes the Qt binding of the program that it is in."""

import sys
from importlib.util import find_spec

import pytest

from support import commands

pytestmark = pytest.mark.skipif(not find_spec("PyQt6"), reason="this system has no PyQt6")

HIDE_PYQT5 = "import PyQt5; sys.modules['PyQt5.QtWidgets'] = None"
SHOW = """
from gnuradio import papr
block = papr.dashboard_c()
from gnuradio.papr.dashboard.window import make_application
from pyqtgraph.Qt.QtWidgets import QApplication
application = QApplication.instance() or make_application()
binding = type(block.widget()).__mro__[2].__module__.partition(".")[0]
loaded = [name for name in ("PyQt5", "PyQt6") if f"{name}.QtCore" in sys.modules]
print(binding, *loaded, os.environ.get("PYQTGRAPH_QT_LIB"))
"""


def with_application(binding):
    return f"from {binding}.QtWidgets import QApplication; host = QApplication(['host'])"


@pytest.mark.parametrize(
    ("host", "setting", "expected"),
    [
        ("", None, "PyQt5 PyQt5"),
        ("import PyQt6", None, "PyQt5 PyQt5"),
        ("import PyQt5.QtCore", None, "PyQt5 PyQt5"),
        ("import PyQt6.QtCore", None, "PyQt6 PyQt6"),
        ("import PyQt6.QtCore, pyqtgraph", None, "PyQt6 PyQt6"),
        (HIDE_PYQT5, None, "PyQt6 PyQt6"),
        ("", "PyQt6", "PyQt6 PyQt6"),
        ("import PyQt5.QtCore", "PyQt6", "PyQt5 PyQt5"),
        (f"import PyQt5.QtCore; {with_application('PyQt6')}", None, "PyQt6 PyQt5 PyQt6"),
        (f"import PyQt6.QtCore; {with_application('PyQt5')}", None, "PyQt5 PyQt5 PyQt6"),
    ],
)
def test_the_binding(display, host, setting, expected):
    env = commands.environment({"PYQTGRAPH_QT_LIB": setting} if setting else {})
    said = commands.checked(sys.executable, "-c", f"import os, sys\n{host}{SHOW}", env=env)
    assert said == f"{expected} {setting}\n"


def test_an_application_of_another_binding_is_explained(display):
    code = f"""from gnuradio import papr
block = papr.dashboard_c()
{with_application("PyQt6")}
try:
    block.widget()
except RuntimeError as error:
    print(error)
"""
    said = commands.checked(sys.executable, "-c", code)
    assert "a QApplication of PyQt5" in said and "import it before" in said


def test_monitor_opens_its_window_on_qt_6(display):
    words = "monitor", "--test-signal", "--gui", "--duration", "0.5", "--json"
    done = commands.gr_papr(*words, before=f"import sys; {HIDE_PYQT5}")
    assert done.returncode == 0, done.stderr
    assert commands.json_lines(done.stdout)[-1]["samples"] > 0
