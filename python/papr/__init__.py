"""Peak power, average power and their ratio (PAPR), on arrays and in GNU Radio flowgraphs.

On arrays, with NumPy alone:
    spectrum              band power, occupied band, ACLR and two-tone IMD
    compare               an amplifier's output against its input
    back_off_db           the back-off that meets a limit on EVM or ACLR
    reduce_peaks          the samples with a lower PAPR
    measure, Statistics   a Report with peak, average, PAPR and the CCDF
    sliding, frames       Readings over a sliding window, or of each frame
    load                  the samples, rate and frequency of a recording
    theory                closed forms

Blocks, which load GNU Radio when first used. `_cf` and `_c` take complex samples, and `_ff` and
`_f` real ones:
    meter_cf, meter_ff                       a result for each sample
    frame_meter_cf, frame_meter_ff           a result for each frame
    analyzer_c, analyzer_f                   statistics, and reports at intervals
    dashboard_c, dashboard_f                 the same with a Qt display
    burst_meter_c, burst_meter_f             a report on each burst
    multitone_source_c, multitone_source_f   tones of a known PAPR
    peak_reducer_cc                          the stream with a lower PAPR
    alarm, report_sink                       a limit on reports, and a log of them

For unit tests:
    testing   runs a chain of blocks, and asserts on what comes out
"""

import typing as _typing
from importlib import import_module as _import_module

__version__ = "1.1.0"

__all__ = ["Readings", "Report", "Statistics", "frames", "measure", "sliding", "theory"]

# All load on first use, so that programs start fast, and arrays need no GNU Radio or Qt.
_LAZY = {
    "measurements.meters": ["frames", "sliding"],
    "measurements.readings": ["Readings"],
    "measurements.reports.report": ["Report"],
    "measurements.statistics.arrays": ["Statistics", "measure"],
    "measurements.comparison": ["compare"],
    "measurements.spectra": ["spectrum"],
    "signals.amplifier": ["back_off_db"],
    "signals.peak_reduction": ["reduce_peaks"],
    "blocks.alarm": ["alarm"],
    "blocks.analyzer": ["analyzer_c", "analyzer_f"],
    "blocks.burst_meter": ["burst_meter_c", "burst_meter_f"],
    "blocks.frame_meter": ["frame_meter_cf", "frame_meter_ff"],
    "blocks.meter": ["meter_cf", "meter_ff"],
    "blocks.multitone_source": ["multitone_source_c", "multitone_source_f"],
    "blocks.peak_reducer": ["peak_reducer_cc"],
    "blocks.report_sink": ["report_sink"],
    "dashboard.sink": ["dashboard_c", "dashboard_f"],
    "recordings.loading": ["load"],
}
_NEEDS = {"blocks": ["pmt"], "dashboard": ["pmt", "PyQt5", "pyqtgraph"]}

if _typing.TYPE_CHECKING:
    from . import testing, theory
    from .blocks.alarm import alarm
    from .blocks.analyzer import analyzer_c, analyzer_f
    from .blocks.burst_meter import burst_meter_c, burst_meter_f
    from .blocks.frame_meter import frame_meter_cf, frame_meter_ff
    from .blocks.meter import meter_cf, meter_ff
    from .blocks.multitone_source import multitone_source_c, multitone_source_f
    from .blocks.peak_reducer import peak_reducer_cc
    from .blocks.report_sink import report_sink
    from .dashboard.sink import dashboard_c, dashboard_f
    from .measurements.comparison import compare
    from .measurements.meters import frames, sliding
    from .measurements.readings import Readings
    from .measurements.reports.report import Report
    from .measurements.spectra import spectrum
    from .measurements.statistics.arrays import Statistics, measure
    from .recordings.loading import load
    from .signals.amplifier import back_off_db
    from .signals.peak_reduction import reduce_peaks

    # Only here, or `import *` would load them.
    __all__ += ["back_off_db", "compare", "peak_reducer_cc", "reduce_peaks", "spectrum"]
    __all__ += ["alarm", "analyzer_c", "analyzer_f", "burst_meter_c", "burst_meter_f"]
    __all__ += ["dashboard_c", "dashboard_f", "frame_meter_cf", "frame_meter_ff", "meter_cf"]
    __all__ += ["meter_ff", "multitone_source_c", "multitone_source_f", "report_sink", "testing"]
    __all__ += ["load"]
else:  # A type checker that saw this would take any name for one of ours.

    def __getattr__(name: str) -> _typing.Any:
        if name in ("testing", "theory"):
            return _import_module(f".{name}", __name__)
        for module, names in _LAZY.items():
            if name in names:
                found = getattr(_import_module(f".{module}", __name__), name)
                return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """`help` fetches each of these, so those whose libraries are missing are left out."""
    find_spec = _import_module("importlib.util").find_spec
    usable = [m for m in _LAZY if all(map(find_spec, _NEEDS.get(m.partition(".")[0], [])))]
    return sorted(
        [*(name for m in usable for name in _LAZY[m]), "testing", "theory", "__version__"]
    )
