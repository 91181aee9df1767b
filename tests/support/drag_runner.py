"""Drags across a generated program's spectrum: python3 -m support.drag_runner PROGRAM SPANS

SPANS is a JSON list of [low, high] in Hz, or null for a click on Whole band. After each, this
prints the report as a line of JSON.
"""

import json
import runpy
import sys
from pathlib import Path

from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication

from . import graphs, mouse

SAMPLES = 1_500_000


def main(program, spans):
    graph = runpy.run_path(str(program))[program.stem]()
    panel = graph.dashboard.widget()
    graph.show()
    assert QTest.qWaitForWindowExposed(graph)

    def wait_for_samples():
        graphs.wait_for(lambda: QTest.qWait(20) or graph.dashboard.report().samples > SAMPLES, 60)

    with graphs.running(graph):
        wait_for_samples()
        assert panel.visibleRegion().boundingRect() == panel.rect()
        for span in spans:
            if span:
                mouse.drag(*(mouse.over(panel._spectrum.plot, hz) for hz in span))
            else:
                mouse.click(mouse.middle_of(panel._spectrum.whole_band))
            wait_for_samples()
            print(json.dumps(graph.dashboard.report().to_dict()), flush=True)


if __name__ == "__main__":
    application = QApplication(["test"])
    main(Path(sys.argv[1]), json.loads(sys.argv[2]))
