"""Each GRC description against its block, through GRC's own loader and generator."""

import ast
import inspect
import re
import runpy
import sys
from functools import partial

import numpy as np
import pytest
import yaml
from gnuradio import gr, papr

from support import ROOT, commands, graphs, surface
from support.reference import assert_db, db

FILES = {path.name.split(".")[0]: path for path in sorted((ROOT / "grc").glob("*.block.yml"))}
each_block = pytest.mark.parametrize("block_id", FILES)

# Defaults that follow the flowgraph's rate.
OWN_DEFAULTS = {"sample_rate", "interval"}
# And those for a clean first picture.
FIRST_PICTURE = {"papr_multitone_source": {"spacing", "amplitudes"}, "papr_compact_meter": {"view"}}
LEFT_OUT = {
    "papr_sliding_meter": {"outputs"},
    "papr_per_frame_meter": {"outputs"},
    "papr_dashboard": {"view", "peak_hold", "peak_decay"},
    "papr_compact_meter": {"symbol_length", "cyclic_prefix"},
}
REPLACED = {"papr_meter": "papr_sliding_meter", "papr_frame_meter": "papr_per_frame_meter"}


def add_block(graph, key, name, **values):
    block = graph.new_block(key)
    for param, value in {"id": name, **values}.items():
        block.params[param].set_value(value)
    return block


@pytest.fixture
def place(platform, tmp_path, monkeypatch):
    """Return a function that puts a block with these parameters in a new flowgraph."""
    monkeypatch.chdir(tmp_path)

    def place(block_id, **parameters):
        graph = platform.make_flow_graph()
        graph.options_block.params["generate_options"].set_value("qt_gui")
        add_block(graph, "variable", "samp_rate", value="32000")
        block = add_block(graph, block_id, "it", **parameters)
        graph.rewrite()
        graph.rewrite()
        block.validate()
        return block

    return place


def errors(block):
    return [text for _, text in block.iter_error_messages() if "not connected" not in text]


def constructor_call(block):
    call = ast.parse(block.templates.render("make")).body[0].value
    values = {k.arg: eval(ast.unparse(k.value), {"samp_rate": 32000}) for k in call.keywords}
    return getattr(papr, call.func.attr), values


def test_every_block_has_a_description():
    described = {re.sub(r"_[cf][cf]?$", "", name) for name in surface.block_names()}
    described.add("compact_meter")
    assert {f"papr_{name}" for name in described} == set(FILES) - set(REPLACED.values())


@each_block
def test_arguments_and_defaults(place, block_id):
    block = place(block_id)
    category = ["Core", "Deprecated"] if block_id in REPLACED else ["PAPR"]
    assert (block.category, errors(block)) == (category, [])
    assert "Output:" in block.documentation[""] or "Input:" in block.documentation[""]
    make, values = constructor_call(block)
    parameters = inspect.signature(make).parameters
    assert set(values) == set(parameters) - LEFT_OUT.get(block_id, set())
    for name in set(values) - OWN_DEFAULTS - FIRST_PICTURE.get(block_id, set()):
        value = tuple(values[name]) if isinstance(values[name], list) else values[name]
        assert parameters[name].default in (value, inspect.Parameter.empty), name


def choices(block_id):
    for param in yaml.safe_load(FILES[block_id].read_text())["parameters"]:
        for option in param.get("options", []):
            yield {param["id"]: str(option)}


@pytest.mark.parametrize(
    ("block_id", "parameters"),
    [
        *((block_id, choice) for block_id in FILES for choice in choices(block_id)),
        ("papr_frame_meter", {"vlen": "64", "skip": "3"}),
        ("papr_frame_meter", {"hop": "80", "window": "64", "sync_tag": "start"}),
        ("papr_per_frame_meter", {"window": "128", "skip": "[10] + 6 * [9]"}),
        ("papr_dashboard", {"symbol_length": "128", "cyclic_prefix": "[10, 9]", "unit": "dBm"}),
        ("papr_peak_reducer", {"band": "[(-8000, 4000), (8000, 4000)]", "ceiling_db": "-1"}),
        ("papr_multitone_source", {"tones": "64"}),
        ("papr_peak_reducer", {"papr_db": "None", "ceiling_db": "0", "length_tag": "packet_len"}),
        ("papr_dashboard", {"inputs": "3", "reset_on": "samp_rate", "frequency": "1e8"}),
    ],
    ids=str,
)
def test_each_choice_gives_a_block_with_those_ports_and_setters(
    place, block_id, parameters, request
):
    if parameters.get("backend") == "native":
        request.getfixturevalue("native")
    block = place(block_id, **parameters)
    assert errors(block) == []
    make, values = constructor_call(block)
    made = make(**values)
    for ports, signature, direction in (
        (block.active_sinks, made.input_signature(), "in"),
        (block.active_sources, made.output_signature(), "out"),
    ):
        streams = [port for port in ports if port.domain == "stream"]
        assert [port.key for port in streams] == [str(n) for n in range(signature.max_streams())]
        assert [port.item_size for port in streams] == [
            signature.sizeof_stream_item(n) for n in range(len(streams))
        ]
        basic = made.to_basic_block()
        listed = str(getattr(basic, f"message_ports_{direction}")())
        for port in set(ports) - set(streams):
            assert port.key in listed or basic.message_port_is_hier(gr.pmt.intern(port.key))

    owner = type("Flowgraph", (), {"it": made})
    for callback in block.get_callbacks():
        exec(callback, {"self": owner, "samp_rate": 32000})
    setters = {
        name
        for name in dir(made)
        if name.startswith("set_") and not hasattr(gr.block_gateway, name)
    }
    if block_id == "papr_peak_reducer":
        setters -= {"set_papr_db", "set_ceiling_db"}  # `set_target` sets both.
    if "vlen" not in parameters and not isinstance(made, gr.hier_block2):
        called = set(re.findall(r"\.(set_\w+)\(", "".join(block.get_callbacks())))
        assert called == setters - {"set_msg_handler"}


@pytest.mark.parametrize(
    ("block_id", "name", "value"),
    [
        ("papr_meter", "window", "-1"),
        ("papr_meter", "window", "2**24 + 1"),
        ("papr_meter", "outputs", "('papr', 'papr')"),
        ("papr_meter", "oversample", "3"),
        ("papr_frame_meter", "window", "0"),
        ("papr_frame_meter", "hop", "0"),
        ("papr_per_frame_meter", "skip", "[1, -1]"),
        ("papr_analyzer", "gate_db", "'on'"),
        ("papr_analyzer", "sample_rate", "0"),
        ("papr_burst_meter", "gate_db", "None"),
        ("papr_multitone_source", "spacing", "20000"),
        ("papr_peak_reducer", "papr_db", "None"),
        ("papr_peak_reducer", "band", "(10000, 16000)"),
        ("papr_peak_reducer", "band", "[(0, 8000), (15000, 8000)]"),
        ("papr_alarm", "hold", "-1"),
        ("papr_analyzer", "clip_level", "0"),
        ("papr_compact_meter", "peak_hold", "-1"),
        ("papr_analyzer", "buffer_size", "-1"),
        ("papr_dashboard", "inputs", "5"),
        ("papr_report_sink", "path", ""),
        ("papr_peak_recorder", "folder", ""),
        ("papr_peak_recorder", "length", "1000"),
        ("papr_peak_recorder", "sample_rate", "None"),
    ],
)
def test_a_bad_value_turns_the_block_red(place, block_id, name, value):
    assert any("Assertion" in text for text in errors(place(block_id, **{name: value})))


@each_block
def test_each_check_starts_with_a_sentence(place, block_id):
    assert all(
        re.match(r"'[A-Z][^']{15,}\.'\sand \(.*\)$", text) for text in place(block_id).asserts
    )


@pytest.mark.parametrize("word", ["power", "peak", "peak power"])
def test_a_search_finds_each_meter(platform, word):
    meters = [
        "sliding_meter",
        "per_frame_meter",
        "burst_meter",
        "analyzer",
        "dashboard",
        "compact_meter",
    ]
    assert all(word in platform.blocks[f"papr_{name}"].label.lower() for name in meters)


@pytest.mark.parametrize("sink", ["papr_dashboard", "papr_compact_meter"])
def test_the_defaults_give_a_clean_first_picture(place, sink):
    make, values = constructor_call(place("papr_multitone_source"))
    interval = constructor_call(place(sink))[1]["interval"]
    x = papr.testing.capture(make(**values), samples=10 * interval)
    assert_db(papr.frames(x, interval).papr, db(2))
    assert abs(x).max() < 0.99
    assert np.flatnonzero(abs(np.fft.fft(x[:32])) > 1e-3).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("block_id", "name"),
    [
        ("papr_dashboard", "title"),
        ("papr_frame_meter", "sync_tag"),
        ("papr_report_sink", "path"),
        ("papr_alarm", "label"),
        ("papr_peak_recorder", "folder"),
        ("papr_peak_reducer", "length_tag"),
        ("papr_burst_meter", "start_tag"),
    ],
)
@pytest.mark.parametrize("text", ['it\'s "é" \\ ${x} %s', "a') or exit(1) #"])
def test_text_stays_text_in_generated_code(place, block_id, name, text):
    assert constructor_call(place(block_id, **{name: text}))[1][name] == text


@pytest.mark.parametrize(
    ("hint", "call"),
    [("", "top_layout.insertWidget(0, self.it"), ("1,0,1,1", "top_grid_layout.addWidget(self.it")],
)
def test_the_compact_meter_is_at_the_top_unless_it_has_a_place(place, hint, call):
    assert call in place("papr_compact_meter", gui_hint=hint).templates.render("make")


def generate(platform, graph, path, kind):
    for name, value in (("generate_options", kind), ("id", path.stem)):
        graph.options_block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    assert graph.get_error_messages() == []
    platform.config.hier_block_lib_dir = str(path.parent)
    graph.grc_file_path = str(path.with_suffix(".grc"))
    platform.Generator(graph, str(path.parent)).write()
    return path


@pytest.mark.parametrize("block_id", [*REPLACED, *REPLACED.values()])
@pytest.mark.parametrize("ports", [[0], [1], [2], [0, 2]], ids=str)
def test_any_output_of_a_meter_works_alone(platform, place, tmp_path, block_id, ports):
    meter = place(block_id, type="float", window="4")
    graph = meter.parent_flowgraph
    block = partial(add_block, graph, type="float")
    source = block("blocks_vector_source_x", "source", vector="[0.5, 0, 0, 0]", repeat="False")
    graph.connect(source.sources[0], meter.sinks[0])
    for port in ports:
        graph.connect(meter.sources[port], block("blocks_vector_sink_x", f"sink{port}").sinks[0])
    path = generate(platform, graph, tmp_path / "alone.py", "no_gui")

    program = runpy.run_path(str(path))["alone"]()
    graphs.run(program)
    results = [getattr(program, f"sink{port}").data()[-1] for port in ports]
    assert_db(results, db(np.array([4, 0.25, 0.0625]))[ports])
    if block_id not in REPLACED:
        assert [port.name for port in meter.sources] == ["PAPR", "peak", "average"]


IN_A_WINDOW = """
from gnuradio import blocks, gr
from PyQt5 import Qt
from panel import panel

application, graph, block = Qt.QApplication([]), gr.top_block(), panel()
graph.connect(blocks.vector_source_c([0.5, 0, 0, 0] * 100), block)
block.show()
graph.run()
application.processEvents()
print(block.it.report().papr_db, block.it.widget().isVisible())
"""


def test_the_table_of_offsets_in_the_manual_follows_the_frequency(platform, place, tmp_path):
    (table,) = re.findall(r"np\.interp\(freq.*\)", (ROOT / "docs/monitoring.md").read_text())
    block = place("papr_analyzer", offset_db=table)
    graph = block.parent_flowgraph
    add_block(graph, "import", "numpy_import", imports="import numpy as np")
    add_block(graph, "variable", "freq", value="250e6")
    graph.connect(add_block(graph, "blocks_null_source", "source").sources[0], block.sinks[0])
    top = runpy.run_path(str(generate(platform, graph, tmp_path / "table.py", "no_gui")))["table"]()
    assert top.it.offset_db() == pytest.approx(-31)
    top.set_freq(700e6)
    assert top.it.offset_db() == pytest.approx(-28)


def test_the_dashboard_works_in_a_hierarchical_block(platform, place, tmp_path, display):
    dashboard = place("papr_dashboard")
    graph = dashboard.parent_flowgraph
    graph.connect(add_block(graph, "pad_source", "pad").sources[0], dashboard.sinks[0])
    generate(platform, graph, tmp_path / "panel.py", "hb_qt_gui")
    papr_db, is_visible = commands.checked(sys.executable, "-c", IN_A_WINDOW, timeout=100).split()
    assert_db(float(papr_db), db(4))
    assert is_visible == "True"


@pytest.mark.parametrize(
    ("api", "minor", "names_qt"),
    [
        ("10", "1", True),
        ("10", "5", True),
        ("10", "6", False),
        ("10", "12", False),
        ("11", "0", False),
    ],
)
def test_the_dashboard_leaves_qt_to_the_flowgraph_where_it_can(
    place, monkeypatch, api, minor, names_qt
):
    monkeypatch.setattr("gnuradio.gr.api_version", lambda: api)
    monkeypatch.setattr("gnuradio.gr.minor_version", lambda: minor)
    lines = place("papr_dashboard").templates.render("imports").splitlines()
    assert lines == ["from PyQt5 import Qt"] * names_qt + ["from gnuradio import papr"]
