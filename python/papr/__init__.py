"""Peak power, average power and their ratio (PAPR), on arrays and in GNU Radio flowgraphs."""

from importlib import import_module as _import_module
from typing import Any as _Any

from . import theory
from .measurements.meters import Readings, frames, sliding
from .measurements.reports.report import Report
from .measurements.statistics.arrays import Statistics, measure

__version__ = "1.0.0"

__all__ = ["Readings", "Report", "Statistics", "frames", "measure", "sliding", "theory"]

# Blocks load on first use, so that the array functions need neither GNU Radio nor Qt.
_BLOCKS = {
    "meter_cf": "blocks.meter",
    "meter_ff": "blocks.meter",
    "frame_meter_cf": "blocks.frame_meter",
    "frame_meter_ff": "blocks.frame_meter",
    "analyzer_c": "blocks.analyzer",
    "analyzer_f": "blocks.analyzer",
    "burst_meter_c": "blocks.burst_meter",
    "burst_meter_f": "blocks.burst_meter",
    "multitone_source_c": "blocks.multitone_source",
    "multitone_source_f": "blocks.multitone_source",
    "alarm": "blocks.alarm",
    "report_sink": "blocks.report_sink",
    "dashboard_c": "dashboard.sink",
    "dashboard_f": "dashboard.sink",
}


def __getattr__(name: str) -> _Any:
    if name == "testing":
        return _import_module(".testing", __name__)
    if name not in _BLOCKS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".{_BLOCKS[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted([*__all__, *_BLOCKS, "testing", "__version__"])
