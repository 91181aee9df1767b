"""Measure peak power, average power and the peak-to-average power ratio (PAPR).

The package works on NumPy arrays and in GNU Radio flowgraphs. Power is |x|^2, and is given in dB
relative to full scale (dBFS): 0 dBFS is |x| = 1. Each name below has its own help, with an example.

Functions and classes for arrays, which do not need GNU Radio:
    measure        returns a Report with the peak power, the average power, the PAPR and the
                   complementary cumulative distribution function (CCDF)
    Statistics     gives the same Report for a signal that arrives in pieces
    sliding        returns Readings of peak, average and PAPR over a sliding window
    frames         returns Readings of each frame, such as each OFDM symbol
    spectrum       measures channel power, occupied bandwidth (OBW), adjacent channel leakage
                   ratio (ACLR, also called ACPR) and two-tone intermodulation distortion (IMD)
    compare        compares the output of a power amplifier (PA) with its input, and gives the
                   gain, the delay and the error vector magnitude (EVM)
    back_off_db    finds the output back-off (OBO) at which a PA meets a limit on EVM or ACLR
    reduce_peaks   lowers the PAPR by crest factor reduction (CFR)
    load           reads the samples, sample rate and center frequency of a recording
    plot_ccdf      plots the CCDF of reports or of Readings, with Matplotlib
    theory         has formulas for the PAPR and CCDF of tones, noise, QAM and OFDM

The types that these return:
    Report, Readings, Spectrum, TwoTone, Comparison, Signal, Band

Blocks, which load GNU Radio when they are first used. Names that end in `_c`, `_cf` or `_cc` are
for complex samples. Names that end in `_f` or `_ff` are for real samples:
    meter_cf, meter_ff                       give peak, average and PAPR at each sample
    frame_meter_cf, frame_meter_ff           give peak, average and PAPR of each frame
    analyzer_c, analyzer_f                   keep statistics, and send reports at intervals
    dashboard_c, dashboard_f                 are analyzers with a Qt display
    burst_meter_c, burst_meter_f             send a report on each burst
    peak_recorder_c, peak_recorder_f         save the samples around each high peak as SigMF
    multitone_source_c, multitone_source_f   generate tones with a known PAPR
    peak_reducer_cc                          applies CFR to a stream
    alarm                                    checks each report against a limit
    report_sink                              writes reports to a log file

For unit tests:
    testing        runs a chain of blocks, and checks the power of its output

Example:
    Two complex tones of equal amplitude have a PAPR of 3.01 dB.

    >>> import numpy as np
    >>> from gnuradio import papr
    >>> t = np.arange(1000) / 1000
    >>> x = np.exp(2j * np.pi * 10 * t) + np.exp(2j * np.pi * 20 * t)
    >>> round(papr.measure(x).papr_db, 2)
    3.01
"""

import typing as _typing
from importlib import import_module as _import_module

__version__ = "1.3.0"

__all__ = ["Readings", "Report", "Statistics", "frames", "measure", "sliding", "theory"]

# All load on first use, so that programs start fast, and arrays need no GNU Radio or Qt.
_LAZY = {
    "measurements.meters.arrays": ["frames", "sliding"],
    "measurements.meters.readings": ["Readings"],
    "measurements.reports.report": ["Report"],
    "measurements.statistics.arrays": ["Statistics", "measure"],
    "measurements.comparison.compare": ["compare"],
    "measurements.comparison.result": ["Comparison"],
    "measurements.spectrum.arrays": ["spectrum"],
    "measurements.spectrum.power_spectrum": ["Spectrum"],
    "measurements.spectrum.two_tone": ["TwoTone"],
    "inputs.band": ["Band"],
    "signals.back_off": ["back_off_db"],
    "signals.cfr.peak_reduction": ["reduce_peaks"],
    "plots.ccdf": ["plot_ccdf"],
    "blocks.alarm": ["alarm"],
    "blocks.analyzer": ["analyzer_c", "analyzer_f"],
    "blocks.burst_meter": ["burst_meter_c", "burst_meter_f"],
    "blocks.meters.frame_meter": ["frame_meter_cf", "frame_meter_ff"],
    "blocks.meters.sliding_meter": ["meter_cf", "meter_ff"],
    "blocks.multitone_source": ["multitone_source_c", "multitone_source_f"],
    "blocks.cfr.peak_reducer": ["peak_reducer_cc"],
    "blocks.peak_recorder": ["peak_recorder_c", "peak_recorder_f"],
    "blocks.report_sink": ["report_sink"],
    "dashboard.sink": ["dashboard_c", "dashboard_f"],
    "recordings.loading": ["Signal", "load"],
}
_NEEDS = {"blocks": ["pmt"], "dashboard": ["pmt", "pyqtgraph"]}

if _typing.TYPE_CHECKING:
    from . import testing, theory
    from .blocks.alarm import alarm
    from .blocks.analyzer import analyzer_c, analyzer_f
    from .blocks.burst_meter import burst_meter_c, burst_meter_f
    from .blocks.cfr.peak_reducer import peak_reducer_cc
    from .blocks.meters.frame_meter import frame_meter_cf, frame_meter_ff
    from .blocks.meters.sliding_meter import meter_cf, meter_ff
    from .blocks.multitone_source import multitone_source_c, multitone_source_f
    from .blocks.peak_recorder import peak_recorder_c, peak_recorder_f
    from .blocks.report_sink import report_sink
    from .dashboard.sink import dashboard_c, dashboard_f
    from .inputs.band import Band
    from .measurements.comparison.compare import compare
    from .measurements.comparison.result import Comparison
    from .measurements.meters.arrays import frames, sliding
    from .measurements.meters.readings import Readings
    from .measurements.reports.report import Report
    from .measurements.spectrum.arrays import spectrum
    from .measurements.spectrum.power_spectrum import Spectrum
    from .measurements.spectrum.two_tone import TwoTone
    from .measurements.statistics.arrays import Statistics, measure
    from .plots.ccdf import plot_ccdf
    from .recordings.loading import Signal, load
    from .signals.back_off import back_off_db
    from .signals.cfr.peak_reduction import reduce_peaks

    # Only here, or `import *` would load them.
    __all__ += ["back_off_db", "compare", "peak_reducer_cc", "reduce_peaks", "spectrum"]
    __all__ += ["alarm", "analyzer_c", "analyzer_f", "burst_meter_c", "burst_meter_f"]
    __all__ += ["dashboard_c", "dashboard_f", "frame_meter_cf", "frame_meter_ff", "meter_cf"]
    __all__ += ["meter_ff", "multitone_source_c", "multitone_source_f", "report_sink", "testing"]
    __all__ += ["Band", "Comparison", "Signal", "Spectrum", "TwoTone", "load", "plot_ccdf"]
    __all__ += ["peak_recorder_c", "peak_recorder_f"]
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
