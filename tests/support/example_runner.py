"""Runs a program that grcc generated: python3 -m support.example_runner PROGRAM STEPS

STEPS is a JSON list of dictionaries of the flowgraph's variables. After setting each, this waits
for fresh results and prints them as a line of JSON. Then it closes the window as a user would.
"""

import importlib.util
import json
import sys
import threading
import time
from pathlib import Path

from PyQt5.QtCore import QTimer

from . import usrp

SETTLE_SECONDS = 0.6
SAMPLES = 500_000


def results(graph):
    """Return None until there are enough."""
    if hasattr(graph, "compact"):
        (numbers,) = graph.compact.widget().numbers
        shown = {"numbers": [label.text() for label in numbers]}
        is_ready = graph.compact.report().total_samples > 3 * SAMPLES
        return shown | {"led": graph.led.numberControl.curState} if is_ready else None
    if not hasattr(graph, "dashboard"):
        return {"level": graph.probe.level()} if graph.probe.level() else None
    widget = graph.dashboard.widget()
    reports = [graph.dashboard.report(i) for i in range(len(widget._traces))]
    if reports[0].total_samples < SAMPLES or not widget._traces[0].latest:
        return None
    if len({(report.sample_offset, report.total_samples) for report in reports}) > 1:
        return None  # The flowgraph went on between two of the calls.
    return {
        "reports": [report.to_dict() for report in reports],
        "levels": [trace.distribution.level_db(0.1) for trace in graph.dashboard._traces()],
        "is_whole": widget.visibleRegion().boundingRect() == widget.rect(),
        "theory": getattr(graph, "theory", None),
        "imd3": getattr(graph, "imd3", None),
        "alarms": {n: b.active() for n, b in vars(graph).items() if type(b).__name__ == "alarm"},
        "led": graph.led.numberControl.curState if hasattr(graph, "led") else None,
        "usrp_calls": usrp.StandIn.calls,
    }


def script(graph, steps):
    for step in steps:
        for name, value in step.items():
            getattr(graph, f"set_{name}")(value)
        settled = time.monotonic() + SETTLE_SECONDS
        while time.monotonic() < settled or not (found := results(graph)):
            yield
        print("RESULT", json.dumps(found), flush=True)
    graph.close()


def report_thread_error(error):
    """GRC never stops the thread of a Function Probe, which may wake after its window is gone."""
    if not (error.thread.name.endswith("_probe)") and "has been deleted" in str(error.exc_value)):
        threading.__excepthook__(error)


def main(program, steps):
    threading.excepthook = report_thread_error
    usrp.install()
    sys.path.insert(0, str(program.parent))  # For its embedded Python blocks.
    spec = importlib.util.spec_from_file_location(program.stem, program)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def scripted(*args, **kwargs):
        graph = getattr(module, program.stem)(*args, **kwargs)
        if hasattr(graph, "meter"):
            from gnuradio import blocks

            graph.probe = blocks.probe_signal_f()
            graph.connect(graph.meter, graph.probe)
        actions = script(graph, steps)
        QTimer(graph, timeout=lambda: next(actions, None)).start(100)
        return graph

    module.main(top_block_cls=scripted)


if __name__ == "__main__":
    arguments, sys.argv = sys.argv[1:], sys.argv[:1]
    main(Path(arguments[0]), json.loads(arguments[1]))
