"""From the flags of `gr_papr monitor` to an open source."""

import argparse
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...inputs.statistics_options import StatisticsOptions
from ...radios.playback import open_replay, open_test_signal
from ...radios.rtl_tcp import open_rtl_tcp
from ...radios.settings import Settings
from ...radios.soapy import open_soapy
from ...radios.source import Source
from ...radios.usrp import open_usrp
from ...radios.zmq_stream import Sender, open_zmq
from ...recordings.messages import cause
from ...recordings.recording import RecordingError
from ..bands import band_in, typed_bands
from ..console import CommandError, complain, refuse_to_overwrite
from ..input_files import open_input, options_for

_RADIO_SETTLE = 0.5

_OF_FILES = ("signal", "ohms", "channels", "bits", "zero", "swap_iq", "q_file", "packed")
_REFUSED = ("ppm", "antenna", "bandwidth", "lo_offset", "zmq_key", *_OF_FILES)
_IGNORED = ("gain", "channel")
"""Flags that not every source takes. Scripts give the latter to any, so they only get a note."""


class _Choice(NamedTuple):
    name: str
    open: Callable[[Settings], Source]
    takes: tuple[str, ...]
    is_radio: bool = False
    module: str = ""
    """What must be installed for it."""


def _replay(arguments: argparse.Namespace, settings: Settings) -> Source:
    recording = open_input(arguments.file, arguments)
    if arguments.log:
        refuse_to_overwrite(arguments.log, [arguments.file, *recording.other_files])
    return open_replay(recording, arguments.loop, settings)


def _choice(arguments: argparse.Namespace) -> _Choice:
    soapy_takes = ("gain", "ppm", "antenna", "bandwidth")
    if arguments.rtlsdr is not None:
        device = ",".join(filter(None, ("driver=rtlsdr", arguments.rtlsdr)))
        return _Choice(
            "RTL-SDR", partial(open_soapy, device), soapy_takes, True, "soapysdr-module-rtlsdr"
        )
    if device := arguments.soapy:
        return _Choice(
            f"Soapy {device}", partial(open_soapy, device), soapy_takes, True, "its Soapy module"
        )
    if (device := arguments.uhd) is not None:
        takes = ("gain", "antenna", "bandwidth", "lo_offset", "channel")
        return _Choice(f"USRP {device}".strip(), partial(open_usrp, device), takes, True)
    if address := arguments.rtl_tcp:
        name = "rtl_tcp {}:{}".format(*address)
        return _Choice(name, partial(open_rtl_tcp, address), ("gain", "ppm"), True)
    if arguments.zmq is not None:
        sender = Sender(arguments.zmq, arguments.zmq_pull, arguments.zmq_tags, arguments.zmq_key)
        return _Choice(f"ZeroMQ {arguments.zmq}", partial(open_zmq, sender), ("zmq_key",))
    if arguments.file is not None:
        return _Choice(arguments.file, partial(_replay, arguments), ("channel", *_OF_FILES))
    return _Choice("test signal", open_test_signal, ("gain",))


def _settings(arguments: argparse.Namespace, choice: _Choice) -> Settings:
    for name in (*_REFUSED, *_IGNORED):
        if getattr(arguments, name) is not None and name not in choice.takes:
            text = f"{choice.name} takes no --{name.replace('_', '-')}"
            if name in _REFUSED:
                raise CommandError(text)
            complain(f"{text}: it is ignored")
    settings = Settings(
        sample_rate=arguments.rate,
        frequency=arguments.freq,
        gain=arguments.gain,
        ppm=arguments.ppm,
        antenna=arguments.antenna,
        bandwidth=arguments.bandwidth,
        lo_offset=arguments.lo_offset,
        channel=arguments.channel or 0,
        settle=_RADIO_SETTLE if choice.is_radio else 0.0,
        timeout=arguments.timeout,
    )
    return settings if arguments.settle is None else replace(settings, settle=arguments.settle)


def open_source(arguments: argparse.Namespace) -> tuple[str, Settings, Source]:
    """Return the source's name, what was asked of it, and the source."""
    choice = _choice(arguments)
    settings = _settings(arguments, choice)
    try:
        source = choice.open(settings)
    except (RecordingError, OSError, RuntimeError, ValueError, LookupError) as error:
        text = " ".join(cause(error).split())
        if choice.module and re.search("no match|found|by_serial|device matches", text):
            text += f" (is it plugged in, and {choice.module} installed?)"
        raise CommandError(f"cannot open {choice.name}: {text}") from None
    return choice.name, replace(settings, settle=settings.settle * source.settle_factor), source


def fitted_options(
    options: StatisticsOptions, source: Source, arguments: argparse.Namespace
) -> list[StatisticsOptions]:
    """Return those of each band, with what only the open source tells: full scale and tuning."""
    options = replace(options, clip_level=arguments.clip_level or source.clip_level)
    options = options_for(source.recording, options, arguments) if source.recording else options
    bands = [band_in(band, source.sample_rate, source.frequency) for band in typed_bands(arguments)]
    return [replace(options, band=band) for band in bands] or [options]
