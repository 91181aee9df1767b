"""From the flags of `gr_papr monitor` to an open source."""

import argparse
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...radios.playback import open_replay, open_test_signal
from ...radios.rtl_tcp import open_rtl_tcp
from ...radios.settings import Settings
from ...radios.soapy import open_soapy
from ...radios.source import Source
from ...radios.usrp import open_usrp
from ...radios.zmq_stream import Sender, open_zmq
from ...recordings.messages import cause
from ...recordings.recording import RecordingError
from ...station.link import OpenError
from ..console import CommandError, complain, refuse_to_overwrite
from ..input_files import open_input

_RADIO_SETTLE = 0.5

_OF_FILES = ("signal", "ohms", "channels", "bits", "zero", "swap_iq", "q_file", "packed")
_REFUSED = ("ppm", "antenna", "bandwidth", "lo_offset", "zmq_key", *_OF_FILES)
_IGNORED = ("gain", "channel", "reconnect")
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
    soapy_takes = ("gain", "ppm", "antenna", "bandwidth", "reconnect")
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
        takes = ("gain", "antenna", "bandwidth", "lo_offset", "channel", "reconnect")
        return _Choice(f"USRP {device}".strip(), partial(open_usrp, device), takes, True)
    if address := arguments.rtl_tcp:
        name = "rtl_tcp {}:{}".format(*address)
        return _Choice(name, partial(open_rtl_tcp, address), ("gain", "ppm", "reconnect"), True)
    if arguments.zmq is not None:
        sender = Sender(arguments.zmq, arguments.zmq_pull, arguments.zmq_tags, arguments.zmq_key)
        name = f"ZeroMQ {arguments.zmq}"
        return _Choice(name, partial(open_zmq, sender), ("zmq_key", "reconnect"))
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
        uses_calibration=arguments.uses_calibration,
        settle=_RADIO_SETTLE if choice.is_radio else 0.0,
        timeout=arguments.timeout,
    )
    return settings if arguments.settle is None else replace(settings, settle=arguments.settle)


class ChosenSource:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._choice = _choice(arguments)
        self._settings = _settings(arguments, self._choice)
        self.name = self._choice.name
        self.reconnects = bool(arguments.reconnect) and "reconnect" in self._choice.takes

    def open(self) -> tuple[Settings, Source]:
        """Return what was asked of the source, and the source."""
        choice, settings = self._choice, self._settings
        try:
            source = choice.open(settings)
        except (RecordingError, OSError, RuntimeError, ValueError, LookupError) as error:
            text = " ".join(cause(error).split())
            if choice.module and re.search("no match|found|by_serial|device matches", text):
                text += f" (is it plugged in, and {choice.module} installed?)"
            is_wrong_setting = isinstance(error, ValueError)
            raise OpenError(f"cannot open {choice.name}: {text}", is_wrong_setting) from None
        return replace(settings, settle=settings.settle * source.settle_factor), source
