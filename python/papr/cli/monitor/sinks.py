"""From the flags of `gr_papr monitor` and an open source to the block that measures."""

import argparse
from dataclasses import replace
from typing import Any

from ...blocks.analyzer import analyzer_c, analyzer_f, leave_final_warnings
from ...inputs.options import MAX_COUNT
from ...inputs.statistics_options import StatisticsOptions
from ...radios.source import Source
from ...station.bands_analyzer import BandsAnalyzer
from ..bands import band_in, typed_bands
from ..input_files import options_for

_ASSUMED_RATE = 1e6
"""Sets the interval of a stream whose rate nobody has told."""
_BUFFER_SECONDS, _MOST_BUFFER = 0.1, 1 << 21
"""Room for a radio's samples while Python is busy with the readout, or with many bands."""


def fitted_options(
    options: StatisticsOptions, source: Source, arguments: argparse.Namespace
) -> list[StatisticsOptions]:
    """Return those of each band, with what only the open source tells: full scale and tuning."""
    options = replace(options, clip_level=arguments.clip_level or source.clip_level)
    if source.offset_db is not None:
        options = replace(options, offset_db=source.offset_db)
    options = options_for(source.recording, options, arguments) if source.recording else options
    bands = [band_in(band, source.sample_rate, source.frequency) for band in typed_bands(arguments)]
    return [replace(options, band=band) for band in bands] or [options]


def make_sink(
    each: list[StatisticsOptions],
    source: Source,
    name: str,
    settle: float,
    arguments: argparse.Namespace,
) -> Any:
    seconds = arguments.interval or (0.1 if arguments.gui else 1.0)
    rate = source.sample_rate or _ASSUMED_RATE
    settings: dict[str, Any] = each[0].for_blocks() | {
        "sample_rate": source.sample_rate,
        "interval": min(MAX_COUNT, max(1, round(seconds * rate))),
        "settle": settle,
        "time_tags": not source.has_wrong_clock,
        "buffer_size": min(_MOST_BUFFER, round(_BUFFER_SECONDS * rate))
        if len(each) == 1
        else _MOST_BUFFER,
    }
    if arguments.gui:
        from ...dashboard.sink import dashboard_c, dashboard_f

        settings["title"] = ", ".join(filter(None, [name, str(source.gain)]))
        sink: Any = (dashboard_c if source.is_complex else dashboard_f)(**settings)
    elif len(each) > 1:
        bands = [options.band for options in each if options.band]
        sink = BandsAnalyzer(source.is_complex, bands, cumulative=False, **settings)
    else:
        sink = (analyzer_c if source.is_complex else analyzer_f)(cumulative=False, **settings)
    leave_final_warnings(sink)
    return sink
