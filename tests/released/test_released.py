"""What each release promised still holds. The files in the folders beside this are never edited."""

import csv
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr, papr

from support import commands, examples, graphs, headers, surface
from support.reference import assert_db, db

HERE = Path(__file__).parent
FIRST = HERE / "1.0.0"
each_surface = pytest.mark.parametrize(
    "stored",
    [
        pytest.param(json.loads(path.read_text()), id=path.parent.name)
        for path in sorted(HERE.glob("*/surface.json"))
    ],
)


def broken(old, new, where=""):
    """Yield each place where `new` does not keep what `old` has."""
    if isinstance(old, dict):
        for key, entry in old.items():
            yield from (
                broken(entry, new[key], f"{where}/{key}") if key in new else [f"{where}/{key}"]
            )
    elif isinstance(old, list) and where.startswith(("/arguments", "/methods")):
        in_order = [[p for p in found if p[1] != "KEYWORD_ONLY"] for found in (old, new)]
        required = [p for p in new if p not in old and p[2] is None and "VAR" not in p[1]]
        if (
            required
            or in_order[0] != in_order[1][: len(in_order[0])]
            or any(p not in new for p in old)
        ):
            yield where
    elif old != (new[: len(old)] if isinstance(old, list) else new):
        yield where


@each_surface
def test_the_public_surface_is_kept(stored, request):
    # A flowgraph that GRC has saved holds every parameter, so these change only a new block.
    new_defaults = [
        f"/grc/papr_multitone_source/parameters/{name}/default"
        for name in ("spacing", "amplitudes")
    ]
    has_old_defaults = request.node.callspec.id in ("1.0.0", "1.1.0", "1.2.0")
    assert sorted(broken(stored, surface.surface())) == sorted(new_defaults * has_old_defaults)


def test_no_column_has_moved():
    now, paths = headers.headers(), sorted(HERE.glob("*/headers.json"))
    assert [path.parent for path in paths] == [
        p.parent for p in sorted(HERE.glob("*/surface.json"))
    ]
    for path in paths:
        for output, header in json.loads(path.read_text()).items():
            old = header.split(",")
            assert now[output].split(",")[: len(old)] == old, f"{output} of {path.parent.name}"


@pytest.mark.parametrize(
    "changed",
    [
        [["a", "POSITIONAL_OR_KEYWORD", "1"]],
        [["b", "POSITIONAL_OR_KEYWORD", "2"], ["a", "POSITIONAL_OR_KEYWORD", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "POSITIONAL_OR_KEYWORD", "3"]],
        [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "KEYWORD_ONLY", "2"]],
    ],
)
def test_a_break_would_show(changed):
    old = [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "POSITIONAL_OR_KEYWORD", "2"]]
    found = broken({"arguments": {"f": old, "g": []}}, {"arguments": {"f": changed}})
    assert list(found) == ["/arguments/f", "/arguments/g"]


@each_surface
@pytest.mark.parametrize("options", [{"backend": "native"}, {"backend": "python", "oversample": 4}])
@pytest.mark.parametrize("name", ["meter_cf", "frame_meter_ff"])
def test_each_kind_of_meter_has_the_methods(stored, name, options, native):
    meter = surface.make_block(name, **options)
    assert all(callable(getattr(meter, method)) for method in stored["methods"][name])


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    return examples.compile_into(tmp_path_factory.mktemp("old"), FIRST.glob("flowgraphs/*.grc"))


def test_a_saved_flowgraph_of_each_block(programs, tmp_path):
    code = """if True:
        import json, papr_blocks
        graph = papr_blocks.papr_blocks()
        graph.run()
        last = [getattr(graph, f"sink{i}").data()[-1] for i in range(7)]
        print(json.dumps([last, graph.alarm.active(), graph.bursts.reports()[0].samples]))
    """
    shutil.copy(programs / "papr_blocks.py", tmp_path)
    out = commands.checked(sys.executable, "-c", code, cwd=tmp_path, timeout=100)
    last, is_active, burst = json.loads(out.splitlines()[-1])
    peak, average = db(0.25), db(0.0625)
    assert_db(last[:3], [db(4), peak, average])
    assert_db(db(np.array(last[3:5])), [average, db(4)])
    assert_db(last[5:], [peak - 30, average - 30])
    assert (is_active, burst) == (True, 8192)
    with (tmp_path / "log.csv").open() as file:
        assert_db([row["papr_db"] for row in csv.DictReader(file)], [db(4)] * 2)


def test_saved_flowgraphs_with_windows(programs, display, tmp_path, dongle):
    def run(name, **options):
        return examples.run_window(programs / f"papr_{name}.py", tmp_path, **options)[0]

    assert_db(run("meter")["level"], db(4))
    assert run("bursts")["reports"][0]["duty_cycle"] == pytest.approx(0.1, abs=0.01)
    single, ofdm = run("ofdm")["levels"]
    assert single < ofdm - 2
    radio = run("rtlsdr", env=dongle(bytes([255, 127, 0, 127] * 1000), loop=True))
    assert_db(radio["reports"][0]["papr_db"], 0)


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_a_saved_log_takes_new_lines(tmp_path, name):
    path = Path(shutil.copy(FIRST / "logs" / name, tmp_path))
    graph, analyzer = gr.top_block(), papr.analyzer_f(interval=4)
    graph.connect(graphs.source([1.0, 0, 0, 0]), analyzer)
    graph.msg_connect(analyzer, "report", papr.report_sink(path), "report")
    graphs.run(graph)
    assert (
        commands.gr_papr("monitor", "--test-signal", "--duration", 0.01, "--log", path).returncode
        == 0
    )

    assert path.read_bytes().startswith((FIRST / "logs" / name).read_bytes())
    with path.open() as file:
        old, _, *new = csv.DictReader(file) if name == "log.csv" else map(json.loads, file)
    assert [int(row["samples"]) for row in new] == [4, 10_000]
    assert_db(new[0]["papr_db"], db(4))
    assert all(row.keys() >= old.keys() and None not in row for row in new)
