"""The sources of `gr_papr monitor`."""

import argparse
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr

from ...blocks.runtime.python_source import IteratorSource
from ...kernels.constants import Samples
from ...recordings.recording import RecordingError
from ..console import CommandError, cause, complain, refuse_to_overwrite
from ..input_files import open_input
from . import rtl_tcp

_RTL_RATE = 2.4e6
_OTHER_RATE = 1e6
_RADIO_FREQUENCY = 100e6
_ZMQ_POLL_MS = 100
_RTLSDR_HINT = "is it plugged in, and soapysdr-module-rtlsdr installed?"


@dataclass(frozen=True)
class Source:
    block: Any
    sample_rate: float | None
    frequency: float | None = None
    is_complex: bool = True


def _soapy(device: str, arguments: argparse.Namespace) -> Source:
    from gnuradio import soapy

    block = soapy.source(device, "fc32", 1, "", "", [""], [""])
    block.set_sample_rate(0, arguments.rate or (_RTL_RATE if "rtlsdr" in device else _OTHER_RATE))
    block.set_frequency(0, _RADIO_FREQUENCY if arguments.freq is None else arguments.freq)
    if block.has_gain_mode(0):
        block.set_gain_mode(0, arguments.gain is None)
    if arguments.gain is not None:
        block.set_gain(0, arguments.gain)
    return Source(block, block.get_sample_rate(0), block.get_frequency(0))


def _uhd(arguments: argparse.Namespace) -> Source:
    from gnuradio import uhd

    block = uhd.usrp_source(arguments.uhd, uhd.stream_args(cpu_format="fc32", channels=[0]))
    block.set_samp_rate(arguments.rate or _OTHER_RATE)
    block.set_center_freq(_RADIO_FREQUENCY if arguments.freq is None else arguments.freq, 0)
    if arguments.gain is not None:
        block.set_gain(arguments.gain, 0)
    return Source(block, block.get_samp_rate(), block.get_center_freq(0))


def _rtl_tcp(arguments: argparse.Namespace) -> Source:
    rate = arguments.rate or _RTL_RATE
    pieces = rtl_tcp.connect(
        arguments.rtl_tcp, rate, arguments.freq, arguments.gain, arguments.timeout
    )
    return Source(IteratorSource(pieces, True, None), rate, arguments.freq)


def _zmq(arguments: argparse.Namespace) -> Source:
    from gnuradio import zeromq

    make = zeromq.pull_source if arguments.zmq_pull else zeromq.sub_source
    block = make(gr.sizeof_gr_complex, 1, arguments.zmq, _ZMQ_POLL_MS, arguments.zmq_tags)
    return Source(block, arguments.rate, arguments.freq)


def _replay(arguments: argparse.Namespace) -> Source:
    recording = open_input(arguments.file, arguments)
    if arguments.log:
        refuse_to_overwrite(arguments.log, [arguments.file, *recording.other_files])
    if not recording.sample_rate:
        raise RecordingError("it does not say its sample rate: give --rate")
    for warning in recording.warnings:
        complain(f"{arguments.file}: warning: {warning}")
    is_pipe = recording.length is None
    rounds = itertools.count() if arguments.loop and not is_pipe else range(1)
    pieces = (piece for _ in rounds for piece in recording.read(arguments.channel or 0))
    block = IteratorSource(pieces, recording.is_complex, None if is_pipe else recording.sample_rate)
    return Source(block, recording.sample_rate, recording.frequency, recording.is_complex)


def _ofdm(gain_db: float, carriers: int = 256, used: int = 200) -> Iterator[Samples]:
    """QPSK symbols without end, at -15 dBFS and the gain."""
    rng = np.random.default_rng(0)
    qpsk = 1j ** np.arange(4) * 10 ** ((gain_db - 15) / 20) * carriers / np.sqrt(used)
    bins = np.r_[1 : used // 2 + 1, -used // 2 : 0]
    while True:
        spectra = np.zeros((64, carriers), np.complex128)
        spectra[:, bins] = rng.choice(qpsk, (len(spectra), used))
        yield np.fft.ifft(spectra).astype(np.complex64).ravel()


def _test_signal(arguments: argparse.Namespace) -> Source:
    rate, gain = arguments.rate or _OTHER_RATE, arguments.gain or 0.0
    if abs(gain) > 200:
        raise CommandError("--gain must be from -200 to 200 dB")
    return Source(IteratorSource(_ofdm(gain), True, rate), rate, arguments.freq)


def _chosen_source(arguments: argparse.Namespace) -> tuple[str, Callable[[], Source]]:
    """Return the name of the source that the flags ask for, and a function that opens it."""
    if arguments.rtlsdr is not None:
        device = ",".join(filter(None, ("driver=rtlsdr", arguments.rtlsdr)))
        return "RTL-SDR", lambda: _soapy(device, arguments)
    if arguments.soapy:
        return f"Soapy {arguments.soapy}", lambda: _soapy(arguments.soapy, arguments)
    if arguments.uhd is not None:
        return f"USRP {arguments.uhd}".strip(), lambda: _uhd(arguments)
    if arguments.rtl_tcp:
        return "rtl_tcp {}:{}".format(*arguments.rtl_tcp), lambda: _rtl_tcp(arguments)
    if arguments.zmq is not None:
        return f"ZeroMQ {arguments.zmq}", lambda: _zmq(arguments)
    if arguments.file is not None:
        return arguments.file, lambda: _replay(arguments)
    return "test signal", lambda: _test_signal(arguments)


def open_source(arguments: argparse.Namespace) -> tuple[str, Source]:
    name, opener = _chosen_source(arguments)
    try:
        return name, opener()
    except (RecordingError, OSError, RuntimeError, ValueError, LookupError) as error:
        hint = (
            f" ({_RTLSDR_HINT})"
            if arguments.rtlsdr is not None and re.search("no match|found", str(error))
            else ""
        )
        raise CommandError(f"cannot open {name}: {' '.join(cause(error).split())}{hint}") from None
