"""Every block, in each form that it takes, beside stock blocks as controls.

`tests/blocks/test_habits.py` runs over this list, so a new block is tested by being added here.
"""

import atexit
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from gnuradio import analog, blocks, gr, papr

from . import graphs

RATE = 48e3


class Magnitude(gr.sync_block):
    """A Python block as GNU Radio's tutorial writes one."""

    def __init__(self):
        super().__init__("magnitude", [np.complex64], [np.float32])

    def work(self, inputs, outputs):
        outputs[0][:] = abs(inputs[0])
        return len(outputs[0])


@dataclass
class Entry:
    name: str
    maker: Callable
    options: dict = field(default_factory=dict)
    per_result: int = 1
    """Input samples."""
    waits_for: Callable = lambda block: 0
    """The samples that its input buffer must hold."""

    def make(self, maker=None, **options):
        return (maker or self.maker)(**self.options | options)

    @property
    def is_ours(self):
        return not self.name.startswith("stock")

    @property
    def is_python(self):
        return self.options.get("backend") != "native" or self.name[:-2] in _ALWAYS_PYTHON

    def __str__(self):
        shown = [self.options.get("backend"), "4x" * ("oversample" in self.options)]
        return "-".join(filter(None, [self.name, *shown]))


def _ours(name, options, **traits):
    return Entry(name, getattr(papr, name), options, **traits)


def _on_both(names, options, **traits):
    return [
        _ours(name, options | {"backend": backend}, **traits)
        for name in names.split()
        for backend in ("python", "native")
    ]


_ALWAYS_PYTHON = ("analyzer", "dashboard", "burst_meter", "peak_recorder")
_FOLDER = tempfile.TemporaryDirectory()
atexit.register(_FOLDER.cleanup)
_RECORDING = {"folder": _FOLDER.name, "sample_rate": RATE, "limit": 5, "max_bytes": 1e6}
_FRAMES = {"per_result": 64, "waits_for": lambda block: 2 * 64}

STREAMS = [
    Entry("stock magnitude", blocks.complex_to_mag_squared),
    Entry("stock decimator", partial(blocks.integrate_cc, 64), **_FRAMES),
    *_on_both("meter_cf meter_ff", {"window": 64}),
    *_on_both("meter_cf", {"window": 64, "oversample": 4}),
    *_on_both("frame_meter_cf frame_meter_ff", {"window": 64}, **_FRAMES),
    *_on_both("frame_meter_cf", {"window": 64, "oversample": 4}, **_FRAMES),
    *_on_both(
        "peak_reducer_cc",
        {"papr_db": 7, "band": (0, RATE / 2), "sample_rate": RATE},
        waits_for=lambda block: block.delay() + 8192,
    ),
]
REPORTERS = [
    *_on_both("analyzer_c analyzer_f", {"sample_rate": RATE, "cumulative": False}),
    *_on_both("dashboard_c dashboard_f", {}),
    *_on_both("burst_meter_c burst_meter_f", {"gate_db": -60}),
    *_on_both("peak_recorder_c peak_recorder_f", _RECORDING | {"interval": 1_000_000}),
]
SINKS = [Entry("stock probe", blocks.probe_signal_c), *REPORTERS]
SOURCES = [
    Entry("stock source", partial(analog.sig_source_c, RATE, analog.GR_COS_WAVE, 1e3, 1)),
    _ours("multitone_source_c", {}),
    _ours("multitone_source_f", {}),
]
RECEIVERS = [_ours("alarm", {}), _ours("report_sink", {"path": "/dev/null"})]
ALL = [*STREAMS, *SINKS, *SOURCES, *RECEIVERS]
PYTHON_CONTROL = Entry("stock Python block", Magnitude)


def streams(block):
    """Return the item sizes of the first input and output, with 0 for none."""
    signatures = block.input_signature(), block.output_signature()
    return [s.sizeof_stream_item(0) if s.max_streams() else 0 for s in signatures]


def source_for(block, x, **options):
    return graphs.source(x.real if streams(block)[0] == 4 else x, **options)


def wire(graph, block, x, repeat=False):
    """Put any block to work, on x or on as many samples. Return the source and the sink."""
    takes, gives = streams(block)
    source = source_for(block, x, repeat=repeat) if takes or not gives else None
    sink = None
    if gives:
        store = blocks.vector_sink_c if gives == 8 else blocks.vector_sink_f
        sink = blocks.null_sink(gives) if repeat else store()
        limit = [] if takes or repeat else [blocks.head(gives, len(x))]
        graph.connect(*[source] * bool(takes), block, *limit, sink)
    elif takes:
        graph.connect(source, block)
    else:
        graph.connect(source, analyzer := papr.analyzer_c(interval=20_000))
        graph.msg_connect(analyzer, "report", block, "report")
    return source, sink


class Wrapper(gr.hier_block2):
    """A user's hierarchical block around one with streams, of which it keeps no reference."""

    def __init__(self, block):
        sizes = streams(block)
        super().__init__("wrapper", *(gr.io_signature(bool(s), bool(s), s) for s in sizes))
        self.connect(*[self] * bool(sizes[0]), block, *[self] * bool(sizes[1]))
