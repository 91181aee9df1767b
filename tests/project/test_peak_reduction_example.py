"""examples/peak_reduction.grc, compiled and run in its window."""

from support import ROOT, examples
from support.reference import assert_db


def test_peak_reduction(display, tmp_path):
    folder = examples.compile_into(tmp_path, [ROOT / "examples/peak_reduction.grc"])
    program = folder / "papr_peak_reduction.py"
    at_7, at_13 = (r["reports"] for r in examples.run_window(program, tmp_path, {"target": 13}))
    before, reduced, amplified = at_7
    assert_db(before["average_db"], -7.5, 0.1)
    assert_db(before["level_db"]["0.001"], 8.393, 0.2)
    assert 7 <= reduced["papr_db"] <= 7.2
    assert_db(amplified["peak_db"], reduced["peak_db"], 0.01)
    assert (before["clipped"] > 0, reduced["clipped"]) == (True, 0)
    _, reduced, amplified = at_13
    assert reduced["papr_db"] > 10
    assert_db(amplified["peak_db"], 0)
